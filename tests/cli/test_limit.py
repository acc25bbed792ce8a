"""`shw limit`."""

import csv

import pytest

import shw_core as shw
from shw_cli.main import main
from support import codes, gaussian_map, printed_by, strict_json, write_fits

OWN = ["--unit", "uK", "--cut", 15, "--spectrum", "scdm", "--beam", 7, "--noise", 10, "-n", 96]


def test_json_has_each_familys_numbers_as_python_gives_them():
    printed = strict_json(
        printed_by("limit", "wmap-masked", "--signal", "fnl", "--family", "ksw,haar", "--json")
    )
    found = shw.limit(shw.load_sky("wmap-masked"))
    ksw = found.limits["ksw"]
    intervals = {"interval_68": list(ksw.interval_68), "interval_95": list(ksw.interval_95)}
    assert printed["limits"]["ksw"] == {
        "estimate": ksw.estimate,
        "sigma": ksw.sigma,
        **intervals,
        "blind": False,
    }
    assert printed["limits"]["haar"] == dict.fromkeys(("estimate", "sigma", *intervals)) | {"blind": True}
    assert (printed["bound"], printed["seed"], printed["simulated"]) == (found.bound, 0, False)
    assert "family-blind" in codes(printed)


def test_an_upper_limit_has_only_intervals_and_the_signal_has_its_shape():
    def limits(*shape):
        line = "limit gaussian --nside 8 --signal spot -n 96 --json"
        return strict_json(printed_by(*line.split(), *shape))["limits"]["hat"]

    narrow, wide = limits(), limits("--size", 30)
    assert set(narrow) == {"interval_68", "interval_95", "blind"}
    assert wide["interval_95"][0] == 0 < wide["interval_95"][1] < narrow["interval_95"][1]


def test_a_real_map_takes_no_fnl_but_one_like_it_does(capsys):
    line = ["limit", "wmap-masked", "--inject", "fnl", "--amplitude", "1000"]
    assert main(line) == 1
    assert "--simulated-like" in capsys.readouterr().err
    printed = strict_json(printed_by(*line, "--simulated-like", "--json"))
    assert (printed["simulated"], printed["injected"]) == (True, "fnl (f_NL = 1000)")
    assert printed["limits"]["ksw"]["interval_95"][0] > 0


def test_many_maps_have_a_row_each_and_a_bad_one_loses_no_other(tmp_path, capsys):
    for seed, factor in enumerate((1, 1, 5)):
        write_fits(tmp_path / f"map{seed}.fits", {"T": factor * gaussian_map(8, seed)})
    (tmp_path / "map3.fits").write_text("no map")
    line = list(map(str, ["limit", tmp_path / "map*.fits", "--signal", "quadratic", *OWN]))
    assert main([*line, "--json", "-o", str(tmp_path / "limits.csv")]) == 1
    first, second, loud, bad = strict_json(capsys.readouterr().out)["maps"]
    assert first["limits"]["bispectrum"]["sigma"] == second["limits"]["bispectrum"]["sigma"]
    assert (loud["limits"], "error" in bad) == ({}, True)
    with (tmp_path / "limits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["map"] for row in rows] == ["map0.fits", "map1.fits", "map2.fits"]
    assert float(rows[1]["estimate"]) == pytest.approx(second["limits"]["bispectrum"]["estimate"])
    assert main(line) == 1
    assert "no limit" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--signal blob", "one of"),
        ("--size 5", "has a size"),
        ("--sources 5", "no use"),
        ("--amplitude 5", "--inject"),
        ("--spectrum fit", "--spectrum lcdm"),
        ("--angles 0,10", "no orientation"),
    ],
)
def test_an_option_that_cannot_be_used_is_refused(flags, cause, capsys):
    assert main(["limit", "wmap-masked", *flags.split()]) == 1
    assert cause in capsys.readouterr().err
