"""The power of the test: how often each method detects an injected signal."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from . import limits, measure, ranks
from .comparison import LEVEL
from .errors import ShwError
from .grid import Array
from .injection import Signal, Templates, as_signal, check_amplitude
from .job import Job, make_job
from .model import TRIAL_STREAM, Model, draw, generator
from .modelling import make_model
from .rotation import POLE, check_angles
from .simulation import find_null, progress_bar
from .sky import Sky, without_injection

METHODS = {
    "single": "one orientation",
    "paper": "the paper's three",
    "all": "all 90 angles",
    "average": "orientation average",
    "pixels": "plain pixels",
    "chosen": "the chosen angles",
}
DEFAULT_TRIALS = 1000
MAX_AMPLITUDES = 64


class _Trials:
    """Draws trial skies, independent of the null's, and scores each at every amplitude."""

    def __init__(self, job: Job, null: xr.Dataset, templates: Templates, angle_sets: dict[str, Any]) -> None:
        from .engine.analyser import Analyser

        self.job, self.templates, self.analyser = job, templates, Analyser(job)
        self.stored = null["position"].values
        self.orders = {"value": null["order"], "average": null["average_order"], "pixel": null["pixel_order"]}
        self.indices = {
            name: [job.angles.index(angle) for angle in chosen] for name, chosen in angle_sets.items()
        }
        self.methods = [name for name in METHODS if name in (*angle_sets, "average", "pixels")]
        by_angle = null["score"].transpose("simulation", "angle").values
        self.simulated = np.sort(self._by_method(by_angle, null["average_score"], null["pixel_score"]))

    def _by_method(self, by_angle: Array, average: Any, pixels: Any) -> Array:
        lowest = {name: by_angle[:, chosen].min(axis=1) for name, chosen in self.indices.items()}
        lowest |= {"average": np.asarray(average), "pixels": np.asarray(pixels)}
        return np.array([lowest[name] for name in self.methods])

    def _scores(self, records: Array, name: str) -> Array:
        order = self.orders[name].values
        return np.array([ranks.score(values, order, self.stored) for values in records[name]])

    def block(self, trials: range, amplitudes: Array) -> tuple[Array, Array]:
        """Detections (amplitude, method), and 99% outliers at 0° (amplitude, statistic, j, m)."""
        job, analyser = self.job, self.analyser
        skies, signals, field = (analyser.new_field() for _ in range(3))
        unit = 0.0
        for lane in range(len(analyser.width)):
            rng = generator(job.seed, TRIAL_STREAM, trials.start + lane)
            values, alm = draw(job.model, analyser.nside, rng)
            unit = unit or float(values.std())
            skies[:-1, lane] = values[analyser.pixels] / unit
            signals[:-1, lane] = self.templates(rng, alm)[analyser.pixels] / unit
        detections, outliers = [], []
        for amplitude in amplitudes.tolist():
            np.add(skies, amplitude * signals, out=field)
            spread = float(field.std())
            field /= spread
            records = analyser(field, unit * spread)[: len(trials)]
            scores, average, pixels = (self._scores(records, name) for name in self.orders)
            lowest = self._by_method(
                scores.min(axis=(2, 3, 4)), average.min(axis=(1, 2, 3)), pixels.min(axis=1)
            )
            detections.append(
                [
                    sum(ranks.p_value(score, simulated) <= LEVEL for score in found)
                    for found, simulated in zip(lowest, self.simulated, strict=True)
                ]
            )
            outliers.append((scores[:, 0] < ranks.rank_outside_99(job.n) + 1).sum(axis=0))
        return np.array(detections), np.array(outliers)


def power_job(sky: Sky, model: Model, n: int, seed: int, angles: tuple[float, ...] = ()) -> Job:
    """The null that sets the thresholds. Every method turns the sky about the pole."""
    return make_job(replace(sky, axis=POLE), model, n, limits.EVERY_DEGREE + angles, seed, True)


