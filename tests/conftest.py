import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

import shw_core as shw
from outside import installed, outside_package, own_families  # noqa: F401
from shw_core.base import cores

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
def pytest_xdist_auto_num_workers(config):
    """The whole suite is spread over the cores. Tests that are named run in this process."""
    return 0 if config.args_source is pytest.Config.ArgsSource.ARGS else min(cores(), 4)


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_cache(tmp_path_factory):
    """Each worker has its own, or one could resume another's checkpoint and warn of it."""
    os.environ["SHW_CACHE"] = str(folder := tmp_path_factory.mktemp("cache"))
    return folder


@pytest.fixture(autouse=True)
def _no_checkpoint_of_another_test(_never_the_users_cache):
    """A run that stopped early leaves its skies, which any later run of that model would take up."""
    shutil.rmtree(_never_the_users_cache / "checkpoints", ignore_errors=True)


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
