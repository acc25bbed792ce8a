"""The band powers, as a family and as a check of a map's amplitude."""

import healpy
import numpy as np
import pytest

import histories
import many
import shw_core as shw
from shw_core import families
from shw_core.families.block import Layout
from support import codes, numbers

RUN = {"n": 200, "progress": False}


@pytest.fixture(scope="module")
def sky():
    return next(many.skies(range(1)))


def test_each_is_the_variance_of_healpys_band_over_the_observed_pixels(sky):
    ring = healpy.remove_dipole(sky.to_healpy()).filled(0)
    alm, kept, ell = healpy.map2alm(ring, lmax=95, iter=0), ~sky.to_healpy().mask, np.arange(96)
    firsts = [2, 4, 8, 16, 32, 64]
    bands = (healpy.alm2map(healpy.almxfl(alm, (ell >= first) & (ell < 2 * first)), 32) for first in firsts)
    table = shw.statistics(sky, family="bandpowers")
    assert table["l1"].values.tolist() == firsts
    np.testing.assert_allclose(table["value"][0], [band[kept].var() for band in bands], rtol=1e-6)
    assert np.nanvar(sky.coefficients("bandpowers", l1=8).observed) == pytest.approx(table["value"][0, 2])


def test_a_block_of_skies_gives_the_plain_values(sky):
    family, layout = families.choose("bandpowers", 32), Layout(sky.footprint, 16)
    block = layout.new_block()
    block[:-1] = sky.values[layout.pixels, None] * np.arange(1, 17)
    expected = family.measure(sky.observed, sky.footprint)["value"]
    values = family.batch(layout, [(0, (0, 90))])(block)[0]
    np.testing.assert_allclose(values[2, 0], 9 * expected, rtol=1e-3)


def test_it_is_not_among_all_and_needs_a_spectrum(sky):
    assert "bandpowers" not in families.listed("all")
    with pytest.raises(shw.ShwError, match="would absorb"):
        shw.analyse(sky, family="bandpowers", **RUN)


@pytest.mark.parametrize("source", ["spectrum", "simulations"])
def test_a_wrong_amplitude_gets_a_note_also_from_a_stored_null_and_fails_the_family(source, tmp_path):
    sky, louder = (many.sharp_sky(0, gain) for gain in (1, 1.07))
    options = {"simulations": [histories.sampled(32, seed) for seed in range(1, 201)]}
    model = shw.make_model(sky, **options if source == "simulations" else many.SHARP)
    assert "amplitude-differs" not in codes(shw.analyse(sky, model, output=tmp_path / "null.nc", **RUN))
    result = shw.compare(louder, shw.load_null(tmp_path / "null.nc"))
    assert result.conclusion == shw.analyse(sky, model, **RUN).conclusion
    assert numbers(result, "amplitude-differs")["ratio"] == pytest.approx(1.07**2, abs=0.06)
    assert shw.analyse(louder, model, family="bandpowers", **RUN).conclusion == "inconsistent"
