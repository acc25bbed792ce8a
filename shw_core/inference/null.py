"""The null dataset: building it from simulated records, and what it says without any data."""

import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base.advice import Option, ShwError
from ..families import Family, choose, registry, settings
from ..model.model import WINDOWED, Model, Pixels
from ..model.sets import SkySet
from ..simulation.job import Job
from ..sky import measure
from ..sphere import steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.rotation import check_angles
from . import joint_null, ranks, tails
from .p_values import chance_in_any

FORMAT = "shw-null"
FORMAT_VERSION = 3
# A family's dimension that has one of these names is stored with an underscore after it.
_OWN_NAMES = (
    *("position", "simulation", "fold", "side", "parameter", "moment", "ell", "pixel", "part", "region"),
    *("order", "score", "mean", "std", "tail", "samples", "spectrum", "beam", "noise", "mask", "fingerprint"),
)
_SETS = ("simulations", "noise_simulations")
_PARTS = ("spectrum_source", "beam_source", "noise_source")


def _summary(
    samples: Array, dims: tuple[str, ...], n: int, prefix: str, turns: bool, dealt: Array | slice
) -> dict[str, Any]:
    """The variables for samples (sky, angle, …). Skies after the first `n` only sharpen the tails.

    `dealt` is the order in which the skies are dealt into folds.
    """
    samples = np.where(np.isinf(samples), np.nan, samples) if np.isinf(samples).any() else samples
    flat, shape = samples.reshape(*samples.shape[:2], -1)[dealt], samples.shape[1:]
    fitted, own, scores = tails.fit(flat), samples[:n], np.empty((shape[0], n), np.float32)
    scores[:, dealt] = tails.score_skies(flat[:n], fitted)
    order, score = map(np.array, zip(*(ranks.summarise(own[:, at]) for at in range(shape[0])), strict=True))
    spreads = [own[:, at].std(axis=0, dtype=float, ddof=1) for at in range(shape[0])]
    dims = ("angle", *dims)
    variables = {
        "order": xr.Variable((*dims, "position"), order),
        "score": xr.Variable(("angle", "simulation"), score),
        "mean": xr.Variable(dims, own.mean(axis=0, dtype=float).astype(np.float32)),
        "std": xr.Variable(dims, np.array(spreads, np.float32)),
        "tail": xr.Variable(
            ("fold", *dims, "side", "parameter"), fitted.reshape(-1, *shape, *fitted.shape[-2:])
        ),
        "tail_score": xr.Variable(("angle", "simulation"), scores),
    }
    return {prefix + name: one if turns else one.isel(angle=0) for name, one in variables.items()}


def _about_skies(job: Job) -> dict[str, Any]:
    model = job.model
    sets = {name: one.label for name in _SETS if (one := getattr(model, name))}
    about = {"pixels": model.pixels._asdict(), "fitted_to": model.fitted_to, **sets}
    return about | ({"notes": job.source.notes, "doubts": model.doubts} if sets else {})


def build_null(
    job: Job, records: Array, *, keep_samples: bool = False, stored: int | None = None
) -> xr.Dataset:
    """Summarise the records of some or all of a job's skies. docs/null-format.md lists the variables.

    With `stored`, the null is that of so many skies, but its tails are fitted to all.
    """
    footprint, model, family, n = job.footprint, job.model, job.family, stored or len(records)
    labels = {dim + "_" * (dim in _OWN_NAMES): list(own) for dim, own in family.labels.items()}
    dims, noise_dim = tuple(labels), "pixel" if model.noise.shape == footprint.mask.shape else "noise_pixel"
    dealt = slice(None) if job.source.groups is None else tails.dealing(job.source.groups[:n])
    variables = _summary(records["value"], dims, n, "", family.turns, dealt)
    variables |= _summary(records["pixel"][:, None], ("moment",), n, "pixel_", False, dealt)
    if job.average:
        variables |= _summary(records["average"][:, None], dims, n, "average_", False, dealt)
    variables |= {
        "variance_order": ((*dims[1:], "position"), ranks.summarise(records["variance"][:n])[0]),
        "spectrum": ("ell", model.spectrum),
        "beam": ("ell", model.beam),
        "noise": ((noise_dim,) * model.noise.ndim, model.noise),
        "mask": ("pixel", footprint.mask),
    }
    for name, (dim, points) in family.curves.items():
        order = ranks.summarise(records[f"{name}_curve"][:n])[0]
        axes = {f"{name}_curve_{dim}": list(points), "position": ranks.positions(n)}
        variables[f"{name}_curve"] = xr.DataArray(order, axes)
    if "fingerprint" in (records.dtype.names or ()):
        variables["fingerprint"] = (("simulation", "part", "region"), records["fingerprint"][:n, ::2])
    if keep_samples:
        samples = xr.Variable(("simulation", "angle", *dims), records["value"][:n])
        variables["samples"] = samples if family.turns else samples.isel(angle=0)
    coords = {
        **({"angle": list(job.angles)} if family.turns else {}),
        **labels,
        "position": ranks.positions(n),
        "moment": ["skewness", "kurtosis"],
        "side": list(tails.SIDES),
        "parameter": list(tails.PARAMETERS),
    }
    attrs = {
        "title": f"Statistics of {'' if model.simulations else 'simulated '}{model.skies}",
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "wavelet": family.name,
        "wavelet_settings": family.settings,
        **({"probe": json.dumps(job.probe)} if job.probe else {}),
        **({"frame": footprint.frame} if family.needs_frame else {}),
        "n_simulations": n,
        "n_tail_simulations": len(records),
        "seed": job.seed,
        "nside": footprint.nside,
        "min_coverage": footprint.min_coverage,
        "remove_dipole": int(footprint.remove_dipole),
        "axis_lon": footprint.axis[0],
        "axis_lat": footprint.axis[1],
        "steps": json.dumps([step.record for step in footprint.steps]),
        "skies": json.dumps(_about_skies(job)),
        "variance_angle": job.angles[0],
        "fitted": int(model.fitted),
        **dict(zip(_PARTS, model.parts, strict=True)),
    }
    return xr.Dataset(variables, coords, attrs)


