"""The page in a lecture hall: the tour's light, the browser's history, and enlarged panels."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import shw_core as shw
from pages import expected_value
from shw_app.texts.tour import STEPS
from support import until

# Whether nothing covers a panel's top, middle and foot, nor the window cuts them off.
_UNCOVERED = """[0.03, 0.5, 0.97].every((share) => {
  const box = element.getBoundingClientRect()
  return element.contains(element.getRootNode().elementFromPoint(box.x + 40, box.y + share * box.height))
})"""


def follow(tab, link):
    tab.page.get_by_role("link", name=link, exact=True).click()


@pytest.mark.parametrize(("width", "height"), [(1280, 640), (390, 844)])
def test_each_step_lights_one_panel_and_shows_it_with_its_words(app, width, height):
    tab = app("tour=1", width=width, height=height)
    for number, step in enumerate(STEPS, 1):
        tab.shows("tour", step.title)
        expect(lit := tab.part(step.panel).locator(".lit")).to_be_visible()
        expect(tab.page.locator(".lit:visible")).to_have_count(1)
        tab.shows("readout", "percentile")
        tab.until(lit, _UNCOVERED)
        expect(tab.part("tour")).to_be_in_viewport(ratio=0.99)
        follow(tab, "Next" if number < len(STEPS) else "End the tour")
    expect(tab.page.locator(".lit, .dim").locator("visible=true")).to_have_count(0)


def test_back_and_forward_move_through_tabs_and_steps_and_a_step_can_be_left(app):
    tab = app("sky=gaussian&angle=0")
    page = tab.page
    expect(page).to_have_url(re.compile("view=explore"))
    entries = page.evaluate("history.length")
    tab.press("Method")
    expect(page).to_have_url(re.compile("view=method"))
    page.go_back()
    for angle in ("10", "20"):
        tab.slider().fill(angle)
        expect(page).to_have_url(re.compile(f"view=explore.*angle={angle}"))
    page.go_forward()
    tab.shows("method", "east − north")
    expect(page).to_have_url(re.compile("view=method.*angle=20"))
    assert page.evaluate("history.length") == entries + 1

    tab.press("Take the tour")
    for number in (1, 2):
        expect(page).to_have_url(re.compile(f"tour={number}"))
        follow(tab, "Next")
    expect(page).to_have_url(re.compile("tour=3"))
    tab.press("Skewness")
    tab.shows("tour", "no longer shows")
    expect(page.locator(".lit")).to_have_count(0)
    follow(tab, "Return to this step")
    tab.shows("tour", "Turned by 22°")
    page.go_back()
    tab.shows("tour", "2 of 6: One cell")
    page.evaluate("history.go(-2)")
    expect(tab.part("tour")).to_have_count(0)
    tab.shows("provenance", "Gaussian")
    page.go_forward()
    tab.shows("tour", "1 of 6: The map")
    assert page.evaluate("history.length") == entries + 4


def sizes(tab):
    """Of the sky's title and its canvas's type, and of the distribution's read-out and its axis's type."""
    axis = "({plots: [{figure}]}) => parseFloat(figure.below[0].major_label_text_font_size)"
    canvas = "(map) => parseFloat(map.children[1].getContext('2d').font)"
    return [
        tab.part("sky").locator(".pane h2").bounding_box()["height"],
        tab.map().evaluate(canvas),
        tab.part("readout").locator("h2").bounding_box()["height"],
        tab.figures("distribution").evaluate(axis),
    ]


def enlarge(tab, card):
    tab.part(card).get_by_role("button", name="Enlarge").click()
    return tab.page.get_by_role("dialog")


def test_an_enlarged_panel_fills_the_window_with_large_type_and_stays_live(app):
    tab = app("sky=gaussian&angle=0", width=1920, height=1080)
    tab.shows("readout", "percentile")
    usual = np.array(sizes(tab))
    dialog = enlarge(tab, "sky")
    assert dialog.bounding_box() == {"x": 0, "y": 0, "width": 1920, "height": 1080}
    until(lambda: (sizes(tab) / usual > 2).tolist() == [True, True, False, False])
    tab.page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)

    enlarge(tab, "distribution")
    until(lambda: (sizes(tab) / usual > 2).tolist() == [False, False, True, True])
    expect(dialog.locator(".tag")).to_have_text("simulated")
    dialog.get_by_role("slider").fill("30")
    tab.shows("readout", expected_value(shw.load_sky("gaussian"), 30, "kurtosis", 4, 3))
    tab.press("Close")
    until(lambda: sizes(tab) == pytest.approx(usual))
    expect(tab.slider()).to_have_value("30")
    expect(tab.button("Enlarge").locator("visible=true")).to_have_count(7)  # the answer and six cards

    tab.press("Method")
    expect(tab.page).to_have_url(re.compile("view=method"))
    tab.press("Explore")
    expect(tab.page).to_have_url(re.compile("view=explore.*angle=30"))
    tab.button("Enlarge").locator("visible=true").first.click()
    expect(dialog).to_contain_text("global p")
    expect(tab.page).to_have_url(re.compile("enlarged=verdict"))
    tab.page.evaluate("history.go(-2)")  # which hides the answer
    tab.shows("method", "east − north")
    tab.press("Explore")
    tab.shows("verdict", "global p")
    expect(dialog).to_have_count(0)


def test_the_buttons_copy_code_that_follows_the_selection_even_over_plain_http(app, capsys):
    tab = app("sky=wmap&view=download&angle=0", permissions=["clipboard-read", "clipboard-write"])
    tab.press("B")
    tab.shows("python", '"angle": 30')
    tab.press("Copy as Python")
    tab.shows("python", "Copied.")
    exec(tab.page.evaluate("navigator.clipboard.readText()"), {})
    verdict, numbers, _ = capsys.readouterr().out.splitlines()
    tab.page.evaluate("""() => {
        globalThis.clipboard = navigator.clipboard
        Object.defineProperty(navigator, "clipboard", {value: undefined})
    }""")
    tab.press("Copy as command")
    tab.shows("command", "Copied.")
    assert tab.page.evaluate("clipboard.readText()") == tab.part("command").locator("pre").text_content()
    tab.press("Explore")
    tab.shows("readout", f"{float(numbers.split()[0]):.3f}")
    tab.shows("verdict", re.search(r"global p = [\d.]+", verdict)[0])
