"""The power of a test: how often each method detects a signal that is hidden in simulated skies."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from ..base import limits
from ..model.model import TRIAL_STREAM, generator
from ..model.signals import Signal, Templates
from ..simulation.job import Job
from ..simulation.source import Block
from ..sky.sky import Sky
from ..sphere.grid import Array
from . import p_values, tails
from .comparison import LEVEL
from .envelopes import bounds

METHODS = {
    "single": "Haar at one orientation",
    "paper": "Haar at the paper's three",
    "all": "Haar at all 90 angles",
    "average": "Haar's orientation average",
    "pixels": "plain pixels",
    "chosen": "Haar at the chosen angles",
    "hat": "Mexican hat",
    "needlet": "needlets",
    "minkowski": "Minkowski functionals",
    "anomalies": "large-angle anomalies",
    "joint": "the joint test of Haar at the paper's three and the other families",
}


def _scores(records: Array, null: xr.Dataset, prefix: str, first: int) -> Array:
    """The lowest score (trial, angle) of each trial, under one fold's tails as a simulated sky has it."""
    fitted, values = null[f"{prefix}tail"], records[prefix.rstrip("_") or "value"]
    scores = [tails.score(one, fitted.values[(first + at) % tails.FOLDS]) for at, one in enumerate(values)]
    return np.reshape(scores, (len(values), fitted.sizes.get("angle", 1), -1)).min(axis=2)


class _Trials:
    """Draws trial skies, independent of the nulls', and scores each at every amplitude with every family."""

    def __init__(
        self, nulls: dict[Job, xr.Dataset], templates: Templates, angle_sets: dict[str, Any], jointly: bool
    ) -> None:
        from ..simulation.analyser import Analyser  # it loads numba

        self.nulls, self.templates, self.analyser = nulls, templates, Analyser(list(nulls))
        self.job, *others = nulls
        self.layout = self.analyser.layout
        # Each method is a family's job, one of its null's sets of statistics, and some of its angles.
        methods: dict[str, tuple[Job, str, Any]] = {
            name: (self.job, "", list(map(self.job.angles.index, chosen)))
            for name, chosen in angle_sets.items()
        }
        methods |= {"average": (self.job, "average_", [0]), "pixels": (self.job, "pixel_", [0])}
        self.methods = {name: methods[name] for name in METHODS if name in methods}
        self.methods |= {job.family.name: (job, "", slice(None)) for job in others}
        self.simulated = [
            np.atleast_2d(p_values.simulated_scores(nulls[job], prefix))[angles].min(axis=0)
            for job, prefix, angles in self.methods.values()
        ]
        joined = ("paper", *(job.family.name for job in others))
        self.jointly = [at for at, name in enumerate(self.methods) if name in joined]
        self.smallest = p_values.smallest_p([self.simulated[at] for at in self.jointly]) if jointly else None
        self.envelope = bounds(nulls[self.job]["order"].isel(angle=0)).sel(level=99)

    def _detections(self, records: dict[Job, Array], first: int) -> Iterator[int]:
        needed = {(job, prefix) for job, prefix, _ in self.methods.values()}
        scores = {
            (job, prefix): _scores(records[job], self.nulls[job], prefix, first) for job, prefix in needed
        }
        p = [
            p_values.p_of(scores[job, prefix][:, angles].min(axis=1), simulated)
            for (job, prefix, angles), simulated in zip(self.methods.values(), self.simulated, strict=True)
        ]
        if self.smallest is not None:
            p.append(p_values.joint_p(np.min([p[at] for at in self.jointly], axis=0), self.smallest))
        return (int(np.count_nonzero(one <= LEVEL)) for one in p)

    def block(self, trials: range, amplitudes: Array) -> tuple[Array, Array]:
        """Detections (amplitude, method), and Haar's 99% outliers at 0° (amplitude, statistic, j, m)."""
        job, layout = self.job, self.layout
        skies, signals, field = (layout.new_block() for _ in range(3))
        unit = offset = 0.0
        for lane in range(len(layout.width)):
            rng = generator(job.seed, TRIAL_STREAM, trials.start + lane)
            values, alm = job.source.trial(trials.start + lane, rng)
            unit = unit or float(np.nanstd(values))
            offset = offset if lane else float(np.nanmean(values))  # float32 has no room for a monopole
            skies[:-1, lane] = (values[layout.pixels] - offset) / unit
            signals[:-1, lane] = self.templates(rng, alm, values).values[layout.pixels] / unit
        detections, outliers = [], []
        for amplitude in amplitudes.tolist():
            total = skies + amplitude * signals
            spread = float(total.std())
            found = self.analyser(Block(np.divide(total, spread, out=field), unit * spread, offset))[
                : len(trials)
            ]
            records = {one: found[one.family.name] for one in self.nulls}
            detections.append(list(self._detections(records, trials.start)))
            at_zero = records[job]["value"][:, 0]
            lower, upper = self.envelope["lower"].values, self.envelope["upper"].values
            outliers.append(((at_zero < lower) | (at_zero > upper)).sum(axis=0))
        return np.array(detections), np.array(outliers)


