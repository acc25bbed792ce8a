"""The tests behind the globe follow the State, and a result over a set of orientations is never dropped."""

import pytest
from scipy.spatial.transform import Rotation

import shw_app
import shw_core as shw
from shw_app.live import payloads
from shw_core.results.extremes import most_extreme


@pytest.fixture(scope="module")
def result(small):
    return shw.analyse(small, orientations=6, n=200, seed=4, progress=False)


def test_a_given_set_is_shown_as_it_is_at_its_most_extreme_case(result):
    state = shw_app.AnyWayUp(result).state.wait()
    assert (state.sample.result, state.tilt) == (result, None)
    worst = most_extreme(result)
    vector = result.orientations[worst["orientation"]].as_rotvec(degrees=True)
    assert [state.rotation_x, state.rotation_y, state.rotation_z] == pytest.approx(vector)
    assert (state.statistic, state.j, state.m) == (worst["statistic"], worst["j"], worst["m"])
    with pytest.raises(shw.ShwError, match="AnyWayUp"):
        shw_app.Verdict(result)


def test_an_orientation_outside_the_sample_gets_its_own_null_and_loses_it_on_leaving(result, small):
    state = shw_app.AnyWayUp(result).state
    state.param.update(rotation_x=5, rotation_y=0, rotation_z=0)
    rotation = Rotation.from_euler("x", 5, degrees=True)
    expected = shw.analyse(small, orientations=rotation, n=200, seed=4, progress=False)
    assert state.wait().tilt.result.table.equals(expected.table)
    state.rotation_x = 6
    assert payloads.tilted(state.tilt) == ""
    state.cancel()
    assert state.tilt.problem and not state.tilt.is_running
    state.tilts.retry()
    assert state.wait().tilt.has((6, 0, 0))
    state.rotation_x = 0
    assert state.tilt is None


def test_the_sample_follows_the_signal_and_waits_while_its_tab_is_closed(monkeypatch):
    monkeypatch.setattr("shw_app.session.background.tilts._SAMPLE", 5)
    state = shw_app.State(sky := shw.load_sky("gaussian", nside=8, axis=(0, 0)), n_skies=200)
    view = shw_app.AnyWayUp(state)
    assert state.wait().sample.result.table.sizes["orientation"] == 5
    view.active = False
    state.param.update(signal="spot", amplitude=3000)
    assert state.wait().sample is None
    view.active = True
    shown = state.wait().sample.result
    assert shown.sky.injected and shown.sky.values is state.result.sky.values is not sky.values
    assert shown.average is not None
