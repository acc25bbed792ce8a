"""The dashboard's logic, by setting parameters."""

import csv
import io
import threading
from urllib.parse import parse_qsl

import numpy as np
import panel as pn
import pytest
import xarray as xr

import shw_app
import shw_core as shw
from shw_app import State, figures, projection, tasks, uploads, url
from shw_app.case import Case
from shw_app.dashboard import TABS
from shw_app.views.downloads import table_csv
from shw_app.views.upload import load_upload
from shw_core import grid
from support import gaussian_map, until, write_fits

HOSTILE = "=<img src=x onerror=alert(1)>$a_$.fits"


def texts(view):
    return " ".join(pane.object for pane in view.layout.select(pn.pane.HTML))


@pytest.fixture
def state(cache):
    state = State("wmap")
    yield state
    state.close()


@pytest.mark.parametrize("name", sorted(set(shw_app.__all__) - {"State", "write_report"}))
def test_each_view_stands_alone(name, state):
    assert getattr(shw_app, name)(state).__panel__().get_root().children


def test_views_share_a_state_and_show_the_cores_values(state):
    distribution, verdict = shw_app.Distribution(state), shw_app.Verdict(state)
    state.param.update(angle=42, statistic="skewness", j=3, m=1)
    value = shw.statistics(shw.load_sky("wmap"), [42])["value"].sel(statistic="skewness", j=3, m=1).item()
    assert f"{value:.3f}" in texts(distribution)
    assert "At 42° the skewness at j = 3, m = 1" in texts(verdict)


def test_the_most_extreme_case_is_no_discovery(state):
    state.select_most_extreme()
    sentence = texts(shw_app.Verdict(state))
    assert all(part in sentence for part in ("outside the 99%", "local p", "global p", "consistent with"))


def test_undefined_cases_say_why(state):
    board = shw_app.Dashboard(state)
    state.param.update(statistic="correlation", j=8)
    assert (state.j, "finest" in texts(board)) == (5, True)
    state.param.update(cut=60, n_skies=200, j=2, statistic="kurtosis")
    state.wait()
    assert "Too few cells" in texts(board)


def test_every_tab_follows_a_change_of_grid(state):
    board = shw_app.Dashboard(state)
    for tab in TABS.values():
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
        task = state._null_task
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
    expected = shw.inject(shw.load_sky("wmap"), shw.Signal("spot", (209, -57)), 1000)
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
    state.param.update(angle=17, signal="string", amplitude=-2.5, normalise=False, cell=3)
    query = {key: [text.encode()] for key, text in parse_qsl(url.query_of(state, "spectra"))}
    values, notice = url.parse(query, ["spectra"], False)
    assert (values.pop("view"), notice) == ("spectra", "")
    assert url.query_of(State(**values), "spectra") == url.query_of(state, "spectra")
    nonsense = {
        "angle": [b"91"],
        "j": [b"x"],
        "sky": [b"/etc/passwd"],
        "beam": [b"nan"],
        "m": [b"2"],
        "result": [b"1"],
    }
    values, notice = url.parse(nonsense, [], False)
    assert values == {"m": 2}
    assert "angle=91" in notice


def test_the_projection_is_the_astronomers():
    import healpy

    lon, lat = np.array([90.0, -120.0, 10.0]), np.array([0.0, 45.0, -80.0])
    expected = healpy.projector.MollweideProj().ang2xy(lon, lat, lonlat=True)
    np.testing.assert_allclose(projection.project(lon, lat), expected, atol=1e-4)
    assert projection.cell_at(*np.array(expected)[:, 1], 5) == grid.base(16).vec2pix(grid.vector(-120, 45))


def test_users_text_stays_text_in_views_and_exports(tmp_path, cache):
    path = write_fits(tmp_path / HOSTILE, {"T": gaussian_map(8)}, units={"T": "<b>$\\x$"})
    state = State(shw.load_sky(path), n_skies=200).wait()
    board = shw_app.Dashboard(state)
    for tab in TABS.values():
        board.tab = tab
        assert "<img" not in texts(board)
    assert "&lt;img" in texts(board)
    assert next(csv.DictReader(io.StringIO(table_csv(state.result).decode())))["sky"] == f"'{HOSTILE}"
    for name in figures.FIGURES:
        assert b"<img" not in figures.render(name, "svg", state.result, Case("kurtosis", 2, 1), 0)
    shw_app.write_report(state.result, tmp_path / "report.html")
    assert "<img src=x" not in (tmp_path / "report.html").read_text()


def test_what_a_visitor_types_is_never_a_path(tmp_path):
    secret = write_fits(tmp_path / "secret.fits", {"T": np.ones(768)})
    paths = {"map": write_fits(tmp_path / "map.fits", {"T": gaussian_map(8)}), "mask": None, "noise": None}
    with pytest.raises(shw.ShwError, match="no column"):
        load_upload(paths, {}, str(secret))


def test_uploads_stay_in_their_folder_and_within_their_size():
    slot = uploads.Slot()
    slot.begin("../../escape.fits", 4)
    slot.append(0, b"ab")
    assert (slot.path, slot.incomplete) == (None, True)
    for offset, content in ((0, b"ab"), (2, b"cde")):
        with pytest.raises(shw.ShwError, match="broke off"):
            slot.append(offset, content)
    slot.append(2, b"cd")
    path = slot.path
    assert (path.read_bytes(), path.resolve().parent.name[:11]) == (b"abcd", "shw-upload-")
    with pytest.raises(shw.ShwError, match="limit"):
        slot.begin("large.fits", uploads.MAX_UPLOAD_BYTES + 1)
    assert not path.parent.exists()


def test_power_is_measured_with_the_current_null_after_a_change_of_sky(state):
    view = shw_app.Power(state)
    view.active = False
    state.sky = "gaussian"
    state.wait()
    view.layout.select(pn.widgets.Select)[-1].value = 48
    view.measure()
    state.wait()
    view.active = True
    assert view.found["j"].values.tolist() == [2, 3, 4, 5, 6]


def test_advice_names_controls_and_leaves_file_names_alone(tmp_path, cache):
    z = grid.base(16).pix2vec(np.arange(3072))[:, 2]
    values = gaussian_map(16)
    np.save(path := tmp_path / "a --unit b.npy", values + 100 * values.std() * z)
    sky = shw.load_sky(path, ordering="nested", cut=40)
    assert "--remove-dipole" in " ".join(sky.warnings)
    state = State(sky, n_skies=200).wait()
    shown = texts(shw_app.Verdict(state)) + texts(shw_app.Method(state))
    assert "“Remove monopole and dipole”" in shown
    assert path.name in shown
    assert " --" not in shown.replace(path.name, "")
