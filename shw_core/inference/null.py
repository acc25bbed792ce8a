"""The null dataset: building it from simulated records, and reading its family and model back."""

import json
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from ..base.advice import ShwError
from ..base.provenance import PROVENANCE
from ..families import Family, choose, labels_of, registry, settings
from ..findings import Finding, of_models
from ..model.model import Model, Pixels
from ..model.sets import SkySet
from ..simulation.job import Job
from ..sphere.grid import Array
from ..sphere.orientations import Orientations
from ..sphere.rotation import Orientation
from . import averages, ranks, tails

FORMAT = "shw-null"
FORMAT_VERSION = 4
# A family's dimension that has one of these names is stored with an underscore after it.
_RESERVED = (
    *("position", "simulation", "fold", "side", "parameter", "moment", "ell", "pixel", "part", "region"),
    *("order", "score", "mean", "std", "tail", "samples", "spectrum", "beam", "noise", "mask", "fingerprint"),
)
_SETS = ("simulations", "noise_simulations")
_PARTS = ("spectrum_source", "beam_source", "noise_source")


def summary(
    samples: Array, dims: tuple[str, ...], n: int, prefix: str, along: str | None, dealt: Array | slice
) -> dict[str, Any]:
    """Summarise samples (sky, orientation, …) as order statistics, moments, tails and each sky's scores.

    Skies after the first `n` only sharpen the tails. `dealt` is the order in which the skies are dealt into
    folds. Each variable's name starts with `prefix`, and `along` names the orientations' dimension.
    With none, the samples have one orientation, and the variables lose that axis.
    """
    samples = np.where(np.isinf(samples), np.nan, samples) if np.isinf(samples).any() else samples
    flat, shape = samples.reshape(*samples.shape[:2], -1)[dealt], samples.shape[1:]
    fitted, stored, scores = tails.fit(flat), samples[:n], np.empty((shape[0], n), np.float32)
    scores[:, dealt] = tails.score_skies(flat[:n], fitted)
    order, score = map(
        np.array, zip(*(ranks.summarise(stored[:, at]) for at in range(shape[0])), strict=True)
    )
    spreads = [stored[:, at].std(axis=0, dtype=float, ddof=1) for at in range(shape[0])]
    turn = along or "angle"
    dims = (turn, *dims)
    variables = {
        "order": xr.Variable((*dims, "position"), order),
        "score": xr.Variable((turn, "simulation"), score),
        "mean": xr.Variable(dims, stored.mean(axis=0, dtype=float).astype(np.float32)),
        "std": xr.Variable(dims, np.array(spreads, np.float32)),
        "tail": xr.Variable(
            ("fold", *dims, "side", "parameter"), fitted.reshape(-1, *shape, *fitted.shape[-2:])
        ),
        "tail_score": xr.Variable((turn, "simulation"), scores),
    }
    if along == "orientation":
        variables["outlier_count"] = xr.Variable((turn, "simulation"), ranks.count_outliers(stored, order))
    return {
        prefix + name: variable if along else variable.isel(angle=0) for name, variable in variables.items()
    }


def described(job: Job) -> dict[str, Any]:
    """Make the attributes that say where a job's skies came from. No simulated number depends on them."""
    model = job.model
    sets = {name: maps for name in _SETS if (maps := getattr(model, name))}
    skies = {name: maps.label for name, maps in sets.items()}
    skies.update(pixels=model.pixels._asdict(), fitted_to=model.fitted_to, fitted_noise=model.fitted_noise)
    skies["set_sizes"] = {name: maps.size for name, maps in sets.items()}
    doubts = [finding for finding in model.findings if finding.is_a(of_models.few_noise_maps)]
    skies["findings"] = [finding.as_record() for finding in (*job.source.findings, *doubts)]
    title = "Statistics of simulations" if model.simulations else "Statistics of simulated Gaussian skies"
    return {"title": title, "skies": json.dumps(skies), **dict(zip(_PARTS, model.parts, strict=True))}


def rotation_vectors(orientations: Orientations, dim: str) -> xr.Variable:
    """Write each orientation as SciPy takes it: the axis of its rotation times the angle, in degrees."""
    return xr.Variable((dim, "rotation_component"), np.array(orientations.vectors))


def stored_labels(family: Family) -> dict[str, list[Any]]:
    """Give a family's labels in Python's own types, by the names that their dimensions have in a null."""
    return {f"{dim}_" if dim in _RESERVED else dim: labels for dim, labels in labels_of(family).items()}


