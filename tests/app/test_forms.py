"""The forms show what was tested, lose no work, and act or say why they cannot."""

import base64
import tempfile
from urllib.parse import parse_qsl

import numpy as np
import pytest

import shw_app
import shw_core as shw
from forms import Form
from shw_app import State
from shw_app.live.mirror import link_of
from shw_app.session import own_maps
from shw_app.session.address import history, url
from shw_app.session.request.sources import OwnSky
from shw_app.texts.upload import INCOMPLETE
from shw_core.sphere import masks
from support import gaussian_map, write_fits

ANALYSE, CUT, BEAM = "Analyse this map", "Galactic cut (°)", "Beam FWHM (°)"


@pytest.fixture
def files(tmp_path):
    holes = masks.galactic_cut(16, 20) & (np.arange(3072) % 7 > 0)
    ell = np.arange(2, 200)
    np.savetxt(tmp_path / "cl.txt", np.c_[ell, 6000 / ell / (ell + 1)], header="l C_l")
    np.savetxt(tmp_path / "beam.txt", np.c_[np.arange(200), np.exp(-(np.arange(200.0) ** 2) / 1e3)])
    (tmp_path / "empty.fits").touch()
    return {
        "first": write_fits(tmp_path / "first.fits", {"T": gaussian_map(16, 1)}),
        "second": write_fits(tmp_path / "second.fits", {"T": gaussian_map(16, 2)}),
        "mask": write_fits(tmp_path / "mask.fits", {"M": holes}, form="B"),
        "zeros": write_fits(tmp_path / "zeros.fits", {"M": np.zeros(3072)}, form="B"),
    } | {path.stem: path for path in (tmp_path / name for name in ("cl.txt", "beam.txt", "empty.fits"))}


@pytest.fixture
def state(cache, tmp_path, monkeypatch):
    (folder := tmp_path / "uploads").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield (state := State("wmap", simulate=False))
    state.close()
    assert not list(folder.iterdir())


@pytest.fixture
def upload(state):
    return Form(shw_app.Upload(state))


@pytest.fixture
def model(state):
    return Form(shw_app.ModelEditor(state))


def shows(state, source, **keywords):
    expected = shw.load_sky(source, **keywords).observed
    return np.array_equal(state.wait().scene.sky.observed, expected, equal_nan=True)


def test_the_request_to_wait_for_an_upload_goes_when_the_file_has_come(upload, files):
    content = files["first"].read_bytes()
    upload.send("map", kind="begin", upload=1, name="first.fits", size=len(content))
    upload.press(ANALYSE)
    assert INCOMPLETE in upload.text()
    upload.send("map", kind="chunk", upload=1, offset=0, content=base64.b64encode(content))
    assert INCOMPLETE not in upload.text()


def test_each_file_in_use_is_named_until_it_is_removed_and_the_rest_analysed(state, upload, files):
    upload.upload(map=files["first"], mask=files["mask"], spectrum=files["cl"], beam=files["beam"])
    assert upload.file("mask") == "mask.fits is uploaded, and not analysed yet."
    upload.press(ANALYSE)
    assert [upload.file(role) for role in ("map", "noise", "beam")] == [
        "first.fits is in use.",
        "",
        "beam.txt is in use.",
    ]
    upload.upload(map=files["second"])
    for role in ("mask", "spectrum", "beam"):
        upload.remove(role)
    assert upload.file("mask") == "Until you analyse, mask.fits is in use."
    assert "not analysed yet. The page still shows first.fits" in upload.text()
    upload.press(ANALYSE)
    assert (shows(state, files["second"]), state.scene.model.fitted, upload.file("mask")) == (True, True, "")
    assert "not analysed" not in upload.text()


def test_a_refused_upload_leaves_the_earlier_map_whole_and_can_be_undone(state, upload, files, tmp_path):
    upload.upload(map=files["first"])
    upload.press(ANALYSE)
    (short := tmp_path / "short.fits").write_bytes(files["first"].read_bytes()[:7000])
    upload.upload(map=short)
    upload.type("Column", "nothing")
    upload.press(ANALYSE)
    assert "short.fits is truncated" in upload.text()
    state.cut = 30
    assert shows(state, files["first"], cut=30)
    upload.press("Undo the changes")
    assert (upload.file("map"), upload.value("Column")) == ("first.fits is in use.", "")
    assert "truncated" not in upload.text()


