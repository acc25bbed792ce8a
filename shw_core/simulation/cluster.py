"""Batches on a Dask cluster, which may have no workers yet, lose them, fail or go away."""

import importlib
import logging
import pickle
import queue
import ssl
import textwrap
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from ..base.advice import ShwError
from ..sphere.grid import Array
from .runs import Run
from .simulator import Simulator

Batches = Generator[tuple[int, Array], None, None]

_MOST_TASKS = 4096  # that the scheduler holds at one time
_QUIET = 1.0  # seconds without a result, after which the scheduler is asked why
_PATIENCE = 60.0  # seconds for its answer
_RESUME = "Finished batches are kept: run the same command again to resume."

_log = logging.getLogger("shw")
_worker_lock = threading.Lock()
_worker_simulator: dict[str, Simulator] = {}


class _Outcome(NamedTuple):
    """The batches that one task finished, and why it stopped if it did not finish them all."""

    finished: list[tuple[int, Array]]
    failure: str | None  # the message for the user, which may be an Advice


def _failure(error: BaseException) -> str:
    if isinstance(error, ShwError):
        return error.advice
    cause = textwrap.shorten(f"{type(error).__name__}: {error}", 300, placeholder=" …").rstrip(":.")
    return f"The Dask cluster failed ({cause}). Workers need the same version of shw. {_RESUME}"


def _run_on_worker(key: str, pickled_run: bytes, batches: Sequence[int]) -> _Outcome:
    """Run some batches on a Dask worker. A failure is returned, and never raised.

    Dask sends a traceback that is too deep to pickle, as a RecursionError's is, as text. Its client rejects
    that, and leaves the task pending for ever.
    """
    finished = []
    try:
        with _worker_lock:  # a worker process builds the tables once, and keeps those of its latest run
            if key not in _worker_simulator:
                _worker_simulator.clear()
                _worker_simulator[key] = Simulator(pickle.loads(pickled_run))
            simulator = _worker_simulator[key]
        for index in batches:
            finished.append((index, simulator.batch(index)))
    except Exception as error:
        return _Outcome(finished, _failure(error))
    return _Outcome(finished, None)


def _task() -> Callable[..., Any]:
    """Make the function that the workers run.

    It is local, so that it travels by value. One that travels by name kills a worker that cannot import it.
    """
    module = __name__

    def simulate(*arguments: Any) -> Any:
        return importlib.import_module(module)._run_on_worker(*arguments)

    return simulate


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Silence the Dask client, which logs tracebacks of failures that the user is told of in plain words."""

    def never(_: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(f"distributed.{part}") for part in ("client", "batched", "core", "comm.tcp")]
    for logger in loggers:
        logger.addFilter(never)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(never)


def _why(address: str, error: Exception) -> str:
    """Say why no connection was made. For one that is encrypted, say where Dask looks for certificates."""
    import dask

    cause = str(error.__cause__ if isinstance(error.__cause__, ssl.SSLError) else error).rstrip(".")
    if not address.lower().startswith(("tls://", "wss://")):
        return f"{cause}."
    files = [
        dask.config.get(f"distributed.comm.tls.{name}", None)
        for name in ("ca-file", "client.cert", "client.key")
    ]
    if missing := [file for file in files if file and not Path(file).is_file()]:
        cause = f"an encrypted connection needs certificates, and there is no file {missing[0]}"
    elif not all(files[:2]):
        cause = "an encrypted connection needs certificates, which Dask's configuration lacks"
    return (
        f"{cause}. They are set by DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY."
    )


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    import distributed

    with _without_dasks_log():
        try:
            client = distributed.Client(address, timeout=10, set_as_default=False)
        except Exception as error:  # each of Dask's transports fails in a way of its own
            raise ShwError(f"Cannot reach a Dask scheduler at {address}: {_why(address, error)}") from None
        try:
            yield client
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=2)


def _pickled(run: Run) -> bytes:
    """Pickle a run with Dask's own pickler, which sends a notebook's functions and classes by value."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(run))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise ShwError(f"The simulations or the family cannot be sent to Dask's workers: {error}.") from None


