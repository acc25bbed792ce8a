"""Views in JupyterLab, and in the notebooks that it saves."""

import re
from contextlib import suppress
from functools import cache

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from playwright.sync_api import Error, expect

import shw_core as shw
from lab import Notebook, export, jupyterlab, notebook_of
from pages import expected_value
from shw_app.texts.status import UNDRAWN
from support import ROOT

WMAP, GAUSSIAN = shw.load_sky("wmap"), shw.load_sky("gaussian")
FOUR = (
    "from shw_app import *\nstate = State('wmap')\nControls(state)",
    "Distribution(state, height=220)",
    "AngleCurve(state, height=220)",
    "SkyMap(state, height=260)",
)
CELLS = (*FOUR, "Injection(state, width=300)")
CHANGING = (
    "from shw_app import *\nstate = State('wmap')\nControls(state, parameters=['angle', 'statistic'])",
    "Verdict(state)",
    "SkyMap(state, height=260)",
    "Distribution(state, height=220)",
    "state.sky = 'gaussian'\nSkyMap(state, height=260)",
    "state.wait()\nVerdict(state)",
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with jupyterlab(root := tmp_path_factory.mktemp("lab")) as url:
        yield root, url


@pytest.fixture
def open_notebook(lab, visit, tmp_path):
    """Opens a notebook, or the lesson of that name, in a workspace of the test's own."""
    (root, url), opened = lab, []

    def open_notebook(notebook, height=2400, **size):
        name = f"notebooks/{notebook if isinstance(notebook, str) else tmp_path.name}.ipynb"
        if not isinstance(notebook, str):
            nbformat.write(notebook, root / name)
        tab = visit(f"{url}/lab/workspaces/{tmp_path.name}/tree/{name}?token=test", height=height, **size)
        opened.append(Notebook(tab, root / name))
        return opened[-1]

    yield open_notebook
    for notebook in opened:
        notebook.tab.stop_listening()  # JupyterLab complains as its kernel goes
        with suppress(Error):
            notebook.end_kernel()
        notebook.page.close()


def executed(*cells):
    return NotebookClient(notebook_of(*cells), timeout=600, shutdown_kernel="immediate").execute()


def shows_wmap(tab, angle):
    tab.shows("readout", expected_value(WMAP, angle, "kurtosis", 4, 3))
    tab.figures("curve")
    np.testing.assert_array_equal(tab.painted(), shw.rotate(WMAP, angle).astype("f4"))
    expect(tab.page.locator(".shw-undrawn, .shw-moment")).to_have_count(0)


@cache
def global_p(sky):
    return shw.analyse(sky, angles=range(90)).global_p


def shows_one_sky(tab, sky, place):
    """The map and the verdict at one place among the page's, which must both be those of the sky."""
    tab.shows(f"verdict#{place}", f"p = {global_p(sky):.2g}")
    np.testing.assert_array_equal(tab.painted(f"sky#{place}"), shw.rotate(sky, 0).astype("f4"))


def test_views_are_live_and_legible_inside_a_dark_jupyterlab(open_notebook):
    notebook = open_notebook(
        notebook_of(
            *CELLS,
            "print(f'angle {state.angle}'); state.angle = 7",
            "Calculation(state)",
            "state.result.plot.distribution()",
        ),
        height=3200,
    )
    tab = notebook.tab
    expect(tab.page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    notebook.do("notebook:run-all-cells")
    tab.shows("readout", expected_value(WMAP, 7, "kurtosis", 4, 3))
    tab.shows("average", "Averaged")
    expect(notebook.cell(-1).locator("canvas").first).to_be_visible()
    for name, colour in (("color", "rgb(28, 39, 51)"), ("background-color", "rgb(255, 255, 255)")):
        expect(tab.part("distribution").locator(".pane")).to_have_css(name, colour)
    expect(tab.slider()).to_have_value("7")
    tab.press("B")
    shows_wmap(tab, 30)
    tab.slider().press("ArrowRight")
    tab.shows("readout", expected_value(WMAP, 31, "kurtosis", 4, 3))
    tab.click_at("curve", 53, 0)
    tab.shows("readout", expected_value(WMAP, 53, "kurtosis", 4, 3))
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.shows("readout", expected_value(GAUSSIAN, 53, "kurtosis", 4, 3))
    notebook.do("notebook:run-cell", len(CELLS))
    expect(tab.page.get_by_text("angle 53")).to_be_visible()
    tab.shows("readout", expected_value(GAUSSIAN, 7, "kurtosis", 4, 3))

    # Enter applies a number, in Panel's field and in the page's own, and the focus stays there.
    tab.choose("Inject a signal", "Hot or cold spot")
    for label, text, outcome in (("Amplitude (µK)", "612", "spot (612 µK)"), ("Cell", "123", "At l, b =")):
        expect(tab.page.get_by_text(outcome)).to_have_count(0)
        tab.field(label).click()
        tab.page.keyboard.press("Control+a")
        tab.page.keyboard.type(text)
        tab.page.keyboard.press("Enter")
        expect(tab.field(label)).to_be_focused()
        expect(tab.page.get_by_text(outcome).first).to_be_visible()
    expect(tab.field("Amplitude (µK)")).to_have_css("color", "rgb(28, 39, 51)")

    def patches():
        return sum(b"PATCH-DOC" in frame for frame in tab.sent if isinstance(frame, bytes))

    notebook.do("notebook:run-cell", len(CELLS))  # behind all that the page has sent
    expect(tab.page.get_by_text("angle 7", exact=True)).to_be_visible()
    before = patches()
    tab.page.wait_for_timeout(500)
    assert patches() == before > 0, "at rest, the cells must not go on echoing each other"


def test_a_notebook_that_ran_twice_keeps_its_views_in_an_export_and_a_reload(open_notebook, visit, tmp_path):
    notebook = open_notebook(notebook_of(*FOUR, "state.result.plot.distribution()"))
    for _ in range(2):
        notebook.do("notebook:run-all-cells")
    saved = notebook.save()
    assert [cell.execution_count for cell in saved.cells] == [6, 7, 8, 9, 10]
    assert notebook.path.stat().st_size < 2e6 * len(saved.cells)

    page = visit(export(saved, tmp_path / "twice.html"), height=2400, offline=True).ready()
    shows_wmap(page, 0)
    expect(page.page.locator(".jp-Cell").last.locator("canvas").first).to_be_visible()
    page.slider().fill("42")
    shows_wmap(page, 42)
    page.close()

    notebook.reload()
    shows_wmap(notebook.tab, 0)
    expect(notebook.cell(-1).locator("canvas").first).to_be_visible()

    notebook.do("notebook:clear-all-cell-outputs")
    notebook.do("notebook:delete-cell", 0)
    notebook.do("notebook:run-cell", 2)
    page = visit(export(notebook.save(), tmp_path / "one.html"), offline=True)
    np.testing.assert_array_equal(page.painted(), shw.rotate(WMAP, 0).astype("f4"))


@pytest.fixture(scope="module")
def changing():
    return executed(*CHANGING)


def shows_each_cell_as_it_ran(tab):
    for place, sky in enumerate((WMAP, GAUSSIAN)):
        shows_one_sky(tab, sky, place)
    for place, sky in enumerate([WMAP] * 4 + [GAUSSIAN] * 2):
        tab.shows(f"moment#{place}", f"Sky: {sky.label}.")


def test_an_export_shows_each_cell_as_it_ran_on_every_load(changing, visit, tmp_path):
    tab = visit(export(changing, tmp_path / "changing.html"), height=2400, offline=True)
    for load in range(3):
        if load:
            tab.page.reload()
        shows_each_cell_as_it_ran(tab)
        tab.slider().fill("42")
        tab.shows("readout", expected_value(WMAP, 42, "kurtosis", 4, 3))
        np.testing.assert_array_equal(tab.painted("sky#0"), shw.rotate(WMAP, 42).astype("f4"))
        shows_one_sky(tab, GAUSSIAN, 1)


def test_a_saved_notebook_shows_each_cell_as_it_ran_until_it_runs_again(changing, open_notebook):
    notebook = open_notebook(changing)
    expect(notebook.page.get_by_text(UNDRAWN)).to_have_count(len(CHANGING))  # it is not trusted yet
    expect(notebook.page.get_by_text(UNDRAWN).first).to_be_visible()
    notebook.do("notebook:run-all-cells")
    expect(notebook.page.locator(".shw-undrawn")).to_have_count(0)
    notebook.tab.shows("readout", expected_value(GAUSSIAN, 0, "kurtosis", 4, 3))
    for place in range(2):
        shows_one_sky(notebook.tab, GAUSSIAN, place)
    expect(notebook.tab.part("moment")).to_have_count(0)
    notebook.save()
    notebook.end_kernel()
    notebook.reload()
    shows_each_cell_as_it_ran(notebook.tab)


def test_an_export_says_what_needs_a_kernel_and_what_was_not_finished(visit, tmp_path):
    unfinished = "busy = State('gaussian', n_skies=10_000, beam=9)\nVerdict(busy)"
    tab = visit(export(executed(*CELLS, unfinished), tmp_path / "live.html"), height=2000, offline=True)
    tab.shows("moment", "state.wait()")
    tab.ready().page.clock.install()
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.page.clock.fast_forward(11_000)
    for form in ("deaf#0", "deaf#1"):  # the page's own controls, and Panel's widgets
        tab.shows(form, "needs a running Python kernel")
    expect(tab.field("Sky")).to_have_value("WMAP, with foregrounds")


def test_the_users_own_extension_keeps_the_only_scripts_and_a_view_says_if_they_are_gone(visit, tmp_path):
    notebook = executed("import panel as pn\npn.extension(inline=True)", *FOUR)
    assert "data-shw-scripts=" not in nbformat.writes(notebook)
    shows_wmap(visit(export(notebook, tmp_path / "own.html"), height=2000, offline=True), 0)
    del notebook.cells[0]
    tab = visit(export(notebook, tmp_path / "gone.html"), height=2000, offline=True)
    expect(tab.page.locator(".shw-undrawn[data-watched]:visible")).to_have_text([UNDRAWN] * len(FOUR))


def test_the_manuals_live_views_show_when_they_are_pasted(open_notebook):
    section = (ROOT / "docs/python.md").read_text().partition("## Live views")[2].partition("\n## ")[0]
    notebook = open_notebook(notebook_of(*re.findall(r"```python\n(.*?)```", section, re.S)))
    notebook.do("notebook:run-cell", 0)
    notebook.tab.figures("curve")
    expect(notebook.tab.slider()).not_to_have_value("42")
    notebook.do("notebook:run-cell", 1)
    expect(notebook.tab.slider()).to_have_value("42")


def test_a_lesson_fits_a_laptop_and_its_links_open_the_manual(open_notebook):
    notebook = open_notebook("3_look_elsewhere", width=1366, height=650)  # a screen of 768, less the browser
    cells = nbformat.read(notebook.path, 4).cells
    (last,) = (place for place, cell in enumerate(cells) if "AngleCurve(" in cell.source)
    for place in (place for place in range(last + 1) if cells[place].cell_type == "code"):
        notebook.do("notebook:run-cell", place)
    notebook.cell(last).locator(".shw-output").evaluate("(output) => output.scrollIntoView()")
    for part in (notebook.tab.figures("curve"), notebook.tab.slider()):
        expect(part).to_be_in_viewport(ratio=1)
    notebook.end_kernel()

    notebook = open_notebook("4_what_it_can_see")
    notebook.page.get_by_role("link", name="table of power").click()
    expect(notebook.page.locator(".jp-MarkdownViewer table").first).to_be_visible()
