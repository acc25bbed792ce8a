"""The bispectrum's figures show its defined triples, with either backend."""

import holoviews as hv
import numpy as np
import pytest

import shw_core as shw
from shw_app.plots import cases, pictures
from shw_app.session import exports

CASE = {"statistic": "bispectrum", "l1": 4, "l2": 16, "l3": 32}


@pytest.fixture(scope="module")
def result():
    return shw.analyse(shw.load_sky("wmap-masked"), family="bispectrum")


@pytest.mark.parametrize(
    "name", ["picture", "spectra", "heat_map", "scale_curve", "distribution", "coefficients", "variances"]
)
def test_each_figure_renders_with_both_backends(result, name, caplog):
    assert hv.render(getattr(result.plot, name)(), backend="bokeh").references()
    assert "NASA / WMAP" in exports.figure_file(result, CASE, name, "svg").decode()
    assert not caplog.records


def test_the_pictures_last_map_is_the_product_whose_mean_is_the_statistic(result):
    *bands, product = (
        shown.values for shown in pictures.picture_of(result.sky, result.family, CASE, None).maps
    )
    np.testing.assert_allclose(np.nanstd(bands, axis=1), [1, 1, 1])
    assert np.nanmean(product) == pytest.approx(result.table["value"].sel(CASE).item())


def test_the_panels_and_the_heat_maps_rows_hold_every_triple_and_none_is_empty(result):
    for rows in (cases.spectra_panels(result)[0], cases.heat_rows(result)[1]):
        counts = [int(result.table["value"].sel(row).count()) for row in rows]
        assert (min(counts), sum(counts)) == (1, 36)
