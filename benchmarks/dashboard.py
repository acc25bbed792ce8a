"""The dashboard's speed at Nside 64, beside redrawing four maps with healpy.

python benchmarks/dashboard.py [--visitors 30]
"""

import argparse
import io
import json
import re
import tempfile
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

import numpy as np
import psutil
import websocket
from playwright.sync_api import Browser, Page

import shw_core as shw
from harness import chromium, panel_serve

# Moves the slider a step, and resolves once the three figures have repainted. The maps and the sentences are
# drawn before them. The result is in milliseconds.
_MOVE = """async ([slider, readout, angle, ...frames]) => {
  const repainted = frames.map(({plots: [{view}]}) => new Promise((resume) => {
    view.repainted.connect(function heard() { view.repainted.disconnect(heard); resume() })
  }))
  const start = performance.now()
  slider.value = angle
  slider.dispatchEvent(new Event("input"))
  await Promise.all(repainted)
  if (!readout.textContent.includes(` ${angle}°`)) throw new Error("the read-out did not follow")
  return performance.now() - start
}"""
# Drags the globe a little, and resolves once its figure has repainted. The maps and the statistic come first.
_DRAG = """async ([globe, readout, frame, x, y]) => {
  const [{view}] = frame.plots, before = readout.textContent
  const repainted = new Promise((resume) => {
    view.repainted.connect(function heard() { view.repainted.disconnect(heard); resume() })
  })
  const start = performance.now()
  globe.dispatchEvent(new PointerEvent("pointermove", {pointerId: 1, clientX: x, clientY: y}))
  await repainted
  if (readout.textContent === before) throw new Error("the read-out did not follow")
  return performance.now() - start
}"""
# The gaps between frames, for three seconds.
_FRAMES = """async () => {
  const times = []
  while (times.length < 2 || times.at(-1) - times[0] < 3000) {
    times.push(await new Promise(requestAnimationFrame))
  }
  return times.slice(1).map((time, at) => time - times[at])
}"""
_SLOW_SOCKET = """{
  const send = WebSocket.prototype.send
  WebSocket.prototype.send = function (data) { setTimeout(() => send.call(this, data), 200) }
}"""
_CARDS = ("distribution", "curve", "histogram")
_DRAWN = """(frame) => frame.plots?.[0].view.has_finished()
  && frame.plots[0].figure.renderers.some((renderer) => renderer.data_source.get_length())"""


def mollview_milliseconds() -> float:
    import healpy
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    values, times = shw.load_sky("gaussian").observed, []
    for _ in range(6):
        start = time.perf_counter()
        for _ in range(4):
            healpy.mollview(values, nest=True)
            plt.savefig(io.BytesIO(), format="png")
            plt.close()
        times.append(1000 * (time.perf_counter() - start))
    return median(times[1:])


def visit(browser: Browser, url: str, script: str = "") -> tuple[Page, float]:
    """A page, and the seconds until every figure of its first screen is drawn."""
    page, start = browser.new_page(viewport={"width": 1440, "height": 900}), time.perf_counter()
    page.add_init_script(script)
    page.goto(f"{url}?sky=gaussian&j=4&angle=0")
    for frame in _frames(page):
        page.wait_for_function(_DRAWN, arg=frame)
    return page, time.perf_counter() - start


def _frames(page: Page) -> list[Any]:
    return [page.locator(f".shw-{card} .figures").element_handle() for card in _CARDS]


def moves(page: Page, count: int = 40) -> str:
    slider, readout = (page.locator(part).element_handle() for part in (".shw-angle input", ".shw-readout"))
    times, frames = [], _frames(page)
    for step in range(count + 3):
        times.append(page.evaluate(_MOVE, [slider, readout, 1 + 7 * step % 89, *frames]))
        page.wait_for_timeout(50)
    return _summary(times)


def _summary(times: list[float]) -> str:
    return f"median {median(times[3:]):.0f} ms, 90% within {np.quantile(times[3:], 0.9):.0f} ms"


