"""The orientations at which a test takes a sky: angles about one axis, or any set of rotations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import Option, ShwError
from . import grid
from .grid import Array
from .rotation import POLE, Axis, Orientation, check_angles

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

Rotations: TypeAlias = "int | Rotation | Sequence[Rotation]"
Turn: TypeAlias = "float | Rotation"  # degrees about a sky's axis, or a rotation with an axis of its own

COMPONENTS = ("rotation_x", "rotation_y", "rotation_z")  # a table's coordinates along "orientation"
_CANDIDATES, _SEED = 8192, 0
# The rotations that take the grid into itself, as rotation vectors in degrees: the quarter turns about the
# pole, and the half turns about four axes in the equator.
SYMMETRIES = np.array(
    [[0, 0, angle] for angle in (0, 90, 180, 270)] + [180 * grid.vector(lon, 0) for lon in (0, 45, 90, 135)]
)


@dataclass(frozen=True)
class Orientations:
    """The orientations of one family's test.

    Attributes
    ----------
    dim
        Their dimension in a table: ``"angle"`` for turns about the sky's axis, and ``"orientation"`` for a
        set of any rotations.
    labels
        Their labels along it: the angles in degrees, or numbers that count from 0.
    turns
        Each as an angle and an axis.
    vectors
        Each as its axis times its angle in degrees, which is SciPy's rotation vector.
    """

    dim: str
    labels: tuple[float, ...]
    turns: tuple[Orientation, ...]
    vectors: tuple[tuple[float, ...], ...]

    @classmethod
    def about(cls, axis: Axis, angles: ArrayLike) -> "Orientations":
        """Make the turns by some angles about one axis."""
        checked = check_angles(angles)
        vectors = np.outer(checked, grid.vector(*axis))
        return cls("angle", checked, tuple((angle, axis) for angle in checked), _rounded(vectors))

    @classmethod
    def of_vectors(cls, vectors: ArrayLike, numbers: Sequence[int] | None = None) -> "Orientations":
        """Make a set from rotation vectors in degrees. The default `numbers` count from 0."""
        rounded = _rounded(vectors)
        labels = tuple(range(len(rounded)) if numbers is None else numbers)
        return cls("orientation", labels, tuple(map(angle_and_axis, rounded)), rounded)

    @classmethod
    def asked(cls, rotations: Rotations) -> "Orientations":
        """Read the option `orientations`: a count, a SciPy `Rotation`, or a list of those."""
        if isinstance(rotations, Integral) and not isinstance(rotations, bool):
            count = limits.check_whole(
                "The number of orientations", int(rotations), 1, limits.MAX_ORIENTATIONS
            )
            return cls.of_vectors(even_sample(count))
        listed: Any = rotations if isinstance(rotations, list | tuple) else [rotations]
        if not all(map(is_rotation, listed)):
            raise ShwError(
                Option("orientations"),
                " takes a count, or SciPy's Rotation objects. For turns about one axis, give ",
                Option("angles"),
                ".",
            )
        vectors = [vector for part in listed for vector in part.as_rotvec(degrees=True).reshape(-1, 3)]
        limits.check_whole("The number of orientations", len(vectors), 1, limits.MAX_ORIENTATIONS)
        if not np.isfinite(vectors).all():
            raise ShwError("Every orientation must be a rotation by a finite angle.")
        return cls.of_vectors(vectors)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def is_set(self) -> bool:
        """Whether they are any rotations, and not angles about the sky's axis."""
        return self.dim == "orientation"

    @property
    def first(self) -> "Orientations":
        return Orientations(self.dim, self.labels[:1], self.turns[:1], self.vectors[:1])

    def argument(self, label: float) -> Turn:
        """The orientation with a label, as `one_turn` takes it."""
        return self.rotations[self.labels.index(label)] if self.is_set else label

    @property
    def coords(self) -> dict[str, Any]:
        """The coordinates that they give a table. A set's hold its rotation vectors."""
        parts = zip(COMPONENTS, np.transpose(self.vectors), strict=True) if self.is_set else ()
        return {self.dim: list(self.labels)} | {name: (self.dim, part) for name, part in parts}

    @property
    def rotations(self) -> "Rotation":
        return rotations_of(self.vectors)


def _rounded(vectors: ArrayLike) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, (np.round(np.asarray(vectors, float), 12) + 0.0).tolist()))


UNTURNED = Orientations.about(POLE, [0])  # of a family that has no orientation


def rotations_of(vectors: ArrayLike) -> "Rotation":
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(np.array(vectors, float), degrees=True)


