"""What is said of the Galaxy follows the mask."""

import numpy as np
import pytest

import histories
import shw_core as shw
from shw_core.checks import galaxy
from shw_core.sphere import frames
from support import codes, numbers


@pytest.mark.parametrize("name", ["wmap", "wmap-masked"])
@pytest.mark.parametrize(("cut", "plane", "cloud"), [(0, False, False), (20, True, False), (40, True, True)])
def test_wmaps_name_and_note_say_what_is_masked(name, cut, plane, cloud):
    for sky in (shw.load_sky(name, cut=cut), shw.load_sky(shw.load_sky(name), cut=cut)):
        assert (codes(sky, "note"), "Cloud masked" in sky.name) == ({"foregrounds"}, cloud)
        assert numbers(sky, "foregrounds") == {"plane_masked": plane, "cloud_masked": cloud}


@pytest.mark.parametrize("spectrum", [None, "fit"])
def test_an_unmasked_galaxy_is_the_first_suspect(spectrum):
    sky = shw.load_sky("wmap", cut=0, nside=16)
    result = shw.analyse(sky, shw.make_model(sky, spectrum=spectrum), n=100, progress=False)
    assert codes(result) & {"galaxy-suspected", "variance-from-galaxy"}
    assert "variance-unlike-model" not in codes(result)


def test_the_galaxy_is_found_in_another_frame_and_seldom_where_there_is_none():
    ecliptic = frames.convert_map(shw.load_sky("wmap").values, "galactic", "ecliptic")
    assert galaxy.check_galaxy(shw.load_sky(ecliptic, ordering="nested", frame="ecliptic"))
    assert not galaxy.check_galaxy(shw.load_sky("wmap"))
    maps = (shw.load_sky(histories.sampled(16, seed, 7.0), ordering="ring") for seed in range(100))
    assert np.mean([bool(galaxy.check_galaxy(sky)) for sky in maps]) <= 0.02