def any_way_up(page: Page, count: int = 40) -> None:
    """Open the tab, wait for its envelopes, and then drag its globe."""
    start = time.perf_counter()
    page.get_by_role("tab", name="Any way up").click()
    for part, text in (("here", "percentile"), ("sampled", "Envelopes from")):
        page.locator(f".shw-{part}", has_text=text).wait_for(timeout=600_000)
        print(f"Any way up, until it shows {text!r}: {time.perf_counter() - start:.1f} s")
    parts = (".shw-globe .map", ".shw-here", ".shw-orientations .figures")
    handles, times = [page.locator(part).element_handle() for part in parts], []
    box = handles[0].bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, count + 4):
        times.append(page.evaluate(_DRAG, [*handles, x + 5 * step, y + 3 * step]))
        page.wait_for_timeout(50)
    print(f"a step of the globe, until all its views have repainted: {_summary(times)}")


def ladder_seconds(page: Page) -> float:
    """From a click on the tab until the joint test is drawn."""
    start = time.perf_counter()
    page.get_by_role("tab", name="Just chance?").click()
    page.wait_for_function(_DRAWN, arg=page.locator(".shw-ladder:visible .figures").element_handle())
    return time.perf_counter() - start


class Visitor:
    """A full session with no browser behind it, so that a crowd loads the server and not this machine."""

    def __init__(self, url: str) -> None:
        with urllib.request.urlopen(f"{url}?sky=gaussian") as page:
            token = re.findall(r'"token":"([^"]+)"', page.read().decode())[0]
        self.socket = websocket.create_connection(
            f"ws{url[4:]}/ws", subprotocols=["bokeh", token], timeout=120
        )
        self.socket.recv()  # the server listens only once it has greeted
        self._send("PULL-DOC-REQ", {})
        while isinstance(frame := self.socket.recv(), bytes) or '"heard' not in frame.replace("\\", ""):
            pass
        self._link, self._count = re.findall(r'"name":"Link\d*","id":"([^"]+)"', frame)[0], 0
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]}
        )

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self.socket.send(json.dumps(part))

    def rest_at(self, angle: int) -> None:
        """What a page sends at the end of a drag. During one it sends nothing."""
        self._count += 1
        sent = json.dumps({"client": "a", "changes": {"angle": [self._count, angle]}})
        change = {"kind": "ModelChanged", "model": {"id": self._link}, "attr": "sent", "new": sent}
        self._send("PATCH-DOC", {"events": [change]})

    def await_answer(self, angle: int) -> None:
        while isinstance(frame := self.socket.recv(), bytes) or f"angle={angle}&" not in frame:
            pass


def crowd(page: Page, url: str, pid: int, visitors: int) -> None:
    server = psutil.Process(pid)
    before = server.memory_info().rss / 2**20
    others, over = [Visitor(url) for _ in range(visitors - 1)], threading.Event()
    after = server.memory_info().rss / 2**20
    print(f"server memory: {before:.0f} MB with one visitor, {after:.0f} MB with {visitors}")

    def drag() -> None:
        for angle in range(1, 90):
            for other in others:
                other.rest_at(angle)
            for other in others:
                other.await_answer(angle)
            if over.wait(0.5):
                return

    with ThreadPoolExecutor(1) as pool:
        dragging = pool.submit(drag)
        print(f"a step while {len(others)} others each end a drag twice a second: {moves(page)}")
        over.set()
        dragging.result()
    for other in others:
        other.socket.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    visitors = parser.parse_args().visitors
    with (
        tempfile.TemporaryDirectory() as cache,
        panel_serve(env={"SHW_CACHE": cache}) as (url, pid),
        chromium() as browser,
    ):
        first, cold = visit(browser, url)
        first.close()
        page, warm = visit(browser, url)
        print(f"first view: {cold:.1f} s for a new server's first visitor, {warm:.1f} s for the next")
        print(f"a step, until all views have repainted: {moves(page)}")
        print(f"four healpy.mollview maps: {mollview_milliseconds():.0f} ms")
        slow, _ = visit(browser, url, _SLOW_SOCKET)
        print(f"a step with 200 ms added to the socket: {moves(slow)}")
        slow.close()
        page.get_by_role("button", name="Play").click()
        gaps = page.evaluate(_FRAMES)
        page.get_by_role("button", name="Pause").click()
        print(f"Play: {len(gaps) / 3:.0f} frames a second, the longest {max(gaps):.0f} ms")
        if visitors > 1:
            crowd(page, url, pid, visitors)
        cold, warm = ladder_seconds(page), ladder_seconds(visit(browser, url)[0])
        print(
            f"the joint test's ladder: {cold:.1f} s for the first visitor to open it, {warm:.1f} s for "
            "the next"
        )
        any_way_up(visit(browser, url)[0])


if __name__ == "__main__":
    main()
