"""Every tab, at every size, for every reader."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from shw_app.texts.tabs import TABS

_FIGURES = {"Explore": "curve", "Which scale?": "panels", "Just chance?": "heat", "Model": "noise"}
_FIGURES["How much?"] = "belt"
_SPILLS = """(panes) => panes.filter((pane) => pane.checkVisibility()).flatMap((pane) => {
  const box = pane.getBoundingClientRect(), name = pane.className
  const parts = [...pane.querySelectorAll("button, input, select, p, h2, .map, .figure, .key, svg")]
    .filter((part) => part.checkVisibility() && !part.closest(".turning, [role=tablist]"))
  const out = parts.filter((part) => part.getBoundingClientRect().right > box.right + 1
    || part.getBoundingClientRect().bottom > box.bottom + 1)
  const small = parts.filter((part) => part.matches(".map, .figure")
    && part.getBoundingClientRect().height < 70)
  const cut = parts.filter((part) => part.matches("button") && part.scrollWidth > part.clientWidth + 1)
  const faults = [...out, ...small, ...cut].map((part) => `${name}: ${part.outerHTML.slice(0, 60)}`)
  return box.right > innerWidth + 1 ? [name, ...faults] : faults
})"""
# A phone, a laptop at 200% zoom, a tablet, a laptop and a projector.
SIZES = [(390, 844), (683, 384), (1024, 768), (1366, 768), (1920, 1080)]


def test_every_tab_fits_every_window_and_has_no_serious_fault(app):
    tab = app("sky=gaussian&signal=spot&amplitude=400&cell=7")
    expect(tab.page.locator(".tag:visible")).to_have_count(2)
    tab.page.evaluate(Axe().axe_script)
    for key, (name, _) in TABS.items():
        tab.press(name)
        tab.page.mouse.move(0, 0)
        expect(tab.page).to_have_url(re.compile(f"view={key}"))
        expect(tab.button(name)).to_have_attribute("aria-selected", "true")
        if name in _FIGURES:
            tab.figures(_FIGURES[name])
        for width, height in SIZES:
            tab.page.set_viewport_size({"width": width, "height": height})
            assert tab.page.locator(".pane").evaluate_all(_SPILLS) == [], (name, width)
            assert tab.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), (name, width)
        faults = tab.page.evaluate("async () => (await axe.run({resultTypes: ['violations']})).violations")
        assert [
            (fault["id"], fault["nodes"][0]["html"])
            for fault in faults
            if fault["impact"] in ("serious", "critical")
        ] == [], name


@pytest.mark.parametrize("query", ["", "wavelet=hat"])
def test_the_first_screen_of_a_laptop_needs_no_scrolling(app, query):
    tab = app(query, width=1366, height=768)
    tab.figures("distribution")
    assert (
        max(
            tab.page.locator(".pane:visible").evaluate_all(
                "(all) => all.map((pane) => pane.getBoundingClientRect().bottom)"
            )
        )
        <= 769
    )
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    tab.page.set_viewport_size({"width": 1920, "height": 1080})  # and a larger window is filled
    tab.until(tab.part("distribution"), "element.getBoundingClientRect().bottom > 1070")


def test_controls_and_symbols_explain_themselves_on_hover_focus_and_touch(app):
    tab = app(has_touch=True)
    tab.figures("curve")
    unexplained = "(all) => all.filter((el) => !el.closest('[data-tip]')).map((el) => el.textContent)"
    assert tab.page.locator(".pane :is(button, select, input):visible").evaluate_all(unexplained) == [
        "Take the tour"
    ]
    tab.button("B").hover()
    expect(tab.part("tooltip")).to_contain_text("turned by 30°")
    tab.button("m = 1").focus()
    tab.page.keyboard.press("Tab")
    expect(tab.part("tooltip")).to_contain_text("East − north")
    tab.page.get_by_text("Detail", exact=True).first.tap()
    expect(tab.part("tooltip")).to_contain_text("γ/μ")


def test_a_phone_gets_its_own_layout_with_the_slider_in_reach(app):
    tab = app("", width=390, height=844, is_mobile=True, has_touch=True)
    tab.page.wait_for_function("innerWidth === 390")
    expect(tab.slider()).to_be_in_viewport()
    expect(tab.part("verdict")).to_be_in_viewport()
    expect(tab.map()).to_be_in_viewport(ratio=1)
    tab.figures("distribution")
    parts = (tab.map(), tab.part("distribution"), tab.button("Kurtosis"), tab.map("coefficients"))
    assert (tops := [part.bounding_box()["y"] for part in parts]) == sorted(tops)
    tabs = tab.page.get_by_role("tab")
    assert len(set(tabs.evaluate_all("(all) => all.map((tab) => tab.offsetTop)"))) == 1
    tab.hurry("Download")  # which does not scroll to it
    expect(tabs.last).to_be_in_viewport(ratio=0.9)
