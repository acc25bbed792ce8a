import healpy
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import histories
import shw_core as shw
from shw_core.families import Minkowski
from shw_core.families.filtering.bands import Band, Smoothing
from shw_core.families.minkowski.shapes import THRESHOLDS, Scale
from shw_core.files import shipped
from shw_core.sphere import Footprint, frames, grid, masks
from shw_core.sphere.lattice import Lattice
from support import (
    gaussian_map,
    numbers,
    pixel_vectors,
    printed_by,
    reference_rows,
    strict_json,
    warning_codes,
)

VALUES, MASK = gaussian_map(32), masks.galactic_cut(32, "dmr")


def measured(values, **options):
    return shw.statistics(
        shw.load_sky(values, ordering="nested", **{"mask": MASK} | options), family="minkowski"
    )


def unsmoothed(values):
    """The statistics of a whole NESTED map as it is."""
    scale = Scale(Smoothing(Band(np.ones(1), np.ones(values.size, bool)), np.ones(values.size)))
    return scale.statistics(scale.tally(grid.to_ring(values)))[0]


def test_every_reference_value():
    table = shw.statistics(shw.load_sky("wmap-masked"), family="minkowski")["value"]
    rows = reference_rows("reference_minkowski.csv")
    assert len(rows) == table.size
    for row in rows:
        at = table.sel(
            statistic=row["statistic"], scale=float(row["scale"]), threshold=float(row["threshold"])
        )
        assert at.item() == pytest.approx(float(row["value"]), abs=1e-4), row


def test_some_reference_values_on_the_command_line():
    rows = strict_json(printed_by("stats", "wmap-masked", "--family", "minkowski", "--json"))["rows"]
    by_case = {(row["statistic"], row["scale"], row["threshold"]): row["value"] for row in rows}
    expected = {
        (320, 1.5): [0.063457, 0.39858, 4.28449, 4.53249, 15.2058],
        (640, -1): [0.850587, 0.465028, -1.69492, 4.44028, 2.46682],
    }
    assert len(by_case) == 110
    for at, values in expected.items():
        printed = [by_case[name, *at] for name in Minkowski(32).labels["statistic"]]
        assert printed == pytest.approx(values, abs=1e-4)


def test_the_command_line_sets_the_statistics_side_by_side():
    lines = [line.split() for line in printed_by("test", "wmap-masked", "--family", "minkowski").splitlines()]
    first = lines.index(["FWHM", "=", "320′", "area", "boundary", "genus", "maxima", "minima"])
    assert lines[first + 9][3::2] == ["0.063", "0.399", "4.284", "4.532", "15.206"]
    assert (lines[first + 9][8][-2:], lines[first + 13][2]) == ("**", "640′")


@pytest.mark.parametrize("nside", [1, 2, 8])
def test_the_lattice_has_healpys_neighbours_and_each_corner_once(nside):
    lattice, pixels = Lattice(np.ones(12 * nside**2, bool)), np.arange(12 * nside**2)
    assert sorted(lattice.rows[lattice.inner]) == pixels.tolist()
    for place in np.flatnonzero(lattice.inner):
        around = set(healpy.get_all_neighbours(nside, lattice.rows[place])) - {-1}
        assert set(lattice.rows[place + lattice.neighbours]) == around
    corners = {}
    for pixel, outline in zip(pixels, healpy.boundaries(nside, pixels).transpose(0, 2, 1), strict=True):
        for corner in outline.round(9) + 0.0:
            corners.setdefault(tuple(corner), []).append(pixel)
    places = np.add.outer(np.flatnonzero(lattice.squares), lattice.corners)
    centres, true = lattice.centres(places), np.stack(healpy.pix2vec(nside, lattice.rows[places]), axis=-1)
    assert_allclose(centres @ centres.swapaxes(1, 2), true @ true.swapaxes(1, 2), atol=1e-12)
    squares = np.sort(lattice.rows[places]).tolist()
    assert sorted(squares) == sorted(meeting for meeting in corners.values() if len(meeting) == 4)


@pytest.mark.parametrize("centre", [(10, 89.8), (44, 0.1), (46, 65), (200, -75)])
def test_a_small_cap_is_one_island_with_the_length_of_its_circle(centre):
    cosines = pixel_vectors(64) @ grid.vector(*centre)
    values = np.exp(cosines / 0.02)
    area, boundary, genus, maxima, _ = unsmoothed(values)[:, THRESHOLDS.index(2.5)]
    edge = 0.02 * np.log(values.mean() + 2.5 * values.std())
    assert area == pytest.approx((1 - edge) / 2, rel=0.02)
    assert 16 * np.pi * boundary == pytest.approx(2 * np.pi * np.sqrt(1 - edge**2), rel=0.003)
    assert 4 * np.pi * np.array([genus, maxima]) == pytest.approx([1, 1], rel=1e-3)
    lake = unsmoothed(-values)[:, THRESHOLDS.index(-2.5)]
    assert lake[[0, 1, 2, 4]] == pytest.approx([1 - area, boundary, -genus, maxima])


