"""The engine beside a plain script and beside merely drawing the skies, for the preset `paper`.

python benchmarks/engine.py [speed] [orientations] [skies] [nside] [largest]
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from typing import Any

import ducc0
import numpy as np
from threadpoolctl import threadpool_limits

import shw_core as shw
from memory import peak_megabytes
from shw_core.base import limits
from shw_core.datasets import presets
from shw_core.sphere import grid, harmonics
from shw_core.sphere.rotation import source_pixels

ROUNDS = 5


def each(count: int, work: Callable[[], Any]) -> float:
    """Milliseconds a sky."""
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start) / count


def draw(nside: int, count: int, lmax: int = 90) -> float:
    """ducc0 float32 synthesis and NumPy's normals for every pixel, with no analysis."""
    rings, rng = grid.rings(nside), np.random.default_rng(0)

    def work() -> None:
        for _ in range(count):
            alm = rng.standard_normal((1, (lmax + 1) * (lmax + 2)), np.float32).view(np.complex64)
            sky = ducc0.sht.synthesis(alm=alm, lmax=lmax, spin=0, **rings)
            sky += rng.standard_normal(sky.size, np.float32)

    return each(count, work)


def script(count: int) -> float:
    """What a user would write: healpy.synfast, NumPy noise and scipy.stats.kstat."""
    import healpy
    from scipy.stats import kstat

    model, mask, rng = presets.paper_model(), shw.load_sky("gaussian").mask, np.random.default_rng(0)
    spectrum = (model.spectrum * model.beam**2)[:192] * harmonics.pixel_window(64, 192) ** 2
    turns = [source_pixels(64, angle) for angle in limits.PAPER_ANGLES]

    def work() -> list[float]:
        statistics = []
        for _ in range(count):
            sky = healpy.reorder(healpy.synfast(spectrum, 64), r2n=True)
            sky = np.where(mask, sky + model.noise * rng.standard_normal(sky.size), np.nan)
            for turn in turns:
                values, finer = sky[turn], None
                while values.size > 48:
                    a, b, c, d = values.reshape(-1, 4).T
                    values = (a + b + c + d) / 4
                    details = np.where(np.isnan(values), np.nan, [a + c - b - d, b - d, a - c])
                    for m, detail in enumerate(details):
                        k2, k3, k4 = (kstat(detail[np.isfinite(detail)], n) for n in (2, 3, 4))
                        statistics += [k3 / k2**1.5, k4 / k2**2]
                        if finer is not None:
                            kept = np.repeat(np.isfinite(detail), 4)
                            u, v = np.repeat(detail, 4)[kept] ** 2, finer[m][kept] ** 2
                            statistics.append(u.size * (u @ v) / (u.sum() * v.sum()))
                    finer = details
        return statistics

    return each(count, work)


def engine(sky: shw.Sky, count: int, model: shw.Model | None = None, **options: Any) -> float:
    """The whole public call: tables, skies, statistics, checkpoints and the finished null."""
    return each(count, lambda: shw.simulate(sky, model, n=count, progress=False, **options))


def speed() -> None:
    sky = shw.load_sky("gaussian")
    engine(sky, 64)
    runs: dict[str, Callable[[], float]] = {
        "script": lambda: script(30),
        "draw": lambda: draw(64, 1000),
        "one core": lambda: engine(sky, 5000, workers=1),
        "two cores": lambda: engine(sky, 5000, workers=2),
        "90 angles": lambda: engine(sky, 2000, workers=1, angles=range(90)),
    }
    rounds = [{name: run() for name, run in runs.items()} for _ in range(ROUNDS)]
    ms = {name: median(times[name] for times in rounds) for name in runs}
    for name, value in ms.items():
        print(f"{name:>10}: {value:7.3f} ms a sky, {value / ms['draw']:6.2f} × draw")
    print(f"script / engine: {ms['script'] / ms['one core']:.0f}")
    print(f"each further angle: {(ms['90 angles'] - ms['one core']) / 87 / ms['draw']:.1%} of draw")
    print(f"two cores / one: {ms['one core'] / ms['two cores']:.2f}")


def orientations() -> None:
    sky = shw.load_sky("wmap-masked")
    tilted = shw.load_sky("wmap-masked", axis=(0, 0))
    engine(sky, 64, orientations=200, average=True)
    runs: dict[str, Callable[[], float]] = {
        "one orientation": lambda: engine(sky, 4000, workers=1, orientations=1),
        "200 angles": lambda: engine(tilted, 4000, workers=1, angles=np.arange(200) * 1.8),
        "200 orientations": lambda: engine(sky, 4000, workers=1, orientations=200),
        "with their average": lambda: engine(sky, 4000, workers=1, orientations=200, average=True),
    }
    rounds = [{name: run() for name, run in runs.items()} for _ in range(3)]
    ms = {name: median(times[name] for times in rounds) for name in runs}
    for name, value in ms.items():
        print(f"{name:>18}: {value:7.3f} ms a sky, {value / ms['one orientation']:5.2f} × one orientation")


def skies() -> None:
    sky = shw.load_sky("gaussian")
    engine(sky, 64)
    for count in (1000, 10_000, 100_000):
        print(f"{count:>7,} skies, all cores: {engine(sky, count):.3f} ms a sky")


def _at_nside(nside: int, count: int, full: bool) -> str:
    sky = shw.load_sky("gaussian", nside=nside)
    model = shw.make_model(sky, beam=0) if full else None
    engine(sky, count, model)
    peak = peak_megabytes()
    short, long = (skies * engine(sky, skies, model, workers=1) for skies in (count, 3 * count))
    ms = (long - short) / (2 * count)
    baseline = draw(nside, count // 4, harmonics.band_limit(nside) if full else 90)
    cells = [nside, "3 Nside" if full else 90, f"{max(short - count * ms, 0) / 1000:.1f}", f"{ms:,.1f}"]
    return " | ".join(map(str, [*cells, f"{baseline:,.1f}", f"{ms / baseline:.2f}", f"{peak:,.0f}"]))


def nside() -> None:
    print("Nside | l up to | set-up, s | ms a sky | draw, ms | ratio | peak MB on all cores")
    for full in (False, True):
        for size, count in ((64, 2000), (256, 160), (1024, 20)):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that each has its own peak
                print(fresh.submit(_at_nside, size, count, full).result(), flush=True)


def _largest() -> str:
    sky = shw.load_sky(
        np.random.default_rng(0).standard_normal(12 * 2048**2, np.float32), ordering="nested", cut=20
    )
    ms = engine(sky, 20, shw.make_model(sky, spectrum="lcdm", beam=5 / 60, noise=20), workers=1)
    return (
        f"Nside 2048, ΛCDM with a 5′ beam, 20 skies on one core: {ms / 1000:.1f} s a sky, "
        f"{peak_megabytes():,.0f} MB"
    )


def largest() -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        print(fresh.submit(_largest).result())


def run_parts(parts: dict[str, Callable[[], None]], description: str | None) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", default=list(parts))
    with tempfile.TemporaryDirectory() as cache, threadpool_limits(1):
        os.environ.update(SHW_CACHE=cache, OMP_NUM_THREADS="1")
        for name in parser.parse_args().parts:
            parts[name]()


if __name__ == "__main__":
    run_parts({part.__name__: part for part in (speed, orientations, skies, nside, largest)}, __doc__)
