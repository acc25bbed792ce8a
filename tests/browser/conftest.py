import os
import re
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple, TextIO

import pytest
from playwright.sync_api import expect

from harness import chromium, find_chromium, panel_serve
from pages import Tab

expect.set_options(timeout=60_000)

# A test's page closes before most of the JavaScript engine's optimising pays off. The benchmarks leave it on.
SHORT_LIVED_PAGES = (
    "--js-flags=--no-turbofan --invocation-count-for-maglev=3000 "
    "--single-threaded-gc --no-flush-bytecode --no-memory-reducer"
)
# What Tornado logs when a tab closes while a message is on its way to it.
CLOSED_TAB = re.compile(r"^future: .*write_message.* exception=WebSocketClosedError\(\)>$", re.MULTILINE)
# What Bokeh logs when it hears twice that a tab has closed.
CLOSED_TWICE = re.compile(r"in on_close\n.*notify_connection_lost.*assert self._session is not None", re.S)


def assert_no_fault(log):
    entries = re.split(r"^(?=\d{4}-\d\d-\d\d )", log.read(), flags=re.MULTILINE)
    faults = [
        entry
        for entry in entries
        if entry.count("Traceback") > (2 if CLOSED_TAB.search(entry) else 0)  # it has a cause, so two
        and not CLOSED_TWICE.search(entry)
    ]
    assert not faults, "".join(faults)


@pytest.fixture(scope="package")
def browser():
    """Not for the whole session: Playwright keeps an event loop running, which other tests must not find."""
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in SHW_CHROMIUM")
    with chromium(SHORT_LIVED_PAGES) as browser:
        yield browser


@pytest.fixture(scope="package")
def blank_pages(browser):
    """Pages that earlier tests have left. Their scripts are compiled, so they load a third faster."""
    return []


@pytest.fixture
def visit(browser, blank_pages):
    """Opens tabs. The test fails if one logs an error or asks for anything beyond its own server.

    With any of Playwright's `options` for a context, the tab is a new one, and no other test gets it.
    """
    tabs, private = [], []

    def visit(url, width=1440, height=900, **options):
        page = blank_pages.pop() if blank_pages and not options else browser.new_page(**options)
        private.extend([page] * bool(options))
        page.set_viewport_size({"width": width, "height": height})
        tabs.append(Tab(page, url))
        return tabs[-1]

    yield visit
    for tab in (tab for tab in tabs if not tab.page.is_closed()):
        tab.leave()
        tab.page.close() if tab.page in private else blank_pages.append(tab.page)
    faults = [fault for tab in tabs for fault in tab.faults]
    assert not faults, "\n".join(faults)


class Server(NamedTuple):
    url: str
    pid: int
    home: Path  # its cache, temporary files and log
    log: TextIO  # read as far as the last test


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    @contextmanager
    def start(**env):
        (temporary := (home := tmp_path_factory.mktemp("server")) / "tmp").mkdir()
        env |= {"SHW_CACHE": str(home / "cache"), "TMPDIR": str(temporary)}
        quick = ("--unused-session-lifetime", "4000", "--check-unused-sessions", "500")
        with panel_serve(*quick, env=env, log=home / "log") as started, (home / "log").open() as log:
            yield Server(*started, home, log)
            assert_no_fault(log)

    return start


class SharedServer:
    """Starts when it is first asked for, and again after a stop."""

    def __init__(self, start):
        self._stack = ExitStack()
        self.running = cache(lambda: self._stack.enter_context(start()))

    def stop(self):
        self.running.cache_clear()
        self._stack.close()


@pytest.fixture(scope="session")
def shared_server(start_server):
    yield (shared := SharedServer(start_server))
    shared.stop()


@pytest.fixture
def server(shared_server):
    """One for all of a worker's tests, which therefore assume nothing about what it has seen before."""
    return shared_server.running()


@pytest.fixture
def stop_server(shared_server):
    """A test that asks for this runs after the server's others."""
    return shared_server.stop


@pytest.fixture
def app(server, visit):
    yield lambda query="sky=wmap&angle=0", **size: visit(f"{server.url}?{query}", **size).ready()
    assert_no_fault(server.log)
