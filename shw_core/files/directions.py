"""Tables that list pixels by direction: x, y, z, or longitude and latitude."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..sphere import grid
from ..sphere.grid import Array
from .columns import plain

# The names of the coordinates, and the frame that they imply.
_NAMES: dict[tuple[str, ...], str | None] = {
    ("X", "Y", "Z"): None,
    ("THETA", "PHI"): None,
    ("LON", "LAT"): None,
    ("LONG", "LAT"): None,
    ("LONGITUDE", "LATITUDE"): None,
    ("L", "B"): "galactic",
    ("GLON", "GLAT"): "galactic",
    ("ELON", "ELAT"): "ecliptic",
    ("RA", "DEC"): "equatorial",
}
_OFF_CENTRE = 0.1  # of a pixel's side, for coordinates that were rounded
_SAMPLE = 2000


class Placed(NamedTuple):
    """The pixels at whose centres the rows of a table lie."""

    columns: tuple[int, ...]  # those that hold the coordinates
    pixels: Array  # NESTED
    nside: int
    frame: str | None


def named(names: Sequence[str]) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """Return the coordinates among some column names, and their indices. Both are empty if there are none."""
    keys = [plain(name).removesuffix("DEG").removesuffix("RAD") for name in names]
    coordinates = next((known for known in _NAMES if set(known) <= set(keys) and len(keys) > len(known)), ())
    return coordinates, tuple(map(keys.index, coordinates))


def _readings(kind: tuple[str, ...], columns: Sequence[Array]) -> Iterator[Array]:
    """Yield the unit vectors for each thing that the columns could mean: degrees or radians, and so on."""
    if len(columns) == 3:
        vectors = np.column_stack(columns)
        if np.allclose(np.linalg.norm(vectors, axis=1), 1, atol=0.01):
            yield vectors
        return
    for first, second in (columns, np.degrees(columns)):
        meanings = [] if kind == ("THETA", "PHI") else [(first, second)]
        if kind in ((), ("THETA", "PHI")):
            meanings.append((second, 90 - first))
        for lon, lat in meanings:
            if np.abs(lat).max() <= 90 and np.abs(lon).max() <= 360:
                yield grid.vector(lon, lat)


def _nside_of(vectors: Array) -> int | None:
    """Return the Nside whose pixel centres these vectors are, or None. No two grids share their centres."""
    sample = vectors[:: max(1, len(vectors) // _SAMPLE)]
    for nside in (2**power for power in range(grid.scale_of(limits.MAX_NSIDE))):
        scheme = grid.base(nside)
        off = np.linalg.norm(scheme.pix2vec(scheme.vec2pix(sample)) - sample, axis=1)
        if 12 * nside**2 >= len(vectors) and off.max() < _OFF_CENTRE / nside:
            return nside
    return None


def could_list(columns: Any) -> bool:
    """Tell whether the first of some unnamed columns are centres of pixels. A few rows are enough."""
    first = [np.asarray(columns[index], float) for index in range(min(len(columns) - 1, 3))]
    tried = [first[:count] for count in (3, 2) if count <= len(first) and np.isfinite(first[:count]).all()]
    return any(_nside_of(vectors) for coordinates in tried for vectors in _readings((), coordinates))


def place(names: Sequence[str], columns: Sequence[Array], source: str) -> Placed | None:
    """Find the pixel of each row, if some columns are the centres of HEALPix pixels, each listed once."""
    kind, at = named(names)
    leading = (first for first in ((0, 1, 2), (0, 1)) if len(columns) > len(first) and len(columns[0]) >= 12)
    for indices in [at] if at else leading:
        coordinates = [np.asarray(columns[index], float) for index in indices]
        for vectors in _readings(kind, coordinates) if np.isfinite(coordinates).all() else ():
            if nside := _nside_of(vectors):
                pixels = grid.base(nside).vec2pix(vectors)
                if at or np.unique(pixels).size == pixels.size:
                    return Placed(indices, pixels, nside, _NAMES.get(kind))
    if at and not grid.is_map_size(len(columns[0])):
        raise ShwError(
            f"{source} lists directions that are not the centres of HEALPix pixels. Bin them on a grid first."
        )
    return None
