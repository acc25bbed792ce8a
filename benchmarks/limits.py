"""Limits on a signal: whether their intervals cover on skies that healpy made, and what they cost.

python benchmarks/limits.py [coverage] [quadratic] [wmap] [speed] [memory]
"""

import math
import os
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import healpy
import numpy as np
from threadpoolctl import threadpool_limits

import shw_core as shw
from engine import run_parts
from families import drawing
from histories import coefficients
from memory import peak_megabytes
from shw_core.belts import Belts
from shw_core.files import shipped
from shw_core.inference.belts import holds
from shw_core.limiting import SUITED
from shw_core.model import primordial
from shw_core.model.signals import LOCAL_LMAX, SIGNED
from shw_core.pipeline import prepare
from shw_core.request import Execution, Request

NOISE = 5.0  # µK
Maker = Callable[[int], tuple[np.ndarray, np.ndarray]]  # a RING sky, and its signal at unit amplitude


def local_term(alm: np.ndarray, nside: int) -> np.ndarray:
    """What f_NL = 1 adds to a ΛCDM sky's a_lm, by healpy's transforms on this grid."""
    lmax = healpy.Alm.getlmax(alm.size)
    alpha, beta = primordial.transfers("lcdm", lmax)
    weights = beta / shipped.spectrum("lcdm")[: lmax + 1, None].clip(1e-30)
    squares = (healpy.alm2map(healpy.almxfl(alm, weight), nside) ** 2 for weight in weights.T)
    terms = (healpy.map2alm(square, lmax, iter=0) for square in squares)
    return np.asarray(sum(healpy.almxfl(term, weight) for term, weight in zip(terms, alpha.T, strict=True)))


def seen(alm: np.ndarray, beam: float, drawn_at: int, nside: int) -> np.ndarray:
    """A RING map of some a_lm through a beam, averaged from a finer grid."""
    smoothed = healpy.almxfl(alm, healpy.gauss_beam(math.radians(beam), healpy.Alm.getlmax(alm.size)))
    return np.asarray(healpy.ud_grade(healpy.alm2map(smoothed, drawn_at), nside))


def beam_for(nside: int) -> float:
    return 80 / nside


def small_sky(kind: str, like: shw.Sky, model: shw.Model) -> Maker:
    nside, beam = like.nside, beam_for(like.nside)
    fine, lmax = 4 * nside, 6 * nside - 1

    def make(seed: int) -> tuple[np.ndarray, np.ndarray]:
        rng = np.random.default_rng([1, seed])
        alm = coefficients(rng, lmax, 0)
        values = seen(alm, beam, fine, nside) + NOISE * rng.standard_normal(like.mask.size)
        if kind == "fnl":
            term = local_term(alm, fine)
        elif kind == "quadratic":
            large = healpy.alm2map(healpy.almxfl(alm, np.arange(lmax + 1) <= LOCAL_LMAX), fine)
            term = healpy.map2alm((large**2 - large.var()) / large.std(), lmax, iter=0)
        elif kind == "modulation":
            direction = rng.standard_normal(3)
            cosines = direction / np.linalg.norm(direction) @ healpy.pix2vec(fine, np.arange(12 * fine**2))
            term = healpy.map2alm(healpy.alm2map(alm, fine) * cosines, lmax, iter=0)
        else:  # a shape at a random place, which shw itself paints
            shape = shw.inject(like, kind, 1, model=model, seed=seed).values - like.values
            return values, healpy.reorder(shape, n2r=True)
        return values, seen(term, beam, fine, nside)

    return make