class _Tasks:
    """The tasks that are out on a cluster."""

    def __init__(self, client: Any, run: Run) -> None:
        if client.status != "running":
            raise ShwError("The Dask client is closed, or has lost its scheduler. Make a new one.")
        self.pending: set[Any] = set()
        self._client, self._address, self._key = client, client.scheduler.address, run.key
        self._arrivals: queue.SimpleQueue[tuple[Any, _Outcome]] = queue.SimpleQueue()
        self._task = _task()
        # A task, unlike scattered data, is made again when the worker that held it dies.
        with self._asking(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._run = client.submit(bytes, _pickled(run), pure=False)

    def submit(self, batches: Sequence[int]) -> None:
        with self._asking():
            future = self._client.submit(self._task, self._key, self._run, batches, pure=False)
            self.pending.add(future)
            self._client.loop.add_callback(self._collect, future)

    def arrived(self) -> list[_Outcome]:
        """Wait for at least one task to end, and give the outcomes of all that have."""
        without_workers = 0
        while True:
            try:
                arrivals = [self._arrivals.get(timeout=_QUIET)]
                break
            except queue.Empty:
                with self._asking():
                    workers = self._client.nthreads(callback_timeout=_PATIENCE)
            without_workers = 0 if workers else without_workers + 1
            if without_workers == 2:  # a scheduler that shuts down sends its workers away first
                waiting = "Waiting for a worker: the Dask scheduler at %s has none. Start one: dask worker %s"
                with tqdm.external_write_mode():  # on a line of its own, not after the progress bar
                    _log.warning(waiting, self._address, self._address)
        arrivals += [self._arrivals.get() for _ in range(self._arrivals.qsize())]
        for future, _ in arrivals:
            self.pending.remove(future)
            future.release()
        return [outcome for _, outcome in arrivals]

    def close(self) -> None:
        for future in (*self.pending, self._run):
            future.release()  # unlike cancelling, this waits for no answer

    async def _collect(self, future: Any) -> None:
        """Await one task in the client's loop. ``as_completed`` would wait for ever on a failed transfer."""
        try:
            outcome = await future
        except Exception as error:
            lost = future.status != "error" and self._is_lost(error)
            outcome = _Outcome([], self._lost() if lost else _failure(error))
        self._arrivals.put((future, outcome))

    def _is_lost(self, error: Exception) -> bool:
        """Tell whether an error means that the scheduler is lost. A half-closed client may raise anything."""
        return isinstance(error, OSError | CancelledError) or self._client.status != "running"

    def _lost(self) -> str:
        return f"The Dask scheduler at {self._address} was lost, or cancelled the work. {_RESUME}"

    @contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._is_lost(error):
                raise ShwError(self._lost()) from None
            raise


def _on_client(run: Run, batches: Sequence[int], client: Any) -> Batches:
    size = 4 if run.footprint.nside <= 64 else 1
    groups = (batches[start : start + size] for start in range(0, len(batches), size))
    with closing(_Tasks(client, run)) as tasks:
        while True:
            for group in islice(groups, _MOST_TASKS - len(tasks.pending)):
                tasks.submit(group)
            if not tasks.pending:
                return
            outcomes = tasks.arrived()
            for outcome in outcomes:
                yield from outcome.finished
            if failure := next((outcome.failure for outcome in outcomes if outcome.failure), None):
                raise ShwError(failure)


def on_dask(run: Run, batches: Sequence[int], scheduler: Any) -> Batches:
    """Run some batches on a `scheduler`: an address, or a ``distributed.Client``, which is left open."""
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise ShwError("Running on a scheduler needs Dask: pip install distributed") from None

    with ExitStack() as stack:
        client = stack.enter_context(_connected(scheduler)) if isinstance(scheduler, str) else scheduler
        yield from _on_client(run, batches, client)
