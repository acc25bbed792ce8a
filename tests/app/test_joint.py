"""The joint test in the views, and its ladder."""

import pytest

import odd
import shw_app
import shw_core as shw
from shw_app import State
from shw_app.plots.layers import name_of
from shw_app.session import exports
from shw_app.session.address import url
from shw_app.texts import joint as texts
from shw_core.families import BUILT_IN
from shw_core.results.extremes import local_p, most_extreme
from shw_core.simulation import runner
from support import gaussian_map

pytestmark = pytest.mark.usefixtures("own_families", "cache")


@pytest.fixture
def runs(monkeypatch):
    """The families of each simulation that the app starts."""
    seen, simulate_run = [], runner.simulate_run

    def noted(run, **options):
        seen.append([job.family.name for job in run.jobs])
        return simulate_run(run, **options)

    monkeypatch.setattr(runner, "simulate_run", noted)
    return seen


def test_the_ladder_has_every_p_every_caveat_and_every_reason():
    sky = shw.load_sky(gaussian_map(16), ordering="nested")
    joint = shw.analyse(sky, family=["haar", odd.hostile(), "anomalies"], n=60, progress=False)
    ladder, results = joint.plot.ladder(), joint.families.values()
    x = {
        name_of(mark): mark.dimension_values(0).tolist()
        for mark in ladder
        if type(mark).__name__ == "Scatter"
    }
    local = [local_p(result, most_extreme(result)) for result in results]
    assert x == {"local": local, "global": [result.global_p for result in results], "joint": [joint.global_p]}
    options = ladder.opts.get("plot", backend="bokeh").kwargs
    rows, caption = [text for _, text in options["yticks"]], options["xlabel"].replace("\n", " ")
    assert (rows[0], rows[1][-1], rows[2:]) == ("Haar, 3 angles", "*", ["Anomalies", "Together"])
    assert f"* {odd.HOSTILE}" in caption
    assert "Anomalies is left out. The family anomalies tests the spectrum" in caption
    assert b"<img " not in exports.figure_file(joint.leader, {}, "ladder", "svg", joint=joint)
    for html in (joint._repr_html_(), texts.remarks_html(joint)):
        assert ("&lt;img" in html, "<img" in html, "tests the spectrum" in html) == (True, False, True)
    state = State(joint)
    assert (state.joint, state.result) == (joint, joint.leader)
    state.family = "hostile"
    assert (state.joint, state.result) == (joint, joint.families["hostile"])
    assert "joint p" in shw_app.Verdict(state).layout.shown["headline"]


def test_a_bundled_sky_has_its_ladder_with_no_simulation(runs):
    state = State("wmap-masked")
    shw_app.Ladder(state)
    expected = shw.analyse(shw.load_sky("wmap-masked"), family=list(BUILT_IN), angles=range(90))
    assert (runs, list(state.joint.families), state.joint.global_p) == ([], list(BUILT_IN), expected.global_p)
    assert "joint p" not in shw_app.Verdict(state).layout.shown["headline"]
    state.param.update(signal="spot", amplitude=600)
    assert state.joint is None
    injected = shw.inject(shw.load_sky("wmap-masked"), shw.Signal("spot", (60, 55)), 600)
    assert state.wait().joint.families["hat"].global_p == shw.analyse(injected, family="hat").global_p


def test_other_skies_are_simulated_on_request_and_each_is_drawn_once(small, runs):
    bare = odd.bare()  # it has no version, so no cache keeps its null
    state = State(small, family=bare, n_skies=200).wait()
    shw_app.Ladder(state)
    assert (state.wait().joint, state.lacking, runs) == (None, list(BUILT_IN), [["bare"]])
    state.families = ["haar", "hat", "bare"]
    state.family = "hat"
    joint = state.wait().joint
    assert [sorted(run) for run in runs] == [["bare"], ["haar", "hat"]]
    expected = shw.analyse(small, family=["haar", "hat", bare], n=200, angles=range(90), progress=False)
    assert joint.global_p == expected.global_p
    assert "families=haar,hat,bare&family=hat" in url.query_of(state)


def test_a_given_null_of_other_skies_is_left_out_of_the_joint_test(small):
    null = shw.simulate(small, family="hat", n=60, seed=5, progress=False)
    for seed, left_out in ((5, []), (0, ["hat"])):
        state = State(shw.compare(small, null.assign_attrs(seed=seed)), families=["hat", "needlet"])
        assert (list(state.wait().joint.left_out), state.joint.n_simulations) == (left_out, 60)
