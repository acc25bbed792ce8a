"""What a paper must quote is in the JSON and in every export."""

import pytest
import xarray as xr
import yaml
from astropy.io import fits

import shw_app
import shw_core as shw
from shw_app.session import exports
from shw_app.texts.exports import corner
from shw_core.base.provenance import CITE, VERSION
from support import ROOT, codes, printed_by, run, strict_json


def test_the_command_and_the_citation_have_one_version():
    assert run("--version").stdout == f"shw {VERSION}\n"
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["references"][0]["doi"] in CITE) == (VERSION, True)


def test_the_json_has_the_seed_the_interval_and_each_rows_null(small):
    printed = strict_json(printed_by("test", "gaussian", "--nside", 16, "-n", 200, "--seed", 3, "--json"))
    assert [printed[key] for key in ("version", "cite", "seed", "min_coverage")] == [VERSION, CITE, 3, 1]
    low, high = printed["global_p_interval"]
    assert 0 <= low < printed["global_p"] < high <= 1
    row, result = printed["rows"][7], shw.analyse(small, n=200, seed=3, keep_samples=True, progress=False)
    samples = result.null["samples"].sel({dim: row[dim] for dim in ("angle", "statistic", "j", "m")}).values
    assert [row["null_mean"], row["null_std"]] == pytest.approx(
        [samples.mean(), samples.std(ddof=1)], rel=1e-4
    )
    below = (samples < row["value"]).mean()
    assert row["local_p"] == pytest.approx(2 * min(below, 1 - below), abs=0.04)


def test_every_export_says_what_to_cite(small, small_null, tmp_path):
    result = shw.compare(small, small_null)
    shw.save_null(small_null, tmp_path / "null.nc")
    shw.save_statistics(shw.statistics(small), tmp_path / "table.nc")
    for name in ("null.nc", "table.nc"):
        assert xr.load_dataset(tmp_path / name).attrs.items() >= {"cite": CITE, "min_coverage": 1}.items()
    shw.save_statistics(shw.statistics(small), tmp_path / "table.csv")
    shw_app.write_report(result, tmp_path / "report.html")
    small.save(tmp_path / "sky.fits")
    assert fits.getheader(tmp_path / "sky.fits", 1)["CREATOR"] == f"shw {VERSION}"
    of_page = exports.data_files(shw_app.State(result).wait())["table"][1]().decode()
    texts = [
        of_page,
        " ".join(corner(result).split()),
        *((tmp_path / name).read_text() for name in ("table.csv", "report.html")),
    ]
    assert [CITE in text for text in texts] == [True] * 4


def test_one_family_says_when_its_interval_spans_the_level(small):
    null = shw.simulate(small, n=400, progress=False)
    results = [
        shw.compare(shw.inject(small, shw.Signal("spot", (40, 60)), size), null)
        for size in range(0, 1500, 60)
    ]
    spans = [result.global_p_interval[0] <= 0.05 < result.global_p_interval[1] for result in results]
    assert ["borderline" in codes(result) for result in results] == spans
    assert set(spans) == {True, False}
