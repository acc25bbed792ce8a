"""One statistic of a result, and the numbers that its figures show. The live views are sent the same."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core.base.limits import PAPER_ANGLES
from shw_core.inference.envelopes import at_angles
from shw_core.inference.p_values import chance_from_scores
from shw_core.pipeline import result_of
from shw_core.results.extremes import extremeness, most_extreme
from shw_core.sky.measure import Measurement
from shw_core.sphere import Array
from shw_core.sphere.orientations import turn_dim

from ..families import Case, abilities, labels_of, longest_dim
from ..texts import figures as titles
from ..texts import refusals

AVERAGE_AT = 99  # where the orientation average stands on the angle axis
DENSITY_BINS = 36
MOST_PANELS = 30
KEYWORDS = ("title", "along")  # of the figures: a dimension of such a name takes an underscore
_SEPARATE = 3  # bins between values that are drawn apart
_TIED = 0.1  # of the stored samples
_WIDE, _LOPSIDED = 50, 5  # see `log_ranges`
HISTOGRAM_EDGES = np.linspace(-6, 6, 37)  # in standard deviations; more bins join them as needed


def choose_case(result: shw.Result, labels: Case) -> Case:
    """The most extreme case among those with the labels that are given."""
    table, spelt = result.table, {f"{dim}_": dim for dim in KEYWORDS}
    given = {spelt.get(dim, dim): label for dim, label in labels.items() if label is not None}
    for dim, label in given.items():
        if dim not in table["value"].dims:
            raise refusals.no_dimension(dim, table["value"].dims)
        if label not in (known := table[dim].values.tolist()):
            raise refusals.no_label(dim, label, known)
    return most_extreme(result, **given)


def with_turn(result: shw.Result, case: Case) -> Case:
    """A case whose orientation is given as `Sky.coefficients` takes it: by an angle, or by a `Rotation`."""
    tried = result.tried
    if not result.family.turns:
        return case
    return without(case, tried.dim) | {"angle": tried.argument(case[tried.dim])}


def without(case: Case, *dims: str) -> Case:
    return {dim: label for dim, label in case.items() if dim not in dims}


def places(table: xr.Dataset, case: Case) -> tuple[int, ...]:
    """The indices of a case in a table's values. They also serve its null, whose names may differ."""
    return tuple(table[dim].values.tolist().index(case[str(dim)]) for dim in table["value"].dims)


def by_extremeness(result: shw.Result) -> list[Case]:
    """Every case that is defined, the most extreme first."""
    scores = extremeness(result)
    labels = {str(dim): scores[dim].values.tolist() for dim in scores.dims}
    order = np.argsort(scores.values, axis=None, kind="stable")[: np.isfinite(scores.values).sum()]
    return [
        {dim: labels[dim][at] for dim, at in zip(labels, index, strict=True)}
        for index in zip(*np.unravel_index(order, scores.shape), strict=True)
    ]


def value_ranges(table: xr.Dataset, margin: float = 0.1) -> Array:
    """For each statistic, the two ends of a range that holds its value and envelopes at every turn."""
    shape = table["value"].shape[1:] if turn_dim(table) in table.dims else table["value"].shape
    values = np.concatenate(
        [table[name].values.reshape(-1, *shape) for name in ("value", "lower", "upper") if name in table]
    )
    low, high = np.nan_to_num(np.fmin.reduce(values)), np.nan_to_num(np.fmax.reduce(values))
    size = np.maximum(np.abs(low), np.abs(high))  # a constant differs from its envelopes only by rounding
    pad = np.where(high - low > 1e-6 * size, margin * (high - low), np.where(size > 0, size / 2, 1.0))
    return np.stack([low - pad, high + pad], axis=-1)


def log_ranges(table: xr.Dataset) -> Array:
    """As `value_ranges`, but as powers of ten, and NaN for a statistic that needs no logarithmic axis.

    One needs it if, at every angle, it is positive, its 99% envelope spans a factor of 50, and that envelope
    reaches five times further above the 68% one than below. A linear axis would hide its lower tail.
    """
    (low, _, lowest), (high, _, highest) = (table[end].values.astype(float) for end in ("lower", "upper"))
    suits = (lowest > 0) & (highest >= _WIDE * lowest) & (highest - high >= _LOPSIDED * (low - lowest))
    suits &= ~(table["value"].values <= 0)
    suits = suits.all(axis=0) if turn_dim(table) in table.dims else suits
    columns = {name: table[name] for name in ("value", "lower", "upper")}
    logs = {name: (column.dims, np.log10(np.where(suits, column, 1))) for name, column in columns.items()}
    return np.where(suits[..., None], value_ranges(xr.Dataset(logs, table.coords)), np.nan)


