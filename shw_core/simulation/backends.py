"""Where batches run: on local threads or on Dask. Both yield (index, records) as batches finish."""

import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor

from ..base import progress
from ..base.limits import cores
from ..sphere.grid import Array
from .cluster import Batches, on_dask
from .runs import Run
from .simulator import Simulator

MEMORY_BUDGET = 2**30  # for the engine's tables and work arrays; it caps the default number of threads

__all__ = ["on_dask", "on_threads"]


def on_threads(run: Run, batches: Sequence[int], workers: int | None, tell: progress.Listener) -> Batches:
    """`tell` hears of skies, and of parts of one, as they are done."""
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
