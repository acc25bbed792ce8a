"""The power of the test: how often each method detects an injected signal."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from .base import display, limits
from .base.advice import Option, ShwError
from .families import Family, registry
from .inference import p_values, tails
from .inference.joint_null import left_out_notes
from .inference.null import bounds
from .model.model import TRIAL_STREAM, Model, generator
from .model.signals import Signal, Templates, as_signal, check_amplitude
from .nulls import find_nulls
from .planning import Plan
from .results import joint
from .results.result import LEVEL
from .simulation.job import Job, make_job
from .simulation.runner import progress_bar
from .simulation.source import Block
from .sky import measure
from .sky.sky import Sky, check_sky
from .sphere.grid import Array
from .sphere.rotation import POLE, check_angles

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
DEFAULT_TRIALS = 1000
MAX_AMPLITUDES = 64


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
        from .simulation.analyser import Analyser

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
        self.smallest = joint.smallest_p([self.simulated[at] for at in self.jointly]) if jointly else None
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
            p.append(joint.p_of(np.min([p[at] for at in self.jointly], axis=0), self.smallest))
        return (int(np.count_nonzero(one <= LEVEL)) for one in p)

    def block(self, trials: range, amplitudes: Array) -> tuple[Array, Array]:
        """Detections (amplitude, method), and Haar's 99% outliers at 0° (amplitude, statistic, j, m)."""
        job, layout = self.job, self.layout
        skies, signals, field = (layout.new_field() for _ in range(3))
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


def power_jobs(
    sky: Sky,
    model: Model,
    n: int | None,
    seed: int,
    others: Sequence[Family],
    angles: tuple[float, ...] = (),
) -> list[Job]:
    """The nulls that set the thresholds: Haar's, turned about the pole, and then the other families'."""
    sky = replace(sky, axis=POLE)
    haar = make_job(sky, model, n, limits.EVERY_DEGREE + angles, seed, True)
    return [haar, *(make_job(sky, model, n, None, seed, False, family, haar.source) for family in others)]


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
    """`nulls` are those of `power_jobs`. `watcher` is told the trials done, and stops the run by raising."""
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


def check_amplitudes(kind: str, amplitudes: Any) -> Array:
    listed = amplitudes if isinstance(amplitudes, list | tuple) else np.ravel(amplitudes)
    values = np.unique([check_amplitude(kind, amplitude) for amplitude in listed])
    if not 1 <= values.size <= MAX_AMPLITUDES:
        raise ShwError(f"Give from 1 to {MAX_AMPLITUDES} amplitudes, not {values.size}.")
    return values


def power(
    sky: Sky,
    signal: Signal | str,
    amplitudes: ArrayLike,
    *,
    model: Model | None = None,
    trials: int | None = None,
    n: int | None = None,
    angles: ArrayLike | None = None,
    seed: int = 0,
    family: Any = None,
    wavelet: Any = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    **options: Any,
) -> xr.Dataset:
    """The fraction of simulated skies, with a signal injected, that each method detects at a global 5%.

    `n` Gaussian skies set the thresholds, and `trials` others (1,000, or `n` if that is fewer) carry the
    signal; all have the mask and model of `sky`. The result has `power` and its standard `error` by
    (amplitude, approach), and Haar's `response` by (amplitude, statistic, j, m): the fraction of trials
    outside the 99% envelope at 0°. The approaches are "single", "paper", "all", "average" and "pixels",
    "chosen" if `angles` are given, and each `family` (one, a list or "all"), all on the same skies. Several
    families add "joint", their joint test with Haar at the paper's angles.
    `wavelet` is the same as `family`, but adds no joint test.
    """
    signal, sky = as_signal(signal), check_sky(sky, "power").without_injection
    amplitudes = check_amplitudes(signal.kind, amplitudes)
    if sky.axis != POLE:
        raise ShwError("Power is measured for turns about the pole; leave out ", Option("axis"), ".")
    chosen = () if angles is None else check_angles(angles)
    chosen = () if chosen == limits.PAPER_ANGLES else chosen
    wanted = registry.either(family, wavelet)
    asked = [one for one in registry.listed(wanted) if one != "haar"] or ["haar"]
    plan = Plan(sky, asked if registry.is_several(wanted) else asked[0], options, None, False, progress)
    plan.measure(glance=True)
    made = plan.jobs(model, n, seed)[0].model
    others = [one for one in plan.families if one.name != "haar"]
    jobs = power_jobs(sky, made, n, seed, others, chosen)
    trials = min(jobs[0].n, DEFAULT_TRIALS) if trials is None else trials
    limits.check_whole("The number of trials", trials, 1, limits.MAX_SKIES)
    if workers is not None:
        limits.check_whole("The number of workers", workers, 1, limits.MAX_WORKERS)
    if jobs[0].model.simulations and trials > jobs[0].n:
        raise ShwError(
            f"Each trial takes one of the {jobs[0].n:,} simulations, so give no more ", Option("trials"), "."
        )
    measure.testable(sky, None, jobs[0].family)
    for note in (*jobs[0].source.notes, *left_out_notes(plan.left_out)) if progress else ():
        logging.getLogger("shw").warning(note)
    nulls = dict(
        zip(jobs, find_nulls(jobs, workers=workers, scheduler=scheduler, progress=progress), strict=True)
    )
    with progress_bar("Trials", trials, progress) as bar:
        return measure_power(
            nulls,
            sky,
            signal,
            amplitudes,
            trials,
            chosen=chosen,
            jointly=bool(others) and registry.is_several(family),
            workers=workers,
            watcher=lambda done: bar.update(done - bar.n),
        )


def plot_power(found: xr.Dataset, *, title: str | None = None) -> Any:
    """The curves of `power`'s result, as a HoloViews object."""
    return display.plots().power_curves(found, title=title)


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
