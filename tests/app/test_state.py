"""The dashboard's logic, by setting parameters."""

import csv
import gc
import io
import json
import subprocess
import sys
import threading
import weakref
from urllib.parse import parse_qsl

import numpy as np
import pytest
import xarray as xr

import shw_app
import shw_core as shw
from shw_app import State
from shw_app.live.mirror import link_of
from shw_app.live.panes import ScriptPane
from shw_app.session import exports, uploads
from shw_app.session.address import url
from shw_app.session.background import tasks
from shw_app.session.request.upload_options import load_upload
from shw_app.style import projection
from shw_app.texts import status
from shw_app.texts.tabs import TABS
from shw_core.sphere import grid
from support import gaussian_map, until, warning_codes, write_fits

HOSTILE = "=<img src=x onerror=alert(1)>$a_$.fits"


def texts(view):
    """The markup that Python gave the view's panes. Labels are left out: the page sets them as text."""

    def markup(content):
        if isinstance(content, dict):
            content = [part for key, part in content.items() if key not in ("label", "figures")]
        if isinstance(content, list | tuple):
            return [text for part in content for text in markup(part)]
        return [content] if isinstance(content, str) else []

    return " ".join(text for pane in view.layout.select(ScriptPane) for text in markup(pane.shown))


@pytest.fixture
def state(cache):
    state = State("wmap")
    yield state
    state.close()


@pytest.mark.parametrize("name", sorted(set(shw_app.__all__) - {"State", "View", "write_report"}))
def test_each_view_stands_alone(name, state):
    assert getattr(shw_app, name)(state).__panel__().get_root().children


def test_a_view_takes_a_sky_or_a_result(cache, small):
    alone = shw_app.SkyMap(shw.inject(small, "spot", 300))
    assert (alone.state.progress, alone.state.scene.sky.injected) == (None, "spot (300 µK)")
    for options in ({"angles": [-10, 22.5]}, {"wavelet": "hat", "scales": [400, 900]}):
        result = shw.analyse(small, n=50, progress=False, **options)
        view = shw_app.Spectra(result)
        assert view.state.result is result
        assert result.verdict in texts(view)
        assert result.table.sel(view.state.case)["percentile"].notnull()
    view.state.param.update(wavelet="haar")
    assert view.state.wait().result.table.sizes["angle"] == 90


def test_the_selection_stays_within_the_wavelet_and_the_map(state):
    state.param.update(statistic="correlation", j=8)
    assert state.j == 5
    state.param.update(j=3, cell=5)
    assert state.cell == 5
    state.wavelet = "hat"
    assert state.wait().case == {"statistic": "kurtosis", "scale": 300}
    state.scale = 5
    assert state.scale == 150
    state.param.update(wavelet="needlet", scale=3, statistic="coldest")
    assert state.wait().case == {"statistic": "coldest", "scale": 3}


def test_the_page_can_set_only_what_it_may_and_only_once(state):
    def send(**changes):
        link_of(state).sent = json.dumps({"client": "a", "changes": changes})

    send(angle=[1, 42], cut=[2, 95], result=[3, 1], sky=[4, "/etc/passwd"], m=[5, True], beam=[6, "x"])
    assert (state.angle, state.cut, state.sky, state.m, state.beam) == (42, None, "wmap", 3, None)
    assert state.result.n_statistics == 2970
    state.angle = 7
    send(angle=[1, 42], j=[7, 3])
    assert (state.angle, state.j, json.loads(link_of(state).values)["heard"]) == (7, 3, {"a": 7})
    link_of(state).sent = "[nonsense"
    assert state.angle == 7


def test_the_headline_names_its_test_and_flags_a_disagreement():
    state = State("gaussian", signal="sources", amplitude=168)
    assert state.result.global_p > 0.05 >= state.result.average.global_p
    shown = shw_app.Verdict(state).layout.shown
    assert "Haar test at 90 angles" in shown["headline"]
    assert "The two tests disagree" in shown["warnings"]


def test_a_cut_leaves_the_cloud_masked_in_wmap_masked(cache):
    sky = State("wmap-masked", cut=10, simulate=False).scene.sky
    assert not sky.mask[grid.base(32).vec2pix(grid.vector(280.5, -32.9))]
    assert sky.mask.mean() > 0.8


def test_every_tab_follows_a_change_of_grid(state):
    board = shw_app.Dashboard(state)
    for tab in TABS:
        board.tab = tab
        state.param.update(sky="gaussian", j=6)
        assert state.wait().result.sky.nside == 64
        state.param.update(sky="wmap")
        assert state.wait().j <= 5


def test_envelopes_of_another_model_are_never_current(state):
    seen = []
    state.param.watch(lambda event: seen.append(event.new), "result")
    state.param.update(beam=5, n_skies=4000)
    assert state.result is None
    state.param.update(beam=6, n_skies=1500)
    state.wait()
    results = [result for result in seen if result]
    assert {result.null.attrs["beam_source"] for result in results} == {"6° beam"}
    counts = [result.n_simulations for result in results]
    assert (len(counts) > 2, counts == sorted(counts), counts[-1]) == (True, True, 1500)

    sky = shw.load_sky("wmap")
    expected = shw.simulate(sky, shw.make_model(sky, beam=6), n=1500, angles=range(90), progress=False)
    xr.testing.assert_identical(state.result.null, expected)
    assert State("wmap", beam=6, n_skies=1500).result.n_simulations == 1500  # from the cache


