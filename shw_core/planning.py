"""From the families that a user asks for to their jobs. Among several, one that cannot run is left out."""

from collections.abc import Callable
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from .base.advice import Advice, ShwError
from .base.progress import share, shown
from .families import Family
from .inputs.modelling import make_model
from .model.model import Model
from .simulation.job import Job, check_model, make_job, source_of
from .sky import measure
from .sky.sky import Sky


class Plan:
    """`families` are those that can run so far, and `left_out` has the reason for each of the others."""

    def __init__(
        self,
        sky: Sky,
        wanted: Any,
        options: dict[str, Any],
        angles: ArrayLike | None,
        average: bool,
        progress: bool,
    ) -> None:
        self.sky, self._angles, self._average, self._progress = sky, angles, average, progress
        self.several, self.families, self.left_out = measure.families_for(
            sky, wanted, options, angles, average
        )

    def _each(self, work: Callable[[Family], Any]) -> dict[str, Any]:
        found = {}
        for family in self.families:
            try:
                with share(1 / len(self.families)):
                    found[family.name] = work(family)
            except ShwError as error:
                if not self.several:
                    raise
                self.left_out[family.name] = error.advice
        self.families = [family for family in self.families if family.name in found]
        if not self.families:
            raise measure.none_can_run(self.left_out)
        return found

    def _turning(self, family: Family) -> tuple[ArrayLike | None, bool]:
        """Among several families, the angles and the average are for those that turn."""
        return (self._angles, self._average) if family.turns or not self.several else (None, False)

    def measure(self, *, glance: bool = False) -> dict[str, xr.Dataset]:
        """Each family's statistics. A `glance` only makes sure, mostly from one angle, that there are any."""

        def table(family: Family) -> xr.Dataset:
            angles = measure.angles_for(self.sky, family, *self._turning(family))
            if glance and (first := measure.table_of(self.sky, family, angles[:1]))["value"].notnull().any():
                return first
            return measure.testable(self.sky, angles, family)

        with shown("Measuring the map", self._progress):
            return self._each(table)

    def jobs(self, model: Model | None, n: int | None, seed: int) -> list[Job]:
        if model is not None and not isinstance(model, Model):
            raise ShwError(
                Advice(f"The model is a {type(model).__name__}. Make one with make_model(sky, …).")
            )
        with shown("Fitting a model", self._progress):
            made = model or make_model(self.sky)
        self._each(lambda family: check_model(family, made))
        source = source_of(made, self.sky.footprint, n)
        return [
            make_job(self.sky, made, n, angles, seed, average, family, source)
            for family in self.families
            for angles, average in [self._turning(family)]
        ]