def test_an_earlier_map_comes_back_with_its_files_and_its_model(state, upload, model, files):
    upload.upload(map=files["first"], mask=files["mask"])
    upload.press(ANALYSE)
    model.type(CUT, 30)
    model.choose("Spectrum", "Standard CDM")
    upload.upload(map=files["second"])
    upload.remove("mask")
    upload.type(CUT, "")
    upload.press(ANALYSE)
    assert (shows(state, files["second"]), state.spectrum) == (True, "own")
    upload.choose("Go back to an earlier map", "1. first.fits with mask.fits")
    assert shows(state, files["first"], mask=files["mask"], cut=30)
    assert (state.spectrum, upload.value(CUT), upload.file("mask")) == ("scdm", "30", "mask.fits is in use.")
    assert "not analysed" not in upload.text()


def test_only_the_last_few_maps_are_kept(upload, files, tmp_path):
    for _ in range(own_maps.MOST_KEPT + 2):
        upload.upload(map=files["first"])
        upload.press(ANALYSE)
    assert len(list(tmp_path.glob("uploads/*/*"))) == own_maps.MOST_KEPT


def test_a_cut_is_one_setting_in_both_forms_and_in_the_address(state, upload, model, files):
    upload.upload(map=files["first"])
    upload.type(CUT, 30)
    upload.press(ANALYSE)
    assert model.value(CUT) == "30"
    model.type(CUT, 10)
    assert (shows(state, files["first"], cut=10), upload.value(CUT)) == (True, "10")
    model.type(CUT, "")
    assert (shows(state, files["first"]), upload.value(CUT), "not analysed" in upload.text()) == (
        True,
        "",
        False,
    )
    query = url.query_of(state)
    model.press("Reset the model")
    assert (shows(state, files["first"], cut=30), upload.value(CUT)) == (True, "30")
    history.restore(
        state, {key: [text.encode()] for key, _, text in (p.partition("=") for p in query.split("&"))}
    )
    assert shows(state, files["first"])


def test_the_coverage_under_model_is_that_of_the_command(state, upload, model, tmp_path):
    source = write_fits(tmp_path / "fine.fits", {"T": gaussian_map(32)})
    mask = write_fits(tmp_path / "holes.fits", {"M": np.arange(12288) % 13 > 0}, form="B")
    upload.upload(map=source, mask=mask)
    upload.choose("Degrade to Nside", "16")
    upload.press(ANALYSE)
    strict = state.scene.sky.mask.mean()
    model.type("Minimum coverage", 0.5)
    assert shows(state, source, mask=mask, nside=16, min_coverage=0.5)
    assert (state.scene.sky.mask.mean() > strict + 0.2, model.remark("Minimum coverage")) == (True, "")


def test_the_model_stays_when_the_same_map_is_analysed_again_but_for_what_the_form_gives(
    state, upload, files
):
    upload.upload(map=files["first"])
    upload.press(ANALYSE)
    state.param.update(n_skies=300, spectrum="scdm")
    upload.upload(spectrum=files["cl"])
    upload.press(ANALYSE)
    assert (state.n_skies, state.spectrum, upload.file("spectrum")) == (300, "own", "cl.txt is in use.")
    state.spectrum = "lcdm"
    assert upload.file("spectrum").startswith("cl.txt is not in use")
    state.sky = "gaussian"
    assert "shows another sky" in upload.text() and "is in use" not in upload.file("map")


@pytest.mark.parametrize(
    ("uploads", "typed", "why"),
    [
        ({"mask": "empty"}, {}, "The mask file was refused"),
        ({"mask": "zeros"}, {}, "mask"),
        ({"mask": "zeros", "spectrum": "cl"}, {}, "mask"),
        ({"spectrum": "cl", "beam": "beam"}, {BEAM: 5}, "both a beam file and"),
        ({}, {CUT: "2o"}, f"First mend “{CUT}”"),
    ],
)
def test_what_cannot_be_used_stops_analyse(state, upload, files, uploads, typed, why):
    upload.upload(map=files["first"], **{role: files[name] for role, name in uploads.items()})
    for label, text in typed.items():
        upload.type(label, text)
    upload.press(ANALYSE)
    assert (state.sky, why in upload.view._maps.refusal) == ("wmap", True)
    assert "warning" in upload.text()


