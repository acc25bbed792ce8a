"""The code that the page hands out is run, and must give the page's numbers."""

import csv
import io
import re
import shlex
import shutil
import subprocess
from html import escape
from pathlib import Path

import numpy as np
import pytest

import shw_core as shw
from shw_app import AnyWayUp, Spectra, State
from shw_app.serving import server
from shw_app.session import code, exports
from shw_app.session.background.paper import PaperTest
from shw_app.session.request.settings import show_own
from shw_app.session.request.upload_options import load_upload
from shw_app.texts import code as texts
from shw_app.texts.advice import advice_text
from shw_app.views.code import Code
from shw_cli.main import main
from shw_core.sphere import masks
from support import fault, gaussian_map, printed_by, strict_json, warning_codes, write_fits

ODD_NAME = """-it's "$(touch x)" <b>`y`.fits"""
RELEASED_COLUMNS = ["sky", "simulated", "credit", "n_simulations", "family", "model", "global_p"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def words_of(line):
    """As a real shell splits it."""
    printed = subprocess.run(["sh", "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True).stdout
    return printed.decode().split("\0")[:-1]


def numbers_of(case):
    return [float(case[name]) for name in ("value", "percentile")]


def check_python(state, names=None):
    exec(code.python(code.shown_by(state.wait())), names := names or {})
    assert numbers_of(names["case"]) == pytest.approx(numbers_of(state.result.table.sel(state.case)))
    np.testing.assert_allclose(names["result"].table["percentile"], state.result.table["percentile"])
    assert names["result"].global_p == state.result.global_p
    assert not state.families or names["joint"].global_p == state.joint.global_p
    assert ("paper" in names) == (state.family == "haar" and state.result.table.sizes["angle"] > 3)
    assert "paper" not in names or names["paper"].verdict == at_the_papers_angles(state).verdict


def at_the_papers_angles(state):
    PaperTest(state, state.work, (shown := []).append).ask()
    state.wait()
    return shown[0]


def downloaded(state, what):
    return exports.data_files(state)[what][1]()


def first_row(state):
    return next(csv.DictReader(io.StringIO(downloaded(state, "table").decode())))


def check(state):
    check_python(state)
    recipe, printed = code.shown_by(state), []
    for line in code.command(recipe).splitlines():
        program, *arguments = words_of(line)
        assert program == "shw"
        printed.append(strict_json(printed_by(*arguments, "--json")))
    answer = state.joint if state.families else state.result
    assert (printed[-1]["global_p"], printed[-1]["n_simulations"]) == (answer.global_p, state.n_skies)
    assert printed[-1]["conclusion"] == answer.conclusion
    assert [finding["code"] for finding in printed[-1]["findings"]] == [
        finding.code for finding in answer.findings
    ]
    row = first_row(state)
    assert row["command"] == code.commands(recipe)[-1]
    assert row.get("joint_conclusion", row["conclusion"]) == answer.conclusion
    assert row["findings"].split() == [finding.code for finding in answer.findings]
    if recipe.paper:
        assert printed.pop(1)["verdict"] == at_the_papers_angles(state).verdict
    for output in printed:
        rows = output.get("families", {state.family: output})[state.family]["rows"]
        (row,) = (row for row in rows if state.case.items() <= row.items())
        assert numbers_of(row) == pytest.approx(numbers_of(state.result.table.sel(state.case)))


STATES = {
    "opening": {"angle": 22, "j": 3},
    "joint": {"sky": "wmap", "family": ["hat", "haar"], "statistic": "coldest", "scale": 300},
    "signal": {
        "sky": "gaussian",
        "sky_seed": 4,
        "signal": "string",
        "amplitude": -250,
        "signal_lat": -40,
        "signal_size": 50,
        "angle": 90,
    },
    "sources": {"family": "needlet", "signal": "sources", "amplitude": 300},
    "model": {
        "cut": 25,
        "remove_dipole": True,
        "spectrum": "scdm",
        "beam": 3,
        "noise": 9,
        "n_skies": 200,
        "family": "hat",
        "scales": [200, 450],
        "min_energy": 0.8,
        "axis_lat": 10,
    },
}


@pytest.mark.parametrize("name", STATES)
def test_named_skies(name):
    check(State(**STATES[name]))


def uploaded(folder, **options):
    paths = {
        "map": write_fits(folder / ODD_NAME, {"T": gaussian_map(16)}),
        "mask": write_fits(folder / "the mask.fits", {"M": masks.galactic_cut(16, 10)}, form="B"),
    }
    show_own(state := State(), load_upload(paths, options))
    return state


def test_an_upload_with_an_odd_name_a_further_cut_and_a_tilted_axis(tmp_path):
    state = uploaded(tmp_path, nside=8, cut=12.0)
    state.param.update(n_skies=200, cut=20, min_coverage=0.5, axis_lon=30, axis_lat=-10, angle=90, j=2)
    check(state)
    shown = str(Code(state).layout.shown)
    assert str(tmp_path) not in shown
    assert not any("<b>" in field.get("html", "") for field in Code(state).layout.shown["fields"])
    assert not (tmp_path / "x").exists()


def test_an_upload_with_a_new_model_and_a_family_from_a_package(tmp_path, installed):
    state = uploaded(tmp_path, beam_fwhm=7.0)
    state.param.update(n_skies=200, cut=20, spectrum="scdm", noise=10, remove_dipole=True)
    state.param.update(family="excursions", options={"excursions.sigmas": 1.5}, labels={"side": "hot"})
    check(state)


def test_an_upload_with_every_companion(tmp_path):
    names = {"map": "noisy_nobs.fits", "mask": "mask_set.fits"}
    names |= {"spectrum": "bandpowers.txt", "beam": "map_and_beam.fits"}
    paths = {role: Path(shutil.copy(fault(name), tmp_path)) for role, name in names.items()}
    options = {"mask_column": "GAL070", "noise_column": "N_OBS", "nside": 16}
    show_own(state := State(family="needlet"), load_upload(paths, options))
    state.n_skies = 200
    check(state)


def served(monkeypatch, line):
    given = []
    monkeypatch.setattr(server, "serve", lambda *arguments, show: given.extend(arguments))
    assert main(["serve", *shlex.split(line)]) == 0
    return State("own", own=given[0], catalogue=given[1], n_skies=200)


def test_the_sky_of_a_server_whose_folder_stays_its_own(tmp_path, monkeypatch):
    path = write_fits(tmp_path / "map.fits", {"T": gaussian_map(16)})
    state = served(monkeypatch, f"{path} --cut 15 --noise 10 --family minkowski")
    state.param.update(remove_dipole=True, signal="spot", amplitude=80)
    check(state)
    assert str(tmp_path) not in code.python(code.shown_by(state)) + code.command(code.shown_by(state))


def test_a_server_with_its_own_simulations(monkeypatch):
    for name, values in (
        ("map", gaussian_map(8)),
        ("sims", [gaussian_map(8, seed) for seed in range(1, 201)]),
    ):
        np.save(f"{name}.npy", values)
    check(served(monkeypatch, "map.npy --ordering nested --simulations sims.npy --family haar,needlet"))


def code_html(state):
    return " ".join(field.get("html", "") for field in Code(state.wait()).layout.shown["fields"])


def test_a_new_cut_on_a_served_sky_and_a_joint_test_about_a_tilted_axis(monkeypatch):
    state = served(monkeypatch, "gaussian --sky-seed 2 --nside 8")
    state.cut = 5
    check(state)
    assert state.result.sky.mask.mean() > 0.85
    state.param.update(cut=None, axis_lat=20, families=["haar", "hat"])
    check(state)
    assert (list(state.joint.families), list(state.joint.left_out)) == (["haar"], ["hat"])
    state.family = "hat"
    assert state.wait().result.family.name == "hat"
    assert 'family="hat"' in code.python(code.shown_by(state))


def test_a_new_cut_keeps_the_cloud_masked_and_the_code_says_so():
    state = State("wmap-masked", cut=10, n_skies=200)
    check(state)
    assert "--mask lmc" in code.command(code.shown_by(state))
    assert np.count_nonzero(shw.load_sky("wmap", cut=10).mask & ~state.result.sky.mask) == 23


@pytest.mark.parametrize("seed", range(8))
def test_the_page_gives_the_command_lines_result_for_a_random_request(seed, tmp_path, monkeypatch):
    rng = np.random.default_rng(seed)

    def some(choices):
        return {
            name: values[rng.integers(len(values))] for name, values in choices.items() if rng.random() < 0.4
        }

    holes = masks.galactic_cut(16, 10) & (rng.random(3072) > 0.02)
    paths = {
        "map": write_fits(tmp_path / "map.fits", {"T": gaussian_map(16, seed)}),
        "mask": write_fits(tmp_path / "mask.fits", {"M": holes}, form="B"),
    }
    options = some({"nside": [8], "smooth": [12.0], "cut": [15.0], "pixels": ["sampled", "averaged"]})
    if seed % 2:
        show_own(state := State(), load_upload(paths, options))
    else:
        flags = " ".join(f"--{name} {value}" for name, value in options.items())
        state = served(monkeypatch, f"map.fits --mask mask.fits {flags}")
    settings = {
        "cut": [5, 25],
        "min_coverage": [0.3, 0.6],
        "remove_dipole": [True],
        "axis_lat": [-20, 45],
        "spectrum": ["scdm", "fit"],
        "beam": [7],
        "noise": [4, 10],
        "families": [["haar", "hat"]],
    }
    signal = some({"signal": ["spot", "sources", "quadratic"]})
    state.param.update(some(settings), n_skies=200, j=3, **signal, amplitude=0.5 if signal else 0)
    check(state)


def test_a_sky_from_python_has_a_program_and_no_command(small):
    state = State(shw.analyse(small, n=200, seed=3, angles=[0, 10], progress=False))
    check_python(state, {"state": state})
    assert texts.NO_COMMAND in code_html(state)


def test_with_few_skies_the_papers_verdict_is_that_of_a_plain_command(tmp_path):
    state = State("gaussian", n_skies=200)
    view = Spectra(state)
    state.wait()
    plain = strict_json(printed_by("test", "gaussian", "-n", 200, "--json"))
    assert escape(plain["verdict"]) in view._head.shown["fields"][0]["html"]
    from_the_pages_null = shw.compare(state.result.sky, state.result.null, [0, 30, 60])
    assert from_the_pages_null.global_p != plain["global_p"]
    printed_by("report", "gaussian", "-n", 200, "-o", "report.html")
    assert f"global p = {plain['global_p']:.2f} " in plain["verdict"]
    assert plain["verdict"].split(" ± ")[0] in (tmp_path / "report.html").read_text()


def test_a_given_test_takes_the_papers_angles_from_its_own_null(small):
    state = State(result := shw.analyse(small, n=200, angles=range(0, 90, 5), progress=False))
    check_python(state, {"state": state})
    assert at_the_papers_angles(state).global_p == shw.compare(small, result.null, [0, 30, 60]).global_p


def test_different_files_of_one_name_get_folders_and_a_file_given_twice_gets_none(tmp_path):
    for folder in ("a", "b", "c", "mask"):
        (tmp_path / folder).mkdir()
    paths = {
        "map": write_fits(tmp_path / "a/sky.fits", {"T": gaussian_map(16), "SIGMA": np.full(3072, 10.0)}),
        "mask": write_fits(tmp_path / "b/sky.fits", {"M": masks.galactic_cut(16, 10)}, form="B"),
    }
    paths["noise"] = Path(shutil.copy(paths["map"], tmp_path / "c"))
    show_own(state := State(), load_upload(paths, {"noise_column": "SIGMA"}))
    state.n_skies = 200
    assert "put the mask at <code>mask/sky.fits</code></b>" in code_html(state)
    shutil.copy(paths["map"], "sky.fits")
    shutil.copy(paths["mask"], "mask/sky.fits")
    check(state)
    assert [first_row(state)[name] for name in ("source", "mask", "noise")] == [
        "sky.fits",
        "mask/sky.fits",
        "sky.fits",
    ]


def test_repeated_masks_and_sets_of_noise_are_all_in_the_code(tmp_path, monkeypatch):
    np.save("map.npy", gaussian_map(8))
    np.save("sims.npy", [gaussian_map(8, seed, noise=5) for seed in range(1, 201)])
    for at, seed in enumerate((1, 2)):
        np.save(f"noise{at}.npy", np.random.default_rng(seed).normal(0, 6, (200, 768)))
        np.save(f"hidden{at}.npy", np.arange(768) // 64 == seed)
    sets = " ".join(
        f"--mask {tmp_path}/hidden{at}.npy --noise-simulations {tmp_path}/noise{at}.npy" for at in (0, 1)
    )
    state = served(monkeypatch, f"map.npy --ordering nested --simulations sims.npy --mask-invert {sets}")
    check(state)
    assert state.result.sky.mask.sum() == 768 - 128
    assert str(tmp_path) not in code_html(state)


def test_a_pattern_of_simulations_does_not_come_to_match_the_map(tmp_path, monkeypatch):
    (tmp_path / "sims").mkdir()
    np.save("map.npy", gaussian_map(8))
    np.save("sims/all.npy", [gaussian_map(8, seed) for seed in range(1, 201)])
    state = served(monkeypatch, f"{tmp_path}/map.npy --ordering nested --simulations {tmp_path}/sims/*.npy")
    shutil.copytree("sims", "simulations")
    check(state)


def test_the_files_of_a_test_with_no_verdict_say_so_and_hold_the_request(tmp_path):
    state = uploaded(tmp_path, beam_fwhm=7.0)
    state.param.update(n_skies=200, cut=20, min_coverage=0.5, remove_dipole=True, axis_lon=30, axis_lat=10)
    state.param.update(spectrum="scdm", noise=500, signal="spot", amplitude=-900, signal_size=12)
    result, row = state.wait().result, first_row(state)
    assert result.conclusion == row["conclusion"] == "no-verdict"
    expected = {
        **{"source": f"./{ODD_NAME}", "mask": "the mask.fits", "cut": "20", "min_coverage": "0.5"},
        **{"remove_dipole": "True", "axis": "30,10", "nside": "16", "spectrum": "scdm", "beam": "7.0"},
        **{"noise": "500", "inject": "spot", "amplitude": "-900", "position": "60,55", "size": "12"},
        **{"angles": "0:91:1", "n_simulations": "200", "seed": "0", "complete": "True", "smooth": ""},
    }
    assert {name: row[name] for name in expected} == expected
    assert all(advice_text(warning) in row["warnings"] for warning in result.warnings)
    assert str(tmp_path) not in str(row)
    assert list(row)[8:15] == RELEASED_COLUMNS
    figure = exports.figure_file(result, state.case, "distribution", "svg").decode()
    words = " ".join(re.findall("<!-- (.*) -->", figure))
    assert all(told in words for told in (result.headline, *warning_codes(result), "dipole removed", "(30°"))


@pytest.mark.parametrize(
    "asked",
    [
        {"sky": "wmap", "family": "all"},
        {"family": ["hat", "haar"], "n_skies": 200, "cut": 25, "remove_dipole": True, "spectrum": "fit"},
        {"family": ["haar", "hat"], "n_skies": 200, "axis_lat": 10, "signal": "spot", "amplitude": 400},
    ],
)
def test_the_downloaded_sky_and_null_give_the_joint_answer(asked):
    state = State(**asked).wait()
    for name, make in exports.data_files(state).values():
        Path(name).write_bytes(make())
    printed = strict_json(printed_by("test", "sky.fits", "--null", "null.nc", "--json"))
    assert (printed["global_p"], printed["conclusion"]) == (state.joint.global_p, state.joint.conclusion)
    assert (list(printed["families"]), list(printed["left_out"])) == (
        list(state.joint.families),
        list(state.joint.left_out),
    )


def test_the_code_of_any_way_up_repeats_that_tab(monkeypatch):
    monkeypatch.setattr("shw_app.session.background.tilts._SAMPLE", 4)
    state = State("gaussian", n_skies=200, signal="spot", amplitude=300)
    view = AnyWayUp(state)
    shown, expected = code.shown_by(view.state.wait()).any_way_up(4), state.sample.result
    exec(code.python_any_way_up(shown), names := {})
    assert names["result"].verdict == expected.verdict
    (line,) = code.commands(shown)
    printed = strict_json(printed_by(*words_of(line)[1:], "--json"))
    assert (printed["global_p"], printed["average"]["global_p"]) == (
        expected.global_p,
        expected.average.global_p,
    )
    assert line in str(Code(state).layout.shown["fields"])
