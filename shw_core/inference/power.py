"""The power of a test: how often each method detects a signal that is hidden in simulated skies."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from ..base import limits
from ..base.provenance import PROVENANCE
from ..model.signals import Signal, Templates
from ..simulation.job import Job
from ..simulation.signals import Trials
from ..sky.sky import Sky
from ..sphere.grid import Array
from . import averages, p_values, tails
from .comparison import LEVEL
from .crossings import crossing_table, next_amplitudes
from .envelopes import bounds

MOST_PASSES, MOST_ADDED = 8, 32  # what refining may cost, in passes over the trials and in amplitudes
METHODS = {
    "single": "Haar at one orientation",
    "paper": "Haar at the paper's three",
    "all": "Haar at all 90 angles",
    "average": "Haar's orientation average",
    "pixels": "plain pixels",
    "chosen": "Haar at the chosen angles",
    "tilted": "Haar at the set of orientations",
    "tilted_average": "Haar's average over that set",
    "hat": "Mexican hat",
    "needlet": "needlets",
    "minkowski": "Minkowski functionals",
    "anomalies": "large-angle anomalies",
    "bispectrum": "binned bispectrum",
    "ksw": "the KSW estimator of f_NL",
    "joint": "the joint test of Haar at the paper's three and the other families",
}


def _scores(job: Job, records: Array, null: xr.Dataset, prefix: str, first: int) -> Array:
    """Find each trial's lowest score (trial, orientation), under one fold's tails as a null's sky is."""
    fitted = null[f"{prefix}tail"]
    if prefix == "average_" and job.orientations.is_set:
        values = averages.of_fresh(records["value"], null, job.family)
    else:
        values = records[prefix.rstrip("_") or "value"]
    scores = [
        tails.score(trial, fitted.values[(first + at) % tails.FOLDS]) for at, trial in enumerate(values)
    ]
    return np.reshape(scores, (len(values), 1 if prefix else len(job.orientations), -1)).min(axis=2)


class _Trials:
    """Draws trial skies, independent of the nulls', and scores each at every amplitude with every family."""

    def __init__(
        self, nulls: dict[Job, xr.Dataset], templates: Templates, angle_sets: dict[str, Any], jointly: bool
    ) -> None:
        from ..simulation.analyser import Analyser  # it loads numba

        self.nulls, self.templates = nulls, templates
        tilted = [job for job in nulls if job.orientations.is_set]
        self.haar, *others = together = [job for job in nulls if job not in tilted]
        # An analyser takes each family once, so Haar's set of orientations has its own.
        self.analysers = [(jobs, Analyser(jobs)) for jobs in (together, tilted) if jobs]
        self.layout = self.analysers[0][1].layout
        # Each method is a family's job, one of its null's sets of statistics, and some of its angles.
        methods: dict[str, tuple[Job, str, Any]] = {
            name: (self.haar, "", list(map(self.haar.orientations.labels.index, chosen)))
            for name, chosen in angle_sets.items()
        }
        methods |= {"average": (self.haar, "average_", [0]), "pixels": (self.haar, "pixel_", [0])}
        for job in tilted:
            methods |= {"tilted": (job, "", slice(None)), "tilted_average": (job, "average_", [0])}
        self.methods = {name: methods[name] for name in METHODS if name in methods}
        self.methods |= {job.family.name: (job, "", slice(None)) for job in others}
        self.simulated = [
            np.atleast_2d(p_values.simulated_scores(nulls[job], prefix))[angles].min(axis=0)
            for job, prefix, angles in self.methods.values()
        ]
        joined = ("paper", *(job.family.name for job in others))
        self.joined = [at for at, name in enumerate(self.methods) if name in joined]
        self.smallest = p_values.smallest_p([self.simulated[at] for at in self.joined]) if jointly else None
        self.envelope = bounds(nulls[self.haar]["order"].isel(angle=0)).sel(level=99)

    def _detections(self, records: dict[Job, Array], first: int) -> Iterator[int]:
        """Count, for each method, the trials whose p reaches the level. `first` is the first one's number."""
        needed = {(job, prefix) for job, prefix, _ in self.methods.values()}
        scores = {
            (job, prefix): _scores(job, records[job], self.nulls[job], prefix, first)
            for job, prefix in needed
        }
        p = [
            p_values.p_of(scores[job, prefix][:, angles].min(axis=1), simulated)
            for (job, prefix, angles), simulated in zip(self.methods.values(), self.simulated, strict=True)
        ]
        if self.smallest is not None:
            p.append(p_values.joint_p(np.min([p[at] for at in self.joined], axis=0), self.smallest))
        return (int(np.count_nonzero(of_method <= LEVEL)) for of_method in p)

    def block(self, trials: range, amplitudes: Array) -> tuple[Array, Array]:
        """Run one block of trials at every amplitude.

        It counts the detections (amplitude, method) and Haar's 99% outliers at 0° (amplitude, statistic, j,
        m).
        """
        haar = self.haar
        skies = Trials(haar.source, self.templates, self.layout, haar.seed, trials.start)
        lower, upper = self.envelope["lower"].values, self.envelope["upper"].values
        detections, outliers = [], []
        for amplitude in amplitudes.tolist():
            records: dict[Job, Array] = {}
            for jobs, analyser in self.analysers:
                measured = analyser(skies.at(amplitude))
                records |= {job: measured[job.family.name][: len(trials)] for job in jobs}
            detections.append(list(self._detections(records, trials.start)))
            at_zero = records[haar]["value"][:, 0]
            outliers.append(((at_zero < lower) | (at_zero > upper)).sum(axis=0))
        return np.array(detections), np.array(outliers)

    def curves(
        self, amplitudes: Array, trials: int, threads: int, watcher: Callable[[int, int], None], number: int
    ) -> xr.Dataset:
        """Make the pass of this `number`. A trial's sky and signal are the same in every pass."""
        width = len(self.layout.width)
        blocks = [range(start, min(start + width, trials)) for start in range(0, trials, width)]
        detections: Any = 0
        outliers: Any = 0
        pool = ThreadPoolExecutor(threads, "shw")
        try:
            with threadpool_limits(1):
                counts = pool.map(lambda block: self.block(block, amplitudes), blocks)
                for block, (detected, outside) in zip(blocks, counts, strict=True):
                    detections, outliers = detections + detected, outliers + outside
                    watcher(block.stop, number)
        finally:
            pool.shutdown(cancel_futures=True)
        fraction, labels = detections / trials, self.haar.family.labels
        approaches = list(self.methods) if self.smallest is None else [*self.methods, "joint"]
        error = np.vectorize(p_values.monte_carlo_error)(fraction, trials) * math.sqrt(
            1 + trials / self.haar.n
        )
        defined = np.isfinite(self.envelope["lower"].values)
        return xr.Dataset(  # a dimension named `method` would clash with xarray's .sel(method=…)
            {
                "power": (("amplitude", "approach"), fraction),
                "error": (("amplitude", "approach"), error),
                "response": (("amplitude", *labels), np.where(defined, outliers / trials, np.nan)),
            },
            coords={"amplitude": amplitudes, "approach": approaches, **labels},
        )


