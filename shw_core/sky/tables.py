"""The statistics of many maps as one table, and such a table as a file."""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from ..base.advice import Option, ShwError
from ..base.provenance import PROVENANCE
from ..files import check_output, storage
from ..sphere.orientations import COMPONENTS
from .sky import Sky

if TYPE_CHECKING:
    import pandas as pd

_ABOUT = ("simulated", "injected", "credit")


def stacked(tables: Iterable[tuple[Sky, xr.Dataset]]) -> xr.Dataset:
    """Stack the tables of many skies along a first dimension ``map``. The maps themselves are not kept."""
    parts: list[xr.Dataset] = []
    seen = Counter[str]()
    for sky, table in tables:
        if parts and table.attrs["nside"] != (first := parts[0].attrs)["nside"]:
            raise ShwError(
                f"{sky.name} has Nside {sky.nside}, and {first['sky']} has {first['nside']}. One table is of "
                "one grid: bring all to the coarser with ",
                Option("nside"),
                ".",
            )
        if parts and any(table.attrs.get(part) != first.get(part) for part in ("axis_lon", "axis_lat")):
            raise ShwError(
                f"{sky.name} turns about another axis than {first['sky']}. Give all the same ",
                Option("axis"),
                ".",
            )
        seen[sky.label] += 1
        name = f"{sky.label} ({seen[sky.label]})" if seen[sky.label] > 1 else sky.label
        about = {key: ("map", [getattr(sky, key)]) for key in _ABOUT}
        parts.append(table.expand_dims(map=[name]).assign_coords(about))
    if not parts:
        raise ShwError("There is no map to measure.")
    whole = xr.concat(parts, "map", join="exact")
    del whole.attrs["sky"]
    return whole


def _as_text(cell: Any) -> Any:
    """Quote a name that starts like a formula, which a spreadsheet would otherwise run."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def check_table_path(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".nc", ".csv"):
        raise ShwError(f"A table is written as netCDF or CSV, so {path} must end in .nc or .csv.")


def save_statistics(table: xr.Dataset, path: str | Path) -> None:
    """Write a table of statistics as netCDF or CSV.

    Parameters
    ----------
    table
        The result of `statistics`, for one sky or for many.
    path
        The file. Its ending chooses the format: ``.nc``, or ``.csv`` with a row for each defined statistic.

    Examples
    --------
    >>> shw.save_statistics(shw.statistics(shw.load_sky("wmap-masked")), "table.csv")
    >>> np.loadtxt("table.csv", str, delimiter=",")[0].tolist()
    ['angle', 'statistic', 'j', 'm', 'value', 'count', 'min_coverage', 'version', 'cite']
    """
    frame = table.to_dataframe(table["value"].dims).dropna(subset="value").reset_index()
    frame = frame[
        [*table["value"].dims, *table.data_vars, *(name for name in (*COMPONENTS, *_ABOUT) if name in table)]
    ]
    about = {name: table.attrs[name] for name in ("min_coverage", *PROVENANCE) if name in table.attrs}
    write_table(table, frame.assign(**about), path)


def write_table(
    table: xr.Dataset, rows: "pd.DataFrame", path: str | Path, inputs: Iterable[object] = ()
) -> None:
    """Write a table as netCDF, or its `rows` as CSV. It may replace no map, and none of the `inputs`."""
    check_table_path(path)
    check_output(path, inputs)
    if Path(path).suffix.lower() == ".nc":
        return storage.write_output(path, bytes(table.to_netcdf(engine="h5netcdf")))
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(rows.columns)
    writer.writerows(
        [_as_text(cell) if cell == cell else "" for cell in row] for row in rows.itertuples(index=False)
    )
    storage.write_output(path, text.getvalue().encode(errors="replace"))
