"""The base class of a family whose statistics depend on the model, and not on the map alone."""

import copy
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self

from ..base.advice import ShwError
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .family import Family

Tuning = Mapping[str, Array]


class Physical(Protocol):
    """What a family may ask of a model's skies. `model.physical.PhysicalSkies` explains each part."""

    footprint: Footprint

    @property
    def window(self) -> Array: ...
    def transfers(self, lmax: int) -> tuple[Array, Array]: ...
    def draw(self, number: int) -> tuple[Array, Array]: ...
    def non_gaussian_map(self, alm: Array) -> Array: ...


@dataclass(frozen=True)
class TunedFamily(Family):
    """A family that is first tuned to a cosmological model. The data and every sky then meet one tuning."""

    _tuning: Tuning | None = field(default=None, init=False, compare=False, repr=False)

    @abstractmethod
    def tune(self, skies: Physical) -> Tuning:
        """Compute the arrays that fit the family to a model's skies. They depend on nothing else."""

    def tuned(self, tuning: Tuning) -> Self:
        """Return a copy that measures with the arrays from `tune`."""
        family = copy.copy(self)
        object.__setattr__(family, "_tuning", tuning)
        return family

    @property
    def tuning(self) -> Tuning:
        """The arrays from `tune`."""
        if self._tuning is None:
            raise ShwError(
                f"The family {self.name} weighs a map by its model, so it has no statistics without one. "
                "Run a test or a limit with it, and give the spectrum."
            )
        return self._tuning
