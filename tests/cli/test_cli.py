import subprocess
import sys

import numpy as np
import pytest

import shw_core as shw
from shw_cli.main import main
from support import codes, gaussian_map, strict_json, write_fits

ROW = {"angle", "statistic", "j", "m", "value", "count"}


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_fits(tmp_path / "map.fits", {"T": gaussian_map(16)})

    def call(line):
        try:
            status = main(line.split() if isinstance(line, str) else line)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def test_stats_as_json(call):
    _, out, err = call("stats map.fits --cut 20 --angles -30:60:30 --json")
    printed = strict_json(out)
    expected = shw.statistics(shw.load_sky("map.fits", cut=20), [-30, 0, 30])["value"]
    assert (printed["nside"], len(printed["rows"]), set(printed["rows"][0])) == (16, 72, ROW)
    assert [row["value"] for row in printed["rows"]] == expected.to_series().dropna().tolist()
    assert "unit-assumed" in codes(printed)
    assert all(note in err for note in printed["notes"])


def test_test_as_json(call):
    printed, expected = strict_json(call("test wmap --average --json")[1]), shw.analyse(shw.load_sky("wmap"))
    assert set(printed["rows"][0]) == ROW | {"percentile", "outside", "null_mean", "null_std", "local_p"}
    for key in ("n_statistics", "n_outside_99", "chance_of_any_outside_99", "global_p"):
        assert printed[key] == getattr(expected, key)
    assert (printed["average"]["n_statistics"], printed["simulated"]) == (33, False)
    assert printed["conclusion"] == "consistent"
    assert "WMAP" in printed["credit"]


def test_tables_for_people(call):
    assert "kurtosis    j=3 m=2" in call("stats wmap --angles 0:90:10")[1]
    assert shw.analyse(shw.load_sky("wmap")).verdict in call("test wmap")[1]
    assert "most extreme of 2,970" in call("test wmap --angles 0:90:1")[1]
    heading = call("test gaussian --sky-seed 2 --inject spot --amplitude -900")[1].splitlines()[0]
    assert "Simulated Gaussian DMR sky (seed 2) + injected spot (-900 µK)" in heading


def test_a_stored_null_gives_the_same_test(call):
    simulated = strict_json(call("simulate map.fits --cut 20 -n 200 --seed 3 -o null.nc --json")[1])
    assert (simulated["n_simulations"], simulated["n_statistics"]) == (200, 72)
    stored = strict_json(call("test map.fits --cut 20 --null null.nc --json")[1])
    assert stored == strict_json(call("test map.fits --cut 20 -n 200 --seed 3 --json")[1])
    for extra, cause in (
        ("--cut 30", "mask"),
        ("--cut 20 --spectrum lcdm", "another model"),
        ("--cut 20 -n 99", "-n"),
    ):
        status, _, err = call(f"test map.fits --null null.nc {extra}")
        assert (status, cause in err) == (1, True)


def test_power(call):
    line = "power --preset paper --nside 16 --inject spot --amplitudes 0,3000 -n 200 --trials 32"
    rows = strict_json(call(f"{line} --json")[1])["rows"]
    assert len(rows) == 10
    assert {"amplitude": 3000, "method": "average", "power": 1}.items() <= rows[8].items()
    assert "95% at" in call(line)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stats nowhere.fits", "no file nowhere.fits"),
        ("stats map.fits --angles 0:90:0", "range"),
        ("stats map.fits --angles 0:1e12:1", "360"),
        ("stats map.fits --angles nan", "angle"),
        ("stats map.fits --nside 12", "power of two"),
        ("stats map.fits --nside 64", "not raise"),
        ("stats map.fits --cut 95", "below 90"),
        ("stats map.fits --cut 86", "No statistic"),
        ("stats map.fits --axis 3", "LON,LAT"),
        ("stats map.fits --unit Jy", "K, mK or uK"),
        ("stats map.fits --column 7", "no column"),
        ("stats map.fits --min-coverage 2", "coverage"),
        ("stats wmap --unit K", "named sky"),
        ("test map.fits --spectrum cdm", "scdm, lcdm, fit"),
        ("test map.fits --spectrum lcdm --beam nan", "beam"),
        ("test map.fits --null map.fits", "not a netCDF"),
        ("test wmap -n 1000000000", "number of skies"),
        ("test wmap --inject spot", "--amplitude"),
        ("simulate -o null.nc", "--preset"),
        ("simulate wmap -o missing/null.nc", "folder"),
        ("simulate map.fits -o map.fits", "input"),
        ("power --preset paper --inject blob --amplitudes 1", "one of"),
        ("serve --port 99999", "port"),
    ],
)
def test_bad_input_gets_one_plain_message(call, line, cause):
    status, out, err = call(line)
    assert (status != 0, out, len(err.splitlines())) == (True, "", 1)
    assert cause in err


def test_a_file_name_cannot_send_control_codes(call):
    np.save("\x1b[2J.npy", gaussian_map(8))
    status, out, err = call(["stats", "\x1b[2J.npy", "--ordering", "nested"])
    assert status == 0
    assert "\x1b" not in out + err


def test_help_imports_nothing_heavy():
    code = "import sys, shw_cli.main; print({'numpy', 'xarray', 'numba', 'panel'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_isotropic_wavelets_on_the_command_line(call):
    rows = strict_json(call("stats wmap-masked --wavelet hat --scales 300 --json")[1])["rows"]
    plain = {"statistic", "scale", "value", "count"}
    assert [set(row) for row in rows] == [plain] * 2 + [plain | {"lon", "lat"}] * 2
    assert "R=300′   -4.433" in call("test wmap-masked --wavelet hat")[1]
    assert call("simulate map.fits --wavelet needlet --scales 2,3 -n 200 -o null.nc")[0] == 0
    stored = strict_json(call("test map.fits --null null.nc --json")[1])
    assert stored == strict_json(call("test map.fits --wavelet needlet --scales 2,3 -n 200 --json")[1])
    assert (stored["rows"][0]["scale"], stored["n_statistics"]) == (2, 8)
    assert "outside" in stored["rows"][0]
    assert "another wavelet" in call("test map.fits --null null.nc --wavelet hat")[2]
    assert "leave out --angles" in call("test map.fits --null null.nc --angles 30")[2]
    assert "leave out --axis" in call("stats map.fits --wavelet hat --axis 0,0")[2]
    line = "power map.fits --wavelet hat,needlet --inject spot --amplitudes 900 -n 100 --trials 16 --json"
    assert [row["method"] for row in strict_json(call(line)[1])["rows"]][-3:] == ["pixels", "hat", "needlet"]


def test_each_input_gets_one_line(call):
    lines = call("stats map.fits --mask wmap")[1].splitlines()
    assert (
        lines[1]
        == "Map: map.fits, table 1, column T, unit µK (assumed), ordering NESTED, frame galactic (assumed)"
    )
    assert lines[2].startswith("Mask: wmap, column MASK, ordering NESTED, frame galactic, keeps ")


def test_a_family_that_is_left_out_of_a_null_is_told_with_flags(tmp_path, capsys):
    shw.load_sky("gaussian", nside=16).save(path := tmp_path / "sky.fits")
    line = ["simulate", str(path), "--family", "haar,anomalies", "-n", "20", "-o", str(tmp_path / "null.nc")]
    assert main(line) == 0
    err = capsys.readouterr().err
    assert "--spectrum lcdm" in err and "spectrum=" not in err