def build_null(
    job: Job, records: Array, *, keep_samples: bool = False, stored: int | None = None
) -> xr.Dataset:
    """Summarise the records of some or all of a job's skies. docs/null-format.md lists the variables.

    With `stored`, the null is that of so many skies, but its tails are fitted to all.
    """
    footprint, model, family, n = job.footprint, job.model, job.family, stored or len(records)
    labels = stored_labels(family)
    dims, noise_dim = tuple(labels), "pixel" if model.noise.shape == footprint.mask.shape else "noise_pixel"
    dealt = slice(None) if job.source.groups is None else tails.dealing(job.source.groups[:n])
    orientations, (variance_angle, variance_axis) = job.orientations, job.turns[0]
    along, is_averaged_set = orientations.dim if family.turns else None, job.average and orientations.is_set
    variables = summary(records["value"], dims, n, "", along, dealt)
    variables |= summary(records["pixel"][:, None], ("moment",), n, "pixel_", None, dealt)
    if job.average:
        moments = variables["mean"].values, variables["std"].values
        means = (
            averages.of_simulated(records["value"], *moments, family)
            if is_averaged_set
            else records["average"]
        )
        variables |= summary(means[:, None], dims, n, "average_", None, dealt)
    variables |= {
        "variance_order": ((*dims[1:], "position"), ranks.summarise(records["variance"][:n])[0]),
        "spectrum": ("ell", model.spectrum),
        "beam": ("ell", model.beam),
        "noise": ((noise_dim,) if model.noise.ndim else (), model.noise),
        "mask": ("pixel", footprint.mask),
    }
    for name, (dim, points) in family.curves.items():
        order = ranks.summarise(records[f"{name}_curve"][:n])[0]
        axes = {f"{name}_curve_{dim}": list(points), "position": ranks.positions(n)}
        variables[f"{name}_curve"] = xr.DataArray(order, axes)
    if "fingerprint" in (records.dtype.names or ()):
        variables["fingerprint"] = (("simulation", "part", "region"), records["fingerprint"][:n, ::2])
    elif (fingerprints := job.source.fingerprints()) is not None:
        variables["noise_fingerprint"] = (("noise_map", "region"), fingerprints)
    if family.turns:
        variables["rotation_vector"] = rotation_vectors(orientations, orientations.dim)
    if keep_samples:
        samples = xr.Variable(("simulation", orientations.dim, *dims), records["value"][:n])
        variables["samples"] = samples if family.turns else samples.isel(angle=0)
    coords = {
        **({orientations.dim: list(orientations.labels)} if family.turns else {}),
        **labels,
        "position": ranks.positions(n),
        "moment": ["skewness", "kurtosis"],
        "side": list(tails.SIDES),
        "parameter": list(tails.PARAMETERS),
    }
    attrs = {
        **described(job),
        **PROVENANCE,
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "wavelet": family.name,
        "wavelet_settings": family.settings,
        **({"probe": json.dumps(job.probe)} if job.probe else {}),
        **({"frame": footprint.frame} if family.needs_frame else {}),
        **({"revision": revision} if (revision := family.revision_for(footprint)) else {}),
        "n_simulations": n,
        "n_planned": stored or job.n,
        "stopping": "complete" if len(records) == job.n else "interrupted",
        "n_tail_simulations": len(records),
        "scoring": "tails",
        "seed": job.seed,
        "nside": footprint.nside,
        "min_coverage": footprint.min_coverage,
        "remove_dipole": int(footprint.remove_dipole),
        "axis_lon": footprint.axis[0],
        "axis_lat": footprint.axis[1],
        "steps": json.dumps([step.record for step in footprint.steps]),
        "variance_angle": variance_angle,
        **({"variance_axis": json.dumps(variance_axis)} if orientations.is_set else {}),
        **({"n_averaged": len(orientations)} if is_averaged_set else {}),
        "fitted": int(model.fitted),
    }
    return xr.Dataset(variables, coords, attrs)


def family_of(null: xr.Dataset, kind: type[Family] | None = None) -> Family:
    """Rebuild a null's family, with its options. `kind` is its class, if the caller has that."""
    # A user's family has a probe. The formats that stored no steps had neither that nor any later name.
    by_user = "probe" in null.attrs or null.attrs.get("steps", "null") == "null"
    kind = kind or registry.for_stored(str(null.attrs["wavelet"]), by_user=by_user)
    try:
        options = settings.decoded(json.loads(null.attrs["wavelet_settings"]))
        return choose(kind, int(null.attrs["nside"]), **options)
    except (TypeError, KeyError, json.JSONDecodeError):
        raise ShwError("The null is damaged: its family's settings cannot be read.") from None


def labels_in(order: xr.DataArray) -> dict[str, Array]:
    """Get the labels of a null's ``order`` variable, under the family's own names for them."""
    stored = [str(dim) for dim in order.dims[:-1]]
    return {
        dim[:-1] if dim[-1] == "_" and dim[:-1] in _RESERVED else dim: order[dim].values for dim in stored
    }


def level_dim(dims: Iterable[Hashable]) -> str:
    """Name the dimension of the 68, 95 and 99% envelopes: "level", unless the family has one of that name."""
    return "envelope" if "level" in dims else "level"


def variance_turn(null: xr.Dataset) -> Orientation:
    """Read the orientation at which a null has the variances. It is the first that was simulated."""
    attrs = null.attrs
    lon, lat = (
        json.loads(attrs["variance_axis"])
        if "variance_axis" in attrs
        else (attrs["axis_lon"], attrs["axis_lat"])
    )
    return float(attrs["variance_angle"]), (float(lon), float(lat))


def steps_of(null: xr.Dataset) -> list[dict[str, Any]] | None:
    """Read the steps that the null's skies took, or None if its file was too old to keep any."""
    return json.loads(null.attrs["steps"])  # type: ignore[no-any-return]


def model_of(null: xr.Dataset) -> Model:
    """Rebuild the model of a null's skies. It knows no files, so its sets of simulations have no source."""
    spectrum, beam, noise = (null[name].values.view() for name in ("spectrum", "beam", "noise"))
    of_spectrum, of_beam, of_noise = (str(null.attrs[name]) for name in _PARTS)
    skies = json.loads(null.attrs["skies"])
    simulations, noise_simulations = (
        SkySet(str(skies[name]), role=name.replace("_", " ")) if name in skies else None for name in _SETS
    )
    return Model(
        spectrum,
        beam,
        noise,
        (of_spectrum, of_beam, of_noise),
        fitted=bool(null.attrs["fitted"]),
        findings=tuple(map(Finding.from_record, skies["findings"])),
        pixels=Pixels(**skies["pixels"]),
        fitted_to=skies["fitted_to"],
        fitted_noise=skies["fitted_noise"],
        simulations=simulations,
        noise_simulations=noise_simulations,
    )
