"""Play, enlarged panels and the tour, with the address that must keep up with them."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from harness import free_port, listening

PHONE = {"width": 390, "height": 664, "is_mobile": True, "has_touch": True}  # less the browser's own bars
_UNCOVERED = """[0.02, 0.98].every((share) => {
  const {x, y, width, height} = element.getBoundingClientRect()
  return element.contains(element.getRootNode().elementFromPoint(x + width / 2, y + share * height))
})"""
_OWN_PAGE = """
import sys
import panel as pn
import shw_app

def page():
    return shw_app.Dashboard("wmap", whole_page=True, tabs={"Cold & hot": shw_app.SkyMap})

port = int(sys.argv[1])
pn.serve(page, address="127.0.0.1", port=port, websocket_origin=f"127.0.0.1:{port}", show=False)
"""


def asked(tab):
    return dict(parse_qsl(urlsplit(tab.page.url).query))


def has_address(tab, pattern):
    expect(tab.page).to_have_url(re.compile(pattern))


def enlarge(tab, card):
    tab.part(card).get_by_role("button", name="Enlarge").click()
    has_address(tab, "enlarged=")
    return tab.page.get_by_role("dialog")


def link(tab, name):
    return tab.page.get_by_role("link", name=name, exact=True)


def rests_at(tab, angle):
    expect(tab.button("Play")).to_be_visible()
    expect(tab.slider()).to_have_value(str(angle))
    has_address(tab, f"angle={angle}&")


def test_play_keeps_the_address_and_yields_to_whatever_else_sets_the_angle(app):
    tab = app("sky=wmap-masked&angle=0")
    tab.press("Play")
    seen = {"0"}
    while len(seen) < 3:
        expect(tab.page).not_to_have_url(re.compile(f"angle=({'|'.join(seen)})&"))
        seen.add(asked(tab)["angle"])
    tab.press("Skewness")  # which leaves it playing
    dialog = enlarge(tab, "curve")
    dialog.get_by_role("button", name="Pause").click()
    paused = dialog.get_by_role("slider").input_value()
    tab.press("Close")
    rests_at(tab, paused)

    for interrupt, angle in [
        (lambda: tab.press("B"), 30),
        (lambda: tab.press("Take the tour"), 0),
        (lambda: link(tab, "Next").click(), 0),
        (lambda: link(tab, "Next").click(), 22),
    ]:
        tab.press("Play")
        expect(tab.slider()).not_to_have_value(asked(tab)["angle"])
        interrupt()
        rests_at(tab, angle)
    tab.press("Play")
    tab.page.go_back()
    has_address(tab, "tour=2")
    rests_at(tab, asked(tab)["angle"])


def test_an_enlarged_panel_names_its_case_and_back_closes_it(app):
    tab = app("sky=wmap&angle=42&j=3&m=2")
    page = tab.page
    tab.press("Method")
    has_address(tab, "view=method")
    tab.press("Explore")
    has_address(tab, "view=explore")
    before = page.url
    for card in ("verdict", "calculation", "histogram", "curve"):
        page.locator(f".panel:has(.shw-{card}), .shw-{card} .panel").get_by_label("Enlarge").click()
        has_address(tab, f"enlarged={card}")
        expect(tab.part("case")).to_have_text(re.compile(r"Kurtosis at j = 3 .*m = 2, 42°"))
        page.go_back()
        expect(page.get_by_role("dialog")).to_have_count(0)
        assert page.url == before
    page.go_forward()
    page.get_by_role("dialog").get_by_role("slider").fill("7")
    page.keyboard.press("Escape")
    expect(page).to_have_url(before.replace("angle=42", "angle=7"))
    expect(tab.part("curve").get_by_label("Enlarge")).to_be_focused()
    page.go_back()  # the closed panel has left no entry
    tab.shows("method", "east − north")


def test_a_link_keeps_the_enlarged_panel_and_the_drivers(app, visit):
    tab = app("sky=wmap&angle=42")
    tab.press("What drives it?")
    tab.shows("sum", "without it")
    words, outlines = tab.part("sum").text_content(), len(tab.marks())
    enlarge(tab, "calculation")
    tab = visit(tab.page.url)
    expect(tab.page.get_by_role("dialog").locator(".shw-sum")).to_have_text(words)
    tab.press("Close")
    assert len(tab.marks()) == outlines > 1
    tab.press("B")
    has_address(tab, "angle=30")
    assert (len(tab.marks()), {"drivers", "enlarged"} & set(asked(tab))) == (1, set())


def test_a_link_tells_what_it_cannot_give_also_over_an_enlarged_panel(app, server, visit):
    tab = visit(f"{server.url}?sky=own&cut=30&family=minkowski&enlarged=along-threshold")
    dialog = tab.page.get_by_role("dialog")
    expect(dialog).to_contain_text("at every threshold")
    expect(dialog).to_contain_text(re.compile("sky=own.*cut=30"))
    tab = app("view=method&enlarged=sky")
    tab.shows("notice", "no such panel")
    expect(tab.page).not_to_have_url(re.compile("enlarged"))


def test_a_users_own_page_opens_as_its_link_says_and_back_finds_their_tab(visit):
    with listening(["-c", _OWN_PAGE, str(port := free_port())], port):
        tab = visit(
            f"http://127.0.0.1:{port}/?view=Cold+%26+hot&sky=gaussian&angle=30&enlarged=sky", height=600
        )
        expect(tab.page.get_by_role("dialog")).to_contain_text(re.compile(r"Gaussian.*turned\s30°"))
        tab.press("Close")
        for _ in range(2):  # a tab opens at its top, however it was left
            tab.press("Method")
            expect(tab.part("method").get_by_text("The question")).to_be_in_viewport()
            has_address(tab, "view=method")
            tab.part("method").get_by_text("Why the angle matters").scroll_into_view_if_needed()
            tab.page.go_back()
            expect(tab.map()).to_be_in_viewport(ratio=1)
        assert asked(tab)["view"] == "Cold & hot"
        tab.close()


@pytest.mark.parametrize("size", [PHONE, {"width": 1024, "height": 768}], ids=["phone", "projector"])
def test_what_a_step_asks_for_is_in_view(app, size):
    tab = app("tour=2", **size)
    tab.until(tab.map(), _UNCOVERED)
    tab.until(tab.part("sum"), _UNCOVERED)
    tab.page.mouse.click(*tab.on_map(100, -50))
    expect(tab.field("Cell")).not_to_have_value("9")
    for number in (3, 4, 5):
        link(tab, "Next").click()
        tab.shows("tour", f"{number} of")
    tab.until(tab.figures("curve"), _UNCOVERED)
    tab.until(tab.button("What drives it?"), _UNCOVERED)


def test_on_a_phone_what_appears_comes_into_view(app):
    tab = app("sky=wmap&angle=0&cut=30&n_skies=200", **PHONE)
    tab.map().tap(position={"x": 200, "y": 40})
    tab.shows("sum", "l, b")
    tab.until(tab.part("sum"), _UNCOVERED)
    tab.choose("Sky", "WMAP 7-year")  # which leaves the cut behind, and says so
    expect(tab.part("notice")).to_be_in_viewport(ratio=1)
    tab.part("histogram").scroll_into_view_if_needed()
    tab.hurry("Method")  # which does not scroll
    expect(tab.part("method").get_by_text("The question")).to_be_in_viewport()


def test_the_keyboard_keeps_its_place_through_the_tour_and_when_a_control_goes(app):
    tab = app("sky=wmap&j=x")
    keys, start = tab.page.keyboard, tab.button("Take the tour")
    tab.button("Dismiss").focus()
    keys.press("Enter")
    expect(start).to_be_focused()
    for number in range(1, 7):
        keys.press("Enter")
        tab.shows("tour", f"{number} of")
        expect(link(tab, "Next" if number < 6 else "End the tour")).to_be_focused()
    keys.press("Enter")
    expect(start).to_be_focused()
