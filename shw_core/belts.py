"""Getting a belt: choosing the amplitudes, simulating skies with the signal, and keeping what they gave.

Three sets of skies take part. Gaussian ones give each statistic's mean, covariance and tails. A few with the
signal show how the statistics respond, and at what amplitude. The belt is built on others again.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from .base import limits
from .base.advice import Option, ShwError
from .families import choose
from .inference import bundled, tails
from .inference.belts import NeymanBelt, UpperBelt, Weights, weights_for
from .inference.comparison import LEVEL
from .inference.kept import Kept
from .model.model import CHECK_STREAM, generator
from .model.physical import PhysicalSkies
from .model.signals import SIGNED, Signal
from .nulls import NotSimulated, find_nulls
from .planning import Prepared
from .request import Execution, Progress
from .simulation import runner
from .simulation.checkpoint import Checkpoint
from .simulation.job import Job
from .simulation.runs import Run
from .simulation.signals import SignalSkies
from .simulation.source import hashed
from .sphere.grid import Array
from .sphere.orientations import Orientations
from .sphere.rotation import POLE
from .sphere.steps import digest

FEWEST_SKIES = 40  # in a belt. With fewer, 95% of them would be all.
VERSION = 1  # raise this when a seed's belts change
# The largest amplitudes that make sense. There the signal is as strong as the sky that it is made from.
_MOST = {"fnl": 8192.0, "quadratic": 2.0, "modulation": 2.0}
_MOST_IN_SPREADS = 256  # for the other signals, in standard deviations of a pixel
_RESPONSE_SKIES, _PILOT_SKIES = 256, 64
_SIGNIFICANT = 5  # standard errors, for a response. It is 3.5 where mirrored skies respond alike.
_RUNGS, _WIDER = 4, 4  # powers of two in a belt at first, and the factor by which a widening extends it
Belt = NeymanBelt | UpperBelt


def _power_of_two(amplitude: float) -> float:
    return 2.0 ** math.ceil(math.log2(amplitude))


class Belts:
    """The belts of a prepared request's families for one signal. Maps that share a null may share these."""

    def __init__(self, prepared: Prepared, signal: Signal) -> None:
        request, sky, self.model, plan, _ = prepared
        self.signal, self.signed, self._footprint = signal, signal.kind in SIGNED, sky.footprint
        asked = None if request.sampling.n == limits.AUTO else request.sampling.n  # a belt never stops early
        if self.model.simulations:  # half of the user's maps give the weights, and the others the belt
            jobs = plan.jobs(sky, self.model, replace(request.sampling, n=asked))
            first = self._gaussian = jobs[0].n // 2
            self.numbers = range(first, jobs[0].n)
        else:
            count, first = asked or limits.BELT_SKIES, _RESPONSE_SKIES
            self._gaussian = min(2 * max(count, limits.BELT_SKIES // 2), limits.MAX_SKIES)
            jobs = plan.jobs(sky, self.model, replace(request.sampling, n=self._gaussian))
            self.numbers = range(first, first + count)
        if len(self.numbers) < FEWEST_SKIES:
            least = FEWEST_SKIES * (2 if self.model.simulations else 1)
            raise ShwError(
                f"A 95% interval needs at least {least} skies. Give more, or a larger ", Option("n"), "."
            )
        self.jobs = {job.family.name: job for job in jobs}
        self.kept = {name: self._kept_for(job) for name, job in self.jobs.items()}
        self._made: dict[tuple[str, int], NeymanBelt] = {}  # each computes its edges once

    def _kept_for(self, job: Job) -> Kept:
        key = hashed(VERSION, job.key, self.signal, self.numbers, digest(self.model.beam))
        as_bundled = (
            (job.seed, len(self.numbers), self.signal) == (0, limits.BELT_SKIES, Signal(self.signal.kind))
            and job.family.is_built_in()
            and job.family.same_as(choose(job.family.name, job.family.nside))
            and (
                not job.family.turns
                or job.orientations.turns == Orientations.about(POLE, limits.PAPER_ANGLES).turns
            )
        )
        sky = bundled.sky_of(self.model, self._footprint) if as_bundled else None
        return Kept(key if job.repeatable else None, f"{self.signal.kind} {job.family.name}", sky)

    @cached_property
    def bound(self) -> float | None:
        """The Cramér-Rao bound, if the signal is fnl."""
        return PhysicalSkies(self.model, self._footprint).bound if self.signal.kind == "fnl" else None

    @cached_property
    def most(self) -> float:
        """The largest amplitude that is ever simulated."""
        if self.signal.kind in _MOST:
            return _MOST[self.signal.kind]
        source = next(iter(self.jobs.values())).source
        spread = np.nanstd(source.trial(0, generator(0, CHECK_STREAM))[0])
        return _MOST_IN_SPREADS * _power_of_two(float(spread))

    def _simulate(
        self, names: Iterable[str], numbers: range, amplitudes: Sequence[float], execution: Execution
    ) -> tuple[dict[str, Array], Checkpoint]:
        """Compute some families' statistics (amplitude, sky, statistic) of skies that carry the signal."""
        jobs = [self.jobs[name] for name in names]
        source = SignalSkies(jobs[0], self.signal, numbers, amplitudes)
        run = Run(tuple(replace(job, n=source.n, listed=source) for job in jobs))
        limits.check_bytes(
            f"The table of {run.n:,} skies", run.n * run.record.itemsize, limits.MAX_SAMPLE_BYTES
        )
        hear, checkpoint = execution.watcher, Checkpoint(run)
        records = runner.simulate_run(
            run,
            workers=execution.workers,
            scheduler=execution.scheduler,
            progress=execution.progress,
            checkpoint=checkpoint if execution.checkpoints else None,
            watcher=hear and (lambda so_far: hear(Progress(len(so_far), run.n, lambda _: None))),
        )
        flat = {job.family.name: records[job.family.name]["value"].reshape(run.n, -1) for job in jobs}
        return {name: source.by_amplitude(values).astype(float) for name, values in flat.items()}, checkpoint

    def _keep(self, arrays: Mapping[str, Mapping[str, Array]], checkpoint: Checkpoint) -> None:
        cached = [self.kept[name].add(of_family) for name, of_family in arrays.items()]
        if all(cached):
            checkpoint.clear()

    def calibrate(self, execution: Execution) -> None:
        """Find how each family is to measure the signal, and the ``step`` of its belt: NaN if it is blind."""
        if not (names := [name for name, kept in self.kept.items() if "step" not in kept]):
            return
        if not execution.simulates:
            raise NotSimulated({})
        nulls = find_nulls([self.jobs[name] for name in names], execution, keep_samples=True)
        if self.signed:
            first = (
                _power_of_two(2 * self.bound) if self.bound and self.bound < self.most else self.most / 128
            )
            rungs = sorted({min(first * 4**power, self.most / 2) for power in range(3)})
            skies, amplitudes = _RESPONSE_SKIES, [*rungs, *(-rung for rung in rungs)]
        else:
            skies, amplitudes = _PILOT_SKIES, [self.most / 2**power for power in range(13, -1, -1)]
        values, checkpoint = self._simulate(
            names, range(min(skies, self.numbers.start)), amplitudes, execution
        )
        find = self._weights if self.signed else self._tails
        self._keep(
            {name: find(nulls[name], np.array(amplitudes), values[name]) for name in names}, checkpoint
        )

    def _weights(self, null: xr.Dataset, amplitudes: Array, values: Array) -> dict[str, Any]:
        """Weigh a family's statistics by their response in pairs of one sky with +f and −f.

        The smallest f that is beyond the family's own scatter is used. That scatter is judged on one half of
        the pairs, with the weights from the other.
        """
        gaussian = null["samples"].values[: self._gaussian].reshape(self._gaussian, -1).astype(float)
        for rung, above, below in zip(amplitudes, *np.split(values, 2), strict=False):
            shifts = (above - below) / (2 * rung)
            for_weights, others = np.array_split(shifts, 2)
            trial = weights_for(gaussian, for_weights.mean(axis=0))
            slopes = np.nan_to_num(others) @ trial.weights
            stands_out = slopes.mean() > _SIGNIFICANT * slopes.std() / math.sqrt(slopes.size)
            sigma = trial(gaussian).std() / slopes.mean() if stands_out else math.inf
            if sigma <= rung:
                break
        step = min(_power_of_two(sigma), self.most / 4) if 2 * sigma < self.most else math.nan
        return {**weights_for(gaussian, shifts.mean(axis=0))._asdict(), "step": np.array(step)}

    def _tails(self, null: xr.Dataset, amplitudes: Array, values: Array) -> dict[str, Any]:
        """Find the amplitude at which a family detects the signal in most skies. The belt starts below it."""
        fitted = null["tail"].values.reshape(tails.FOLDS, -1, *null["tail"].shape[-2:])
        gaussian = null["samples"].values[: self._gaussian].reshape(1, self._gaussian, -1)
        threshold = np.quantile(_scores(gaussian, fitted, 0), LEVEL)
        detected = np.flatnonzero(np.mean(_scores(values, fitted, 0) < threshold, axis=1) >= 0.75)
        return {"tails": fitted, "step": np.array(amplitudes[detected[0]] / 8 if detected.size else math.nan)}

    def is_blind(self, name: str) -> bool:
        return bool(np.isnan(self.kept[name]["step"]))

    def amplitudes(self, name: str, widenings: int) -> list[float]:
        """List the amplitudes of a family's belt, after it has been widened so many times."""
        step, per_octave = float(self.kept[name]["step"]), 1 if self.signed else 2
        reach = min(step * 2 ** (_RUNGS - self.signed) * _WIDER**widenings, self.most)
        count = round(math.log2(reach / step)) * per_octave + 1
        rungs = [step * 2 ** (at / per_octave) for at in range(count)]
        return sorted([0.0, *rungs, *(-rung for rung in rungs if self.signed)])

    def _reduced(self, name: str, values: Array, first: int) -> Array:
        """Turn statistics (amplitude, sky, statistic) into one number for each sky, counted from `first`."""
        kept = self.kept[name]
        if self.signed:
            return Weights(kept["weights"], kept["mean"])(values)
        return _scores(values, kept["tails"], first)

    def extend(self, widenings: Mapping[str, int], execution: Execution) -> None:
        """Simulate the amplitudes that some families' belts still lack, all on the same skies."""
        lacking = {
            name: [rung for rung in self.amplitudes(name, times) if f"at {rung:.6g}" not in self.kept[name]]
            for name, times in widenings.items()
        }
        if not (names := [name for name, rungs in lacking.items() if rungs]):
            return
        if not execution.simulates:
            raise NotSimulated({})
        amplitudes = sorted({rung for rungs in lacking.values() for rung in rungs})
        values, checkpoint = self._simulate(names, self.numbers, amplitudes, execution)
        arrays = {}
        for name in names:
            numbers = self._reduced(name, values[name], self.numbers.start).astype(np.float32)
            arrays[name] = {f"at {rung:.6g}": numbers[amplitudes.index(rung)] for rung in lacking[name]}
        self._keep(arrays, checkpoint)

    def belt_and_value(self, name: str, widenings: int, values: Array) -> tuple[Belt, float]:
        """Give a family's belt, which `extend` has made, and the number that stands for a map in it."""
        amplitudes = np.array(self.amplitudes(name, widenings))
        numbers = np.array([self.kept[name][f"at {rung:.6g}"] for rung in amplitudes], float)
        of_map = self._reduced(name, values.reshape(1, 1, -1), 0).item()
        if not self.signed:
            return UpperBelt(amplitudes, numbers), of_map
        # The response is measured again on these skies, since the weights favour those that gave them.
        zero = amplitudes.size // 2
        slope = float(np.mean(numbers[zero + 1] - numbers[zero - 1]) / (2 * amplitudes[zero + 1]))
        belt = self._made.setdefault((name, widenings), NeymanBelt(amplitudes, numbers / slope))
        return belt, of_map / slope


def _scores(values: Array, fitted: Array, first: int) -> Array:
    """Find the lowest score of statistics (amplitude, sky, statistic). A sky takes its own fold's tails."""
    by_sky = enumerate(values.swapaxes(0, 1), first)
    return np.transpose([tails.score(sky, fitted[at % tails.FOLDS]).min(axis=-1) for at, sky in by_sky])
