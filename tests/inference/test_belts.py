"""Weights and intervals, on numbers whose answers are known."""

import numpy as np
import pytest
from scipy.stats import norm

from shw_core.inference.belts import NeymanBelt, UpperBelt, weights_for

NORMALS = norm.ppf((np.arange(4000) + 1) / 4001)


def test_the_weights_are_the_inverse_covariance_times_the_response():
    covariance, response = np.array([[4, 1.6, 0], [1.6, 1, 0], [0, 0, 9]]), np.array([1.0, 0, 3])
    gaussian = np.random.default_rng(0).multivariate_normal([5, 6, 7], covariance, 20_000)
    assert weights_for(gaussian, response).weights == pytest.approx(
        np.linalg.solve(covariance, response), 0.05
    )


def test_fewer_skies_than_statistics_and_idle_statistics_still_give_useful_weights():
    gaussian, fresh = np.random.default_rng(0).standard_normal((2, 60, 100))
    gaussian[:, 0], gaussian[3, 1] = 2.0, np.nan
    weights = weights_for(gaussian, np.ones(100))
    assert weights.weights[:2].tolist() == [0, 0]
    assert weights(fresh).std() / weights.weights.sum() < 1.5 / 98**0.5


def test_a_belt_of_even_width_gives_the_estimate_with_its_sigmas():
    amplitudes = np.array([-8.0, -4, -2, 0, 2, 4, 8])
    belt = NeymanBelt(amplitudes, amplitudes[:, None] + NORMALS)
    assert belt.sigma == pytest.approx(1, abs=0.01)
    assert belt.interval(0.5, 68) == pytest.approx((-0.5, 1.5), abs=0.01)
    assert belt.interval(0.5, 95) == pytest.approx((-1.46, 2.46), abs=0.01)
    assert belt.interval(7, 95) == (pytest.approx(5.04, abs=0.01), None)
    assert belt.interval(11, 95) is None


def test_a_belt_that_widens_gives_a_lopsided_interval():
    amplitudes = np.array([-4.0, -2, 0, 2, 4, 8])
    belt = NeymanBelt(amplitudes, amplitudes[:, None] + (1 + 0.2 * amplitudes[:, None]) * NORMALS)
    assert belt.interval(3, 68) == pytest.approx((2 / 1.2, 4 / 0.8), abs=0.01)


@pytest.mark.parametrize("truth", [0, 1, 2.5])
def test_an_upper_limit_is_never_empty_and_covers(truth):
    amplitudes = np.array([0, *2 ** np.arange(-1, 3.5, 0.5)])
    belt = UpperBelt(amplitudes, NORMALS - amplitudes[:, None])
    for level in (68, 95):
        ends = np.array([belt.interval(score, level)[1] for score in NORMALS[::10] - truth])
        assert ends.min() > 0
        assert np.mean(ends >= truth) >= level / 100 - 0.005
    assert belt.interval(0, 95) == (0, pytest.approx(1.96, abs=0.05))
    assert belt.interval(-50, 95) == (0, None)
