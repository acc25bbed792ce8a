"""A sky's statistics against a null, and the conclusion that follows."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..findings import Finding, Severity
from . import p_values, ranks
from .envelopes import bounds

LEVEL = 0.05  # the p at or below which a sky is called unlike its null


class Comparison(NamedTuple):
    """Where a sky's statistics lie among the null's. The fields are those of a `Result`."""

    table: xr.Dataset
    global_p: float
    global_p_error: float
    global_p_interval: p_values.Interval
    chance_of_any_outside_99: float


def compare_with_null(measured: xr.Dataset, null: xr.Dataset, prefix: str = "") -> Comparison:
    """Give each `measured` value its percentile, envelopes and local p, and all of them one global p.

    `prefix` chooses another of the null's sets of statistics, such as ``"average_"``.
    """
    order, stored = null[f"{prefix}order"], null["position"].values
    values, dims = measured["value"].values, measured["value"].dims
    with np.errstate(over="ignore"):  # a tie with the samples shows only at their precision
        rounded = values.astype(order.dtype)
    values = np.where((order.values == rounded[..., None]).sum(axis=-1) > 1, rounded, values)
    edges = bounds(order)
    beyond = (values < edges["lower"].values) | (values > edges["upper"].values)
    below = ranks.position_of(values, order.values, stored) / (stored[-1] + 1)
    table = measured.assign(
        percentile=(dims, 100 * below),
        outside=(dims, np.array([0, *ranks.LEVELS])[beyond.sum(axis=0)]),
        lower=edges["lower"],
        upper=edges["upper"],
        null_mean=(dims, null[f"{prefix}mean"].values),
        null_std=(dims, null[f"{prefix}std"].values),
        local_p=(dims, 2 * np.minimum(below, 1 - below)),
    )
    chance = p_values.chance_from_scores(p_values.lowest_scores(null[f"{prefix}score"]))
    return Comparison(table, *p_values.global_p(values, null, prefix), chance)


def count_defined(table: xr.Dataset) -> int:
    """Count the statistics of a compared table that are defined, in the sky and in all of the null's."""
    return int(np.isfinite(table["percentile"].values).sum())


def count_outside_99(table: xr.Dataset) -> int:
    return int((table["outside"].values == 99).sum())


class Conclusion(StrEnum):
    """What a test says of a sky and its null."""

    CONSISTENT = "consistent"
    INCONSISTENT = "inconsistent"
    NO_VERDICT = "no-verdict"


def conclude(p: float, findings: Iterable[Finding]) -> Conclusion:
    """Draw the conclusion from a p and the severities of the findings. Nothing else enters it."""
    severities = {finding.severity for finding in findings}
    if Severity.NO_VERDICT in severities:
        return Conclusion.NO_VERDICT
    if p > LEVEL:
        return Conclusion.CONSISTENT
    return Conclusion.NO_VERDICT if Severity.WARNING in severities else Conclusion.INCONSISTENT