def measure_power(
    job: Job,
    null: xr.Dataset,
    sky: Sky,
    signal: Signal,
    amplitudes: Array,
    trials: int,
    *,
    chosen: tuple[float, ...] = (),
    workers: int | None = None,
    watcher: Callable[[int], None],
) -> xr.Dataset:
    """`watcher` is told the trials done so far, and stops the run by raising."""
    from .engine.backends import cores

    sets = {"single": (0.0,), "paper": limits.PAPER_ANGLES, "all": limits.EVERY_DEGREE, "chosen": chosen}
    runner = _Trials(job, null, Templates(signal, sky, job.model), {k: v for k, v in sets.items() if v})
    width = len(runner.analyser.width)
    blocks = [range(start, min(start + width, trials)) for start in range(0, trials, width)]
    detections: Any = 0
    outliers: Any = 0
    pool = ThreadPoolExecutor(workers or (cores() if sky.nside <= 256 else 1), "shw")
    try:
        with threadpool_limits(1):
            for block, found in zip(
                blocks, pool.map(lambda b: runner.block(b, amplitudes), blocks), strict=True
            ):
                detections, outliers = detections + found[0], outliers + found[1]
                watcher(block.stop)
    finally:
        pool.shutdown(cancel_futures=True)
    fraction = detections / trials
    # Trials and thresholds are both finite samples, and each adds its own binomial error.
    error = np.vectorize(ranks.monte_carlo_error)(fraction, trials) * math.sqrt(1 + trials / job.n)
    defined = np.isfinite(null["order"].values[0, ..., 0])
    return xr.Dataset(  # a dimension named `method` would clash with xarray's .sel(method=…)
        {
            "power": (("amplitude", "approach"), fraction),
            "error": (("amplitude", "approach"), error),
            "response": (("amplitude", *measure.DIMS[1:]), np.where(defined, outliers / trials, np.nan)),
        },
        coords={"amplitude": amplitudes, "approach": runner.methods, **measure.coordinates(sky.nside)},
        attrs={"kind": signal.kind, "trials": trials, "n_simulations": job.n, "model": job.model.description},
    )


def check_amplitudes(amplitudes: ArrayLike) -> Array:
    values = np.unique([check_amplitude(amplitude) for amplitude in np.ravel(amplitudes).tolist()])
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
    n: int = limits.DEFAULT_SKIES,
    angles: ArrayLike | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """The fraction of simulated skies, with a signal injected, that each method detects at a global 5%.

    `n` Gaussian skies set the thresholds, and `trials` others (1,000, or `n` if that is fewer) carry the
    signal; all have the mask and model of `sky`. The result has `power` and its standard `error` by
    (amplitude, approach), and `response` by (amplitude, statistic, j, m): the fraction of trials outside
    the 99% envelope at 0°. The approaches are "single", "paper", "all", "average" and "pixels", and
    "chosen" if `angles` are given.
    """
    signal, amplitudes, sky = as_signal(signal), check_amplitudes(amplitudes), without_injection(sky)
    if sky.axis != POLE:
        raise ShwError("Power is measured for turns about the pole; leave out --axis.")
    chosen = () if angles is None else check_angles(angles)
    chosen = () if chosen == limits.PAPER_ANGLES else chosen
    job = power_job(sky, model or make_model(sky), n, seed, chosen)
    trials = min(job.n, DEFAULT_TRIALS) if trials is None else trials
    limits.check_whole("The number of trials", trials, 1, limits.MAX_SKIES)
    if workers is not None:
        limits.check_whole("The number of workers", workers, 1, limits.MAX_WORKERS)
    measure.testable(sky, limits.PAPER_ANGLES)
    null = find_null(job, sky, workers=workers, scheduler=scheduler, progress=progress)
    with progress_bar("Trials", trials, progress) as bar:
        return measure_power(
            job,
            null,
            sky,
            signal,
            amplitudes,
            trials,
            chosen=chosen,
            workers=workers,
            watcher=lambda done: bar.update(done - bar.n),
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
    best = found["power"].drop_sel(approach="pixels").max("approach").values
    return float(found["amplitude"][np.argmin(np.abs(best - 0.9))])
