"""No output replaces a file that the run reads, and no null, report or table replaces a map."""

import gzip
import os
from pathlib import Path

import numpy as np
import pytest

import shw_app
import shw_core as shw
from shw_cli.main import main
from support import gaussian_map, write_fits

SPECTRUM = "--spectrum cl.txt --spectrum-kind cl --spectrum-lmin 0"


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A folder of simulated inputs, which must all be unchanged when the test ends."""
    monkeypatch.chdir(tmp_path)
    Path("few").mkdir()
    for number in range(21):
        write_fits(f"few/s{number:04d}.fits", {"T": gaussian_map(8, number)})
    write_fits("map.fits", {"T": gaussian_map(8, 99)})
    Path("other.fits.gz").write_bytes(gzip.compress(Path("map.fits").read_bytes()))
    np.save("other.npy", gaussian_map(8, 98))
    np.savetxt("other.csv", gaussian_map(8, 97))
    np.savetxt("cl.txt", np.ones(30))
    os.link("cl.txt", "linked.txt")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    yield
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate map.fits --simulations few/ -o few/s0003.fits", "input files"),
        ("simulate map.fits --noise-simulations few/s*.fits -o few/s0003.fits", "input files"),
        ("report map.fits --simulations few -o few/../few/s0020.fits", "input files"),
        (f"simulate map.fits {SPECTRUM} -o linked.txt", "input files"),
        ("stats other.csv --ordering nested -o other.csv", "input files"),
        ("simulate map.fits -o other.fits.gz", "holds a map"),
        ("simulate map.fits -o other.csv", "holds a map"),
        ("report map.fits -o other.npy", "holds a map"),
        ("stats map.fits -o other.csv", "holds a map"),
    ],
)
def test_a_command_refuses_to_destroy_data(line, cause, files, capsys):
    assert main(line.split()) == 1
    assert cause in capsys.readouterr().err


def test_python_refuses_to_destroy_data(files):
    sky = shw.load_sky("map.fits")
    model = shw.make_model(sky, spectrum="cl.txt", spectrum_kind="cl", spectrum_lmin=0)
    result = shw.analyse(sky, model, n=20, progress=False)
    for write in (
        lambda: shw.simulate(sky, shw.make_model(sky, simulations="few"), output="few/s0003.fits"),
        lambda: shw.simulate(sky, model, output="cl.txt"),
        lambda: shw.save_null(result.null, "map.fits"),
        lambda: shw_app.write_report(result, "cl.txt"),
        lambda: shw_app.write_report(result, "other.npy"),
    ):
        with pytest.raises(shw.ShwError, match="Will not write"):
            write()


@pytest.mark.parametrize("line", ["simulate map.fits -n 20 -o null.nc", "stats map.fits -o table.csv"])
def test_a_command_replaces_its_own_earlier_output(line, files):
    assert [main(line.split()) for _ in range(2)] == [0, 0]
