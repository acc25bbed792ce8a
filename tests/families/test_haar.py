import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.families.haar import pyramid as haar
from shw_core.sphere import grid


def test_one_cell_by_hand():
    values = np.zeros(48)
    values[:4] = 1, 2, 4, 8
    pyramid = shw.transform(values)
    assert pyramid.approximations[1][0] == 3.75
    assert_allclose(pyramid.details[1][:, 0], np.array([1 + 4 - 2 - 8, 2 - 8, 1 - 4]) * 4 * np.pi / 48)


def test_children_are_south_east_west_north():
    lon, lat = grid.lonlat(grid.base(2).pix2vec(np.arange(4)))
    assert lat[0] < lat[1] == lat[2] < lat[3]
    assert lon[1] > lon[2]


@pytest.mark.parametrize(("nside", "j0"), [(1, 1), (2, 1), (8, 1), (8, 3), (8, 4), (64, 1), (64, 2)])
def test_round_trip(nside, j0):
    values = np.random.default_rng(nside).standard_normal(12 * nside**2)
    assert_allclose(shw.inverse(shw.transform(values, j0=j0)), values, rtol=0, atol=1e-12)


def test_the_basis_is_orthogonal_and_complete():
    def flat(pyramid):
        return np.concatenate(
            [pyramid.approximations[1], *(details.ravel() for details in pyramid.details.values())]
        )

    basis = np.array([flat(shw.transform(pixel)) for pixel in np.eye(192)])
    basis /= np.linalg.norm(basis, axis=0)
    assert_allclose(basis.T @ basis, np.eye(192), atol=1e-12)


def test_one_masked_pixel_drops_all_three_details_above_it():
    mask = np.arange(192) != 5
    pyramid = shw.transform(np.arange(192.0) ** 2, mask)
    for j, cell in ((2, 1), (1, 0)):
        assert_array_equal(np.argwhere(np.isnan(pyramid.details[j])), [[m, cell] for m in range(3)])


def test_partial_coverage_uses_the_mean_of_the_observed_pixels():
    values, mask = np.arange(192.0), np.arange(192) != 0
    pyramid = shw.transform(values, mask, min_coverage=0.75)
    assert pyramid.approximations[1][0] == values[1:16].mean()
    assert pyramid.details[1][2, 0] == pytest.approx((2 - 9.5) * grid.cell_area(2))
    assert np.isnan(shw.transform(values, mask, min_coverage=0.76).details[1][2, 0])


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (np.zeros(100), {}, "100 values"),
        (np.zeros(108), {}, "power of two"),
        (np.zeros(48), {"j0": 0}, "j0"),
        (np.zeros(48), {"min_coverage": 0}, "coverage"),
        (np.zeros(48), {"mask": np.ones(12)}, "mask has shape"),
    ],
)
def test_bad_input(values, options, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.transform(values, **options)


@pytest.mark.parametrize("child", range(4))
def test_the_table_of_stencils_is_what_one_hot_child_gives(child):
    details = shw.transform(np.eye(48)[child]).details[1][:, 0] / grid.cell_area(2)
    assert_allclose(details, [signs[child] for signs in haar.STENCILS.values()])


def test_the_stencils_in_words():
    assert list(map(haar.stencil_text, (1, 2, 3))) == [
        "south + west − east − north",
        "east − north",
        "south − west",
    ]
