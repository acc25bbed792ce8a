"""The processing steps that the data and every simulated sky take alike."""

from dataclasses import dataclass
from functools import cached_property

from . import grid
from .grid import Array
from .rotation import POLE, Axis
from .steps import Average, Smooth, Step


@dataclass(frozen=True, eq=False)
class Footprint:
    """All that is done to a map between its file and its statistics.

    The map takes the `steps`, is masked, may lose its dipole, and is turned about `axis`.

    Attributes
    ----------
    mask
        A NESTED map that is true where the sky is observed.
    min_coverage
        The observed fraction that each child of a Haar cell needs for the cell to be kept.
    remove_dipole
        Whether the monopole and dipole of the observed pixels are removed.
    axis
        The longitude and latitude, in degrees, about which the sky is turned.
    frame
        ``"galactic"``, ``"ecliptic"`` or ``"equatorial"``.
    steps
        The averagings and smoothings that lowered the map's resolution, in order.
    """

    mask: Array
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    frame: str = "galactic"
    steps: tuple[Step, ...] = ()

    @property
    def nside(self) -> int:
        """The Nside at which the map is analysed."""
        return grid.nside_of(self.mask.size)

    @property
    def file_nside(self) -> int:
        """The Nside of the map before any step."""
        return self.steps[0].takes if self.steps else self.nside

    @property
    def first_average(self) -> Average | None:
        """The first step, if it averages. Drawn skies take that step without ever filling the file's grid."""
        return self.steps[0] if self.steps and isinstance(self.steps[0], Average) else None

    @property
    def later_steps(self) -> tuple[Step, ...]:
        """The steps after `first_average`. They start by smoothing, since two averagings in a row are one."""
        return self.steps[1:] if self.first_average else self.steps

    @cached_property
    def drawn_mask(self) -> Array:
        """The pixels that a simulated sky must have before the later steps."""
        first = self.later_steps[0] if self.later_steps else None
        return first.weights > 0 if isinstance(first, Smooth) else self.mask
