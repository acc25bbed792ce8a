"""The Mexican hat's engine beside a healpy script, for the preset `paper` on one core.

python benchmarks/isotropic.py [speed] [nside]

Times are the processor's.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np

import shw_core as shw
from engine import ROUNDS, run_parts
from families import each, whole_call
from memory import peak_megabytes
from shw_core.families.isotropic import Hat
from shw_core.model.model import on_grid
from shw_core.sphere import grid


def script(sky: shw.Sky, count: int) -> float:
    """What a user would write: synfast, map2alm, one alm2map a scale on its own grid, and scipy.stats."""
    import healpy
    from scipy import stats

    hat, rng, lmax = Hat(sky.nside), np.random.default_rng(0), 3 * sky.nside - 1
    spectrum, noise = on_grid(shw.make_model(sky), sky.nside)
    mask, noise, bands = grid.to_ring(sky.mask), grid.to_ring(noise), hat.bands_on(sky.footprint)
    windows = [hat.window(scale, lmax + 1) for scale in hat.scales]
    design = np.column_stack([np.ones(mask.sum()), *healpy.pix2vec(sky.nside, np.flatnonzero(mask))])
    fit = np.linalg.pinv(design)

    def work() -> list[float]:
        statistics = []
        for _ in range(count):
            values = healpy.synfast(
                spectrum, sky.nside, lmax=spectrum.size - 1
            ) + noise * rng.standard_normal(mask.size)
            values[mask] -= design @ (fit @ values[mask])
            alm = healpy.map2alm(values * mask, lmax=lmax, iter=0)
            for band, window in zip(bands, windows, strict=True):
                kept = healpy.alm2map(healpy.almxfl(alm, window), band.nside, lmax=lmax)[band.kept]
                extremes = (np.array([kept.min(), kept.max()]) - kept.mean()) / kept.std(ddof=1)
                statistics += [stats.skew(kept, bias=False), stats.kurtosis(kept, bias=False), *extremes]
        return statistics

    return each(count, work)


def speed() -> None:
    sky = shw.load_sky("gaussian")
    whole_call(sky, "hat", 64)
    rounds = [
        (script(sky, 30), *(whole_call(sky, name, 2000) for name in ("hat", "needlet")))
        for _ in range(ROUNDS)
    ]
    plain, hat, needlet = (median(times) for times in zip(*rounds, strict=True))
    print(
        f"script {plain:.1f} ms a sky; hat {hat:.2f} ms, {plain / hat:.1f} times faster; needlets "
        f"{needlet:.2f} ms"
    )


def _at_nside(nside: int, count: int) -> str:
    sky = shw.load_sky("gaussian", nside=nside)
    whole_call(shw.load_sky("gaussian", nside=min(nside, 256)), "hat", 20)  # this loads the compiled code
    ms = whole_call(sky, "hat", count)
    peak = peak_megabytes()
    plain = script(sky, max(2, count // 40))
    return f"{nside} | {len(Hat(nside).scales)} | {ms:,.1f} | {plain:,.0f} | {plain / ms:.1f} | {peak:,.0f}"


def nside() -> None:
    print("Nside | scales | ms a sky, with set-up | script, ms | ratio | peak MB")
    for size, count in ((64, 2000), (256, 128), (1024, 20)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that each has its own peak
            print(fresh.submit(_at_nside, size, count).result(), flush=True)


if __name__ == "__main__":
    run_parts({"speed": speed, "nside": nside}, __doc__)
