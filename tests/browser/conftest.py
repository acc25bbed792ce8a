import os
import re

import pytest
from playwright.sync_api import expect

from harness import chromium, find_chromium, panel_serve
from pages import Tab

expect.set_options(timeout=60_000)

# What Tornado logs when a tab closes while a message is on its way to it.
CLOSED_TAB = re.compile(r"^future: .*write_message.* exception=WebSocketClosedError\(\)>$", re.MULTILINE)
# What Bokeh logs when it hears twice that a tab has closed.
CLOSED_TWICE = re.compile(r"in on_close\n.*notify_connection_lost.*assert self._session is not None", re.S)


def faults_in(log):
    entries = re.split(r"^(?=\d{4}-\d\d-\d\d )", log, flags=re.MULTILINE)
    return [
        entry
        for entry in entries
        if entry.count("Traceback") > (2 if CLOSED_TAB.search(entry) else 0)  # it has a cause, so two
        and not CLOSED_TWICE.search(entry)
    ]


@pytest.fixture(scope="module")
def browser():
    """One for each module: Playwright keeps an event loop running, which other tests must not find."""
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in SHW_CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens tabs. The test fails if one logs an error or asks for anything beyond its own server."""
    tabs = []

    def visit(url, width=1440, height=900, **options):
        tabs.append(Tab(browser, url, width, height, **options))
        return tabs[-1]

    yield visit
    for tab in tabs:
        tab.page.context.close()
    faults = [fault for tab in tabs for fault in tab.faults]
    assert not faults, "\n".join(faults)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The server's cache, temporary files and log."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "tmp").mkdir()
    return folder


@pytest.fixture(scope="module")
def server_env():
    return {}


@pytest.fixture(scope="module")
def server(browser, home, server_env):
    env = {"SHW_CACHE": str(home / "cache"), "TMPDIR": str(home / "tmp"), **server_env}
    quick = ("--unused-session-lifetime", "4000", "--check-unused-sessions", "500")
    with panel_serve(*quick, env=env, log=home / "log") as started:
        yield started
    faults = faults_in((home / "log").read_text())
    assert not faults, "".join(faults)


@pytest.fixture
def app(server, visit):
    return lambda query="sky=wmap&angle=0", **size: visit(f"{server[0]}?{query}", **size).ready()
