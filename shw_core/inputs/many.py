"""Many maps: loading them one at a time, and their statistics as one table."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from ..base.advice import Option, ShwError
from ..datasets import cobe
from ..datasets.named import ALL_NAMES
from ..files import check_output, listing, stacks, storage
from ..files.listing import Member
from ..files.maps import read_map
from ..sky.sky import Sky
from .loading import load_sky

_ABOUT = ("simulated", "injected", "credit")


def _is_one_map(rows: list[Member]) -> bool:
    """A few columns may be one map with its pixels' directions."""
    try:
        return len(rows) <= stacks.FEW and bool(read_map(rows[0].source, fallback="nested", reorder=False))
    except ShwError:
        return False


def members_of(sources: Any, column: str | int | None = None) -> list[Member]:
    """With a `column`, a stack stands for that one map."""
    found: list[Member] = []
    for at, source in enumerate(
        sources if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]
    ):
        is_path = isinstance(source, str | Path)
        one_sky = isinstance(source, Sky) or (
            is_path and (source in ALL_NAMES or any((Path(source) / name).exists() for name in cobe.FILES))
        )
        if one_sky or (is_path and not (listing.is_pattern(source) or Path(source).expanduser().exists())):
            found.append(Member("", at, source))
            continue
        own = listing.members_of(source, "the maps")
        if own[0].row is not None and (column is not None or _is_one_map(own)):
            own = [Member("", at, source)]
        found += own if len(own) > 1 else [own[0]._replace(name="")]
    return found


def load_member(member: Member, **options: Any) -> Sky:
    options |= {} if member.row is None else {"column": member.row}
    sky = load_sky(member.source, **options)
    return replace(sky, name=member.name) if member.name else sky


def load_skies(sources: Any, **options: Any) -> Iterator[Sky]:
    """Load many maps, one at a time, each with the options of `load_sky`.

    `sources` is a pattern, a folder or a stack (a file or an array), or a list of any of these or of maps.
    """
    return (load_member(member, **options) for member in members_of(sources, options.get("column")))


def stacked(tables: Iterable[tuple[Sky, xr.Dataset]]) -> xr.Dataset:
    """One table with a first dimension `map`. Only the tables are kept, never the maps."""
    found: list[xr.Dataset] = []
    seen = Counter[str]()
    for sky, table in tables:
        if found and table.attrs["nside"] != found[0].attrs["nside"]:
            raise ShwError(
                f"{sky.name} has Nside {sky.nside}, and {found[0].attrs['sky']} has "
                f"{found[0].attrs['nside']}. One "
                "table is of one grid: bring all to the coarser with ",
                Option("nside"),
                ".",
            )
        seen[sky.label] += 1
        name = sky.label + f" ({seen[sky.label]})" * (seen[sky.label] > 1)
        about = {key: ("map", [getattr(sky, key)]) for key in _ABOUT}
        found.append(table.expand_dims(map=[name]).assign_coords(about))
    if not found:
        raise ShwError("There is no map to measure.")
    whole = xr.concat(found, "map", join="exact")
    del whole.attrs["sky"]
    return whole


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def check_table_path(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".nc", ".csv"):
        raise ShwError(f"A table is written as netCDF or CSV, so {path} must end in .nc or .csv.")


def save_statistics(table: xr.Dataset, path: str | Path) -> None:
    """Write a table of `statistics` as netCDF (.nc), or as CSV (.csv) with a row for each statistic."""
    check_table_path(path)
    check_output(path)
    if Path(path).suffix.lower() == ".nc":
        return storage.write_output(path, bytes(table.to_netcdf(engine="h5netcdf")))
    frame = table.to_dataframe(table["value"].dims).dropna(subset="value").reset_index()
    frame = frame[[*table["value"].dims, *table.data_vars, *(name for name in _ABOUT if name in table)]]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows(
        [_as_text(cell) if cell == cell else "" for cell in row] for row in frame.itertuples(index=False)
    )
    storage.write_output(path, text.getvalue().encode(errors="replace"))
