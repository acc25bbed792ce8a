"""Interrupted runs, full disks and shared caches, with real processes."""

import os
import re
import resource
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import xarray as xr

import shw_core as shw
from harness import free_port, listening
from shw_core import nulls
from shw_core.simulation import runner as simulation
from support import SHW, printed_by, run, strict_json, until

SKIES = 16_000
LONG = ["simulate", "--preset", "paper", "--nside", "8", "-n", str(SKIES)]
SHORT = ["test", "gaussian", "--nside", "16", "-n", "3000", "--json"]
PACED = str(Path(__file__).with_name("paced.py"))
SLOW_SHW = [sys.executable, PACED]


@pytest.fixture(scope="module")
def unbroken():
    return shw.simulate(shw.load_sky("gaussian", nside=8), n=SKIES, progress=False)


def start(*arguments, command=SHW):
    def interruptible():  # a shell's background job ignores Ctrl-C, and children inherit that
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, *map(str, arguments)], preexec_fn=interruptible, **pipes)


def checkpoints(cache):
    return list(cache.glob("checkpoints/*/*.npz"))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_same_dataset(cache, tmp_path, unbroken, how):
    (output := tmp_path / "null.nc").write_text("an earlier file")
    with start(*LONG, "--workers", 1, "-o", output, command=SLOW_SHW) as process:
        until(lambda: len(checkpoints(cache)) >= 2)
        process.send_signal(how)
        _, err = process.communicate()
    assert (process.returncode != 0, "Traceback" in err) == (True, False)
    assert output.read_text() == "an earlier file"
    damaged = checkpoints(cache)[0]
    damaged.write_bytes(damaged.read_bytes()[:-100])
    resumed = re.search(r"Resuming from a checkpoint with ([\d,]+) of", run(*LONG, "-o", output).stderr)
    assert 0 < int(resumed[1].replace(",", "")) < SKIES
    xr.testing.assert_identical(shw.load_null(output), unbroken)
    assert checkpoints(cache) == []


@pytest.mark.parametrize("room", [2_000, 200_000])
def test_a_full_disk_loses_nothing(cache, tmp_path, unbroken, room, monkeypatch):
    """A limit on file size fails writes part-way, as a full disk does."""
    (output := tmp_path / "null.nc").write_text("an earlier file")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # some Pythons would keep a cut-off .pyc
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
    done = run(*LONG, "--workers", 2, "-o", output, command=SLOW_SHW, preexec_fn=limit)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert done.stderr.count("Cannot keep a checkpoint") == 1
    assert "Cannot write" in done.stderr
    assert output.read_text() == "an earlier file"
    assert list(tmp_path.rglob("*.partial")) == []
    printed_by(*LONG, "-o", output)
    xr.testing.assert_identical(shw.load_null(output), unbroken)


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
def test_a_failed_save_keeps_the_whole_run(cache, small, tmp_path, monkeypatch, caplog, wavelet):
    def full(*_):
        raise shw.ShwError("No space left on device")

    with monkeypatch.context() as patch, pytest.raises(shw.ShwError):
        patch.setattr(nulls, "save_null", full)
        shw.simulate(small, n=300, wavelet=wavelet, output=tmp_path / "null.nc", progress=False)
    shw.simulate(small, n=300, wavelet=wavelet, output=tmp_path / "null.nc", progress=False)
    assert "300 of 300" in caplog.text


def test_two_processes_share_the_cache_and_a_damaged_entry_is_rebuilt(cache, capsys):
    with start(*SHORT) as earlier, start(*SHORT) as later:
        first, second = (strict_json(process.communicate()[0]) for process in (earlier, later))
    assert first == second
    (entry,) = (cache / "nulls").iterdir()
    sound = entry.read_bytes()
    printed_by(*SHORT)
    assert "Simulating" not in capsys.readouterr().err
    entry.write_bytes(sound[:9000] + bytes(100) + sound[9100:])
    assert strict_json(printed_by(*SHORT)) == first
    assert "Simulating" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"average": True}, {"wavelet": "hat"}])
def test_the_cache_gives_back_the_null_that_was_simulated(cache, small, monkeypatch, options):
    simulated = shw.analyse(small, n=50, progress=False, **options).null
    monkeypatch.setattr(simulation, "simulate_run", lambda *_, **__: pytest.fail("it simulated"))
    cached = shw.analyse(small, n=50, **options).null
    xr.testing.assert_identical(cached, simulated)
    assert (cached.dtypes, cached.coords.dtypes) == (simulated.dtypes, simulated.coords.dtypes)


def test_the_cache_is_bounded_and_keeps_the_newest(cache, small, monkeypatch):
    monkeypatch.setenv("SHW_CACHE_MB", "0.5")
    for seed in range(12):
        shw.analyse(small, n=100, seed=seed, progress=False)
    sizes = [entry.stat().st_size for entry in (cache / "nulls").iterdir()]
    assert (0 < len(sizes) < 12, sum(sizes) <= 2**19) == (True, True)
    monkeypatch.setattr(simulation, "simulate_run", lambda *_, **__: pytest.fail("it simulated"))
    shw.analyse(small, n=100, seed=11)


def test_an_unwritable_cache_costs_only_time(cache, small, caplog):
    cache.write_text("a file where the folder should be")
    assert shw.analyse(small, n=100, progress=False).n_simulations == 100
    assert "Cannot cache" in caplog.text


def test_dask_gives_the_same_dataset_though_a_worker_is_killed(cache, tmp_path, unbroken):
    import distributed

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [sys.executable, "-m", "dask", "worker", address, "--no-nanny", "--nthreads", "1", *local]
    worker += ["--preload", PACED]
    with listening(["-m", "dask", "scheduler", "--port", str(port), *local], port):
        workers = [subprocess.Popen(worker, stderr=subprocess.DEVNULL, cwd=tmp_path) for _ in range(2)]
        try:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                with start(*LONG, "--scheduler", address, "-o", tmp_path / "null.nc") as process:
                    until(lambda: checkpoints(cache))
                    assert process.poll() is None
                    os.kill(workers[0].pid, signal.SIGKILL)
                    _, err = process.communicate(timeout=300)
                assert process.returncode == 0, err
                xr.testing.assert_identical(shw.load_null(tmp_path / "null.nc"), unbroken)

                sky = shw.load_sky("gaussian", nside=8)
                for options in (
                    {"n": 500, "progress": False},
                    {"n": 500, "progress": False, "wavelet": "hat"},
                ):
                    remote = shw.simulate(sky, scheduler=client, **options)
                    xr.testing.assert_identical(remote, shw.simulate(sky, **options))
                assert client.status == "running"

                client.run(exec, "from shw_core.simulation.simulator import Simulator as S; del S.draw", {})
                with pytest.raises(shw.ShwError, match=r"cluster failed \(AttributeError.*same version"):
                    shw.simulate(sky, n=64, scheduler=client, progress=False)
        finally:
            for worker_process in workers:
                worker_process.kill()
                worker_process.wait()


def test_an_absent_scheduler_is_a_plain_error(tmp_path):
    done = run(*LONG, "--scheduler", f"127.0.0.1:{free_port()}", "-o", tmp_path / "null.nc")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "Cannot reach" in done.stderr


def test_without_dask_a_scheduler_says_what_to_install(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(shw.ShwError, match="needs Dask: pip install distributed"):
        shw.simulate(small, n=20, scheduler=f"127.0.0.1:{free_port()}", progress=False)