def test_a_setting_that_does_nothing_says_why(cache):
    sky = shw.load_sky(gaussian_map(16), ordering="nested", cut=30)
    model = Form(shw_app.ModelEditor(State(sky, simulate=False)))
    for label, idle, acting in ((CUT, 20, 40), ("Axis longitude (°)", 40, 0)):
        model.type(label, idle)
        assert "No effect" in model.remark(label)
        model.type(label, acting)
        assert model.remark(label) == ""
    model.type(BEAM, 5)
    assert "fitted spectrum already holds the beam" in model.remark(BEAM)
    model.choose("Spectrum", "Standard CDM")
    assert model.remark(BEAM) == ""
    model.type("Axis latitude (°)", 10)
    model.state.family = "hat"
    assert "Mexican hat test does not use this" in model.remark("Axis latitude (°)")
    assert "Axis longitude (°)" not in model.labels()


@pytest.mark.parametrize("text", ["95", "-1", "1,5", "nan", "inf", "<b>"])
def test_a_bad_number_is_refused_and_stays_to_be_mended(state, model, text):
    model.type(CUT, 20)
    model.type(CUT, text)
    assert (state.cut, model.value(CUT)) == (20, text)
    assert "Not used. Give a number from 0 to 80; it is still 20." in model.remark(CUT)
    model.type(CUT, "2e1")
    assert (state.cut, model.remark(CUT)) == (20, "")


@pytest.fixture
def power(cache):
    form = Form(shw_app.Power(State("wmap")))
    form.view.request.param.update(trials=48, families=dict.fromkeys(form.state.catalogue.choices, False))
    return form


def test_each_signal_keeps_its_typed_amplitude_and_size_on_the_power_form(power):
    power.type("Largest amplitude (µK)", 123)
    power.type("Size (°)", 20)
    power.choose("Signal", "Cosmic string")
    assert (power.value("Largest amplitude (µK)"), power.widget("Size (°)").placeholder) == ("", "60")
    assert power.value("Size (°)") == ""
    power.choose("Signal", "Hot or cold")
    power.state.sky = "gaussian"
    power.press("Measure power")
    assert (power.view.curves["amplitude"].max(), "spot of 20°" in power.text()) == (123, True)


@pytest.mark.parametrize("change", [{"sky": "gaussian"}, {"signal": "string"}])
def test_an_old_power_result_is_marked_and_keeps_its_own_caption(power, change):
    state, downloads, saved = power.state, Form(shw_app.Downloads(power.state)), []
    link_of(state).send_file = lambda name, content: saved.append(content.decode())
    power.press("Measure power")
    description = state.scene.model.description
    assert "out of date" not in power.text()
    power.view.active = False
    state.param.update(change)
    downloads.choose("Figure", "The power curves (out of date)")
    state.wait()
    downloads.press("SVG")
    power.view.active = True
    assert all(words in power.text() for words in ("out of date", "Hot or cold spot", description))
    assert description[:25] in saved[0]
    power.choose("Signal", "Hot or cold")
    state.sky = "wmap"
    assert "out of date" not in power.text()


def test_power_is_measured_though_the_shown_family_is_refused(power):
    power.state.param.update(family="hat", scales=[1])
    assert power.state.wait().scene is None
    power.press("Measure power")
    assert "95% power in 48" in power.text()


def test_files_that_are_ready_together_are_all_saved_in_turn():
    link = link_of(state := State("wmap"))
    for name in ("a.csv", "b.csv"):
        link.send_file(name, b"1")
    for name in ("a.csv", "b.csv"):
        assert name in link.file
        link.actions["saved"](next(iter(link._files)))
    assert (link.file, state.notice) == ("", "")


def test_the_link_of_an_upload_never_opens_the_servers_own_sky_in_its_place(state, upload, files, small):
    upload.upload(map=files["first"])
    upload.press(ANALYSE)
    state.cut = 25
    query = {key: [text.encode()] for key, text in parse_qsl(url.query_of(state))}
    values, notice = url.parse(query, state.own)
    assert (values["sky"], values["cut"], notice) == ("own", 25, "")
    values, notice = url.parse(query, OwnSky.of(small))
    assert ({"sky", "cut"} & set(values), "sky=own" in notice) == (set(), True)
