"""The one tooltip: on Panel's own widgets, and under a finger."""

import pytest
from playwright.sync_api import expect

from harness import free_port, listening

TIPS = {"Cut": 'Hides |b| < 20°; "none" is <b>empty</b> \\ {}', "Beam": "In degrees.\nOr leave it."}
WIDGETS = f"""
import json, sys
import panel as pn
import shw_app

def page():
    tips = {{name: {{"--shw-tip": json.dumps(tip)}} for name, tip in {TIPS!r}.items()}} | {{"Plain": {{}}}}
    inputs = [pn.widgets.TextInput(name=name, styles=styles) for name, styles in tips.items()]
    return pn.Column(pn.Row(*inputs), shw_app.SkyMap("wmap"))

port = int(sys.argv[1])
pn.serve(page, address="127.0.0.1", port=port, websocket_origin=f"127.0.0.1:{{port}}", show=False)
"""


@pytest.fixture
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
