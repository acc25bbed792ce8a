"""What release db17f98 promised. `surface.json` was written by that release: never edit it."""

import inspect
import json
import runpy
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import shw_app
import shw_core
from shw_app import url
from shw_cli.parser import parse

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())


def test_a_program_written_against_the_release_still_runs(tmp_path, monkeypatch, cache):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(HERE / "program.py", run_name="__main__")
    assert (tmp_path / "report.html").stat().st_size > 1e6


@pytest.mark.parametrize("name", SURFACE["functions"])
def test_every_argument_keeps_its_name_and_place(name):
    package, function = name.split(".")
    now = inspect.signature(getattr({"shw_core": shw_core, "shw_app": shw_app}[package], function))
    positional, keywords = SURFACE["functions"][name]
    assert list(now.parameters)[: len(positional)] == positional
    now.bind(*positional, **dict.fromkeys(keywords))


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_every_flag_is_still_taken(command, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    assert set(SURFACE["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize("view", SURFACE["views"])
def test_every_key_of_a_link_is_still_read(view):
    query = dict(parse_qsl(SURFACE["link"])) | {"view": view}
    values, notice = url.parse({key: [text.encode()] for key, text in query.items()}, False)
    assert (set(values), notice) == (set(query), "")
