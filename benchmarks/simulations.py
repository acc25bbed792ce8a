"""How fast the user's own simulations are read, degraded to Nside 64 and measured, beside healpy.

python benchmarks/simulations.py

The files are simulated, and laid out like Planck's FFP10: RING, float32, in kelvin. They take up to 4 GB of
temporary disk at a time, and are read from the system's cache. It needs Linux.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import shw_core as shw
from memory import peak_megabytes

NSIDE = 64
ROUNDS = 5  # in which the sides take turns
SAMPLE = 4  # of the files, which is enough to time healpy
FILES = {1024: 40, 2048: 20}
SMALL_NSIDE, COUNTS = 256, (100, 1000)


class Seconds(NamedTuple):
    wall: float
    cpu: float


def timed(work: Callable[[], Any], items: int = 1) -> Seconds:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return Seconds((time.perf_counter() - wall) / items, (time.process_time() - cpu) / items)


def write(folder: Path, nside: int, count: int) -> None:
    import healpy

    for number, name in enumerate(["data", *(f"mc_{at:04}" for at in range(count))]):
        values = np.random.default_rng(number).standard_normal(12 * nside**2, np.float32) * 1e-4
        healpy.write_map(folder / f"{name}.fits", values, coord="G", dtype=np.float32, column_units="K_CMB")


@contextmanager
def written(nside: int, count: int) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SHW_CACHE"] = folder
        afresh(write, Path(folder), nside, count)
        yield Path(folder)


def afresh(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a process of its own, so that no table and no peak of memory is left from another case."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def set_up(folder: Path, pattern: str = "mc_*") -> tuple[Callable[..., Any], Seconds]:
    """The call that simulates; and the time to load the data and open the set, which builds the tables."""
    shw.simulate(shw.load_sky("wmap"), n=20, progress=False)  # imports and compiles
    rows = np.random.default_rng(0).standard_normal((20, 12 * 32**2))
    shw.simulate(wmap := shw.load_sky("wmap"), shw.make_model(wmap, simulations=rows), progress=False)
    inputs: list[Any] = []

    def work() -> None:
        inputs.append(sky := shw.load_sky(folder / "data.fits", nside=NSIDE, cut=20, min_coverage=0.5))
        inputs.append(shw.make_model(sky, simulations=folder / pattern))

    seconds = timed(work)
    return partial(shw.simulate, *inputs, progress=False), seconds


def race(folder: Path) -> None:
    import healpy

    paths = sorted(folder.glob("mc_*"))
    simulate, setting_up = set_up(folder)

    def each(work: Callable[[Path], Any]) -> Callable[[], Seconds]:
        return lambda: timed(lambda: [work(path) for path in paths[:SAMPLE]], SAMPLE)

    cases = {
        "healpy.read_map and ud_grade": each(lambda path: healpy.ud_grade(healpy.read_map(path), NSIDE)),
        "simulate, one core": lambda: timed(partial(simulate, workers=1), len(paths)),
        "simulate, two cores": lambda: timed(partial(simulate, workers=2), len(paths)),
        f"load_sky(nside={NSIDE})": each(partial(shw.load_sky, nside=NSIDE)),
    }
    rounds = [[case() for case in cases.values()] for _ in range(ROUNDS)]
    print(f"  set-up, once: {setting_up.wall:.1f} s ({setting_up.cpu:.1f} s of CPU)")
    for at, name in enumerate(cases):
        wall, cpu = (median(times[at][kind] for times in rounds) for kind in (0, 1))
        by_wall, by_cpu = (median(times[0][kind] / times[at][kind] for times in rounds) for kind in (0, 1))
        faster = f", {by_wall:.1f} times as fast ({by_cpu:.1f} by CPU)" if at else ""
        print(f"  {name}: {1e3 * wall:.0f} ms a file ({1e3 * cpu:.0f} of CPU){faster}", flush=True)


def many(folder: Path, count: int) -> None:
    simulate, _ = set_up(folder, f"mc_{'?' * (len(str(count)) - 1):0>4}.fits")
    seconds = timed(partial(simulate, n=count, workers=1), count)
    each = f"{1e3 * seconds.wall:.1f} ms a file ({1e3 * seconds.cpu:.1f} of CPU)"
    print(f"  {count:,} files: {each}, {peak_megabytes():,.0f} MB at the peak", flush=True)


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"  # for the processes to come: healpy gets one core too
    for nside, count in FILES.items():
        print(f"Nside {nside}, {count} files; medians of {ROUNDS} rounds", flush=True)
        with written(nside, count) as folder:
            afresh(race, folder)
    print(f"Nside {SMALL_NSIDE}, one core", flush=True)
    with written(SMALL_NSIDE, max(COUNTS)) as folder:
        for count in COUNTS:
            afresh(many, folder, count)


if __name__ == "__main__":
    main()
