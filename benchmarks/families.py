"""Each family, and all of them on the same skies, beside merely drawing them: the preset `paper` on one core.

python benchmarks/families.py [speed] [nside]

Times are the processor's, and each ratio is the median over rounds in which the runs take turns.
"""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import median
from typing import Any

import shw_core as shw
from engine import draw, run_parts
from memory import peak_megabytes
from shw_core.families import BUILT_IN
from shw_core.families.filtering.transform import FilteredBatch, Transform
from shw_core.simulation import Run, make_job
from shw_core.simulation.simulator import Simulator

ALL = list(BUILT_IN)
ROUNDS = 15


def each(count: int, work: Callable[[], Any]) -> float:
    """Milliseconds a sky."""
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start) / count


def whole_call(sky: shw.Sky, family: Any, count: int) -> float:
    return each(count, lambda: shw.simulate(sky, family=family, n=count, workers=1, progress=False))


def drawing(nside: int, count: int) -> float:
    return each(count, lambda: draw(nside, count))


def simulator_of(sky: shw.Sky, names: list[str]) -> Simulator:
    model = shw.make_model(sky)
    return Simulator(Run(tuple(make_job(sky, model, None, None, 0, False, name) for name in names)))


def shared_work(sky: shw.Sky) -> Callable[[], float]:
    """Times what separate runs do and one does not: more draws, and all but the longest transform."""
    simulator = simulator_of(sky, ALL)
    layout, blocks = simulator.layout, 8
    batches = [job.family.batch(layout, job.turns) for job in simulator.run.jobs]
    transforms = [Transform(layout, [batch]) for batch in batches if isinstance(batch, FilteredBatch)]
    transforms.remove(max(transforms, key=lambda transform: transform.size))

    def work() -> None:
        for number in range(blocks):
            for _ in ALL[1:]:
                block = simulator.draw(number).skies
            for transform in transforms:
                next(transform.transformed(block, 1.0))

    return partial(each, blocks * len(layout.width), work)


def speed() -> None:
    sky = shw.load_sky("gaussian")
    whole_call(sky, ALL, 64)
    runs: dict[str, Callable[[], float]] = {name: partial(whole_call, sky, name, 1024) for name in ALL}
    runs |= {"together": partial(whole_call, sky, ALL, 1024), "shared": shared_work(sky)}
    rounds = []
    for _ in range(ROUNDS):
        ratios, before = {}, drawing(64, 200)
        for name, run in runs.items():
            ms, after = run(), drawing(64, 200)
            ratios[name], before = 2 * ms / (before + after), after
        rounds.append(ratios | {"draw": before})
    typical = {name: median(ratios[name] for ratios in rounds) for name in rounds[0]}
    print(f"draw: {typical['draw']:.2f} ms a sky. Against that:")
    for name in (*ALL, "together"):
        print(f"{name:>10}: {typical[name]:5.2f}")
    total = sum(typical[name] for name in ALL)
    print(f"       sum: {total:5.2f}, of which together saves {total - typical['together']:.2f}")
    print(f"the draws and transforms that are shared take {typical['shared']:.2f}")


def _at_nside(nside: int, names: list[str]) -> str:
    sky = shw.load_sky("gaussian", nside=nside)
    shw.simulate(sky, family=names, n=20, progress=False)
    peak, simulator = peak_megabytes(), simulator_of(sky, names)
    count = len(simulator.batch(0))
    rounds = [(each(count, partial(simulator.batch, 1)), drawing(nside, count)) for _ in range(3)]
    ms, ratio = median(engine for engine, _ in rounds), median(engine / plain for engine, plain in rounds)
    return f"{nside} | {'all' if names == ALL else names[0]} | {ms:,.1f} | {ratio:.2f} | {peak:,.0f}"


def nside() -> None:
    print("Nside | family | ms a sky, without set-up | × draw | peak MB on all cores")
    for size in (64, 256, 1024):
        for names in (["minkowski"], ["anomalies"], ["bispectrum"], ALL):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that each has its own peak
                print(fresh.submit(_at_nside, size, names).result(), flush=True)


if __name__ == "__main__":
    run_parts({"speed": speed, "nside": nside}, __doc__)
