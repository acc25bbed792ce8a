"""The skies `wmap-ilc` and `planck`: their copies against the files, and their models against healpy."""

from dataclasses import replace

import healpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import missions
import shw_core as shw
from shw_core.datasets.archives import ARCHIVES
from shw_core.sphere import masks
from support import codes, numbers, printed_by, strict_json

KEPT = missions.mask()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Both skies are fetched from it."""
    folder = tmp_path_factory.mktemp("archives")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHW_CACHE", str(folder / "cache"))
        for name, small in missions.SMALL.items():
            patch.setitem(ARCHIVES, name, missions.write(folder, small, missions.gaussian(small, 0), KEPT))
            shw.fetch(name, folder, progress=False)
        yield folder


def by_path(folder, name, **options):
    archive = ARCHIVES[name]
    usual = {"mask": folder / archive.mask.name, "nside": archive.nside, "min_coverage": 0.5}
    return shw.load_sky(folder / archive.map.name, **usual | options)


def assert_same(sky, other):
    assert [step.record for step in sky.steps] == [step.record for step in other.steps]
    assert_array_equal(sky.mask, other.mask)
    assert_allclose(sky.observed, other.observed, atol=1e-6)


@pytest.mark.parametrize("name", missions.SMALL)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"nside": 32},
        {"nside": 8},
        {"min_coverage": 0.1},
        {"min_coverage": 1},
        {"nside": 32, "min_coverage": 0.9},
        {"smooth": 5},
        {"smooth": 12},
        {"mask": masks.galactic_cut(32, 5), "mask_ordering": "nested"},
    ],
    ids=lambda options: "-".join(options),
)
def test_the_copy_gives_what_the_archives_files_would(folder, name, options):
    sky = shw.load_sky(name, **options)
    assert_same(sky, by_path(folder, name, **options))
    assert sky.min_coverage == options.get("min_coverage", 0.5)


def test_it_opens_with_its_coarse_scales_and_says_what_was_read(folder):
    printed = strict_json(printed_by("test", "planck", "-n", 200, "--json"))
    assert {row["j"] for row in printed["rows"] if row["value"] is not None} == {2, 3, 4}
    assert [(reading["role"], reading["column"]) for reading in printed["inputs"]] == [
        ("map", "I_STOKES"),
        ("mask", "TMASK"),
    ]
    assert (printed["warnings"], printed["credit"][:9]) == ([], "Data: ESA")
    assert printed["findings"][0]["code"] == "archive-caution"
    assert "CC BY-NC" in numbers(printed, "archive-caution")["terms"]


def test_a_cut_adds_to_the_archives_mask(folder):
    sky = shw.load_sky("planck", cut=30)
    cut = np.repeat(masks.galactic_cut(32, 30), 16)
    assert_same(sky, by_path(folder, "planck", mask=KEPT & cut, ordering="nested"))
    assert "archive-mask-kept" in codes(sky)


def test_nothing_that_a_finer_mask_removes_is_left_in_a_pixel(folder):
    sky = shw.load_sky("planck", mask=folder / ARCHIVES["planck"].mask.name)
    whole = np.repeat(masks.resize_mask(KEPT, 32, 1), 16)
    assert_same(sky, by_path(folder, "planck", mask=whole, ordering="nested"))
    assert numbers(sky, "archive-mask-replaced") == {"nside": 128, "copy_nside": 32}


@pytest.mark.parametrize(("options", "cause"), [({"nside": 64}, "cannot be 64"), ({"smooth": 1}, "1.8°")])
def test_what_is_finer_than_the_copy_is_refused_with_a_way_forward(folder, options, cause):
    with pytest.raises(shw.ShwError, match=f"copy at Nside 32, so .*{cause}.*download .*COM_CMB"):
        shw.load_sky("planck", **options)


def test_a_sky_that_was_degraded_heeds_a_higher_coverage(folder):
    assert_same(
        shw.load_sky(shw.load_sky("planck"), min_coverage=0.9), shw.load_sky("planck", min_coverage=0.9)
    )


def test_simulations_of_the_archives_size_take_the_archives_mask(folder):
    """Like Planck's, they are RING and in kelvin. They state no unit, so they take the archive's."""
    (simulations := folder / "simulations").mkdir()
    for number in range(20):
        values = missions.gaussian(ARCHIVES["planck"], number + 1) + 300.0 * ~KEPT
        healpy.write_map(
            simulations / f"mc_{number}.fits", healpy.reorder(values / 1e6, n2r=True), dtype="f4"
        )
    named, plain = (
        shw.simulate(sky, shw.make_model(sky, simulations=simulations), progress=False)
        for sky in (shw.load_sky("planck"), by_path(folder, "planck"))
    )
    assert_array_equal(named["order"], plain["order"])
    assert shw.compare(shw.load_sky("planck"), plain).warnings == ()


@pytest.mark.parametrize("name", missions.SMALL)
def test_a_spectrum_by_name_brings_the_skys_beam(folder, name):
    model = shw.make_model(shw.load_sky(name), spectrum="lcdm")
    assert_allclose(model.beam[:100], healpy.gauss_beam(np.radians(ARCHIVES[name].beam), 99))
    assert not shw.make_model(shw.load_sky(name)).fitted


@pytest.mark.parametrize("noise", [5000, 10_000])
def test_the_smoothed_noise_is_measured_from_the_map(noise, tmp_path, cache, monkeypatch):
    small = missions.SMALL["wmap-ilc"]
    archive = missions.write(tmp_path, small, missions.gaussian(small, 0, noise=noise), KEPT)
    monkeypatch.setitem(ARCHIVES, "wmap-ilc", archive)
    shw.fetch("wmap-ilc", tmp_path, progress=False)
    sky = shw.load_sky("wmap-ilc")
    flat = (shw.make_model(sky).spectrum - shw.make_model(sky, spectrum="lcdm").spectrum)[100]
    assert 60 * np.degrees(flat**0.5) == pytest.approx(noise, rel=0.1)


@pytest.mark.parametrize("name", missions.SMALL)
def test_gaussian_maps_from_healpy_are_like_the_models_skies(folder, name):
    sky, count = shw.load_sky(name), 40
    null = shw.simulate(sky, n=1000, progress=False)
    maps = (missions.gaussian(ARCHIVES[name], seed + 1) for seed in range(count))
    results = [shw.compare(replace(sky, values=sky.steps[0](values)), null) for values in maps]
    assert [result.warnings for result in results] == [()] * count
    assert sum(result.global_p <= 0.05 for result in results) <= 6
    percentiles = np.mean([result.table["percentile"].values for result in results], axis=0)
    assert np.nanmax(np.abs(percentiles - 50)) < 4 * 29 / count**0.5