def bin_edges(span: Any, log_span: Any) -> Array:
    """The edges of a distribution's bins: even in the logarithm across `log_span`, unless that is NaN."""
    low, high = span if math.isnan(log_span[0]) else log_span
    even = low + (high - low) / DENSITY_BINS * np.arange(DENSITY_BINS + 1)
    return even if math.isnan(log_span[0]) else 10**even


def density(order: Array, positions: Array, edges: Array) -> Array:
    """The number of simulated skies in each of DENSITY_BINS bins, as a share of the fullest bin's.

    `order` holds the null's sorted values, `positions` their ranks, and `edges` those of `bin_edges`.
    """
    if not np.isfinite(order[0]):
        return np.zeros(DENSITY_BINS)
    if np.mean(np.diff(order) == 0) > _TIED:  # counts, say, which take no values in between
        values, groups = np.unique(order, return_inverse=True)
        weights, step = np.bincount(groups, np.gradient(positions)), np.diff(values).min(initial=np.inf)
        if step > _SEPARATE * (edges[-1] - edges[-2]):
            skies = np.histogram(values, edges, weights=weights)[0]
        else:  # bins that took one value or two in turn would make a comb
            skies = np.diff(
                ((edges[:, None] - values) / np.median(np.diff(values)) + 0.5).clip(0, 1) @ weights
            )
    else:
        skies = np.diff(np.interp(edges, order, positions))
    return skies / max(skies.max(), 1)


def standardised(values: Array) -> Array:
    """Coefficients less their mean, in units of their standard deviation."""
    kept = values[np.isfinite(values)]
    return (values - kept.mean()) / kept.std(ddof=1) if kept.size > 1 and np.ptp(kept) else values * np.nan


def histogram(values: Array) -> tuple[Array, Array, Array]:
    r"""Count the standardised coefficients in bins, beside the counts that a Gaussian would give.

    .. math:: n(z) = N \, \Delta z \, e^{-z^2/2} / \sqrt{2\pi}

    Parameters
    ----------
    values
        A map with :math:`N` finite coefficients.

    Returns
    -------
    edges, counts, gaussian
        The edges of bins of width :math:`\Delta z` that hold every value, the count in each, and
        :math:`n(z)` at the centre of each.
    """
    z, step = standardised(values), HISTOGRAM_EDGES[1] - HISTOGRAM_EDGES[0]
    z = z[np.isfinite(z)]
    low, high = min(HISTOGRAM_EDGES[0], z.min(initial=0)), max(HISTOGRAM_EDGES[-1] - step, z.max(initial=0))
    edges = step * np.arange(math.floor(round(low / step, 9)), math.floor(round(high / step, 9)) + 2)
    gaussian = z.size * step * np.exp(-((edges[1:] - step / 2) ** 2) / 2) / math.sqrt(2 * math.pi)
    return edges, np.histogram(z, edges)[0], gaussian


def profile(wavelet: Any, scale: float) -> tuple[Array, Array]:
    """A wavelet's cross-section: degrees from its centre, on both sides, and its share of the peak there."""
    theta = np.linspace(0, min(math.pi, 6 * wavelet.radius(scale)), 80)
    values = wavelet.profile(scale, theta)
    return np.degrees(np.append(-theta[:0:-1], theta)), np.append(values[:0:-1], values) / values[0]


def _has_paper_angles(result: shw.Result) -> bool:
    return not result.tried.is_set and set(PAPER_ANGLES) <= set(result.tried.labels)


def paper_angles(result: shw.Result) -> list[float]:
    """The labels of the paper's three orientations, or else of the result's first three."""
    return list(PAPER_ANGLES if _has_paper_angles(result) else result.tried.labels[:3])


def for_spectra(result: shw.Result, asked: dict[str, Any]) -> tuple[shw.Result, str]:
    """Cut a result down to the orientations that its spectra show, and say in words which those are.

    `asked` holds the labels that a user chose, by dimension. The default is the paper's angles, or else the
    most extreme orientations. The cut result is only for drawing.
    """
    tried, room = result.tried, 3 if abilities(result.family).cells else 1
    asked = {dim: np.ravel(labels).tolist() for dim, labels in asked.items() if labels is not None}
    for dim, labels in asked.items():
        if not (result.family.turns and dim == tried.dim):
            raise refusals.no_dimension(dim, result.table["value"].dims)
        if unknown := [label for label in labels if label not in tried.labels]:
            raise refusals.no_label(dim, unknown[0], list(tried.labels))
        if not 0 < len(set(labels)) == len(labels) <= room:
            raise refusals.no_room(dim, room)
    if not asked and len(tried) <= room:
        return result, ""
    shown = asked.get(tried.dim) or (paper_angles(result)[:room] if _has_paper_angles(result) else [])
    if by_score := not shown:
        scores = extremeness(result).values.reshape(len(tried), -1).min(axis=1)
        shown = [tried.labels[at] for at in np.argsort(scores, kind="stable")[:room]]
    cut = replace(
        result, table=result.table.sel({tried.dim: shown}), null=result.null.sel({tried.dim: shown})
    )
    return cut, titles.some_turns(result, len(shown), most_extreme=by_score)


