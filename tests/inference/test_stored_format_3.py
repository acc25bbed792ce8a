"""Never rebuild these files: they stand for what users have stored."""

import numpy as np
import pytest

import shw_core as shw
from support import ROOT, numbers


def sky(**steps):
    """Simulated, by a formula that no library's random numbers can change."""
    values = 40 * np.sin(np.arange(12 * 32.0**2) ** 2)
    return shw.load_sky(values, ordering="nested", unit="uK", cut=20, pixels="sampled", **steps)


def stored(name):
    return shw.load_null(ROOT / "tests" / "stored" / f"null_v3_{name}.nc")


def test_a_null_with_steps_gives_its_results_and_refuses_other_steps():
    result = shw.compare(sky(nside=8, smooth=15), stored("steps"))
    assert (result.n_simulations, result.n_statistics) == (60, 45)
    assert (result.global_p, result.average.global_p) == pytest.approx((35 / 61, 33 / 61))
    with pytest.raises(shw.ShwError, match="does not fit this sky"):
        shw.compare(sky(nside=8), stored("steps"))


def test_a_null_of_five_families_gives_each_p_and_the_joint_p():
    result = shw.compare(sky(nside=16), stored("joint"))
    p = {name: family.global_p for name, family in result.families.items()} | {"joint": result.global_p}
    assert p == pytest.approx(
        {
            "haar": 12 / 61,
            "hat": 12 / 61,
            "needlet": 45 / 61,
            "minkowski": 1 / 61,
            "anomalies": 1 / 61,
            "joint": 4 / 61,
        }
    )


def test_a_null_of_own_simulations_needs_their_files_no_more():
    result = shw.compare(sky(nside=8), stored("simulations"))
    assert (result.conclusion, bool(result.model.simulations)) == ("consistent", True)
    assert result.global_p == pytest.approx(30 / 61)


def test_that_null_serves_all_and_says_which_family_it_lacks():
    held, every = (shw.compare(sky(nside=16), stored("joint"), family=family) for family in (None, "all"))
    assert (every.global_p, list(every.left_out), held.left_out) == (held.global_p, ["bispectrum"], {})
    assert numbers(every, "family-left-out")["family"] == "bispectrum"
