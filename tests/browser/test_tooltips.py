"""What the page does for Panel's own widgets, and its tooltip under a finger."""

import pytest
from playwright.sync_api import expect

from harness import free_port, listening

TIPS = {"Cut": 'Hides |b| < 20°; "none" is <b>empty</b> \\ {}', "Beam": "In degrees.\nOr leave it."}
WIDGETS = f"""
import json, sys
import panel as pn
import shw_app
from shw_app.live.mirror import link_of

def page():
    tips = {{name: {{"--shw-tip": json.dumps(tip)}} for name, tip in {TIPS!r}.items()}} | {{"Plain": {{}}}}
    inputs = [pn.widgets.TextInput(name=name, styles=styles) for name, styles in tips.items()]
    sky, result = shw_app.SkyMap("wmap"), pn.pane.HTML("Done", css_classes=["shw-result"])

    def run(_):
        button.disabled = True
        link_of(sky.state).reveal("result")

    button = pn.widgets.Button(name="Run", on_click=run)
    return pn.Column(pn.Row(*inputs, button), sky, pn.Spacer(height=2000), result)

port = int(sys.argv[1])
pn.serve(page, address="127.0.0.1", port=port, websocket_origin=f"127.0.0.1:{{port}}", show=False)
"""


@pytest.fixture(scope="module")
def widgets():
    with listening(["-c", WIDGETS, str(port := free_port())], port):
        yield f"http://127.0.0.1:{port}/"


def test_a_panel_widget_explains_itself_on_hover_and_on_focus(widgets, visit):
    tab = visit(widgets)
    tab.map()
    for name, words in TIPS.items():
        tab.field(name).hover()
        expect(tab.part("tooltip")).to_have_js_property("textContent", words)
    tab.field("Plain").hover()
    expect(tab.part("tooltip")).to_have_count(0)
    for words in TIPS.values():
        tab.page.keyboard.press("Tab")
        expect(tab.part("tooltip")).to_have_js_property("textContent", words)
    tab.page.keyboard.press("Tab")
    expect(tab.part("tooltip")).to_have_count(0)


def test_a_button_that_is_disabled_hands_on_the_focus_and_its_result_comes_into_view(widgets, visit):
    tab = visit(widgets)
    tab.map()
    expect(tab.part("result")).not_to_be_in_viewport()
    tab.button("Run").press("Enter")
    expect(tab.field("Plain")).to_be_focused()
    expect(tab.part("result")).to_be_in_viewport(ratio=1)


def test_under_a_finger_no_tooltip_stays(app):
    tab = app(width=390, height=844, is_mobile=True, has_touch=True)
    page, tooltip = tab.page, tab.part("tooltip")
    page.clock.install()
    tab.button("B").tap()
    tab.shows("readout", "30°")
    page.clock.run_for(1000)
    assert tooltip.count() == 0

    box, session = tab.button("C").bounding_box(), page.context.new_cdp_session(page)
    finger = {"x": box["x"] + 9, "y": box["y"] + 9}
    session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    expect(tooltip).to_contain_text("turned by 60°")
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(tooltip).to_have_count(0)

    tab.part("verdict").get_by_text("global p", exact=True).first.tap()
    expect(tooltip).to_be_visible()
    page.clock.fast_forward(60_000)
    assert tooltip.count() == 0