def family_of(null: xr.Dataset, kind: type[Family] | None = None) -> Family:
    """Format 1 names no family, and is always Haar's."""
    kind = kind or registry.for_stored(str(null.attrs.get("wavelet", "haar")))
    try:
        options = settings.decoded(json.loads(null.attrs.get("wavelet_settings", "{}")))
        return choose(kind, int(null.attrs["nside"]), **options)
    except (TypeError, KeyError, json.JSONDecodeError):
        raise ShwError("The null is damaged: its family's settings cannot be read.") from None


def labels_in(order: xr.DataArray) -> dict[str, Array]:
    """The labels of one of the null's `order` variables, under the family's own names for them."""
    stored = [str(dim) for dim in order.dims[:-1]]
    return {
        dim[:-1] if dim[-1] == "_" and dim[:-1] in _OWN_NAMES else dim: order[dim].values for dim in stored
    }


def level_dim(dims: Iterable[Hashable]) -> str:
    """The dimension of the 68, 95 and 99% envelopes. It gives way to a family's own of its usual name."""
    return "envelope" if "level" in dims else "level"


def has_steps(null: xr.Dataset) -> bool:
    """Formats 1 and 2 kept no steps. Their skies were drawn on the analysed grid, with the pixel window."""
    return bool(null.attrs["format_version"] >= 3)


def model_of(null: xr.Dataset) -> Model:
    spectrum, beam, noise = (null[name].values.view() for name in ("spectrum", "beam", "noise"))
    first, second, third = (str(null.attrs[name]) for name in _PARTS)
    skies = json.loads(null.attrs["skies"]) if has_steps(null) else {}
    pixels = Pixels(**skies["pixels"]) if "pixels" in skies else WINDOWED
    fitted, fitted_to = bool(null.attrs["fitted"]), skies.get("fitted_to", "")
    model = Model(spectrum, beam, noise, (first, second, third), fitted, pixels=pixels, fitted_to=fitted_to)
    own, noises = (
        SkySet(str(skies[name]), role=name.replace("_", " ")) if name in skies else None for name in _SETS
    )
    notes, doubts = (tuple(map(str, skies.get(name, ()))) for name in ("notes", "doubts"))
    return replace(model, simulations=own, noise_simulations=noises, notes=notes, doubts=doubts)


def holds_model(null: xr.Dataset, model: Model) -> bool:
    """Whether the null is of this spectrum, beam and noise, to within rounding on another machine."""
    stored = model_of(null)
    if any(getattr(one, name) for one in (stored, model) for name in _SETS):
        return stored.parts == model.parts
    if stored.fitted or model.fitted:  # a fit is the same if it is of the same map, whichever release made it
        return stored.parts == model.parts and stored.fitted_to in ("", model.fitted_to)
    pairs = ((stored.spectrum, model.spectrum), (stored.beam, model.beam), (stored.noise, model.noise))
    if any(a.shape != b.shape for a, b in pairs):
        return False
    spectrum, beam, noise = (np.isclose(a, b, rtol=1e-6, atol=1e-30 * np.abs(b).max()) for a, b in pairs)
    # The older formats gave a partly observed pixel the noise of its masked parts too.
    return bool(spectrum.all() and beam.all() and (noise.all() if has_steps(null) else noise.mean() > 0.5))


