"""Which of a result's statistics is the most extreme."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..inference.p_values import scores_of
from .result import Result
from .rows import TAIL


def extremeness(result: Result) -> xr.DataArray:
    """Score every statistic as the global p does. Lower is more extreme."""
    values, prefix = result.table["value"], "average_" if result.is_average else ""
    return values.copy(data=scores_of(values.values, result.null, prefix).mean(axis=0))


def most_extreme(result: Result, **fixed: Any) -> dict[str, Any]:
    """Find the labels and the angle of the most extreme statistic, among those with the `fixed` labels."""
    chosen = {dim: [label] for dim, label in fixed.items()}
    scores, distances = extremeness(result).sel(chosen), abs(result.table["percentile"].sel(chosen) - 50)
    if distances.max() < TAIL:  # a score says little about a value in the middle
        scores = -distances.fillna(-1)
    at = scores[np.unravel_index(scores.values.argmin(), scores.shape)]
    return {str(dim): at[dim].item() for dim in scores.dims}


def local_p(result: Result, case: Mapping[str, Any]) -> float:
    """Give one statistic's two-sided p, as if no other had been tried."""
    return float(result.table["local_p"].sel(dict(case)))
