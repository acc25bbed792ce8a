"""Never rebuild these files: they stand for what users have stored."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import shw_core as shw
from shw_core.sphere import grid
from support import ROOT, codes, numbers


def formula(number):
    """A simulated map, by a formula that no library's random numbers can change."""
    return 40 * np.sin((number + 1.0) * np.arange(768.0) ** 2)


def sky(**steps):
    return shw.load_sky(formula(100), ordering="nested", unit="uK", cut=20, pixels="sampled", **steps)


def stored(name):
    return shw.load_null(ROOT / "tests" / "stored" / f"null_v4_{name}.nc")


def test_a_run_that_stopped_early_gives_its_result_and_says_so():
    result = shw.compare(sky(axis=(30, 10)), stored("interrupted"))
    assert (result.null.attrs["stopping"], result.global_p) == ("interrupted", pytest.approx(49 / 65))
    assert numbers(result, "run-stopped-early") == {"skies": 64, "planned": 1000}


def test_each_orientation_is_stored_as_its_rotation():
    rotations = Rotation.from_rotvec(stored("interrupted")["rotation_vector"].values, degrees=True)
    np.testing.assert_allclose(np.degrees(rotations.magnitude()), [0, 30, 60])
    np.testing.assert_allclose(rotations.apply(grid.vector(30, 10)), [grid.vector(30, 10)] * 3)


def test_a_joint_null_with_noise_maps_keeps_their_content_and_its_findings():
    result = shw.compare(sky(), null := stored("noise_maps"))
    assert (list(result.families), result.global_p) == (["haar", "needlet"], pytest.approx(34 / 61))
    assert null["noise_fingerprint"].sizes["noise_map"] == 5
    assert {"few-noise-maps", "noise-paired", "noise-reused"} <= codes(result)
