"""Time and peak memory to load a simulated Nside 2048 file laid out like Planck's, beside healpy.

python benchmarks/reader.py
"""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import shw_core as shw
from memory import peak_megabytes

REPEATS = 5  # and the fastest counts: memory that a virtual machine has not yet touched is slow to get
CASES = ("healpy.read_map", "load_sky", "load_sky(nside=128)", "load_sky, then statistics at three angles")


def write(path: Path) -> None:
    import healpy

    maps = np.random.default_rng(0).standard_normal((3, 12 * 2048**2), np.float32) * 1e-4
    healpy.write_map(path, maps, nest=True, coord="G", dtype=np.float32, column_units="K_CMB", fits_IDL=False)


def load(case: str, path: Path) -> tuple[float, float]:
    import healpy

    shw.statistics(shw.load_sky("wmap"))  # neither side is timed on its imports
    start = time.perf_counter()
    if case == CASES[0]:
        healpy.read_map(path, nest=True, dtype=float)
    else:
        sky = shw.load_sky(path, nside=128 if case == CASES[2] else None)
        if case == CASES[3]:
            shw.statistics(sky)
    return time.perf_counter() - start, peak_megabytes()


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh,
    ):
        path = Path(folder) / "simulated_iqu_2048.fits"
        fresh.submit(write, path).result()
        print(f"{path.stat().st_size / 2**20:.0f} MB, three float32 columns")
        results = [min(fresh.submit(load, case, path).result() for _ in range(REPEATS)) for case in CASES]
        for case, (seconds, peak) in zip(CASES, results, strict=True):
            ratios = f"{seconds / results[0][0]:.1f} and {peak / results[0][1]:.1f} × healpy"
            print(f"{case}: {seconds:.1f} s, {peak:,.0f} MB ({ratios})")


if __name__ == "__main__":
    main()