def test_cancel_and_close_end_the_work(cache):
    for end in (State.cancel, State.close):
        state = State("gaussian", beam=5, n_skies=20_000)
        task = state.work._null_task
        until(task.future.running)
        end(state)
        until(task.future.done)
        assert not (cache / "nulls").exists()


def test_jobs_are_bounded_across_visitors():
    pool, release, running, refused = tasks.Pool(threads=1, places=2), threading.Event(), [], []
    visitors = [tasks.Tasks() for _ in range(3)]
    for visitor in visitors:
        visitor.start(pool, lambda _: running.append(1) or release.wait(30), bool, refused.append)
    visitors[2].wait(30)
    until(lambda: running)
    assert (len(running), "busy" in refused[0]) == (1, True)
    release.set()
    visitors[1].wait(30)
    assert len(running) == 2


def test_tabs_share_only_what_cannot_change(state):
    other = State("wmap")
    assert other.result is state.result
    for array in (
        state.result.sky.values,
        state.result.null["order"].values,
        state.result.table["value"].values,
    ):
        assert not array.flags.writeable
    state.param.update(angle=20, signal="spot", amplitude=500)
    assert state.wait().result.sky.injected
    assert (other.angle, other.result.sky.injected) == (0, "")


def test_an_amplitude_drag_ends_on_the_cores_result(state):
    state.signal = "spot"
    for amplitude in range(100, 1001, 100):
        state.amplitude = amplitude
    expected = shw.inject(shw.load_sky("wmap"), shw.Signal("spot", (60, 55)), 1000)
    assert state.wait().result.global_p == shw.analyse(expected, angles=range(90)).global_p


def test_another_sky_starts_from_its_own_model(state):
    state.param.update(cut=30, n_skies=200)
    state.sky = "gaussian"
    assert (state.cut, state.n_skies) == (None, 10_000)
    state.param.update(sky="wmap", beam=2, n_skies=200)
    assert state.wait().result.null.attrs["beam_source"] == "2° beam"


def test_an_own_sky_keeps_its_model_and_mask(cache):
    sky = shw.load_sky(gaussian_map(16), ordering="nested", mask=np.arange(3072) > 500, axis=(10, 20))
    state = State(sky, shw.make_model(sky, spectrum="scdm", beam=7, noise=10), n_skies=200, cut=10).wait()
    assert state.result.null.attrs["beam_source"] == "7° beam"
    assert state.result.table.sizes["angle"] == 91
    assert state.result.sky.mask.sum() < sky.mask.sum()
    assert not state.result.sky.mask[:500].any()


def test_the_url_round_trips_and_nonsense_falls_back(state):
    state.param.update(angle=17, signal="string", amplitude=-2.5, normalise=False, cell=3, view="spectra")
    query = {key: [text.encode()] for key, text in parse_qsl(url.query_of(state))}
    values, notice = url.parse(query, False)
    assert (values["view"], notice) == ("spectra", "")
    assert url.query_of(State(**values)) == url.query_of(state)
    nonsense = {
        "angle": [b"91"],
        "j": [b"x"],
        "sky": [b"/etc/passwd"],
        "beam": [b"nan"],
        "m": [b"2"],
        "result": [b"1"],
    }
    values, notice = url.parse(nonsense, False)
    assert values == {"m": 2}
    assert "angle=91" in notice


def test_the_projection_is_the_astronomers():
    import healpy

    lon, lat = np.array([90.0, -115.0, 10.0]), np.array([0.0, 45.0, -80.0])
    expected = healpy.projector.MollweideProj().ang2xy(lon, lat, lonlat=True)
    np.testing.assert_allclose(projection.project(lon, lat), expected, atol=1e-4)
    assert projection.lookup(16, 1600)[
        int((1 - expected[1][1]) * 400), int((expected[0][1] + 2) * 400)
    ] == grid.base(16).vec2pix(grid.vector(-115, 45))


def test_users_text_stays_text_in_views_and_exports(tmp_path, cache):
    path = write_fits(tmp_path / HOSTILE, {"T": gaussian_map(8)}, units={"T": "<b>$\\x$"})
    state = State(shw.load_sky(path), n_skies=200).wait()
    board = shw_app.Dashboard(state)
    for tab in TABS:
        board.tab = tab
        assert "<img" not in texts(board)
        assert tab not in ("spectra", "method") or "&lt;img" in texts(board)
    assert "<img" not in json.loads(link_of(state).sky)["heading"]
    assert "<img src=x" not in state.result._repr_html_() + state.result.sky._repr_html_()
    row = next(csv.DictReader(io.StringIO(exports.data_files(state)["table"][1]().decode())))
    assert row["sky"] == row["source"] == f"'{HOSTILE}"
    assert b"<img" not in exports.figure_file(state.result, state.case, "sky", "svg", HOSTILE + "{x}")


