"""The source of skies that carry a signal, each at several amplitudes."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..findings import Finding
from ..model.model import TRIAL_STREAM, generator
from ..model.signals import SIGNED, Signal, Templates
from ..sphere.grid import Array
from ..sphere.steps import digest
from .job import Job
from .source import Block, Blocks, SkySource, hashed

if TYPE_CHECKING:
    from ..families.block import Layout


class Trials:
    """A block of a source's skies, which are none of its null's, with a signal for each.

    A sky and its signal depend on the seed and the sky's number alone. The numbers count from `first`.

    If they are `mirrored`, every second sky is the negative of the one before, with the same signal. That is
    as likely a sky if the skies are Gaussian and the signal is quadratic in them, and it costs nothing.
    """

    def __init__(
        self,
        source: SkySource,
        templates: Templates,
        layout: "Layout",
        seed: int,
        first: int,
        *,
        mirrored: bool = False,
    ) -> None:
        self._layout, self._skies, self._signals = layout, layout.new_block(), layout.new_block()
        self._unit = self._offset = 0.0
        for lane in range(len(layout.width)):
            if mirrored and lane % 2:
                self._skies[:-1, lane] = -self._skies[:-1, lane - 1] - 2 * self._offset / self._unit
                self._signals[:, lane] = self._signals[:, lane - 1]
                continue
            rng = generator(seed, TRIAL_STREAM, first + lane)
            values, alm = source.trial(first + lane, rng)
            if not lane:  # float32 has no room for a monopole, nor for every unit
                self._unit, self._offset = float(np.nanstd(values)), float(np.nanmean(values))
            self._skies[:-1, lane] = (values[layout.pixels] - self._offset) / self._unit
            self._signals[:-1, lane] = templates(rng, alm, values).values[layout.pixels] / self._unit

    def at(self, amplitude: float) -> Block:
        """Make the block of the skies with their signals at this amplitude."""
        total = self._skies + amplitude * self._signals
        spread = float(total.std())
        return Block(
            np.divide(total, spread, out=self._layout.new_block()), self._unit * spread, self._offset
        )


class SignalSkies:
    """A `SkySource` of the `Trials` of a job's source that have these `numbers`, at every amplitude.

    A batch is one block of trials at all the amplitudes, so each sky and its signal are made once.
    """

    groups: Array | None = None

    def __init__(self, job: Job, signal: Signal, numbers: range, amplitudes: Sequence[float]) -> None:
        self.base, self.footprint, self.model = job.source, job.footprint, job.model
        self.signal, self.numbers, self.amplitudes = signal, numbers, tuple(amplitudes)
        self.width, self.repeatable = self.base.width, self.base.repeatable
        self.mirrored = signal.kind in SIGNED and not (job.model.simulations or job.model.noise_simulations)
        self.batch_size = self.width * len(amplitudes)
        self.n = math.ceil(len(numbers) / self.width) * self.batch_size
        self.findings: tuple[Finding, ...] = ()
        self.fields: list[Any] = []

    @cached_property
    def key(self) -> str:
        return hashed(self.base.key, digest(self.model.beam), self.signal, self.numbers, self.amplitudes)

    @property
    def plan(self) -> str:
        return self.key

    def stamp(self, skies: range) -> str:
        return str(skies.start)

    def by_amplitude(self, values: Array) -> Array:
        """Arrange a run's values (record, …) as (amplitude, sky, …)."""
        blocks = values.reshape(-1, len(self.amplitudes), self.width, *values.shape[1:])
        return np.concatenate(blocks, axis=1)[:, : len(self.numbers)]

    def open(self, layout: "Layout", seed: int) -> Blocks:
        return _Blocks(self, layout, seed)

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        return self.base.trial(number, rng)

    def check(self, records: Array) -> None:
        pass

    def fingerprints(self) -> None:
        return None


class _Blocks:
    """Makes the blocks of a `SignalSkies`. Each thread keeps the trials of the batch that it is in."""

    def __init__(self, source: SignalSkies, layout: "Layout", seed: int) -> None:
        self._source, self._layout, self._seed, self._local = source, layout, seed, threading.local()
        self._templates = Templates(source.signal, source.footprint, source.model)
        self.shared_bytes = 0
        self.thread_bytes = (16 * len(layout.width) + 256) * source.footprint.drawn_mask.size

    def __call__(self, number: int) -> Block:
        source, (batch, at) = self._source, divmod(number, len(self._source.amplitudes))
        if getattr(self._local, "batch", None) != batch:
            first = source.numbers.start + batch * source.width
            self._local.trials = Trials(
                source.base, self._templates, self._layout, self._seed, first, mirrored=source.mirrored
            )
            self._local.batch = batch
        return self._local.trials.at(source.amplitudes[at])  # type: ignore[no-any-return]
