import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import urllib.request
import zipfile
from functools import partial
from pathlib import Path

import pytest
import yaml

import shw_core as shw
from harness import free_port, listening
from shw_core.families import BUILT_IN
from shw_core.inference import bundled
from support import ROOT, run, strict_json


def python(code, **options):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options).strip()


def test_environment_yml_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = [
        f"python{project['requires-python']}",
        *project["dependencies"],
        *extras["dask"],
        *extras["notebooks"],
    ]
    by_pip = [name for name in wanted if ";" in name]  # conda has no such conditions
    found = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert found == [*(name for name in wanted if name not in by_pip), "pip", {"pip": [*by_pip, "-e ."]}]
    assert {"panel", "holoviews", "bokeh", "healpy", "numpy", "param", "xarray"} <= {
        name.split(">")[0] for name in wanted
    }


def test_bundled_data_stay_small():
    assert sum(path.stat().st_size for path in (ROOT / "data").glob("*.*")) < 25e6


def test_every_public_name_is_documented():
    import shw_app

    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    for package in (shw, shw_app):
        for name in package.__all__:
            assert getattr(package, name).__doc__
            assert f"`{name}" in manual


def test_the_core_imports_no_plotting():
    code = (
        "import sys; from shw_core import *; print({'panel', 'bokeh', 'matplotlib', 'holoviews', "
        "'healpy'} & set(sys.modules))"
    )
    assert python(code) == "set()"


def test_the_dashboard_opens_without_compiling():
    code = (
        "import sys, shw_app as a; a.Dashboard(a.State('gaussian')); print({'numba', 'healpy'} & "
        "set(sys.modules))"
    )
    assert python(code) == "set()"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel's contents, ahead of the checkout on the path."""
    folder = tmp_path_factory.mktemp("wheel")
    shutil.copytree(
        ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "__pycache__")
    )
    python("from setuptools import build_meta; build_meta.build_wheel('..')", cwd=folder / "source")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return {"PYTHONPATH": str(folder / "site"), "PYTHONSAFEPATH": "1"}


def test_the_wheel_works_outside_the_checkout(installed, tmp_path):
    options = {"env": os.environ | installed, "cwd": tmp_path}
    homes = python("import shw_core, shw_app, shw_data; print(shw_core, shw_app, shw_data)", **options)
    assert homes.count(installed["PYTHONPATH"]) == 3
    tested = python("from shw_cli.main import main; main(['test', 'wmap', '--json'])", **options)
    assert strict_json(tested)["n_statistics"] == 99
    port = free_port()
    with (
        listening(
            ["-m", "shw_cli", "serve", "--no-browser", "--address", "127.0.0.1", "--port", str(port)],
            port,
            installed,
        ),
        urllib.request.urlopen(f"http://127.0.0.1:{port}/") as page,
    ):
        assert b"is this sky Gaussian" in page.read()


def test_the_wheel_holds_every_file_of_the_packages(installed):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {path.relative_to(folder) for path in found}

    for source in (ROOT / "shw_core", ROOT / "app" / "shw_app", ROOT / "app" / "shw_cli"):
        assert files(Path(installed["PYTHONPATH"], source.name)) == files(source)
    nulls = {Path(bundled.file_name(sky, family)) for sky in bundled.SKIES for family in BUILT_IN}
    assert nulls <= files(Path(installed["PYTHONPATH"], "shw_data"))


def test_shw_works_where_dask_is_not_installed(installed, tmp_path, cache):
    (others := tmp_path / "others").mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if not path.name.startswith(("dask", "distributed")):
            (others / path.name).symlink_to(path)
    env = os.environ | installed | {"PYTHONPATH": f"{installed['PYTHONPATH']}{os.pathsep}{others}"}
    shw_alone = partial(run, command=[sys.executable, "-S", "-m", "shw_cli"], env=env, cwd=tmp_path)
    simulate = ["simulate", "gaussian", "--nside", 8, "-n", 200, "-o", "null.nc"]
    for line in (simulate, ["report", "gaussian", "--nside", 8, "--null", "null.nc", "-o", "report.html"]):
        done = shw_alone(*line)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "report.html").stat().st_size > 1e6
    assert "needs Dask" in shw_alone(*simulate, "--seed", 1, "--scheduler", f"127.0.0.1:{free_port()}").stderr


def test_compiled_code_is_cached_and_a_read_only_install_works(installed, tmp_path):
    code = (
        "import shw_core as shw; from shw_core.families.haar import kernel;"
        "shw.simulate(shw.load_sky('gaussian', nside=8), n=20, progress=False);"
        "print(len(kernel.analyse.stats.cache_hits))"
    )
    # Files where the cache folders would be stop even root from writing there.
    blocked = tmp_path / "blocked"
    for path in (
        blocked,
        tmp_path / installed["PYTHONPATH"] / "shw_core" / "families" / "haar" / "__pycache__",
    ):
        shutil.rmtree(path, ignore_errors=True)
        path.touch()
    nowhere = os.environ | installed | {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    assert python(code, env=nowhere) == "0"
    home = nowhere | {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    assert [python(code, env=home) for _ in range(2)] == ["0", "1"]


def test_only_a_process_of_our_own_has_its_collector_tuned():
    code = (
        "import gc, sys; from shw_cli.main import main; sys.argv[1:] = line = ['stats', 'nowhere'];"
        "before = gc.get_threshold(); main(line); called = gc.get_threshold(); main();"
        "print(called == before, gc.get_threshold()[0] > before[0])"
    )
    assert python(code) == "True True"
