"""A table of statistics as plain rows, for JSON and CSV."""

from typing import Any

import numpy as np
import xarray as xr

from ..inference.p_values import scores_of

TAIL = 40  # percentiles from the middle, where the fitted tails begin
OF_THE_NULL = ("null_mean", "null_std", "local_p")
_COLUMNS = ("value", "count", "lon", "lat", "percentile", "outside", *OF_THE_NULL)


def rows_of(table: xr.Dataset) -> list[dict[str, Any]]:
    """Make one row for each defined statistic, holding only Python's own types and no NaN."""
    columns = table[[name for name in _COLUMNS if name in table]]
    frame = columns.reset_coords(drop=True).to_dataframe(table["value"].dims)
    frame = frame.dropna(subset=[name for name in ("value", "percentile") if name in frame]).reset_index()
    return [{str(key): cell for key, cell in row.items() if cell == cell} for row in frame.to_dict("records")]


def rows_by_score(table: xr.Dataset, null: xr.Dataset, prefix: str = "") -> list[dict[str, Any]]:
    """Make the rows of a compared table, the most extreme first. `prefix` is as in `scores_of`."""
    scores = scores_of(table["value"].values, null, prefix).mean(axis=0)
    defined = (table["value"].notnull() & table["percentile"].notnull()).values
    rows = rows_of(table)
    distances = [-abs(row["percentile"] - 50) for row in rows]  # a score says little about the middle
    order = np.lexsort((distances, np.where(np.less(distances, -TAIL), scores[defined], np.inf)))
    return [rows[at] for at in order]


def percentile_text(percentile: float) -> str:
    """Write a percentile to two decimals, never as 0 or 100, which no finite number of skies can show."""
    return f"{min(max(percentile, 0.01), 99.99):.2f}"
