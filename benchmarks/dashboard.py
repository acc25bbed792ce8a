"""The dashboard's speed at Nside 64, beside redrawing four maps with healpy.

python benchmarks/dashboard.py [--visitors 30]
"""

import argparse
import io
import json
import re
import tempfile
import time
import urllib.request
from statistics import median
from typing import Any

import numpy as np
import psutil
import websocket
from playwright.sync_api import Browser, Page

import shw_core as shw
from harness import chromium, panel_serve

# Moves the slider, and resolves once every figure has repainted with the new data and both sentences
# have changed. The result is in milliseconds.
_MOVE = """async ({angles, gap}) => {
  const page = Bokeh.documents[0], views = [...Bokeh.index.all_views()], last = angles.at(-1)
  const withClass = (name) => views.find((view) => view.model.css_classes?.includes(name))
  const slider = withClass("shw-angle").model
  const sources = {sky: "sky-0", coefficients: "coefficients-3",
    distribution: "distribution-point", curve: "curve-cursor"}
  const waiting = new Set(), undo = []
  const listen = (signal, slot) => { signal.connect(slot); undo.push(() => signal.disconnect(slot)) }
  for (const [name, source] of Object.entries(sources)) {
    const model = page.get_model_by_name(source)
    let changed = false
    waiting.add(name)
    listen(model.change, () => { changed = true; waiting.add(name) })
    listen(views.find((view) => view.model.name === name).repainted, () => changed && waiting.delete(name))
  }
  const sentences = [withClass("shw-readout"), withClass("shw-verdict")]
  const shown = () => sentences.every((view) => view.shadow_el.textContent.includes(` ${last}°`))
    && page.get_model_by_name("curve-cursor").data.angle[0] === last
  for (const angle of angles.slice(0, -1)) {
    slider.value = angle
    await new Promise((resume) => setTimeout(resume, gap))
  }
  const start = performance.now()
  slider.value = last
  while (waiting.size || !shown()) await new Promise((resume) => setTimeout(resume, 1))
  const elapsed = performance.now() - start
  undo.forEach((step) => step())
  return elapsed
}"""
_DRAWN = "() => window.Bokeh?.documents[0]?.is_idle"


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


def visit(browser: Browser, url: str) -> tuple[Page, float]:
    page, start = browser.new_page(viewport={"width": 1440, "height": 900}), time.perf_counter()
    page.goto(f"{url}?sky=gaussian")
    page.wait_for_function(_DRAWN)
    return page, time.perf_counter() - start


def moves(page: Page, count: int) -> list[float]:
    times = []
    for step in range(count):
        times.append(page.evaluate(_MOVE, {"angles": [1 + 7 * step % 89], "gap": 0}))
        page.wait_for_timeout(80)
    return times


class Visitor:
    """A full session with no browser behind it, so that a crowd loads the server and not this machine."""

    def __init__(self, url: str) -> None:
        with urllib.request.urlopen(f"{url}?sky=gaussian") as page:
            token = re.findall(r'"token":"([^"]+)"', page.read().decode())[0]
        self.socket = websocket.create_connection(
            f"ws{url[4:]}/ws", subprotocols=["bokeh", token], timeout=120
        )
        self._send("PULL-DOC-REQ", {})
        while isinstance(frame := self.socket.recv(), bytes) or "shw-angle" not in frame:
            pass
        self._slider = re.findall(r'Slider","id":"([^"]+)"', frame[: frame.index("shw-angle")])[-1]
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]}
        )

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self.socket.send(json.dumps(part))

    def move(self, angle: int) -> None:
        change = {"kind": "ModelChanged", "model": {"id": self._slider}, "attr": "value", "new": angle}
        self._send("PATCH-DOC", {"events": [change]})

    def await_answer(self, angle: int) -> None:
        while isinstance(frame := self.socket.recv(), bytes) or f"angle={angle}&" not in frame:
            pass


def crowd(page: Page, url: str, pid: int, visitors: int) -> None:
    server = psutil.Process(pid)
    before = server.memory_info().rss / 2**20
    others = [Visitor(url) for _ in range(visitors - 1)]
    after = server.memory_info().rss / 2**20
    print(f"server memory: {before:.0f} MB with one visitor, {after:.0f} MB with {visitors}")
    print(f"slider, {len(others)} others idle: median {median(moves(page, 15)):.0f} ms")
    times = []
    for angle in range(20, 29):
        for other in others:
            other.move(angle)
        times.append(page.evaluate(_MOVE, {"angles": [angle], "gap": 0}))
        for other in others:
            other.await_answer(angle)
    print(f"slider, last of {visitors} who move at the same instant: median {median(times):.0f} ms")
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
        times, baseline = moves(page, 43)[3:], mollview_milliseconds()
        print(
            f"slider to all views repainted: median {median(times):.0f} ms, "
            f"90% within {np.quantile(times, 0.9):.0f} ms"
        )
        print(f"four healpy.mollview maps: {baseline:.0f} ms, {baseline / median(times):.1f} times as long")
        for steps in (20, 89, 356):
            angles = [1 + step % 88 for step in range(steps)] + [90 - steps % 2]
            lag = page.evaluate(_MOVE, {"angles": angles, "gap": 8})
            print(f"fast drag of {steps} steps: all views show its end {lag:.0f} ms after it")
        if visitors > 1:
            crowd(page, url, pid, visitors)


if __name__ == "__main__":
    main()
