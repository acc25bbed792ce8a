"""A user's family could be named "bispectrum" before shw had one, and keeps that name."""

import sys

import pytest

import shw_app
import shw_core as shw
from shw_app.session.address import url
from shw_app.session.request import catalogue
from shw_core import families

QUIET = {"n": 40, "progress": False}
SOURCE = """
import numpy as np
import shw_core as shw

class Bispectrum(shw.Family):
    labels = {"statistic": ["cube"]}

    def measure(self, values, footprint):
        return {"value": [np.nanmean((values - np.nanmean(values)) ** 3)]}
"""
pytestmark = pytest.mark.usefixtures("own_families", "cache")


@pytest.fixture(autouse=True)
def _no_catalogue_left_behind():
    """The page lists its families once in a process, and would go on lacking shw's own bispectrum."""
    yield
    catalogue._installed.cache_clear()


def defined():
    exec(SOURCE, names := {"__name__": "script"})
    return names["Bispectrum"]


def forget():
    families.FAMILIES["bispectrum"] = families.Bispectrum
    sys.modules.pop("cubes", None)


def test_a_scripts_family_keeps_its_name_and_its_nulls_and_stays_out_of_all(small):
    shipped = shw.simulate(small, family="bispectrum", **QUIET)
    own = defined()
    result = shw.analyse(small, family="bispectrum", **QUIET)
    assert (type(result.family), result.family.name, result.n_statistics) == (own, "bispectrum", 1)
    assert shw.compare(small, result.null).global_p == result.global_p
    assert shw.compare(small, shipped).n_statistics == 25
    assert families.listed(["all", own]) == ["haar", "hat", "needlet", "minkowski", "anomalies", own]

    state = shw_app.State(result).wait()
    assert (state.result, state.case) == (result, {"statistic": "cube"})
    assert url.parse({"statistic": [b"kurtosis"]}, False)[1] == ""
    state.close()

    forget()
    with pytest.raises(shw.ShwError, match="import the code that defines it"):
        shw.compare(small, result.null)


def test_it_never_gets_the_bundled_null_of_shws_own():
    result = shw.analyse(shw.load_sky("wmap-masked"), family=defined(), progress=False)
    assert result.null["statistic"].values.tolist() == ["cube"]


@pytest.mark.parametrize("point", ["bispectrum", "cubes"])
def test_a_packages_family_keeps_its_place_in_all_and_is_found_for_its_null(
    point, small, tmp_path, monkeypatch
):
    (about := tmp_path / "cubes-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: cubes\nVersion: 1\n")
    (about / "entry_points.txt").write_text(f"[shw.families]\n{point} = cubes:Bispectrum\n")
    (tmp_path / "cubes.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    forget()
    joint = shw.analyse(small, family="all", **QUIET)
    assert (len(joint.families), joint.families["bispectrum"].n_statistics, joint.left_out) == (6, 1, {})
    forget()
    again = shw.compare(small, joint.null, family="all")
    assert (again.global_p, again.left_out) == (joint.global_p, {})
    forget()
