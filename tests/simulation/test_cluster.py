"""Dask clusters on loopback that have no workers, lose them, fail or go away."""

import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import dask
import distributed
import pytest
import xarray as xr

import shw_core as shw
from harness import free_port, listening
from shw_cli.main import main
from shw_core.base import Option
from shw_core.simulation import cluster
from shw_core.simulation.simulator import Simulator
from support import SHW, until

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PACED = str(Path(__file__).with_name("paced.py"))
LONG = ["simulate", "--preset", "paper", "--nside", "8", "-n", "30000"]
# Once the flag is there, the scheduler dies when it is next asked for a result.
DYING = """
import os

def dask_setup(scheduler):
    async def gather(keys, serializers=None):
        return os._exit(1) if os.path.exists({flag!r}) else await scheduler.gather(keys, serializers)

    scheduler.handlers["gather"] = gather
"""


pytestmark = pytest.mark.usefixtures("cache")


@pytest.fixture
def scheduler(tmp_path):
    port, preload = free_port(), DYING.format(flag=str(tmp_path / "die"))
    with listening(
        ["-m", "dask", "scheduler", "--port", str(port), "--preload", preload, *LOCAL], port
    ) as process:
        yield process, f"tcp://127.0.0.1:{port}"


@contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address, folder, preload=PACED):
    options = ["--no-nanny", "--nthreads", "1", "--preload", preload, *LOCAL]
    return running(
        sys.executable, "-m", "dask", "worker", address, *options, stderr=subprocess.DEVNULL, cwd=folder
    )


def checkpoints(cache):
    return list(cache.glob("checkpoints/*/*.npz"))


def messages(err):
    """The lines that are neither a progress bar nor the announcement of the run."""
    return [line for line in err.splitlines() if line.strip() and not re.search(r"^Simulating|\d%\|", line)]


@pytest.fixture
def client():
    """Its workers are threads of this process, so that a test can change what they do."""
    options = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_a_run_waits_for_workers_and_says_so_once_each_time(client, small, monkeypatch, caplog):
    def waits():
        return caplog.text.count(f"Waiting for a worker: the Dask scheduler at {client.scheduler.address}")

    def workers(count):
        client.cluster.scale(count)
        until(lambda: len(client.nthreads()) == count)

    def unhurried(self, index):
        done.append(index)
        until(lambda: len(done) < 6 or not hold)
        return batch(self, index)

    expected, batch, done, hold = shw.simulate(small, n=1000, progress=False), Simulator.batch, [], True
    monkeypatch.setattr(Simulator, "batch", unhurried)
    monkeypatch.setattr(cluster, "_QUIET", 0.05)
    monkeypatch.setattr(cluster, "_MOST_TASKS", 1)
    workers(0)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(shw.simulate, small, n=1000, scheduler=client, progress=False)
        until(lambda: waits() == 1)
        workers(1)
        until(lambda: len(done) == 6)
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.close_worker(*dask_scheduler.workers))
        try:
            until(lambda: waits() == 2)
        finally:
            hold = False
            workers(0)
            workers(1)
        xr.testing.assert_identical(run.result(120), expected)
    assert waits() == 2


def for_ever(self, *arguments):
    return for_ever(self, *arguments)


@pytest.mark.parametrize("method", ["__init__", "batch"])
def test_tasks_that_all_fail_end_in_one_message(client, monkeypatch, capsys, tmp_path, method):
    monkeypatch.setattr(Simulator, method, for_ever)
    monkeypatch.setattr(cluster, "_worker_simulator", {})
    assert (
        main([*LONG[:-1], "500", "--scheduler", client.scheduler.address, "-o", str(tmp_path / "n.nc")]) == 1
    )
    (message,) = messages(capsys.readouterr().err)
    assert message.startswith("shw: error: The Dask cluster failed (RecursionError")


def test_a_task_that_dask_itself_fails_ends_in_one_message(client, small, monkeypatch):
    monkeypatch.setattr(cluster, "_run_on_worker", lambda *_: 1 / 0)
    with pytest.raises(shw.ShwError, match=r"cluster failed \(ZeroDivisionError: division by zero\)"):
        shw.simulate(small, n=100, scheduler=client, progress=False)


