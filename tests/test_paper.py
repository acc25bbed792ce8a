"""The fast code is held to the paper's test in plain NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shw_core as shw
from shw_core import paper
from support import gaussian_map

ANGLES = (0, 30, 60)


def plain(sky):
    return np.array([paper.statistics(shw.rotate(sky.observed, angle)) for angle in ANGLES])


@pytest.mark.parametrize("cut", [None, 20, 50])
def test_the_transform_and_the_statistics_of_one_map(cut):
    sky = shw.load_sky(gaussian_map(32), ordering="nested", cut=cut)
    for j, gamma in paper.details(sky.observed).items():
        assert_allclose(shw.transform(sky).details[j], gamma, atol=1e-12)
    assert_allclose(shw.statistics(sky)["value"], plain(sky), rtol=1e-9)


def test_the_compiled_kernel_and_the_whole_test():
    maps = np.array([gaussian_map(16, seed) for seed in range(1, 301)])
    sky = shw.inject(shw.load_sky(gaussian_map(16), ordering="nested", cut=20), "sources", 150)
    result = shw.analyse(sky, shw.make_model(sky, simulations=maps), keep_samples=True, progress=False)
    simulated = np.array([plain(member) for member in shw.load_skies(maps, ordering="nested", cut=20)])
    assert_allclose(result.null["samples"], simulated, atol=2e-4)
    assert result.n_outside_99 > 0
    assert paper.outliers(plain(sky), simulated) == (result.n_outside_99, result.chance_of_any_outside_99)
