"""`shw stats` and `statistics` for many maps."""

import csv

import numpy as np
import pytest
import xarray as xr

import shw_core as shw
from shw_cli.main import main
from support import gaussian_map, printed_by, strict_json, write_fits

MAPS = np.array([gaussian_map(8, seed) for seed in range(20)])
ONE_BY_ONE = np.array(
    [shw.statistics(shw.load_sky(values, ordering="nested", cut=20))["value"] for values in MAPS]
)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "maps").mkdir()
    for number, values in enumerate(MAPS):
        write_fits(f"maps/sky{number}.fits", {"T": values})
    np.save("stack.npy", MAPS)


@pytest.mark.parametrize(
    ("skies", "last"),
    [
        ([f"maps/sky{number}.fits" for number in range(20)], "sky19.fits"),
        (["maps/*.fits"], "sky19.fits"),
        (["maps"], "sky19.fits"),
        (["stack.npy"], "map 19 of stack.npy"),
    ],
)
def test_one_netcdf_table_with_a_dimension_map(skies, last):
    printed_by("stats", *skies, "--ordering", "nested", "--cut", 20, "-o", "table.nc")
    table = xr.load_dataset("table.nc")
    assert (table["value"].dims, table["map"].values[-1]) == (("map", "angle", "statistic", "j", "m"), last)
    np.testing.assert_array_equal(table["value"], ONE_BY_ONE)


def test_python_gives_the_same_table():
    table = shw.statistics(shw.load_skies(MAPS, ordering="nested", cut=20))
    np.testing.assert_array_equal(table["value"], ONE_BY_ONE)
    twice = shw.statistics([shw.load_sky("gaussian", nside=8)] * 2, wavelet="hat")
    assert (twice["simulated"].values.tolist(), twice.indexes["map"].is_unique) == ([True, True], True)


def test_a_csv_keeps_names_as_text_and_says_what_is_simulated(tmp_path):
    write_fits(name := '=1+1, "a".fits', {"T": MAPS[0]})
    printed_by("stats", name, "gaussian", "wmap", "--nside", 8, "--wavelet", "hat", "-o", "table.csv")
    with (tmp_path / "table.csv").open() as file:
        rows = {row["map"]: row for row in csv.DictReader(file)}
    from_file, drawn, real = rows.values()
    assert (from_file["map"], list(from_file)[:5]) == (
        f"'{name}",
        ["map", "statistic", "scale", "value", "count"],
    )
    assert (drawn["simulated"], real["simulated"], "NASA" in real["credit"]) == ("True", "False", True)


def test_json_rows_name_their_map_and_one_column_of_a_stack_is_one_map():
    printed = strict_json(printed_by("stats", "stack.npy", "--ordering", "nested", "--json"))
    assert len({row["map"] for row in printed["rows"]}) == len(printed["maps"]) == 20
    printed = strict_json(printed_by("stats", "stack.npy", "--ordering", "nested", "--column", 3, "--json"))
    assert "map" not in printed["rows"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("maps wmap -o table.nc", "One table is of one grid"),
        ("maps -o table.txt", "must end in .nc or .csv"),
        ("maps/sky0.fits missing.fits -o table.nc", "no file missing.fits"),
        ("maps/none* -o table.nc", "matches no file"),
    ],
)
def test_bad_input_writes_nothing(line, cause, capsys, tmp_path):
    assert main(["stats", *line.split()]) == 1
    assert (cause in capsys.readouterr().err, list(tmp_path.glob("table*"))) == (True, [])