def test_our_own_error_on_a_worker_arrives_as_it_is_and_the_run_resumes(client, small, monkeypatch, caplog):
    parts, batch, done = ("sim_6.fits is truncated. See ", Option("column", 2), "."), Simulator.batch, []

    def damaged(self, index):
        if index == 6:
            raise shw.ShwError(*parts)
        done.append(records := batch(self, index))
        return records

    with monkeypatch.context() as patch, pytest.raises(shw.ShwError) as raised:
        patch.setattr(Simulator, "batch", damaged)
        patch.setattr(cluster, "_MOST_TASKS", 1)
        shw.simulate(small, n=1000, scheduler=client, progress=False)
    assert raised.value.advice.parts == parts
    until(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
    resumed = shw.simulate(small, n=1000, scheduler=client, progress=False)
    assert (len(done), f"checkpoint with {sum(map(len, done))} of 1,000" in caplog.text) == (6, True)
    xr.testing.assert_identical(resumed, shw.simulate(small, n=1000, progress=False))


def test_a_closed_client_is_a_plain_error(client, small):
    client.close()
    with pytest.raises(shw.ShwError, match="client is closed"):
        shw.simulate(small, n=100, scheduler=client, progress=False)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, "while it hands over a result"])
def test_a_lost_scheduler_ends_in_one_message_and_keeps_the_checkpoint(scheduler, cache, tmp_path, how):
    process, address = scheduler
    command = [*SHW, *LONG, "--scheduler", address, "-o", tmp_path / "null.nc"]
    with worker(address, tmp_path), running(*command, stderr=subprocess.PIPE) as run:
        until(lambda: checkpoints(cache), 180)
        if isinstance(how, str):
            (tmp_path / "die").touch()
        else:
            process.send_signal(how)
        _, err = run.communicate(timeout=120)
    (message,) = (line for line in messages(err) if "Waiting for" not in line)
    assert message.startswith(f"shw: error: The Dask scheduler at {address} was lost")
    assert (run.returncode, "Traceback" in err, bool(checkpoints(cache))) == (1, False, True)


def test_a_worker_without_shw_ends_in_one_message(scheduler, small, tmp_path):
    _, address = scheduler
    with (
        worker(address, tmp_path, "import sys; sys.modules['shw_core'] = None"),
        pytest.raises(shw.ShwError, match=r"ModuleNotFoundError.*same version of shw"),
    ):
        shw.simulate(small, n=100, scheduler=address, progress=False)


def test_a_scheduler_that_stops_answering_is_lost(scheduler, small, monkeypatch, caplog):
    process, address = scheduler
    monkeypatch.setattr(cluster, "_QUIET", 0.05)
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(shw.simulate, small, n=100, scheduler=address, progress=False)
        until(lambda: "Waiting for a worker" in caplog.text)
        monkeypatch.setattr(cluster, "_PATIENCE", 0.5)
        process.send_signal(signal.SIGSTOP)
        try:
            assert "was lost" in str(run.exception(120))
        finally:
            process.kill()


def test_a_set_of_orientations_gives_the_same_null_on_a_cluster(client, small):
    options = {"n": 100, "orientations": 5, "average": True, "progress": False}
    assert shw.simulate(small, scheduler=client, **options).identical(shw.simulate(small, **options))


@pytest.mark.parametrize(
    ("scheme", "authority", "cause"),
    [
        ("tls", None, "needs certificates"),
        ("tls", "missing.pem", "no file missing.pem"),
        ("ucx", None, "Cannot reach"),
        ("odd", None, "unknown address scheme"),
    ],
)
def test_an_address_that_dask_cannot_use_gives_one_line(scheme, authority, cause, capsys):
    address = f"{scheme}://127.0.0.1:{free_port()}"
    with dask.config.set({"distributed.comm.tls.ca-file": authority}):
        assert main(["test", "gaussian", "--nside", "8", "--scheduler", address]) == 1
    (message,) = messages(capsys.readouterr().err)
    assert (address in message, cause in message) == (True, True)
