"""The source of Gaussian skies that are drawn from a model."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import limits
from ..findings import Finding, of_models
from ..model.drawing import SkyDrawer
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


def _default_count(drawer: SkyDrawer) -> tuple[int, tuple[Finding, ...]]:
    drawn_at = drawer.nside * (2 if drawer.fine else 1)
    for nside, fewer in _FEWER_SKIES.items():
        if drawn_at >= nside and drawn_at > drawer.footprint.nside:
            return fewer, (of_models.fewer_skies(drawn_at, fewer, limits.DEFAULT_SKIES),)
    return limits.DEFAULT_SKIES, ()


class DrawnSkies:
    """A `SkySource` of Gaussian skies, to which the user's noise maps may be added."""

    def __init__(self, model: Model, footprint: Footprint, asked: int | None) -> None:
        self.drawer = drawer = SkyDrawer(model, footprint)
        self.n, self.findings = _default_count(drawer) if asked is None else (asked, ())
        self.width = min(16, max(1, 16 * 512**2 // drawer.nside**2))  # they share one random stream
        self.batch_size = self.width * (4 if drawer.nside <= 64 else 1)
        self.fields: list[Any] = []
        maps = model.noise_simulations
        self._noise = NoiseMaps(maps, range(self.n), Loader(footprint)) if maps else None
        self.repeatable = not self._noise or self._noise.repeatable
        self.groups = np.array(self._noise.places) if self._noise else None
        self.findings += self._noise.pairing("sky 0", f"sky {self.n - 1}") if self._noise else ()

    @cached_property
    def plan(self) -> str:
        model, noise = self.drawer.model, self._noise and (self._noise.options, self.drawer.footprint.frame)
        about = (model.fitted, model.pixels, noise)
        return f"{about} {digest(model.spectrum, model.beam, model.noise)}"

    def stamp(self, skies: range) -> str:
        if not self._noise:
            return str(skies.start)
        stamps = [self._noise.stamps[self._noise.places[sky]] for sky in skies]
        return f"{skies.start}-{digest(np.array(stamps))}"

    @cached_property
    def key(self) -> str:
        return f"{self.n} {self.plan} {self.stamp(range(self.n))}"

    def open(self, layout: "Layout", seed: int) -> Blocks:
        from .synthesis import Synthesis

        return Synthesis(self.drawer, layout, seed, self._added if self._noise else None)

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        return self.drawer.draw(rng, self._added(number) if self._noise else 0.0)

    def _added(self, number: int) -> Array:
        assert self._noise
        return self._noise.kept(number % self.n)

    def check(self, records: Array) -> None:
        pass

    def fingerprints(self) -> Array | None:
        return self._noise.fingerprints if self._noise and self._noise.repeatable else None
