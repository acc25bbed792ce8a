"""A table of statistics as plain rows, for JSON and CSV."""

from typing import Any

import xarray as xr

_COLUMNS = ("value", "count", "lon", "lat", "percentile", "outside")


def rows_of(table: xr.Dataset) -> list[dict[str, Any]]:
    """Make one row for each defined statistic, holding only Python's own types and no NaN."""
    columns = table[[name for name in _COLUMNS if name in table]]
    frame = columns.reset_coords(drop=True).to_dataframe(table["value"].dims)
    frame = frame.dropna(subset=[name for name in ("value", "percentile") if name in frame]).reset_index()
    return [{str(key): cell for key, cell in row.items() if cell == cell} for row in frame.to_dict("records")]


def percentile_text(percentile: float) -> str:
    """Write a percentile to two decimals, never as 0 or 100, which no finite number of skies can show."""
    return f"{min(max(percentile, 0.01), 99.99):.2f}"
