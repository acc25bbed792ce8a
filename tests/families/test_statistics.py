import numpy as np
import pytest
import xarray as xr
from scipy.stats import kstat

import shw_core as shw
from shw_core.checks.visibility import check_coverage
from shw_core.families import Haar
from shw_core.families.haar import sums
from shw_core.sphere import masks
from support import gaussian_map, pixel_vectors

VALUES = gaussian_map(16)
MASK = masks.galactic_cut(16, "dmr")


def measured(values, angles=(0, 30), **options):
    return shw.statistics(shw.load_sky(values, ordering="nested", **({"mask": MASK} | options)), angles)


def test_agreement_with_scipy():
    table, pyramid = measured(VALUES).sel(angle=0), shw.transform(VALUES, MASK)
    for j in (2, 3, 4):
        for m in (1, 2, 3):
            details = pyramid.details[j][m - 1]
            kept = details[np.isfinite(details)]
            k2, k3, k4 = (kstat(kept, n) for n in (2, 3, 4))
            at = table.sel(j=j, m=m, statistic=["skewness", "kurtosis"])
            assert at["value"].values == pytest.approx([k3 / k2**1.5, k4 / k2**2], abs=1e-11)
            assert (at["count"] == kept.size).all()


@pytest.mark.parametrize("p", [2, 4])
def test_correlation_pair_by_pair(p):
    mask = MASK & (np.random.default_rng(1).random(MASK.size) > 0.1)
    details = shw.transform(VALUES, mask, min_coverage=0.6).details
    pairs = [(details[3][1, child // 4] ** p, value**p) for child, value in enumerate(details[4][1])]
    u, v = np.array([pair for pair in pairs if np.isfinite(pair).all()]).T
    sky = shw.load_sky(VALUES, mask=mask, ordering="nested", min_coverage=0.6)
    at = shw.statistics(sky, [0], p=p).sel(angle=0, statistic="correlation", j=3, m=2)
    assert at["value"].item() == pytest.approx(u.size * (u @ v) / (u.sum() * v.sum()))
    assert at["count"] == u.size


@pytest.mark.parametrize(("nside", "count"), [(16, 24), (32, 33), (64, 42)])
def test_statistics_for_each_orientation(nside, count):
    assert shw.statistics(shw.load_sky("gaussian", nside=nside), [0])["value"].count() == count


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_the_period_is_90_degrees(angle):
    values = measured(VALUES, [angle, angle + 90, angle + 270])["value"].values
    np.testing.assert_allclose(values, values[[0, 0, 0]], atol=1e-11)


def test_values_under_the_mask_have_no_effect():
    for options in ({}, {"min_coverage": 0.3}, {"remove_dipole": True}, {"axis": (40, 10)}, {"nside": 8}):
        xr.testing.assert_equal(
            measured(np.where(MASK, VALUES, 1e12), **options), measured(VALUES, **options)
        )


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e-6, 2.725), (1e20, 0), (1, -1e5)])
def test_unit_and_offset_have_no_effect(scale, offset):
    xr.testing.assert_allclose(measured(VALUES * scale + offset), measured(VALUES), atol=1e-8)


def test_a_removed_dipole_has_no_effect():
    dirty = VALUES + pixel_vectors(16) @ [3000, 100, -700]
    xr.testing.assert_allclose(measured(dirty, remove_dipole=True), measured(VALUES, remove_dipole=True))


def test_fewer_than_four_cells_is_undefined_and_explained():
    sky = shw.load_sky(VALUES, mask=np.arange(VALUES.size) < 3 * 64, ordering="nested")
    table = shw.statistics(sky, [0])
    assert table["value"].sel(j=2).isnull().all()
    assert table["value"].sel(j=3).notnull().all()
    (note,) = check_coverage(sky, table, Haar(sky.nside))
    assert (note.code, note.numbers["scales"]) == ("few-cells", [2])
    assert note.numbers["min_coverage"] == 1


@pytest.mark.parametrize("options", [{}, {"min_coverage": 0.6}, {"axis": (30, 10)}, {"axis": (0, -90)}])
def test_large_maps_go_in_tiles_and_give_the_same(options, monkeypatch):
    mask = masks.galactic_cut(32, "dmr") & (np.random.default_rng(0).random(12288) > 0.002)
    sky = shw.load_sky(gaussian_map(32), mask=mask, ordering="nested", **options)
    whole = shw.statistics(sky, [0, 30, -47.5])
    monkeypatch.setattr(sums, "TILED_FROM", 32)
    monkeypatch.setattr(sums, "_TILE", 256)
    xr.testing.assert_allclose(shw.statistics(sky, [0, 30, -47.5]), whole, rtol=0, atol=1e-11)
