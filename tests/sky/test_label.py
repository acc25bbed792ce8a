"""Naming a sky."""

import numpy as np
import pytest

import shw_core as shw
from support import gaussian_map

LABEL = "Реликт 宇宙 <b>$1$</b>"


def test_a_label_names_the_sky_and_leaves_its_credit(tmp_path):
    plain, sky = shw.load_sky("gaussian", nside=8), shw.load_sky("gaussian", nside=8, label=LABEL)
    assert (sky.label, sky.credit, sky.simulated) == (LABEL, plain.credit, True)
    assert shw.load_sky(sky, cut=30).name == LABEL
    sky.save(tmp_path / "sky.fits")
    assert shw.load_sky(tmp_path / "sky.fits").name == LABEL
    assert shw.load_sky(shw.inject(plain, "spot", 100), label="mine").label.startswith("mine + injected")


def test_a_named_sky_keeps_its_label_and_its_null(cache):
    sky = shw.load_sky(shw.load_sky("wmap", label=LABEL), mask="lmc", cut="dmr")
    assert sky.name == LABEL
    assert shw.analyse(sky).global_p == shw.analyse(shw.load_sky("wmap-masked")).global_p
    assert not list(cache.rglob("*.nc"))


def test_the_maps_of_a_set_stay_apart_under_one_label():
    maps = gaussian_map(8) + np.arange(20)[:, None]
    names = [sky.name for sky in shw.load_skies(maps, ordering="nested", label="run")]
    assert len(set(names)) == 20
    assert all(name.startswith("run: ") for name in names)


@pytest.mark.parametrize("label", ["", " ", 3])
def test_a_label_is_some_text(label):
    with pytest.raises(shw.ShwError, match="label"):
        shw.load_sky("wmap", label=label)
