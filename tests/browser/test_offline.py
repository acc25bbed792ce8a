"""The page asks nothing of any host but its own server, in the states that other tests do not reach."""

import pytest
from playwright.sync_api import expect

from harness import free_port, listening
from pages import Tab
from shw_app.texts.tabs import TABS
from support import until

# Bokeh tells of an expired session only in its most detailed log.
TELLING = """
import logging, runpy, sys
log = logging.getLogger("bokeh.server.contexts")
log.setLevel(logging.DEBUG)
log.addHandler(logging.StreamHandler())
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""
SERVERS = {
    "class/": "shw_cli serve --no-browser --prefix class",
    "app": "panel serve app --allow-websocket-origin 127.0.0.1:{port} "
    "--unused-session-lifetime 3000 --check-unused-sessions 300",
}


@pytest.mark.parametrize("path", SERVERS)
def test_a_page_whose_session_expired_and_whose_server_then_stops(browser, tmp_path, path):
    port, log, refused = free_port(), tmp_path / "log", []
    arguments = [*SERVERS[path].format(port=port).split(), "--address", "127.0.0.1", "--port", str(port)]
    home = f"http://127.0.0.1:{port}/{path}"

    def route(route):
        if not route.request.url.startswith(home.removesuffix("app")):
            refused.append(route.request.url)
            return route.abort()
        if "bokeh.min.js" in route.request.url:  # the page connects only once it has this
            until(lambda: "Discarding session" in log.read_text())
        return route.continue_()

    with browser.new_page(viewport={"width": 1440, "height": 900}, color_scheme="dark") as page:
        page.route("**/*", route)
        with listening(["-c", TELLING, *arguments], port, {"SHW_CACHE": str(tmp_path)}, log):
            tab = Tab(page, f"{home}?theme=dark").ready()
            for view in reversed(TABS):
                tab.press(TABS[view].label)
                page.wait_for_url(f"**view={view}**", wait_until="commit")
            tab.press("Model")  # its widgets are Panel's own, and were made after the page had loaded
            expect(tab.field("Simulated skies")).to_be_visible()
            tab.press("Explore")
            tab.figures("distribution")
        expect(tab.part("lost")).to_be_visible()
        tab.press("B")
        tab.shows("readout", "30°")
        assert (refused, tab.faults) == ([], [])

        # The browser itself refuses what a later change might ask for. This is the same server's other name.
        page.evaluate(f"new Image().src = 'http://localhost:{port}/picture.png'")
        until(lambda: page.evaluate("true") and any("Content Security Policy" in text for text in tab.faults))
