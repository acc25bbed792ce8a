"""Installing the small package in `families/outside`, which provides a family through its entry point."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shw_core import families


@pytest.fixture(scope="session")
def outside_package(tmp_path_factory):
    """The folder that it is installed in."""
    folder = tmp_path_factory.mktemp("outside")
    shutil.copytree(Path(__file__).parent / "families" / "outside", folder / "source")
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, folder / "source"], check=True, capture_output=True
    )
    return folder / "site"


@pytest.fixture
def own_families():
    """Families that a test defines or loads are forgotten after it."""
    before = dict(families.FAMILIES)
    yield
    families.FAMILIES.clear()
    families.FAMILIES.update(before)


@pytest.fixture
def installed(outside_package, own_families, monkeypatch):
    """It is on the path of this process, and of those that the test starts."""
    monkeypatch.syspath_prepend(outside_package)
    monkeypatch.setenv("PYTHONPATH", str(outside_package), prepend=os.pathsep)
    yield outside_package
    sys.modules.pop("shw_excursions", None)