def covers(
    like: shw.Sky, model: shw.Model, kind: str, families: Sequence[str], make: Maker, skies: int
) -> None:
    """Print how often each interval holds the truth: at 0, and two amplitudes that suit the first family."""
    prepared, execution = prepare(Request(like, model, families), False), Execution(progress=False)
    belts = Belts(prepared, shw.Signal(kind))
    belts.calibrate(execution)
    belts.extend(dict.fromkeys(families, 1), execution)
    step = float(belts.kept[families[0]]["step"])
    amplitudes = [0, -1.3 * step, 3 * step] if kind in SIGNED else [0, 3.3 * step, 6.5 * step]
    independent = len(belts.numbers) // (2 if kind in SIGNED else 1)  # half are the mirrors of the others
    made = [[healpy.reorder(part, r2n=True) for part in make(seed)] for seed in range(skies)]
    for name in families:
        _, _, family, table, _ = prepared.measurements[name]
        belt, turns = belts.belt_and_value(name, 1, table["value"].values)[0], belts.jobs[name].turns
        for amplitude in amplitudes:
            numbers = []
            for values, signal in made:
                observed = np.where(like.mask, values + amplitude * signal, np.nan)
                statistics = [at["value"] for at in family.measure_turned(observed, like.footprint, turns)]
                numbers.append(belts.belt_and_value(name, 1, np.array(statistics))[1])
            line = f"{kind:<11}{name:<11}at {amplitude:<9.3g}"
            for level in (68, 95):
                intervals = [belt.interval(number, level) for number in numbers]
                share = np.mean([holds(interval, amplitude) for interval in intervals])
                error = math.sqrt(level * (100 - level) * (1 / skies + 1 / independent))
                line += f"  {level}%: {100 * share:5.1f} ± {error:.1f}"
            print(
                line
                + (f"  estimates {np.mean(numbers):.3g} ± {np.std(numbers):.3g}" if kind in SIGNED else "")
            )


def on_grid(nside: int, kind: str, families: Sequence[str]) -> None:
    values = seen(coefficients(np.random.default_rng(0), 6 * nside - 1, 0), beam_for(nside), 4 * nside, nside)
    like = shw.load_sky(values, ordering="ring", unit="uK", cut=20, pixels="averaged")
    model = shw.make_model(like, spectrum="lcdm", beam=beam_for(nside), noise=NOISE)
    covers(like, model, kind, families, small_sky(kind, like, model), 1000)


def coverage() -> None:
    """Every signal with its default family, on 1,000 skies of Nside 16 with a 5° beam and a 20° cut."""
    for kind, family in SUITED.items():
        on_grid(16, kind, [family, "bispectrum"] if kind == "fnl" else [family])


def quadratic() -> None:
    """The quadratic term at Nside 32, where the pixels are smaller beside its finest waves."""
    on_grid(32, "quadratic", [SUITED["quadratic"]])


def wmap() -> None:
    """The bundled belts of `wmap-masked`, on 500 skies that carry f_NL to l = 383, beyond where theirs do."""
    like = shw.load_sky("wmap-masked")
    assert like.model
    noise = float(like.model.noise)

    def make(seed: int) -> tuple[np.ndarray, np.ndarray]:
        alm = coefficients(rng := np.random.default_rng([2, seed]), primordial.LMAX, 0)
        values, signal = (seen(part, 0.28, 256, 32) for part in (alm, local_term(alm, 128)))
        return values + noise * rng.standard_normal(values.size), signal

    covers(like, like.model, "fnl", ["ksw", "bispectrum"], make, 500)


def own_limit(nside: int, family: str, n: int | None, workers: int | None) -> tuple[float, float]:
    """A whole limit on a user's own map, from an empty cache: the processor's seconds, and the peak MB."""
    values = seen(coefficients(np.random.default_rng(0), 6 * nside - 1, 0), 0.25, 4 * nside, nside)
    with tempfile.TemporaryDirectory() as os.environ["SHW_CACHE"], threadpool_limits(1):
        start = time.process_time()
        sky = shw.load_sky(values, ordering="ring", unit="uK", cut=20)
        model = shw.make_model(sky, spectrum="lcdm", beam=0.25)
        found = shw.limit(sky, "fnl", model=model, family=family, n=n, workers=workers, progress=False)
        assert found.limits[family].is_closed
        return time.process_time() - start, peak_megabytes()


def speed() -> None:
    """Nside 32 on one core. The map has averaged pixels and a narrow beam, which is the dearest kind."""
    for family in ("bispectrum", "ksw"):
        draws = [drawing(64, 500) for _ in range(2)]
        seconds = own_limit(32, family, None, 1)[0]
        one_draw = median([*draws, drawing(64, 500), drawing(64, 500)]) / 1000
        print(f"{family}: {seconds:.0f} s, or {seconds / one_draw:,.0f} draws of {1000 * one_draw:.2f} ms")


def memory() -> None:
    """Nside 128, in a new process. The number of skies has no bearing on the peak, so there are few."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        seconds, peak = pool.submit(own_limit, 128, "ksw", 48, None).result()
    print(f"ksw at Nside 128: {peak:,.0f} MB, and {seconds:.0f} s for a belt of 48 skies")


if __name__ == "__main__":
    run_parts({part.__name__: part for part in (coverage, quadratic, wmap, speed, memory)}, __doc__)
