import healpy
import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.sky.sky import SAVED
from shw_core.sphere import grid
from support import gaussian_map, write_fits


def own_sky(folder):
    path = write_fits(
        folder / ("l'été & <b> " * 8 + ".fits"), {"T": gaussian_map(8)}, units={"T": "counts"}, COORDSYS="C"
    )
    return shw.load_sky(path, cut=20, min_coverage=0.5, axis=(10, 20), remove_dipole=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda _: shw.load_sky("wmap-masked"),
        lambda _: shw.inject(shw.load_sky("gaussian", nside=8), "spot", 50),
        own_sky,
    ],
)
def test_a_saved_sky_comes_back_whole(tmp_path, make):
    sky = make(tmp_path)
    sky.save(path := tmp_path / "saved.fits")
    again = shw.load_sky(path)
    assert_array_equal([again.values, again.mask], [sky.values, sky.mask])
    for name in (*SAVED, "unit", "frame"):
        assert getattr(again, name) == getattr(sky, name)
    assert_array_equal(healpy.read_map(path, nest=True), np.where(sky.mask, sky.values, healpy.UNSEEN))
    assert ("Simulated" in str(fits.getheader(path, 1).get("COMMENT"))) == sky.simulated


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # healpy's own use of Matplotlib
def test_healpy_draws_a_sky():
    import matplotlib.pyplot as plt

    sky = shw.load_sky("wmap-masked")
    ring = sky.to_healpy()
    assert_array_equal(healpy.reorder(ring.filled(np.nan), r2n=True), sky.observed)
    plt.switch_backend("agg")
    drawn = healpy.mollview(ring, return_projected_map=True, xsize=100)
    plt.close("all")
    assert 0.3 < np.ma.getmaskarray(drawn)[np.isfinite(drawn.data)].mean() < 0.4


def test_coefficient_maps_export_the_same_way(tmp_path):
    sky = shw.load_sky("wmap-masked")
    details = sky.coefficients(j=4, m=3, angle=30)
    assert_allclose(details.values * grid.cell_area(5), shw.transform(shw.rotate(sky, 30)).details[4][2])
    hat = sky.coefficients("hat", scale=300)
    hat.save(tmp_path / "hat.fits")
    assert_array_equal(shw.load_sky(tmp_path / "hat.fits").values, hat.values)
    assert healpy.pix2ang(32, hat.to_healpy().argmin(), lonlat=True) == pytest.approx((210.7, -57.4), abs=0.1)
    assert hat.credit == sky.credit
