import runpy
from dataclasses import dataclass
from pathlib import Path

import pytest

import shw_core as shw
from shw_cli import tables
from shw_core import families
from shw_core.results.rows import OF_THE_NULL, rows_of


@pytest.fixture
def toy(own_families):
    return runpy.run_path(Path(__file__).with_name("toy.py"))["Lags"]


def test_a_family_in_one_outside_file_gets_a_null_a_file_a_verdict_and_a_table(toy, small, tmp_path, capsys):
    shw.simulate(small, wavelet=toy, scales=(1, 2, 4), n=200, output=tmp_path / "toy.nc", progress=False)
    null = shw.load_null(tmp_path / "toy.nc")
    result = shw.compare(small, null)
    assert (result.conclusion, result.warnings, result.n_outside_99) == ("consistent", (), 0)
    assert result.verdict.startswith(f"{result.headline}: 0 of 6 lags statistics")
    assert "Gaussian" in result.headline  # unless a family says otherwise, that is what it tests
    assert result.table["percentile"].dims == ("statistic", "lag")
    assert set(rows_of(result.table)[0]) == {
        "statistic",
        "lag",
        "value",
        "count",
        "percentile",
        "outside",
        *OF_THE_NULL,
    }
    tables.show_statistics(result.table, result.wavelet)
    assert "peakedness  lag=4" in capsys.readouterr().out
    assert shw.compare(shw.inject(small, "spot", 5000), null).conclusion == "inconsistent"
    assert len(result.plot.distribution()) > 1

    del families.FAMILIES["lags"]
    with pytest.raises(shw.ShwError, match="import the code that defines it"):
        shw.compare(small, null)


def test_an_outside_family_can_turn_and_have_its_power_measured(toy, small):
    @dataclass(frozen=True)
    class Turning(toy):
        name, turns = "turning", True

    result = shw.analyse(small, wavelet="turning", n=40, angles=[0, 10], progress=False)
    assert result.table["value"].sizes == {"angle": 2, "statistic": 2, "lag": 2}
    table = shw.power(small, "spot", [5000], wavelet=toy, n=100, trials=16, progress=False)
    assert table["power"].sel(approach="lags").item() > 0.9