def measure_power(
    nulls: dict[Job, xr.Dataset],
    sky: Sky,
    signal: Signal,
    amplitudes: Array,
    trials: int,
    *,
    chosen: tuple[float, ...] = (),
    jointly: bool = False,
    workers: int | None = None,
    watcher: Callable[[int], None],
) -> xr.Dataset:
    """Count the detections in trial skies, at each amplitude.

    `nulls` set the thresholds: Haar's at every degree first, and then the other families'. `watcher` is told
    the trials done, and stops the run by raising.
    """
    job = next(iter(nulls))
    sets = {"single": (0.0,), "paper": limits.PAPER_ANGLES, "all": limits.EVERY_DEGREE, "chosen": chosen}
    runner = _Trials(nulls, Templates(signal, sky, job.model), {k: v for k, v in sets.items() if v}, jointly)
    width = len(runner.layout.width)
    blocks = [range(start, min(start + width, trials)) for start in range(0, trials, width)]
    detections: Any = 0
    outliers: Any = 0
    pool = ThreadPoolExecutor(workers or (limits.cores() if sky.nside <= 256 else 1), "shw")
    try:
        with threadpool_limits(1):
            for block, found in zip(
                blocks, pool.map(lambda b: runner.block(b, amplitudes), blocks), strict=True
            ):
                detections, outliers = detections + found[0], outliers + found[1]
                watcher(block.stop)
    finally:
        pool.shutdown(cancel_futures=True)
    fraction, labels = detections / trials, job.family.labels
    # Trials and thresholds are both finite samples, and each adds its own binomial error.
    error = np.vectorize(p_values.monte_carlo_error)(fraction, trials) * math.sqrt(1 + trials / job.n)
    defined = np.isfinite(runner.envelope["lower"].values)
    return xr.Dataset(  # a dimension named `method` would clash with xarray's .sel(method=…)
        {
            "power": (("amplitude", "approach"), fraction),
            "error": (("amplitude", "approach"), error),
            "response": (("amplitude", *labels), np.where(defined, outliers / trials, np.nan)),
        },
        coords={"amplitude": amplitudes, "approach": [*runner.methods, *["joint"] * jointly], **labels},
        attrs={"kind": signal.kind, "trials": trials, "n_simulations": job.n, "model": job.model.description},
    )


def amplitude_at(curve: xr.DataArray, level: float = 0.95) -> float:
    """The smallest positive amplitude at which a power curve reaches `level`; NaN if it is not bracketed."""
    amplitudes, fractions = curve["amplitude"].values, curve.values
    for index in range(1, amplitudes.size):
        if amplitudes[index - 1] >= 0 and fractions[index - 1] < level <= fractions[index]:
            return float(
                np.interp(level, fractions[index - 1 : index + 1], amplitudes[index - 1 : index + 1])
            )
    return math.nan


def telling_amplitude(found: xr.Dataset) -> float:
    """The amplitude that best shows which statistics respond: where the best Haar method nears 90%."""
    best = found["power"].sel(approach=["single", "paper", "all", "average"]).max("approach").values
    return float(found["amplitude"][np.argmin(np.abs(best - 0.9))])
