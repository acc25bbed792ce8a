"""Running batches on local threads. As on Dask, (index, records) is yielded as each batch finishes."""

import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor

from ..base import progress
from ..base.limits import cores
from ..sphere.grid import Array
from .cluster import Batches
from .runs import Run
from .simulator import Simulator

MEMORY_BUDGET = 2**30  # for the engine's tables and work arrays; it caps the default number of threads


def on_threads(run: Run, batches: Sequence[int], workers: int | None, tell: progress.Listener) -> Batches:
    """Run some batches in a pool of threads. `tell` hears of each sky, or part of one, when done."""
    simulator, over = Simulator(run), threading.Event()
    pool = ThreadPoolExecutor(workers or min(cores(), simulator.threads_within(MEMORY_BUDGET)), "shw")

    def hear(skies: float) -> None:
        if over.is_set():  # so that a stopped run does not wait for its long batches
            raise CancelledError
        tell(skies)

    def work(index: int) -> Array:
        with progress.listening(hear), progress.share(len(run.skies_of(index))):
            return simulator.batch(index)

    try:
        yield from zip(batches, pool.map(work, batches), strict=True)
    finally:
        over.set()
        pool.shutdown(cancel_futures=True)
