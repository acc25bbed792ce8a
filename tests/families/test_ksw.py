"""The KSW estimator of f_NL."""

import numpy as np
import pytest

import shw_core as shw
from shw_core.families import KSW, names
from shw_core.families.block import Layout
from shw_core.families.ksw.filling import Filling
from shw_core.inference.tuning import tuned
from shw_core.sphere import grid, masks
from support import gaussian_map, printed_by, strict_json, warning_codes


@pytest.fixture(scope="module")
def sky():
    """ΛCDM on a coarse grid, with a wide cut and little noise."""
    like = shw.load_sky(gaussian_map(8), ordering="nested", unit="uK", cut=25, pixels="sampled")
    return shw.simulated_like(like, shw.make_model(like, spectrum="lcdm", beam=12, noise=1))


@pytest.fixture(scope="module")
def family(sky):
    return tuned(KSW(8), sky.model, sky.footprint)


def test_the_filling_keeps_what_is_observed_and_joins_it_smoothly():
    mask = masks.galactic_cut(8, 10)
    whole = Filling(mask)(np.full(mask.sum(), 3.0))
    assert (whole[grid.to_ring(mask)] == 3).all()
    assert whole == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("width", [1, 16])
def test_a_block_has_the_estimates_of_the_plain_code(sky, family, width):
    layout = Layout(sky.footprint, width)
    maps = [shw.simulated_like(sky, seed=seed).observed + 40 for seed in range(width)]
    block = layout.new_block()
    block[:-1] = np.transpose(maps)[layout.pixels]
    values, variances = family.batch(layout, [])(block)
    plain = [family.measure(values, sky.footprint) for values in maps]
    assert values.ravel() == pytest.approx([measured["value"][0] for measured in plain], abs=0.5)
    assert variances == pytest.approx(np.array([measured["variance"] for measured in plain]), rel=1e-4)


def test_a_positive_fnl_is_recovered_as_positive_and_at_its_size(sky, family):
    def estimate(twin, amplitude):
        return family.measure(shw.inject(twin, "fnl", amplitude).observed, sky.footprint)["value"][0]

    twins = [shw.simulated_like(sky, seed=seed) for seed in range(100)]
    shifts = [(estimate(twin, 200) - estimate(twin, -200)) / 2 for twin in twins]
    assert np.mean(shifts) == pytest.approx(200, rel=0.15)


def test_the_linear_term_lowers_the_scatter(sky, family):
    without = family.tuned({**family.tuning, "linear": 0 * family.tuning["linear"]})
    maps = [shw.simulated_like(sky, seed=seed).observed for seed in range(200)]
    spreads = [
        np.std([kind.measure(values, sky.footprint)["value"] for values in maps])
        for kind in (family, without)
    ]
    assert spreads[0] < spreads[1]


def test_it_stays_out_of_all_and_needs_a_physical_spectrum(sky):
    assert "ksw" not in names()
    with pytest.raises(shw.ShwError, match="physical spectrum"):
        shw.analyse(sky, shw.make_model(sky, spectrum="fit"), family="ksw", n=20, progress=False)
    with pytest.raises(shw.ShwError, match="no statistics without"):
        shw.statistics(shw.load_sky(gaussian_map(8), ordering="nested"), family="ksw")


def test_a_stored_null_gives_the_same_test_from_an_empty_cache(sky, tmp_path, monkeypatch):
    result = shw.analyse(sky, family=["ksw", "haar"], n=100, output=tmp_path / "null.nc", progress=False)
    monkeypatch.setenv("SHW_CACHE", str(tmp_path / "cache"))
    again = shw.compare(sky, shw.load_null(tmp_path / "null.nc"))
    assert again.families["ksw"].table["value"].item() == result.families["ksw"].table["value"].item()
    assert (again.global_p, again.families["ksw"].n_statistics) == (result.global_p, 1)


def test_a_map_of_the_wrong_amplitude_is_warned_of(sky):
    louder = shw.load_sky(2 * sky.observed, ordering="nested", unit="uK", pixels="sampled")
    result = shw.analyse(louder, sky.model, family="ksw", n=100, progress=False)
    assert "variance-unlike-model" in warning_codes(result)


def test_a_named_sky_has_its_estimate_with_no_null():
    (row,) = strict_json(printed_by("stats", "wmap-masked", "--family", "ksw", "--json"))["rows"]
    assert row["value"] == shw.statistics(shw.load_sky("wmap-masked"), family="ksw")["value"].item()
    assert row["value"] == pytest.approx(-120, abs=40)