def measure_power(
    nulls: dict[Job, xr.Dataset],
    sky: Sky,
    signal: Signal,
    amplitudes: Array,
    trials: int,
    *,
    chosen: tuple[float, ...] = (),
    jointly: bool = False,
    refine: bool = False,
    workers: int | None = None,
    watcher: Callable[[int, int], None],
) -> xr.Dataset:
    r"""Measure the share of trial skies in which each method detects a signal, at each amplitude.

    A detection is a global p of at most 5%. The t trials and the n skies that set the thresholds are both
    finite samples, and each adds a binomial error to the share f:

    .. math:: \sigma_f = \sqrt{f (1 - f) \left(\frac{1}{t} + \frac{1}{n}\right)}

    Parameters
    ----------
    nulls
        The nulls that set the thresholds: Haar's at every degree first, and then the other families', and any
        of Haar at a set of orientations.
    sky, signal, amplitudes, trials, refine, workers
        As in `power`.
    chosen
        Further angles at which to try Haar.
    jointly
        Whether to add the joint test of Haar and the other families.
    watcher
        A function that is told how many trials are done, and in which pass: 0 for the amplitudes that were
        given, and from 1 for those that refining adds. It stops the run by raising.

    Returns
    -------
    xarray.Dataset
        As in `power`.
    """
    job = next(iter(nulls))
    sets = {"single": (0.0,), "paper": limits.PAPER_ANGLES, "all": limits.EVERY_DEGREE, "chosen": chosen}
    angle_sets = {name: angles for name, angles in sets.items() if angles}
    runner = _Trials(nulls, Templates(signal, sky.footprint, job.model), angle_sets, jointly)
    threads = workers or (limits.cores() if sky.nside <= 256 else 1)
    curves = runner.curves(amplitudes, trials, threads, watcher, 0)
    curves.attrs = {
        **PROVENANCE,
        "seed": next(iter(nulls)).seed,
        "min_coverage": sky.min_coverage,
        "kind": signal.kind,
        "trials": trials,
        "n_simulations": job.n,
        "model": job.model.description,
    }
    if not refine:
        return curves
    for number in range(1, MOST_PASSES + 1):
        room = MOST_ADDED + amplitudes.size - curves.sizes["amplitude"]
        if not (further := next_amplitudes(curves)[:room]):
            break
        added = runner.curves(np.array(further), trials, threads, watcher, number)
        curves = xr.concat([curves, added], "amplitude").sortby("amplitude")
    return curves.assign(crossing_table(curves)).assign(added=~curves["amplitude"].isin(amplitudes))


def telling_amplitude(curves: xr.Dataset) -> float:
    """Find the amplitude that best shows which statistics respond: where the best Haar method nears 90%.

    It is 0 only if there is no other. Of those that are equally near, it is the weakest signal.
    """
    amplitudes = curves["amplitude"].values
    best = curves["power"].sel(approach=["single", "paper", "all", "average"]).max("approach").values
    return float(amplitudes[np.lexsort((np.abs(amplitudes), np.abs(best - 0.9), amplitudes == 0))[0]])
