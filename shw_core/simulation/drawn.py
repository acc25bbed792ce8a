"""The source of Gaussian skies that are drawn from a model."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import limits
from ..base.advice import Advice, Option
from ..inputs.simulations import pairing_notes
from ..model.drawing import Twin
from ..model.model import Model
from ..model.sets import Loader
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.steps import digest
from .source import Blocks
from .stored import NoiseMaps

if TYPE_CHECKING:
    from ..families.block import Layout

# The default number of skies, where they are drawn on a finer grid than the data's, of at least this Nside.
_FEWER_SKIES = {1024: 1000, 256: 5000}


def _default_count(twin: Twin) -> tuple[int, tuple[str, ...]]:
    drawn_at = twin.nside * (2 if twin.fine else 1)
    for nside, fewer in _FEWER_SKIES.items():
        if drawn_at >= nside and drawn_at > twin.footprint.nside:
            why = f"Each sky is drawn at Nside {drawn_at} and then averaged, which is slow, so there are "
            usual = f"{fewer:,} and not the usual {limits.DEFAULT_SKIES:,} (see "
            return fewer, (Advice(why, usual, Option("n"), ")."),)
    return limits.DEFAULT_SKIES, ()


class DrawnSkies:
    def __init__(self, model: Model, footprint: Footprint, asked: int | None) -> None:
        self.twin = twin = Twin(model, footprint)
        self.n, self.notes = _default_count(twin) if asked is None else (asked, ())
        self.width = min(16, max(1, 16 * 512**2 // twin.nside**2))  # they share one random stream
        self.batch_size = self.width * (4 if twin.nside <= 64 else 1)
        self.fields: list[Any] = []
        maps = model.noise_simulations
        self._noise = NoiseMaps(maps, range(self.n), Loader(footprint)) if maps else None
        self.repeatable = not self._noise or self._noise.repeatable
        self.groups = np.array(self._noise.places) if self._noise else None
        self.notes += pairing_notes(self.n, self._noise.members) if self._noise else ()

    @cached_property
    def plan(self) -> str:
        model, noise = self.twin.model, self._noise and (self._noise.how, self.twin.footprint.frame)
        about = (self.n, model.fitted, model.fitted_to, model.parts, model.pixels, noise)
        return f"{about} {digest(model.spectrum, model.beam, model.noise)}"

    def stamp(self, skies: range) -> str:
        if not self._noise:
            return str(skies.start)
        return (
            f"{skies.start}-{digest(np.array([self._noise.stamps[self._noise.places[at]] for at in skies]))}"
        )

    @cached_property
    def key(self) -> str:
        return f"{self.plan} {self.stamp(range(self.n))}"

    def open(self, layout: "Layout", seed: int) -> Blocks:
        from .synthesis import Synthesis

        return Synthesis(self.twin, layout, seed, self._added if self._noise else None)

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        return self.twin.draw(rng, self._added(number) if self._noise else 0.0)

    def _added(self, number: int) -> Array:
        assert self._noise
        return self._noise.kept(number % self.n)

    def check(self, records: Array) -> None:
        pass
