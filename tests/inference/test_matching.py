"""A stored null is matched to the user's simulations by their content, never by their path."""

import shutil
from pathlib import Path

import pytest
import xarray as xr

import shw_core as shw
from shw_cli.main import main
from support import ROOT, gaussian_map, printed_by, strict_json, write_fits

SETS = {
    "simulations": "--simulations {}",
    "noise": "--spectrum scdm --beam 7 --noise-simulations {} -n 30",
    "fitted noise": "--noise-simulations {} -n 30",
}


@pytest.fixture(params=SETS)
def options(request, tmp_path, monkeypatch):
    """The options of a null that has been stored, with a place for the folder of its simulated maps."""
    monkeypatch.chdir(tmp_path)
    Path("few").mkdir()
    for number in range(24):
        write_fits(f"few/s{number:02d}.fits", {"T": gaussian_map(8, number) / 10})
    write_fits("map.fits", {"T": gaussian_map(8, 99)})
    printed_by("simulate", "map.fits", *SETS[request.param].format("few").split(), "-o", "null.nc")
    return f"test map.fits --null null.nc --json {SETS[request.param]}"


def test_the_same_maps_are_taken_under_any_path(options, tmp_path):
    shutil.copytree("few", "copied")
    places = ("few", tmp_path / "few", "copied", "./few/s*.fits")
    assert len({strict_json(printed_by(*options.format(place).split()))["global_p"] for place in places}) == 1


@pytest.mark.parametrize("change", ["replaced", "rescaled", "added", "removed"])
def test_other_maps_are_refused_under_the_same_path(options, change, capsys):
    if change == "removed":
        Path("few/s23.fits").unlink()
    else:
        values = gaussian_map(8, 3) / 9 if change == "rescaled" else gaussian_map(8, 50) / 10
        write_fits(f"few/s{24 if change == 'added' else 3:02d}.fits", {"T": values})
    assert main(options.format("few").split()) == 1
    assert "made from other maps" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "stored").glob("*.nc")), ids=lambda path: path.stem)
def test_every_stored_format_opens_whole_as_the_present_one(path, tmp_path):
    stored, null = xr.load_dataset(path), shw.load_null(path)
    assert null.attrs["format_version"] == 4
    for name, variable in stored.variables.items():
        xr.testing.assert_identical(null.variables[name], variable)
    assert set(stored.attrs) <= set(null.attrs)
    assert shw.chance_of_any_outside_99(stored) == shw.chance_of_any_outside_99(null)
    shw.save_null(stored, tmp_path / "again.nc")
    xr.testing.assert_identical(shw.load_null(tmp_path / "again.nc"), null)
