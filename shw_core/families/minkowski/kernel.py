"""The compiled form of `Scale.tally`, for float32 maps of one base cell of a `Lattice`.

A pixel's level is the number of thresholds below it. A square is visited only for the thresholds between its
lowest and highest level, of which there is about one.
"""

import math
from typing import Any

import numpy as np

from ...base.compiled import compiled, inner
from ...base.lanes import load, splat, store, zeros
from ...sphere.grid import Array
from .shapes import THRESHOLDS

LEVELS = len(THRESHOLDS) + 1
_LOWEST, _STEP = THRESHOLDS[0], THRESHOLDS[1] - THRESHOLDS[0]

# By which corners of a square are above the threshold, as the bits of a number: the sides that the contour
# crosses, in turn, and what the square adds to the genus.
_CROSSED = [
    [side for side in range(4) if above >> side & 1 != above >> (side + 1) % 4 & 1] for above in range(16)
]
_COUNTS = np.array([len(sides) for sides in _CROSSED], np.uint8)
_SIDES = np.array([sides + [0] * (4 - len(sides)) for sides in _CROSSED], np.uint8)
_TURNS = np.array([{1: 1, 3: -1}.get(above.bit_count(), 0) for above in range(16)], np.int8)


@inner
def _level(f: Any) -> Any:
    steps = np.ceil(f * np.float32(1 / _STEP)) - np.float32(_LOWEST / _STEP)
    return np.uint8(min(max(steps, np.float32(0)), np.float32(LEVELS - 1)))


@compiled
def divide(kept: Array, share: Array, width: Any) -> None:
    """Divide the `kept` pixels (row, sky) by the smoothed mask."""
    zero = zeros(width)
    for row in range(share.size):
        store(kept, row, load(kept, row, zero) * splat(1 / share[row], zero))


@compiled
def standardise(kept: Array, mean: Array, scale: Array, pixels: Array, width: Any) -> None:
    """Subtract each sky's `mean` and multiply by its `scale`, in place. Count `pixels` (sky, level) too."""
    for row in range(kept.shape[0]):
        for sky in range(len(width)):
            kept[row, sky] = f = (kept[row, sky] - mean[sky]) * scale[sky]
            pixels[sky, _level(f)] += 1


@compiled
def lay_out(kept: Array, rows: Array, maps: Array, width: Any) -> None:
    """Copy the `kept` pixels (row, sky) of one base cell into `maps` (sky, place)."""
    for place in range(rows.size):
        row = rows[place]
        for sky in range(len(width)):
            maps[sky, place] = kept[row, sky]


@inner
def _crossing(f: Array, centres: Array, square: Any, corners: Array, side: Any, threshold: Any) -> Any:
    """Return the point on one side of a square where f, interpolated linearly, equals the threshold."""
    start, end = square + corners[side], square + corners[(side + np.uint8(1)) & np.uint8(3)]
    along = (threshold - f[start]) / (f[end] - f[start])
    return (
        centres[start, 0] + along * (centres[end, 0] - centres[start, 0]),
        centres[start, 1] + along * (centres[end, 1] - centres[start, 1]),
        centres[start, 2] + along * (centres[end, 2] - centres[start, 2]),
    )


@inner
def _apart(a: Any, b: Any) -> Any:
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return math.sqrt(x * x + y * y + z * z)


@inner
def _contours(f: Array, squares: Array, corners: Array, centres: Array, boundary: Array, genus: Array) -> Any:
    """Add one map's squares to its `boundary` and `genus`, and return the two `steps` of its `Tally`."""
    steps = twists = 0.0
    for square in range(np.uint32(squares.size)):
        if not squares[square]:
            continue
        f0, f1, f2, f3 = f[square], f[square + corners[1]], f[square + corners[2]], f[square + corners[3]]
        steps += (f1 - f0) * (f1 - f0) + (f3 - f0) * (f3 - f0)
        twists += ((f0 - f1) + (f2 - f3)) ** 2
        for at in range(_level(min(f0, f1, f2, f3)), _level(max(f0, f1, f2, f3))):
            u = np.float32(_LOWEST + _STEP * at)
            above = (f0 > u) + 2 * (f1 > u) + 4 * (f2 > u) + 8 * (f3 > u)
            a = _crossing(f, centres, square, corners, _SIDES[above, 0], u)
            b = _crossing(f, centres, square, corners, _SIDES[above, 1], u)
            length = _apart(a, b)
            if _COUNTS[above] == 4:
                c = _crossing(f, centres, square, corners, _SIDES[above, 2], u)
                d = _crossing(f, centres, square, corners, _SIDES[above, 3], u)
                length = (length + _apart(b, c) + _apart(c, d) + _apart(d, a)) / np.float32(2)
            boundary[at] += length
            genus[at] += _TURNS[above]
    return steps, twists


@compiled
def contours(maps: Array, squares: Array, corners: Array, centres: Array, sums: Array, steps: Array) -> None:
    """Add to the boundary and the genus in a `Tally`'s `sums`, and to its `steps`."""
    for sky in range(len(maps)):
        sides, twists = _contours(maps[sky], squares, corners, centres, sums[sky, 1], sums[sky, 2])
        steps[sky, 0] += sides
        steps[sky, 1] += twists


@compiled
def peaks(maps: Array, counted: Array, neighbours: Any, maxima: Array, minima: Array) -> None:
    """Count the maxima (sky, level), and the minima by the level of -f."""
    for sky, f in enumerate(maps):
        for place in range(counted.size):
            if not counted[place]:
                continue
            lowest = highest = f[np.uint64(place + neighbours[0])]
            for step in neighbours[1:]:
                other = f[np.uint64(place + step)]
                lowest, highest = min(lowest, other), max(highest, other)
            if f[place] > highest:
                maxima[sky, _level(f[place])] += 1
            elif f[place] < lowest:
                minima[sky, _level(-f[place])] += 1