def test_what_a_visitor_types_is_never_a_path(tmp_path):
    secret = write_fits(tmp_path / "secret.fits", {"T": np.ones(768)})
    paths = {"map": write_fits(tmp_path / "map.fits", {"T": gaussian_map(8)}), "mask": None, "noise": None}
    with pytest.raises(shw.ShwError, match="no column"):
        load_upload(paths, {"noise_column": str(secret)})


def test_uploads_stay_in_their_folder_and_within_their_size():
    slot = uploads.Slot()
    slot.begin("../../escape.fits", 4)
    slot.append(0, b"ab")
    assert slot.incomplete
    for offset, content in ((0, b"ab"), (2, b"cde")):
        with pytest.raises(shw.ShwError, match="broke off"):
            slot.append(offset, content)
    slot.append(2, b"cd")
    path = slot.upload.path
    assert (path.read_bytes(), path.resolve().parent.name[:11]) == (b"abcd", "shw-upload-")
    with pytest.raises(shw.ShwError, match="limit"):
        slot.begin("large.fits", uploads.MAX_UPLOAD_BYTES + 1)
    assert not path.parent.exists()


def test_power_is_measured_with_the_current_null_after_a_change_of_sky(state):
    view = shw_app.Power(state)
    view.active = False
    state.sky = "gaussian"
    state.wait()
    view.request.trials = 48
    view.measure()
    state.wait()
    view.active = True
    assert view.curves["j"].values.tolist() == [2, 3, 4, 5, 6]


def test_advice_names_controls_and_leaves_file_names_alone(tmp_path, cache):
    z = grid.base(16).pix2vec(np.arange(3072))[:, 2]
    values = gaussian_map(16)
    np.save(path := tmp_path / "a --unit b.npy", values + 100 * values.std() * z)
    sky = shw.load_sky(path, ordering="nested", cut=40)
    assert "dipole-left-in" in warning_codes(sky)
    state = State(sky, n_skies=200).wait()
    shown = texts(shw_app.Verdict(state)) + texts(shw_app.Method(state))
    assert "“Remove monopole and dipole”" in shown
    assert path.name in shown
    assert " --" not in shown.replace(path.name, "")


def test_a_simulation_does_not_hold_up_pythons_exit(cache):
    code = (
        "import time, shw_core as shw, shw_app;"
        "state = shw_app.State(shw.load_sky('gaussian', nside=16), n_skies=20000);"
        "any(time.sleep(0.01) or state.work.tasks._deliver() or state.progress for _ in range(9999))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr, list(cache.glob("nulls/*"))) == (0, "", [])


@pytest.mark.parametrize("exiting", [True, False])
def test_work_that_meets_the_servers_shutdown_is_no_fault(caplog, monkeypatch, exiting):
    def work(_):
        monkeypatch.setattr(tasks, "_exiting", lambda: exiting)
        raise RuntimeError("cannot schedule new futures")

    tasks.Tasks().start(tasks.PREPARING, work, print, print).future.result()
    assert ("A dashboard task failed" in caplog.text) != exiting


def test_a_state_shares_one_link_and_does_not_outlive_its_views():
    view = shw_app.Verdict("wmap")
    assert link_of(view.state) is link_of(view.state)
    alive = weakref.ref(view.state)
    del view
    gc.collect()
    assert alive() is None


def test_the_table_carries_the_model_and_the_answer():
    state = State("wmap", family=["hat", "needlet"]).wait()
    result, joint = state.result, state.joint
    rows = list(csv.DictReader(io.StringIO(exports.data_files(state)["table"][1]().decode())))
    assert {
        (row["model"], float(row["global_p"]), row["joint_families"], float(row["joint_p"])) for row in rows
    } == {(result.model.description, result.global_p, "hat needlet", joint.global_p)}
    assert b"joint_p" not in exports.data_files(State(result))["table"][1]()


def test_a_tab_has_only_the_controls_that_change_something_on_it():
    board = shw_app.Dashboard(State("wmap", signal="spot"))
    controls, injection, _ = board.layout[2]
    everything = ["sky", "family", "angle", "j", "m", "statistic"]
    expected = dict.fromkeys(("explore", "elsewhere", "download"), everything)
    expected |= {tab: ["sky", "family"] for tab in ("spectra", "model")}
    expected["tilt"] = [name for name in everything if name != "angle"]
    for tab in TABS:
        board.tab = tab
        names = [field["name"] for field in controls.shown["fields"] if "name" in field]
        assert (names, injection.visible) == (expected.get(tab, ["sky"]), tab in (*expected, "limit"))


def test_a_draft_gives_its_provisional_p_and_says_when_the_verdict_is_settled():
    plain = shw.analyse(shw.load_sky("gaussian", nside=8, seed=1), n=256, progress=False)
    spotted = shw.compare(shw.inject(plain.sky, shw.Signal("spot", (40, 60), 20), 2000), plain.null)
    assert f"p = {plain.global_p:.2g}." in status.provisional(plain)
    assert ["settled" in status.provisional(draft) for draft in (plain, spotted)] == [True, False]
