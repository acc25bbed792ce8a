"""The steps that data and simulations must share."""

from dataclasses import dataclass

from . import grid
from .grid import Array
from .rotation import POLE, Axis


@dataclass(frozen=True, eq=False)
class Footprint:
    """`mask` is NESTED, and true where the sky is observed."""

    mask: Array
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    frame: str = "galactic"  # it only names positions: no statistic depends on it

    @property
    def nside(self) -> int:
        return grid.nside_of(self.mask.size)
