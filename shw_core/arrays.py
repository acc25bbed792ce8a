"""Maps that a user gives as bare arrays, in either pixel order; and turning them."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .base.advice import Option, ShwError
from .checks.ordering import check_ordering
from .files.maps import parse_ordering
from .sky.sky import Sky
from .sphere import grid, rotation
from .sphere.grid import Array
from .sphere.missing import as_pixels
from .sphere.orientations import is_rotation, one_turn
from .sphere.rotation import POLE, Axis

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation


def ordering_of(values: ArrayLike | Sky, ordering: str | None) -> str:
    """Read the option `ordering` of a map. The default is NESTED, which a `Sky` always is."""
    if (parsed := "nested" if ordering is None else parse_ordering(ordering)) is None:
        raise ShwError(
            f"There is no ordering {ordering!r}. Give ", Option("ordering", ("ring", "nested")), "."
        )
    if parsed == "ring" and isinstance(values, Sky):
        raise ShwError(Option("ordering"), " describes an array. A Sky is always NESTED, so leave it out.")
    return parsed


def to_nested(pixels: Array, ordering: str) -> Array:
    """Reorder the maps along the last axis from `ordering` to NESTED."""
    scheme = grid.base(grid.nside_of(size := pixels.shape[-1]))
    return pixels if ordering == "nested" else pixels[..., scheme.nest2ring(np.arange(size))]


def from_nested(pixels: Array, ordering: str) -> Array:
    """Reorder the maps along the last axis from NESTED to `ordering`."""
    scheme = grid.base(grid.nside_of(size := pixels.shape[-1]))
    return pixels if ordering == "nested" else pixels[..., scheme.ring2nest(np.arange(size))]


def warn_if_scrambled(nested: Array, taken_as: str) -> None:
    """Warn the caller of a public function if its map is clearly smoother in the other ordering."""
    for finding in check_ordering(nested, taken_as):
        warnings.warn(finding.message, stacklevel=3)


def rotate(
    values: ArrayLike | Sky, angle: "float | Rotation", *, axis: Axis = POLE, ordering: str | None = None
) -> Array:
    r"""Turn a map about an axis, under the fixed HEALPix grid.

    About the north pole, a positive angle α moves features to higher longitude. Each ring of n pixels shifts
    cyclically by a whole number of them,

    .. math:: s = \left\lfloor \frac{\alpha n}{360^\circ} + \frac12 \right\rfloor

    so that no value is smoothed, doubled or lost. For a rotation R about an axis that is not polar, the pixel
    at x takes the value of the pixel that holds :math:`R^{-1} x`. That doubles some values and loses others.

    Parameters
    ----------
    values
        A map, an array with maps along its last axis, or a `Sky`. A sky's masked pixels are NaN, and turn
        with it.
    angle
        The angle in degrees, from -360 to 360. It is right-handed about the axis. Or one of SciPy's
        `Rotation` objects, which has an axis of its own.
    axis
        The longitude and latitude of the axis, in degrees. The default is the north pole.
    ordering
        ``"ring"`` or ``"nested"``, for an array. The default is NESTED. There is a warning if the map is
        clearly smoother in the other ordering.

    Returns
    -------
    numpy.ndarray
        The turned map, in the ordering that it came in.

    Examples
    --------
    At Nside 1 each ring has four pixels, so a quarter turn shifts it by one.

    >>> shw.rotate(np.arange(12), 90).tolist()
    [3, 0, 1, 2, 7, 4, 5, 6, 11, 8, 9, 10]
    """
    order = ordering_of(values, ordering)
    if is_rotation(angle) and axis is not POLE:
        raise ShwError("A Rotation has an axis of its own, so leave out ", Option("axis"), ".")
    angle, axis = one_turn(angle, axis)
    if isinstance(values, Sky):
        return rotation.rotate(values, angle, axis=axis)
    nested = to_nested(np.asanyarray(values), order)
    if nested.size and nested.dtype.kind == "f":  # integers are labels or masks, which need not be smooth
        warn_if_scrambled(as_pixels(nested.reshape(-1, nested.shape[-1])[0]), order)
    return from_nested(rotation.rotate(nested, angle, axis=axis), order)
