import gc
import os
import runpy
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import shw_core as shw
from shw_app import collector
from shw_core.base import cores

STARTUP = Path(__file__).parent / "startup"
runpy.run_path(STARTUP / "sitecustomize.py")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(STARTUP), os.environ.get("PYTHONPATH")]))

settings.register_profile(
    "shw",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("shw")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """The extra one keeps the cores busy while a test waits for another process."""
    return cores() + 1


def pytest_collection_modifyitems(items):
    """Workers take from the front and steal from the back, so few of them need a server or a browser."""
    items.sort(key=lambda item: "stop_server" in item.fixturenames)
    items.sort(key=lambda item: [name not in item.fixturenames for name in ("server", "browser")])


def pytest_collection_finish():
    collector.skip_what_is_loaded()
    gc.set_threshold(collector._YOUNG_OBJECTS)  # a test's garbage, and any warning from it, must not wait


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_cache(tmp_path_factory):
    """Each worker has its own, or one could resume another's checkpoint and warn of it."""
    os.environ["SHW_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session", autouse=True)
def _children_lack_dask():
    """The processes that tests start are then like a plain install, where xarray has no Dask to import.

    The tests' own processes have it, and so do the wheel's command and server.
    """
    os.environ["HIDE_DASK"] = "1"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache for one test."""
    monkeypatch.setenv("SHW_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def small():
    """A simulated sky of the paper's model on a coarse grid, where simulating is quick."""
    return shw.load_sky("gaussian", nside=16)


@pytest.fixture(scope="session")
def small_null(small):
    return shw.simulate(small, n=2000, progress=False)
