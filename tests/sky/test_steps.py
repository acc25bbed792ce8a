"""Averaging and smoothing, against healpy; and that a sky keeps its steps."""

import copy
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import healpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.model.sets import Loader, SkySet
from shw_core.sphere import grid, masks, steps
from support import gaussian_map, pixel_vectors

VALUES = gaussian_map(64, fwhm=2)
HOLED = masks.galactic_cut(64, 20) & (np.random.default_rng(0).random(VALUES.size) > 0.02)


def load(values=VALUES, **options):
    return shw.load_sky(values, **{"ordering": "nested", "mask": HOLED} | options)


def test_smoothing_is_that_of_the_masked_map_over_that_of_the_mask():
    top, bottom = (
        grid.to_nested(healpy.smoothing(grid.to_ring(values * 1.0), fwhm=np.radians(3), iter=0))
        for values in (VALUES * HOLED, HOLED)
    )
    sky = load(smooth=180 * u.arcmin)
    assert_array_equal(sky.mask, bottom >= 0.9)
    assert_allclose(sky.values[sky.mask], (top / bottom)[sky.mask], atol=1e-6)


@pytest.mark.parametrize("nside", [64, 16])
def test_masked_values_and_a_monopole_have_no_effect_on_smoothing(nside):
    plain, changed = (
        load(values, smooth=5, nside=nside) for values in (VALUES, np.where(HOLED, VALUES + 3e6, -9e9))
    )
    assert_allclose(changed.observed - 3e6, plain.observed, atol=1e-6)


def test_smoothing_is_done_on_the_coarsest_grid_that_resolves_it():
    def taken(**options):
        return steps.in_words(step.record for step in load(**options).steps)

    assert taken(nside=16, smooth=10) == "averaged from Nside 64 to 16, then smoothed by 10°"
    assert taken(nside=16, smooth=2) == "smoothed by 2°, then averaged from Nside 64 to 16"
    coarse, fine = load(nside=8, smooth=6), shw.load_sky(load(smooth=6), nside=8)
    assert len(coarse.steps) == 3
    assert np.nanstd(coarse.observed - fine.observed) < 0.03 * np.nanstd(fine.observed)


@pytest.mark.parametrize(
    "options", [{"nside": 16, "min_coverage": 0.5}, {"nside": 8, "smooth": 6}, {"smooth": 4}]
)
def test_the_steps_that_a_sky_keeps_are_those_that_made_it(options, tmp_path):
    sky = load(pixels="sampled", unit="uK", **options)
    sky.save(tmp_path / "sky.fits")
    again = shw.load_sky(tmp_path / "sky.fits")
    for loaded in (sky, again):
        assert_allclose(steps.apply(loaded.steps, VALUES)[sky.mask], sky.values[sky.mask])
    assert (again.pixels, again.notes) == ("sampled", ())
    assert_allclose(shw.make_model(again).spectrum, shw.make_model(sky).spectrum)
    assert healpy.read_map(tmp_path / "sky.fits").size == sky.values.size


def test_averaging_twice_is_averaging_once():
    once, twice = load(nside=8, min_coverage=0.1), shw.load_sky(load(nside=32, min_coverage=0.1), nside=8)
    assert [step.record for step in twice.steps] == [step.record for step in once.steps]
    assert_allclose(twice.observed, once.observed)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"smooth": 160}, "in degrees, from 0 to 60"),
        ({"smooth": np.nan}, "in degrees"),
        ({"smooth": "wide"}, "in degrees"),
        ({"smooth": 0.5}, "0.92° wide"),
        ({"smooth": 30, "mask": pixel_vectors(64)[:, 2] > 0.95}, "leaves nothing"),
        ({"pixels": "binned"}, "'averaged' or 'sampled'"),
    ],
)
def test_bad_steps_are_refused(options, cause):
    with pytest.raises(shw.ShwError, match=cause):
        load(**options)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (
            {"values": masks.degrade(VALUES, HOLED, 32)},
            "from Nside 64 to 8, and the sky was averaged from Nside 32",
        ),
        ({"smooth": 20}, "then smoothed by 20°"),
        ({"mask": np.arange(VALUES.size) > 0}, "under another mask"),
        ({"pixels": "averaged"}, "for sampled pixels"),
    ],
)
def test_a_null_is_refused_for_a_sky_that_took_other_steps(other, cause):
    options = {"mask": None, "nside": 8, "min_coverage": 0.5}
    null = shw.simulate(load(**options), n=20, progress=False)
    assert shw.compare(load(**options), null).n_simulations == 20
    with pytest.raises(shw.ShwError, match=cause):
        shw.compare(load(**options | other), null)


@pytest.mark.parametrize("nside", [128, 256], ids=["as fine as the data", "finer"])
def test_threads_build_the_table_for_ring_maps_once(nside, monkeypatch):
    sky = load(np.repeat(VALUES, 4) + np.arange(4 * VALUES.size) % 7, nside=16, min_coverage=0.5)
    ring, built, runs = np.random.default_rng(0).standard_normal(12 * nside**2), [], steps.Average._runs.func
    skies, loader = SkySet("maps", [ring], ordering="ring"), Loader(sky.footprint)

    def once(step):
        """Like `cached_property` since Python 3.12, this has no lock of its own."""
        if "runs" not in vars(step):
            built.append(step)
            vars(step)["runs"] = runs(step)
        return vars(step)["runs"]

    monkeypatch.setattr(steps.Average, "_runs", property(once))
    with ThreadPoolExecutor(4) as pool:
        maps = list(pool.map(lambda _: loader(skies, skies.members()[0]), range(4)))
    assert len(built) == 1
    assert (built[0] is sky.steps[0]) == (nside == 128)
    expected = masks.degrade(grid.to_nested(ring), masks.resize_mask(HOLED, nside, 1), 16)
    assert_allclose(maps, [expected] * 4, atol=1e-12)
    assert set(vars(copy.copy(built[0]))) == {"observed", "nside"}
