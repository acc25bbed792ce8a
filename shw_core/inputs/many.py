"""Loading many maps, one at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.advice import ShwError
from ..datasets import cobe
from ..datasets.named import ALL_NAMES
from ..files import listing, stacks
from ..files.listing import Member
from ..files.maps import read_map
from ..sky.sky import Sky
from .keywords import SetSource, SkyRequest
from .loading import open_sky


def _is_one_map(rows: list[Member]) -> bool:
    """Tell whether the few columns of a file are one map with its pixels' directions, and no stack."""
    try:
        return len(rows) <= stacks.FEW and bool(read_map(rows[0].source, fallback="nested", reorder=False))
    except ShwError:
        return False


def members_of(sources: Any, column: str | int | None = None) -> list[Member]:
    """List the maps in any mixture of sources. With a `column`, a stack stands for that one map."""
    members: list[Member] = []
    several = isinstance(sources, Sequence) and not isinstance(sources, str)
    for at, source in enumerate(sources if several else [sources]):
        is_path = isinstance(source, str | Path)
        one_sky = isinstance(source, Sky) or (
            is_path and (source in ALL_NAMES or any((Path(source) / name).exists() for name in cobe.FILES))
        )
        if one_sky or (is_path and not (listing.is_pattern(source) or Path(source).expanduser().exists())):
            members.append(Member("", at, source))
            continue
        try:
            listed = listing.members_of(source, "the maps")
        except ShwError:
            if not (is_path and Path(source).expanduser().is_file()):
                raise
            listed = [Member("", at, source)]  # it fails in its turn, and so costs no other map
        if listed[0].row is not None and (column is not None or _is_one_map(listed)):
            listed = [Member("", at, source)]
        members += listed if len(listed) > 1 else [listed[0]._replace(name="")]
    return members


def load_member(member: Member, request: SkyRequest) -> Sky:
    """Load one map of a set, as a request says."""
    row = {} if member.row is None else {"column": member.row}
    sky = open_sky(request.changed(source=member.source, **row))
    if not member.name:
        return sky
    return replace(sky, name=f"{request.label}: {member.name}" if request.label else member.name)


class Skies(Iterator[Sky]):
    """Maps that are loaded one at a time. After one that cannot be, the next still can."""

    def __init__(self, members: Sequence[Member], request: SkyRequest) -> None:
        self._members, self._request = iter(members), request

    def __next__(self) -> Sky:
        return load_member(next(self._members), self._request)

    def remaining(self) -> list[tuple[str, Callable[[], Sky]]]:
        """Hand over each map that has not been loaded, as its name and the function that loads it."""
        return [(_name_of(member), partial(load_member, member, self._request)) for member in self._members]


def _name_of(member: Member) -> str:
    is_path = isinstance(member.source, str | Path)
    return member.name or (Path(member.source).name if is_path else f"map {member.number}")


def load_skies(sources: SetSource, **options: Any) -> Iterator[Sky]:
    """Load many maps, one at a time.

    Parameters
    ----------
    sources
        A pattern, a folder or a stack (a file or an array), or a list of any of these or of maps.
    **options
        Those of `load_sky`, for every map. A `label` stands before the name of each map of a set.

    Returns
    -------
    iterator of Sky
        Each map is read only when its turn comes.

    Examples
    --------
    >>> maps = np.random.default_rng(0).normal(size=(5, 3072))  # simulated
    >>> shw.statistics(shw.load_skies(maps, ordering="ring")).sizes["map"]
    5
    """
    request = SkyRequest().changed(**options)
    return Skies(members_of(sources, request.map.column), request)