def is_rotation(value: object) -> bool:
    return hasattr(value, "as_rotvec")


def angle_and_axis(vector: Sequence[float]) -> Orientation:
    """Write a rotation vector as an angle from 0 to 360° about an axis that does not point south.

    Both are rounded, so that a rotation which was made from a round angle and axis turns the pixels exactly
    as those do. One about the pole therefore shifts the rings.
    """
    x, y, z = vector
    angle = round(math.hypot(x, y, z), 9)
    lon = round(math.degrees(math.atan2(y, x)), 7) % 360
    lat = round(math.degrees(math.atan2(z, math.hypot(x, y))), 7) + 0.0
    if lat < 0 or (lat == 0 and lon >= 180):
        angle, lon, lat = round(360 - angle, 9), round(lon + 180, 7) % 360, -lat + 0.0
    return (angle % 360, POLE) if lat == 90 or angle % 360 == 0 else (angle, (lon, lat))


def one_turn(angle: Turn, axis: Axis) -> Orientation:
    """Read an argument that is an angle about `axis`, or else one `Rotation` with an axis of its own."""
    if not is_rotation(angle):
        return check_angles([angle])[0], axis
    if len(turns := Orientations.asked([angle]).turns) > 1:
        raise ShwError(f"A map is turned by one rotation at a time, and this Rotation holds {len(turns)}.")
    return turns[0]


def after(first: Orientation, then: Orientation) -> Orientation:
    """Find the one turn that equals two, one after the other."""
    if first[1] == then[1] or not first[0]:
        return float(first[0] + then[0]), then[1]
    earlier, later = (rotations_of(angle * grid.vector(*axis)) for angle, axis in (first, then))
    return angle_and_axis((later * earlier).as_rotvec(degrees=True))


def axis_text(axis: Axis) -> str:
    return f"the axis ({axis[0]:.4g}°, {axis[1]:.4g}°)"


def turned_text(angle: float, axis: Axis) -> str:
    """Tell of a turn, as in "turned by 30°". Its axis is named unless it is the pole."""
    return f"turned by {angle:.4g}°" + ("" if axis == POLE else f" about {axis_text(axis)}")


@lru_cache(maxsize=8)
def even_sample(count: int) -> Array:
    r"""Choose orientations that cover all rotations evenly, by farthest-point sampling.

    The first is the unturned sky. Each further one is that of 8,192 seeded random rotations which lies
    furthest from all that are chosen. Two rotations that differ by one of the grid's eight symmetries g give
    the same test, so for unit quaternions p and q the distance is

    .. math:: d = 2 \arccos \max_g \left| (g\, p) \cdot q \right|

    Parameters
    ----------
    count
        The number of orientations. A smaller sample is the start of a larger one.

    Returns
    -------
    numpy.ndarray
        The rotation vectors (count, 3) in degrees, to two decimals.
    """
    from scipy.spatial.transform import Rotation

    candidates = Rotation.from_quat(np.random.RandomState(_SEED).standard_normal((_CANDIDATES, 4)))
    quaternions, symmetries = candidates.as_quat(), rotations_of(SYMMETRIES)
    chosen, nearness = [Rotation.identity()], np.zeros(_CANDIDATES)
    while len(chosen) < count:
        nearness = np.maximum(
            nearness, np.abs((symmetries * chosen[-1]).as_quat() @ quaternions.T).max(axis=0)
        )
        chosen.append(candidates[int(nearness.argmin())])
    return grid.frozen(np.array([rotation.as_rotvec(degrees=True) for rotation in chosen]).round(2))


def turn_dim(data: xr.Dataset | xr.DataArray) -> str | None:
    """Name the dimension of a table's or a null's orientations, or give None if it has none.

    A family may have a dimension "orientation" of its own. Ours is the one that has rotation vectors.
    """
    if "angle" in data.coords:
        return "angle"
    held = data.variables if isinstance(data, xr.Dataset) else data.coords
    return "orientation" if "rotation_vector" in held or COMPONENTS[0] in held else None


def orientations_in(data: xr.Dataset, axis: Axis) -> Orientations:
    """Read the orientations of a table or a null, whose angles are about `axis`."""
    if (dim := turn_dim(data)) != "orientation":
        return UNTURNED if dim is None else Orientations.about(axis, data[dim].values)
    stored = "rotation_vector" in data
    vectors = data["rotation_vector"].values if stored else np.transpose([data[name] for name in COMPONENTS])
    return Orientations.of_vectors(vectors, data[dim].values.tolist())
