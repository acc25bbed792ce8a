"""A sky: a map, and the steps that it and its simulations go through."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from . import dipole, grid
from .grid import Array
from .rotation import POLE, Axis

if TYPE_CHECKING:
    from .model import Model


@dataclass(frozen=True, eq=False)
class Footprint:
    """Everything about the analysis that data and simulations must share."""

    mask: Array
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE

    @property
    def nside(self) -> int:
        return grid.nside_of(self.mask.size)


@dataclass(frozen=True, eq=False)
class Origin:
    """How a sky was made, for finding its noise and for adding signals to it."""

    path: Path | None = None
    ordering: str | None = None  # as the user gave it; it also serves files that state none
    unit: str | None = None  # of the stored numbers
    scrambled: tuple[str, ...] = ()  # the warning, if the ordering looks wrong
    model: "Model | None" = None  # a named sky's own model
    alm: Array | None = None  # a simulated sky before beam and noise
    uninjected: "Sky | None" = None


@dataclass(frozen=True, eq=False, repr=False)
class Sky:
    """A map ready for analysis. Get one from `load_sky`; it never changes.

    `values` are NESTED, in `unit` ("µK" for any temperature, "" if unknown). `mask` is true where they
    are used. `notes` state what was assumed on reading; `warnings` put any verdict in doubt.
    """

    values: Array
    mask: Array
    name: str
    unit: str = ""
    frame: str = "galactic"
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    credit: str = ""
    simulated: bool = False
    injected: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        grid.frozen(self.values)
        grid.frozen(self.mask)

    @property
    def nside(self) -> int:
        return grid.nside_of(self.values.size)

    @property
    def label(self) -> str:
        """The name, with any injected signal."""
        return f"{self.name} + injected {self.injected}" if self.injected else self.name

    @cached_property
    def observed(self) -> Array:
        """The map as it is analysed: NaN under the mask, and without its dipole if that was asked for."""
        values = np.where(self.mask, self.values, np.nan)
        return grid.frozen(dipole.remove(values, self.mask) if self.remove_dipole else values)

    def __repr__(self) -> str:
        head = f"<Sky {self.label}: Nside {self.nside}, {self.mask.mean():.0%} observed>"
        return "\n".join([head, *self.notes, *self.warnings])


def footprint_of(sky: Sky) -> Footprint:
    return Footprint(sky.mask, sky.min_coverage, sky.remove_dipole, sky.axis)


def origin_of(sky: Sky) -> Origin:
    return sky._origin


def without_injection(sky: Sky) -> Sky:
    return origin_of(sky).uninjected or sky
