"""What a State keeps, offers and refuses."""

import threading

import panel as pn
import pytest

import shw_core as shw
from shw_app import State
from shw_app.session import code, exports
from shw_app.session.background import tasks, work
from shw_app.views.controls import Status
from support import until


def test_a_sky_keeps_its_model_while_another_is_shown():
    state = State("wmap", cut=30, n_skies=500, simulate=False)
    state.sky = "gaussian"
    state.beam = 3
    state.sky = "wmap"
    assert (state.cut, state.n_skies, state.beam) == (30, 500, None)
    assert state.wait().scene.sky.mask.sum() == shw.load_sky("wmap", cut=30).mask.sum()
    state.param.update(sky="gaussian", beam=None)  # what is given wins, though it is no change
    assert (state.cut, state.beam) == (None, None)


def test_a_family_keeps_its_selection_while_another_is_shown():
    state = State("wmap", family="hat", scale=200, statistic="coldest")
    state.param.update(family="minkowski", threshold=1)
    minkowski = state.wait().case
    state.family = "hat"
    assert (state.wait().case, state.notice) == ({"statistic": "coldest", "scale": 200}, "")
    state.family = "minkowski"
    assert (state.wait().case, state.notice) == (minkowski, "")


def test_a_size_belongs_to_its_signal_and_an_amplitude_to_its_unit():
    state = State("wmap", simulate=False, signal_size=25)
    state.param.update(signal="spot", amplitude=300)
    assert state.signal_size == 25
    state.signal = "string"
    assert (state.signal_size, state.amplitude) == (None, 300)
    state.signal = "quadratic"
    assert state.amplitude == 0
    state.signal = "spot"
    assert (state.signal_size, state.amplitude) == (25, 300)


def test_an_angle_that_was_not_tested_is_replaced_with_a_notice():
    state = State("wmap", angle=22.5)
    assert (state.angle, state.case["angle"]) == (22, 22)
    assert state.notice == "The sky was not tested at 22.5°, so 22° was taken."
    assert State("wmap", angle=90).notice == ""


def test_widgets_made_from_the_parameters_offer_what_the_sky_has():
    state = State("wmap", statistic="correlation")
    statistic = pn.widgets.Select.from_param(state.param.statistic)
    j = pn.widgets.IntSlider.from_param(state.param.j)
    assert (statistic.values, j.start, j.end) == (["skewness", "kurtosis", "correlation"], 2, 5)
    state.param.update(sky="gaussian", j=6)
    assert (state.wait().j, j.value, j.end) == (6, 6, 6)
    state.param.update(family="hat", statistic="coldest")
    table = state.wait().result.table
    assert (statistic.values, statistic.value) == (table["statistic"].values.tolist(), "coldest")
    assert state.param.scale.bounds == (table["scale"].min(), table["scale"].max())
    state.param.update(family="haar", sky="wmap")
    assert (state.wait().statistic, statistic.value, state.j, j.value) == ("correlation", "correlation", 5, 5)
    for nonsense in ({"statistic": "nothing"}, {"j": 12}):
        with pytest.raises(ValueError, match=next(iter(nonsense))):
            state.param.update(nonsense)


@pytest.mark.parametrize("name", ["result", "joint"])
def test_results_are_read_only_also_in_a_watcher(name):
    state, refused = State("wmap"), []

    def overwrite(*_):
        with pytest.raises(TypeError, match="Constant"):
            setattr(state, name, "mine")
        refused.append(name)

    overwrite()
    state.param.watch(overwrite, "result")
    state.sky = "gaussian"
    assert (state.wait().result.sky.simulated, len(refused) > 1) == (True, True)


def test_a_queued_run_says_how_many_are_ahead(cache, monkeypatch):
    monkeypatch.setattr(work, "SIMULATING", pool := tasks.Pool(threads=1, places=9))
    gates = [threading.Event() for _ in range(2)]
    for gate in gates:
        pool.submit(lambda gate=gate: gate.wait(60))
    state = State("wmap", n_skies=200)
    status = Status(state).layout
    for gate, words in zip(gates, ("behind 2 other runs", "behind 1 other run…"), strict=True):
        until(lambda words=words: state.work.tasks._deliver() or words in str(status.shown))
        gate.set()
    assert (state.wait().ahead, "behind" in str(status.shown), state.result.n_simulations) == (0, False, 200)


def test_nothing_is_taken_away_under_the_name_of_a_signal_that_was_not_tested(monkeypatch):
    state = State("wmap", signal="spot", amplitude=100)
    state.amplitude = 900
    assert (state.result.sky.injected, code.shown_by(state), exports.data_files(state)) == (
        "spot (100 µK)",
        None,
        {},
    )
    assert "900" in code.python(code.shown_by(state.wait()))

    def refuse(*_):
        raise shw.ShwError("Too strong.")

    monkeypatch.setattr(work, "with_signal", refuse)
    state.amplitude = 1e6
    assert (state.wait().result, state.problem) == (None, "Too strong.")
    state.amplitude = 0
    assert (state.wait().result.sky.injected, state.problem) == ("", "")
