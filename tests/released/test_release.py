"""What releases db17f98, 0e61112 and e20b13b promised. Each wrote its own surface file: never edit those."""

import inspect
import json
import runpy
import sys
from functools import reduce
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import shw_app
import shw_core
from shw_app.session.address import url
from shw_cli.parser import parse
from support import run

HERE = Path(__file__).parent
SURFACES = [json.loads(path.read_text()) for path in sorted(HERE.glob("surface*.json"))]
# A wrong result that a program quotes, and its correction. The error of p was too wide; p itself is the same.
CORRECTED = {"0.050 ± 0.007": "0.050 ± 0.006"}
# "all" has grown since a program quoted its joint p. That p is still held, for the families that it was of.
LISTED = {"test wmap-masked --family all": "test wmap-masked --family haar,hat,needlet,minkowski,anomalies"}


def recorded(part):
    """Each release's entries, as pytest's parameters."""
    return [
        pytest.param(name, entry, id=f"{release}-{name}")
        for release, surface in enumerate(SURFACES)
        for name, entry in surface.get(part, {}).items()
    ]


def test_a_program_written_against_the_release_still_runs(tmp_path, monkeypatch, cache):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(HERE / "program.py", run_name="__main__")
    assert (tmp_path / "report.html").stat().st_size > 1e6


@pytest.mark.parametrize("release", ["0e61112", "e20b13b"])
def test_a_program_written_against_a_later_release_still_runs(release, tmp_path, cache):
    """In a process of its own, because it defines families."""
    program = (HERE / f"program_{release}.py").read_text()
    for printed, corrected in (CORRECTED | LISTED).items():
        program = program.replace(printed, corrected)
    (tmp_path / "program.py").write_text(program)
    done = run("program.py", command=[sys.executable], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "written.html").stat().st_size > 1e6


@pytest.mark.parametrize(("name", "arguments"), recorded("functions"))
def test_every_argument_keeps_its_name_and_place(name, arguments):
    package, *path = name.split(".")
    now = inspect.signature(reduce(getattr, path, {"shw_core": shw_core, "shw_app": shw_app}[package]))
    positional, keywords = arguments
    assert list(now.parameters)[: len(positional)] == positional
    now.bind(*positional, **dict.fromkeys(keywords))


@pytest.mark.parametrize(("name", "keywords"), recorded("plots"))
def test_every_plot_keeps_its_keywords(name, keywords, small, small_null):
    inspect.signature(getattr(shw_core.compare(small, small_null).plot, name)).bind(**dict.fromkeys(keywords))


@pytest.mark.parametrize(("command", "flags"), recorded("flags"))
def test_every_flag_is_still_taken(command, flags, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    assert set(flags) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize(
    ("link", "view"), [(surface["link"], view) for surface in SURFACES for view in surface["views"]]
)
def test_every_key_of_a_link_is_still_read(link, view):
    query = dict(parse_qsl(link)) | {"view": view}
    values, notice = url.parse({key: [text.encode()] for key, text in query.items()}, False)
    assert (set(values), notice) == (set(query), "")