def at_paper_angles(result: shw.Result) -> shw.Result:
    """The result at orientations A, B and C, or at the first three angles if it lacks those.

    This may draw a few skies, so it is no work for the event loop.
    """
    angles = paper_angles(result)
    measured = result.table[[name for name in ("value", "count") if name in result.table]].sel(angle=angles)
    null = at_angles(result.null, angles)
    return result_of(Measurement(result.sky, result.model, result.family, measured, None), null)


def _spread(angles: Array) -> list[int]:
    """An order in which to try some angles: the paper's first, then each in the widest gap."""
    tried = [int(index) for angle in PAPER_ANGLES for index in np.flatnonzero(angles == angle)] or [0]
    while len(tried) < angles.size:
        gaps = np.abs((angles[:, None] - angles[tried] + 45) % 90 - 45).min(axis=1)
        gaps[tried] = -1
        tried.append(int(gaps.argmax()))
    return tried


def false_alarm_curve(null: xr.Dataset) -> Array:
    """The chance of any 99% outlier as orientations are added. Those of a set come in their own order."""
    scores = null["score"].values
    lowest = np.minimum.accumulate(scores[_spread(null["angle"].values)] if "angle" in null else scores)
    return np.array([chance_from_scores(scores) for scores in lowest])


def _limit(values: Array) -> float:
    """A round symmetric range that a few bright pixels do not stretch."""
    finite = np.abs(values[np.isfinite(values)])
    return float(f"{np.quantile(finite, 0.995) if finite.size else 0:.2g}") or 1.0


def colour_range(values: Array) -> tuple[float, float]:
    """The two ends of a map's colours. They centre on its mean."""
    finite = values[np.isfinite(values)]
    middle = float(finite.mean(dtype=float)) if finite.size else 0.0
    limit = _limit(finite - middle)
    middle = round(middle, 2 - math.floor(math.log10(limit)))  # to less than one shade
    return middle - limit, middle + limit


def has_variances(result: shw.Result) -> bool:
    return bool(np.isfinite(result.null["variance_order"].values).any())


def _every(labels: dict[str, list[Any]]) -> list[Case]:
    return [dict(zip(labels, combination, strict=True)) for combination in product(*labels.values())]


def spectra_panels(result: shw.Result) -> tuple[list[Case], int]:
    """The labels of each panel of the spectra, and the number of panels that there could be.

    A family that turns is shown at its first orientation. Of too many panels, the most extreme are kept.
    """
    family = result.family
    along = (longest_dim(family),) if abilities(family).curves else ()
    first = {result.tried.dim: list(result.tried.labels[:1])} if family.turns else {}
    every = _every(without(labels_of(family), *along) | first)
    if abilities(family).triples:  # most pairs of bands belong to none
        defined = result.table["value"].notnull().any(along).values.ravel()
        every = [case for case, known in zip(every, defined, strict=True) if known]
        return every, len(every)
    if len(every) <= MOST_PANELS:
        return every, len(every)
    scores = extremeness(result).sel(first).min(along).values.ravel()
    return [every[at] for at in sorted(np.argsort(scores, kind="stable")[:MOST_PANELS])], len(every)


def spectra_columns(result: shw.Result) -> int:
    """The number of columns of the spectra: one for each label of a further dimension, if those are few."""
    if abilities(result.family).cells:
        return len(result.family.labels["m"])
    panels, possible = spectra_panels(result)
    each = possible // result.family.shape[0]
    return each if 2 <= each <= 3 and len(panels) == possible else {1: 1, 2: 2, 4: 2}.get(len(panels), 3)


def heat_rows(result: shw.Result) -> tuple[str, list[Case]]:
    """The dimension along the heat map, and its rows from the bottom up, less any that are never defined."""
    across = result.tried.dim if result.family.turns else longest_dim(result.family)
    defined = result.table["value"].notnull().any(across).values.ravel()
    every = _every(without(labels_of(result.family), across))
    return across, [case for case, known in zip(every, defined, strict=True) if known][::-1]


def heat_bands(result: shw.Result) -> list[str]:
    """The dimensions that the heat map's axis names. Its key names any others."""
    _, rows = heat_rows(result)
    dims = list(rows[0])[1:] if abilities(result.family).triples else list(rows[0])[:2]
    return dims if len({tuple(row[dim] for dim in dims) for row in rows}) <= 30 else dims[:1]