def test_full_gaussian_skies_that_healpy_made_meet_the_formulas():
    family, whole = Minkowski(64, [320, 640]), Footprint(np.ones(12 * 64**2, bool))
    alms = (histories.coefficients(np.random.default_rng(seed), 191, 0) for seed in range(30))
    measurements = [family.measure(grid.to_nested(healpy.alm2map(alm, 64)), whole) for alm in alms]
    mean, mu = (
        np.mean([measurement[name] for measurement in measurements], axis=0) for name in ("value", "mu")
    )
    assert_allclose(mu, family.mu_of(shipped.spectrum("lcdm")[:192]), rtol=0.1)  # one sky's is off by 20%
    (area, boundary, genus), inner = family.gaussian(mu).values, slice(2, -2)
    assert_allclose(mean[0], area, atol=0.01)
    assert_allclose(mean[1, :, inner], boundary[:, inner], rtol=0.05)
    assert (np.abs(mean[2] - genus).max(axis=1) < 0.1 * genus.max(axis=1)).all()


def test_masked_values_a_unit_an_offset_and_a_dipole_have_no_effect():
    xr.testing.assert_equal(measured(np.where(MASK, VALUES, 1e12)), measured(VALUES))
    dirty = 1e-6 * (VALUES + pixel_vectors(32) @ [3000, 100, -700]) + 2.7
    xr.testing.assert_allclose(measured(dirty), measured(VALUES), atol=1e-7)


def test_another_frame_gives_the_same_within_the_pixel_noise():
    values = gaussian_map(64, noise=0)
    maps = (values, frames.convert_sky(values, "galactic", "ecliptic"))
    first, second = (
        measured(sky, frame=frame, mask=None, cut=20)["value"].sel(scale=320)
        for sky, frame in zip(maps, ("galactic", "ecliptic"), strict=True)
    )
    moved = abs(first - second).max("threshold") / first.max("threshold")
    assert (moved < [0.003, 0.01, 0.2, 0.1, 0.1]).all()  # of the counts, that is two to four islands


def test_the_picture_is_the_map_that_the_thresholds_cut():
    sky = shw.load_sky("wmap-masked")
    f, table = sky.coefficients("minkowski", scale=640), shw.statistics(sky, family="minkowski")
    kept, area = f.values[f.mask], table.sel(statistic="area", scale=640)
    assert (kept.mean(), kept.std(), kept.size) == pytest.approx((0, 1, area["count"].values[0]))
    assert_allclose(np.mean(kept[:, None] > THRESHOLDS, axis=0), area["value"])
    flooded = Minkowski(32).picture(sky.observed, sky.footprint, statistic="genus", scale=640, threshold=1)
    assert np.mean(flooded[f.mask] > 1) == area["value"].sel(threshold=1)
    assert sky.coefficients("minkowski", scale=1280).nside == 16
    with pytest.raises(shw.ShwError, match="needs one scale"):
        sky.coefficients("minkowski")


@pytest.mark.parametrize(
    ("nside", "scales", "grids"),
    [(4, [2560], [4]), (16, [640], [16]), (64, [160, 320, 640], [64, 64, 32]), (2048, None, None)],
)
def test_the_default_scales_and_their_grids(nside, scales, grids):
    family = Minkowski(nside)
    assert list(family.scales) == (scales or [20, 40, 80, 160, 320, 640])
    assert [family.grid_of(scale) for scale in family.scales] == (grids or [1024, 512, 256, 128, 64, 32])


@pytest.mark.parametrize(
    ("scales", "cause"), [([5], "too fine.*from 640"), ([4000], "up to 3600"), ("wide", "must be numbers")]
)
def test_bad_scales(small, scales, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.statistics(small, family="minkowski", scales=scales)


def test_a_scale_that_the_mask_empties_is_undefined_and_explained(small):
    result = shw.analyse(
        shw.load_sky(small, cut=60), family="minkowski", scales=[640, 3600], n=40, progress=False
    )
    assert result.table["value"].sel(scale=3600).isnull().all()
    assert result.n_statistics == 55
    assert numbers(result, "few-pixels") == {"scales": ["FWHM = 3600′"]}


def test_a_wrong_beam_is_a_warning_and_no_detection():
    def sky(beam):
        values = healpy.alm2map(histories.coefficients(np.random.default_rng(1), 191, beam), 64)
        return shw.load_sky(values, ordering="ring", cut=20, pixels="sampled")

    model = shw.make_model(sky(2), spectrum="lcdm", beam=2)
    null = shw.simulate(sky(2), model, family="minkowski", n=200, progress=False)
    right, wrong = (shw.compare(sky(beam), null) for beam in (2, 1.5))
    assert (right.conclusion, right.warnings) == ("consistent", ())
    assert (wrong.global_p < 0.05, wrong.conclusion) == (True, "no-verdict")
    assert warning_codes(wrong)[0] == "variance-unlike-model"
    assert "FWHM = 160′" in numbers(wrong, "variance-unlike-model")["scales"]
