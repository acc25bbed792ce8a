"""Work off the event loop, bounded across all visitors."""

import asyncio
import contextlib
import logging
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import panel as pn

from shw_core import ShwError

from ...texts import status

_log = logging.getLogger("shw")


class Pool:
    """A few threads, with a limit on the number of tasks that may run or wait."""

    def __init__(self, threads: int, places: int) -> None:
        self.threads = threads
        self._executor = ThreadPoolExecutor(threads, "shw-task")
        self._places, self._lock = places, threading.Lock()
        self._line: dict[Future[None], Callable[[int], None] | None] = {}  # in the order of their coming

    def submit(self, work: Callable[[], None], queued: Callable[[int], None] | None = None) -> Future[None]:
        """Run `work` in its turn.

        While it waits, `queued` is told how many tasks are ahead of it, and 0 once its turn has come.
        """
        with self._lock:
            if (ahead := len(self._line)) >= self._places:
                raise ShwError(status.BUSY)
            self._line[future := self._executor.submit(work)] = queued
            if queued and ahead >= self.threads:
                queued(ahead)
        future.add_done_callback(self._leave)
        return future

    def _leave(self, future: Future[None]) -> None:
        with self._lock:
            place = list(self._line).index(future)
            del self._line[future]
            for ahead, queued in enumerate(self._line.values()):
                if queued and ahead >= max(place, self.threads - 1):
                    queued(ahead if ahead >= self.threads else 0)


# Reading and measuring a sky take moments, so they do not queue behind simulations.
PREPARING = Pool(threads=2, places=128)
SIMULATING = Pool(threads=2, places=32)
DRAWING = Pool(threads=1, places=256)


_PROBE = ThreadPoolExecutor(1, "shw-probe")


def _exiting() -> bool:
    """Whether Python is exiting.

    It waits for the pools before it runs any exit hook, so the only sign is that a pool refuses new work.
    """
    try:
        _PROBE.submit(int)
    except RuntimeError:
        return True
    return False


class _Cancelled(BaseException):
    """Ends the work of a cancelled task. It is no `Exception`, so handlers of faults let it pass."""


class Task:
    """A handle on work in a pool. Nothing from a cancelled task is delivered."""

    def __init__(self, post: Callable[[Callable[[], None]], None]) -> None:
        self._post = post
        self.cancelled = False
        self.future: Future[None] | None = None

    def cancel(self) -> None:
        self.cancelled = True
        if self.future:
            self.future.cancel()

    def check(self) -> None:
        """End the work that calls this, if the task was cancelled or Python is exiting."""
        if self.cancelled or _exiting():
            raise _Cancelled

    def send(self, receiver: Callable[..., None], *values: Any) -> None:
        """Have `receiver` called with `values` on the event loop, unless the task is cancelled by then."""
        self._post(lambda: None if self.cancelled else receiver(*values))


class Tasks:
    """One tab's or notebook's tasks, and the delivery of their results to its event loop."""

    def __init__(self) -> None:
        self._running: set[Task] = set()
        self._mail: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._delivering = threading.RLock()
        self._wake: Callable[[Callable[[], None]], Any] | None = None
        document = pn.state.curdoc
        self.served = document is not None and document.session_context is not None  # and not a notebook
        if self.served:  # changes made while the browser is still drawing the page would be lost
            pn.state.onload(lambda: self._connect(document))

    def _connect(self, document: Any) -> None:
        self._wake = document.add_next_tick_callback
        self._deliver()

    def start(
        self,
        pool: Pool,
        work: Callable[[Task], Any],
        done: Callable[[Any], None],
        failed: Callable[[str], None],
        queued: Callable[[int], None] | None = None,
    ) -> Task:
        """Run `work` in a pool. The other functions are called on the event loop; see `Pool.submit`."""
        task = Task(self._post)
        if not self.served:
            # A kernel may run cells and widgets on different loops. A plain script has none and calls wait().
            with contextlib.suppress(RuntimeError):
                self._wake = asyncio.get_running_loop().call_soon_threadsafe

        def finish(receiver: Callable[[Any], None], value: Any) -> None:
            self._running.discard(task)
            receiver(value)

        def run() -> None:
            try:
                task.check()
                task.send(finish, done, work(task))
            except _Cancelled:
                pass
            except ShwError as error:
                task.send(finish, failed, error.advice)
            except Exception:
                if _exiting():
                    return  # the server was stopped just as this work asked for threads
                _log.exception(status.FAULT_LOGGED)
                task.send(finish, failed, status.FAULT)

        self._running = {other for other in self._running if not other.cancelled} | {task}
        try:
            task.future = pool.submit(run, queued and partial(task.send, queued))
        except ShwError as error:
            task.send(finish, failed, error.advice)
        return task

    def _post(self, message: Callable[[], None]) -> None:
        self._mail.put(message)
        if self._wake:
            with contextlib.suppress(RuntimeError, AttributeError):  # the loop or the tab has just closed
                self._wake(lambda: self._deliver())

    def _deliver(self) -> None:
        with self._delivering:
            while not self._mail.empty():
                self._mail.get()()

    def wait(self, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while any(not task.cancelled for task in self._running):
            if time.monotonic() > deadline:
                raise TimeoutError(status.timed_out(timeout))
            time.sleep(0.01)
            self._deliver()

    def cancel_all(self) -> None:
        for task in self._running:
            task.cancel()