def _stored_steps(null: xr.Dataset, own: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The older formats stand for any averaging, as they always did."""
    if has_steps(null):
        return list(json.loads(null.attrs["steps"]))
    return own if all(one["step"] == "average" for one in own) else []


def mismatch(null: xr.Dataset, sky: Footprint) -> str | None:
    """Why the null's skies did not go through the same steps as this sky, or None if they did."""
    attrs = null.attrs
    if attrs["nside"] != sky.nside:
        return f"it is for Nside {attrs['nside']}, and the sky has Nside {sky.nside}"
    own = [step.record for step in sky.steps]
    stored = _stored_steps(null, own)
    if steps.in_words(stored) != steps.in_words(own):
        return f"its skies were {steps.in_words(stored)}, and the sky was {steps.in_words(own)}"
    if different := np.count_nonzero(null["mask"].values != sky.mask):
        return f"its mask differs from the sky's in {different:,} pixels"
    if attrs.get("frame", sky.frame) != sky.frame:
        return f"it is for the {attrs['frame']} frame, and the sky is in the {sky.frame}"
    if attrs["min_coverage"] != sky.min_coverage:
        return f"its minimum coverage is {attrs['min_coverage']:g}, and the sky's is {sky.min_coverage:g}"
    if (attrs["axis_lon"], attrs["axis_lat"]) != sky.axis:
        return f"its rotation axis is {attrs['axis_lon']:g},{attrs['axis_lat']:g}, which is not the sky's"
    if bool(attrs["remove_dipole"]) != sky.remove_dipole:
        return f"its skies {'had' if attrs['remove_dipole'] else 'did not have'} their dipole removed"
    return (
        None if stored == own else f"its skies were {steps.in_words(own)} under another mask than the sky's"
    )


def at_angles(null: xr.Dataset, angles: ArrayLike | None) -> xr.Dataset:
    """The null at some of its angles, or at all of them for None."""
    if angles is None:
        return null
    if "angle" not in null.dims:
        raise measure.refuse_turning(family_of(null), "angles")
    wanted, stored = list(check_angles(angles)), null["angle"].values
    if missing := [angle for angle in wanted if angle not in stored]:
        has = ", ".join(f"{angle:g}" for angle in stored[:8]) + (", …" if stored.size > 8 else "")
        raise ShwError(f"The null has no skies at {missing[0]:g}°. Its angles are {has}.")
    return null if wanted == stored.tolist() else null.sel(angle=wanted)


def bounds(order: xr.DataArray) -> xr.Dataset:
    """The envelopes of any of a null's `order` variables."""
    stored, labels = order["position"].values, labels_in(order)
    coords = {level_dim(labels): list(ranks.LEVELS), **labels}
    shares = [ranks.tail(level) for level in ranks.LEVELS]
    return xr.Dataset(
        {
            "lower": (tuple(coords), [ranks.quantile(order.values, stored, share) for share in shares]),
            "upper": (tuple(coords), [ranks.quantile(order.values, stored, 1 - share) for share in shares]),
        },
        coords,
    )


def _curve_bounds(null: xr.Dataset, curve: str) -> xr.Dataset:
    held = tuple(str(name).removesuffix("_curve") for name in null.data_vars if str(name).endswith("_curve"))
    if curve not in held:
        others = (" Give ", Option("curve", held), ".") if held else ()
        raise ShwError(f"The null has no curve {curve!r}.", *others)
    order = null[f"{curve}_curve"]
    dim = str(order.dims[0]).removeprefix(f"{curve}_curve_")
    order = order.rename({order.dims[0]: dim})
    found = bounds(order)
    return found.assign(median=(dim, ranks.quantile(order.values, order["position"].values, 0.5)))


def envelopes(
    null: xr.Dataset, angles: ArrayLike | None = None, *, family: str | None = None, curve: str | None = None
) -> xr.Dataset:
    """`lower` and `upper` ends of the central 68, 95 and 99% intervals, by `level` and the null's labels.

    `family` chooses in a null of several. If it has a dimension `level` itself, ours is called `envelope`.
    With `curve`, they and a `median` are of that curve of the family, such as the anomalies' "correlation".
    """
    own = at_angles(joint_null.one_of(null, family), angles)
    return bounds(own["order"]) if curve is None else _curve_bounds(own, curve)


def each_at_angles(nulls: Mapping[str, xr.Dataset], angles: ArrayLike | None) -> dict[str, xr.Dataset]:
    """The angles are for those families that turn, if any does."""
    any_turns = any("angle" in null.dims for null in nulls.values())
    return {
        name: null if any_turns and "angle" not in null.dims else at_angles(null, angles)
        for name, null in nulls.items()
    }


def chance_of_any_outside_99(null: xr.Dataset, angles: ArrayLike | None = None) -> float:
    """The fraction of simulated skies with a statistic outside its 99% envelope at any of these angles."""
    return chance_in_any(each_at_angles(joint_null.split(null), angles).values())


def count_statistics(null: xr.Dataset) -> int:
    return sum(int(np.isfinite(one["order"].values[..., 0]).sum()) for one in joint_null.split(null).values())
