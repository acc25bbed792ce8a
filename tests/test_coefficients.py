"""The transform in a student's hands: its inverse on a cut sky, edits, and arrays in either ordering."""

import dataclasses

import healpy
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import shw_app
import shw_core as shw
from shw_core.sphere import masks

SKY = shw.load_sky("wmap-masked")


def cut_sky(seed, nside, share):
    rng = np.random.default_rng(seed)
    kept = (rng.random(12 * nside**2) < share) & masks.galactic_cut(nside, rng.uniform(0, 50))
    return np.where(kept, rng.normal(size=kept.size), np.nan)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.integers(0, 999), st.sampled_from([2, 4, 8]), st.floats(0, 1), st.floats(0.01, 1), st.integers(1, 2)
)
def test_every_observed_pixel_comes_back_and_an_edited_detail_is_that_of_the_result(
    seed, nside, share, coverage, j0
):
    values = cut_sky(seed, nside, share**0.2)
    coefficients = shw.transform(values, min_coverage=coverage, j0=j0)
    for form in (coefficients, coefficients.orthonormal()):
        assert_allclose(shw.inverse(form), values, rtol=0, atol=1e-12)
    rng = np.random.default_rng(seed)
    for part in (*coefficients.details.values(), coefficients.approximations[j0]):
        part *= rng.normal(size=part.shape)
    if not coefficients.details:
        return
    edited = shw.inverse(coefficients)
    again = shw.transform(edited, min_coverage=coverage, j0=j0, ordering="nested")
    assert_array_equal(np.isnan(edited), np.isnan(values))
    assert_allclose(again.approximations[j0], coefficients.approximations[j0], atol=1e-12)
    for j, details in coefficients.details.items():
        assert_allclose(again.details[j], details, atol=1e-12)


def test_zeros_in_every_cell_of_a_scale_blur_the_cut_sky_up_to_its_edge():
    coefficients = shw.transform(SKY)
    coefficients.details[5][:] = 0
    expected = np.where(SKY.mask, coefficients.approximations[5].repeat(4), np.nan)
    assert_allclose(shw.inverse(coefficients), expected, atol=1e-10)


def test_the_orthonormal_form_keeps_the_sum_of_squares_and_the_size_of_white_noise():
    noise = np.random.default_rng(0).normal(0, 3, 12 * 64**2)
    form = shw.transform(noise).orthonormal()
    squares = sum((part**2).sum() for part in (form.approximations[1], *form.details.values()))
    assert squares == pytest.approx((noise**2).sum())
    assert_allclose([form.details[j].std(axis=1) for j in (4, 5, 6)], 3, rtol=0.1)
    assert_array_equal(form.orthonormal().details[3], form.details[3])


def test_a_copy_and_the_xarray_form_are_apart_from_the_original(tmp_path):
    coefficients = shw.transform(SKY)
    table = coefficients.to_xarray()
    assert_array_equal(table["detail"].sel(j=3, m=2), coefficients.details[3][1])
    at = table.sel(j=3).isel(cell=77)
    assert (at["lon"].item() % 360, at["lat"].item()) == pytest.approx(
        healpy.pix2ang(4, 77, True, lonlat=True)
    )
    table.to_netcdf(tmp_path / "table.nc")
    assert xr.load_dataset(tmp_path / "table.nc").attrs["credit"] == SKY.credit
    table["detail"].values[:] = coefficients.copy().details[3][:] = 0
    assert_allclose(shw.inverse(coefficients), SKY.observed, atol=1e-10)
    assert "\n" not in repr(coefficients) and SKY.label in repr(coefficients)


def test_the_plot_shows_the_edited_details_and_whose_they_are():
    coefficients = shw.transform(shw.load_sky("gaussian", nside=16)).orthonormal()
    coefficients.details[3][1] *= 1000
    figure = coefficients.plot(3, 2)
    assert np.nanmax(list(figure)[1].dimension_values(2)) == pytest.approx(
        np.nanmax(coefficients.details[3][1])
    )
    assert "simulated" in figure.opts.get("plot", backend="bokeh").kwargs["title"].lower()
    assert shw.transform(np.ones(48)).plot(2)
    with pytest.raises(shw.ShwError, match="j = 1, 2, 3, 4, and m"):
        coefficients.plot(5, 1)


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (lambda given: given.approximations[4].fill(0), "transform with j0=4"),
        (lambda given: given.approximations.update({6: SKY.observed + 1}), "approximation at j = 6"),
        (lambda given: given.details[5].fill(1), "fewer than two children"),
        (lambda given: given.details.pop(3), "no gap"),
        (lambda given: given.details.update({2: 0}), r"shape \(3, 48\)"),
    ],
)
def test_an_edit_that_could_not_act_is_refused(edit, why):
    edit(coefficients := shw.transform(SKY))
    with pytest.raises(shw.ShwError, match=why):
        shw.inverse(coefficients)


def test_coefficients_that_were_put_together_by_hand_have_an_inverse():
    whole, cut = shw.transform(SKY.values), shw.transform(SKY)
    bare = shw.Coefficients({1: whole.approximations[1]}, whole.details)
    assert_allclose(shw.inverse(bare), SKY.values, atol=1e-10)
    assert_allclose(shw.inverse(shw.Coefficients(cut.approximations, cut.details)), SKY.observed, atol=1e-10)
    fewer = dataclasses.replace(whole, details={j: whole.details[j] for j in (1, 2)})
    assert_allclose(shw.inverse(fewer), whole.approximations[3], atol=1e-10)


def test_a_ring_map_is_read_as_told_and_comes_back_as_it_was():
    ring, mask = SKY.to_healpy(), healpy.reorder(SKY.mask, n2r=True)
    filled = healpy.reorder(SKY.values, n2r=True)
    for coefficients in (shw.transform(ring, ordering="ring"), shw.transform(filled, mask, ordering="RING")):
        assert_array_equal(coefficients.details[4], shw.transform(SKY).details[4])
        assert_allclose(shw.inverse(coefficients), np.where(mask, filled, np.nan), atol=1e-10)
    turned = shw.rotate(np.stack([filled, -filled]), 40, axis=(10, 20), ordering="ring")
    assert_array_equal(turned[1], -healpy.reorder(shw.rotate(SKY.values, 40, axis=(10, 20)), n2r=True))


@pytest.mark.parametrize("function", [shw.transform, lambda values, **more: shw.rotate(values, 30, **more)])
def test_a_map_in_the_other_ordering_gets_a_warning(function):
    with pytest.warns(UserWarning, match="read as NESTED, but is smoother as RING") as caught:
        function(SKY.to_healpy())
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="read as RING"):
        function(SKY.values, ordering="ring")
    for values, ordering in ((SKY, "ring"), (SKY.values, "spiral")):
        with pytest.raises(shw.ShwError, match="ordering"):
            function(values, ordering=ordering)


def test_a_view_of_an_array_says_what_it_wants():
    with pytest.raises(shw.ShwError, match=r"not ndarray\. Load a map first: load_sky\(values, ordering"):
        shw_app.SkyMap(SKY.values)
