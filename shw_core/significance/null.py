"""The null dataset: building it from simulated records, and what it says without any data."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import ranks
from .errors import ShwError
from .grid import Array
from .job import Job
from .measure import DIMS, coordinates
from .model import Model
from .rotation import check_angles
from .sky import Sky

FORMAT = "shw-null"
FORMAT_VERSION = 1


def build_null(job: Job, records: Array, *, keep_samples: bool = False) -> xr.Dataset:
    """Summarise the records of some or all of a job's skies. docs/null-format.md lists the variables."""
    footprint, model, values = job.footprint, job.model, records["value"]
    by_angle = [_summary(values[:, index]) for index in range(len(job.angles))]
    order, score, mean, std = (np.array(part) for part in zip(*by_angle, strict=True))
    pixel_order, pixel_score = ranks.summarise(records["pixel"])
    variables: dict[str, Any] = {
        "order": ((*DIMS, "position"), order),
        "score": (("angle", "simulation"), score),
        "mean": (DIMS, mean),
        "std": (DIMS, std),
        "variance_order": (("j", "m", "position"), ranks.summarise(records["variance"])[0]),
        "pixel_order": (("moment", "position"), pixel_order),
        "pixel_score": ("simulation", pixel_score),
        "spectrum": ("ell", model.spectrum),
        "beam": ("ell", model.beam),
        "noise": (("pixel",) * model.noise.ndim, model.noise),
        "mask": ("pixel", footprint.mask),
    }
    if job.average:
        dims = {"order": (*DIMS[1:], "position"), "score": "simulation", "mean": DIMS[1:], "std": DIMS[1:]}
        for name, part in zip(dims, _summary(records["average"]), strict=True):
            variables[f"average_{name}"] = (dims[name], part)
    if keep_samples:
        variables["samples"] = (("simulation", *DIMS), values)
    coords = {
        "angle": list(job.angles),
        **coordinates(footprint.nside),
        "position": ranks.positions(len(records)),
        "moment": ["skewness", "kurtosis"],
    }
    attrs = {
        "title": "Statistics of simulated Gaussian skies",
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "n_simulations": len(records),
        "seed": job.seed,
        "nside": footprint.nside,
        "min_coverage": footprint.min_coverage,
        "remove_dipole": int(footprint.remove_dipole),
        "axis_lon": footprint.axis[0],
        "axis_lat": footprint.axis[1],
        "variance_angle": job.angles[0],
        "fitted": int(model.fitted),
        **dict(zip(_PARTS, model.parts, strict=True)),
    }
    return xr.Dataset(variables, coords, attrs)


_PARTS = ("spectrum_source", "beam_source", "noise_source")


def _summary(samples: Array) -> tuple[Array, Array, Array, Array]:
    mean, std = samples.mean(axis=0, dtype=float), samples.std(axis=0, dtype=float, ddof=1)
    return *ranks.summarise(samples), mean.astype(np.float32), std.astype(np.float32)


def model_of(null: xr.Dataset) -> Model:
    spectrum, beam, noise = (null[name].values.view() for name in ("spectrum", "beam", "noise"))
    first, second, third = (str(null.attrs[name]) for name in _PARTS)
    return Model(spectrum, beam, noise, (first, second, third), bool(null.attrs["fitted"]))


def holds_model(null: xr.Dataset, model: Model) -> bool:
    """Whether the null was simulated from this model, to within rounding on another machine."""
    stored = model_of(null)
    pairs = ((stored.spectrum, model.spectrum), (stored.beam, model.beam), (stored.noise, model.noise))
    return stored.fitted == model.fitted and all(
        a.shape == b.shape and np.allclose(a, b, rtol=1e-6, atol=1e-30 * np.abs(b).max()) for a, b in pairs
    )


def misfit(null: xr.Dataset, sky: Sky) -> str | None:
    """Why the null's skies did not go through the same steps as this sky, or None if they did."""
    attrs = null.attrs
    if attrs["nside"] != sky.nside:
        return f"it is for Nside {attrs['nside']}, and the sky has Nside {sky.nside}"
    if different := np.count_nonzero(null["mask"].values != sky.mask):
        return f"its mask differs from the sky's in {different:,} pixels"
    if attrs["min_coverage"] != sky.min_coverage:
        return f"its minimum coverage is {attrs['min_coverage']:g}, and the sky's is {sky.min_coverage:g}"
    if (attrs["axis_lon"], attrs["axis_lat"]) != sky.axis:
        return f"its rotation axis is {attrs['axis_lon']:g},{attrs['axis_lat']:g}, which is not the sky's"
    if bool(attrs["remove_dipole"]) != sky.remove_dipole:
        return f"its skies {'had' if attrs['remove_dipole'] else 'did not have'} their dipole removed"
    return None


def at_angles(null: xr.Dataset, angles: ArrayLike | None) -> xr.Dataset:
    """The null at some of its angles, or at all of them for None."""
    if angles is None:
        return null
    wanted, stored = list(check_angles(angles)), null["angle"].values
    if missing := [angle for angle in wanted if angle not in stored]:
        has = ", ".join(f"{angle:g}" for angle in stored[:8]) + (", …" if stored.size > 8 else "")
        raise ShwError(f"The null has no skies at {missing[0]:g}°. Its angles are {has}.")
    return null.sel(angle=wanted)


def bounds(order: xr.DataArray) -> xr.Dataset:
    """The envelopes of any of a null's `order` variables."""
    stored, dims = order["position"].values, ("level", *order.dims[:-1])
    tails = [ranks.tail(level) for level in ranks.LEVELS]
    return xr.Dataset(
        {
            "lower": (dims, [ranks.quantile(order.values, stored, tail) for tail in tails]),
            "upper": (dims, [ranks.quantile(order.values, stored, 1 - tail) for tail in tails]),
        },
        coords={"level": list(ranks.LEVELS), **{dim: order[dim].values for dim in dims[1:]}},
    )


def envelopes(null: xr.Dataset, angles: ArrayLike | None = None) -> xr.Dataset:
    """`lower` and `upper` ends of the central 68, 95 and 99% intervals: (level, angle, statistic, j, m)."""
    return bounds(at_angles(null, angles)["order"])


def lowest_scores(score: xr.DataArray) -> Array:
    """Each simulation's lowest score over whatever angles the variable has."""
    return score.values.reshape(-1, score.sizes["simulation"]).min(axis=0)


def chance_from_scores(lowest: Array) -> float:
    return float(np.mean(lowest < ranks.rank_outside_99(lowest.size) + 1))


def chance_of_any_outside_99(null: xr.Dataset, angles: ArrayLike | None = None) -> float:
    """The fraction of simulated skies with a statistic outside its 99% envelope at any of these angles."""
    return chance_from_scores(lowest_scores(at_angles(null, angles)["score"]))


def count_statistics(null: xr.Dataset) -> int:
    return int(np.isfinite(null["order"].values[..., 0]).sum())
