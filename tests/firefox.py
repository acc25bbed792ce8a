"""A tab of a stock Firefox, driven through WebDriver BiDi. Playwright needs a Firefox of its own."""

import base64
import json
import os
import re
import shutil
import subprocess
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import websocket

from support import until

# Firefox then resolves no name, so it reaches only an address that it is given. Its services are off as well.
OFFLINE = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "dom.push.connection.enabled": False,
    "browser.region.network.url": "",
    "datareporting.policy.dataSubmissionEnabled": False,
}
# What every script may use. Panel puts each component in a shadow root.
HELPERS = """
const within = (root) => [...root.children, ...root.shadowRoot?.children ?? []]
  .flatMap((node) => [node, ...within(node)])
const visible = (selector, root = document) =>
  within(root).filter((node) => node.matches(selector) && node.checkVisibility())
const nameOf = (node) => (node.getAttribute("aria-label") ?? (node.labels?.[0] ?? node).innerText).trim()
const textOf = (root) => visible("*", root).map((node) => node.innerText).join(" ")
"""
KEYS = {"Tab": "\ue004", "Enter": "\ue007", "ArrowRight": "\ue014"}


def find_firefox():
    return os.environ.get("SHW_FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")


@contextmanager
def firefox(folder):
    """Firefox with one tab. Its profile, its log and its downloads are in `folder`."""
    (profile := folder / "profile").mkdir()
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    saving["browser.download.alwaysOpenPanel"] = False
    lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in (OFFLINE | saving).items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [find_firefox(), "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    log, home = folder / "firefox.log", os.environ | {"HOME": str(folder)}
    with (
        log.open("w") as output,
        subprocess.Popen(command, stdout=output, stderr=output, env=home) as process,
    ):
        try:
            until(lambda: "BiDi listening" in log.read_text(), 120)
            address = re.search(r"listening on (ws://127\.0\.0\.1:\d+)", log.read_text())[1]
            socket = websocket.create_connection(f"{address}/session", 120, suppress_origin=True)
            with closing(socket):
                yield FirefoxTab(socket)
        finally:
            process.terminate()


class FirefoxTab:
    """Its `faults` are the errors in its console, and its requests to any host but the page's."""

    def __init__(self, socket):
        self._socket, self._sent, self._host, self.faults = socket, 0, None, []
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.create", type="tab")["context"]
        events = ["log.entryAdded", "network.beforeRequestSent"]
        self._send("session.subscribe", events=events, contexts=[self._context])

    def _send(self, method, **params):
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != self._sent:
            self._note(message["params"])
        assert message["type"] == "success", message
        return message["result"]

    def _note(self, event):
        url = event.get("request", {}).get("url", "")
        if url.startswith("http") and urlsplit(url).netloc != self._host:
            self.faults.append(f"outside request: {url}")
        if event.get("level") == "error":
            self.faults.append(event["text"])

    def _do(self, method, **params):
        return self._send(method, context=self._context, **params)

    def visit(self, url, width=1440, height=900):
        self._host = urlsplit(url).netloc
        self._do("browsingContext.setViewport", viewport={"width": width, "height": height})
        self._do("browsingContext.navigate", url=url, wait="complete")

    def evaluate(self, expression):
        """A plain value, or a handle on an element."""
        target, script = {"context": self._context}, f"{{ {HELPERS}; {expression} }}"
        answer = self._send("script.evaluate", expression=script, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        result = answer["result"]
        return {"sharedId": result["sharedId"]} if result["type"] == "node" else result.get("value")

    def wait_for(self, expression):
        return until(lambda: self.evaluate(expression))

    def shows(self, name, text):
        self.wait_for(f"visible('.shw-{name}').some((part) => textOf(part).includes({json.dumps(text)}))")

    def control(self, label, kind="button, [role=tab], input, select, summary"):
        return f"visible('{kind}').find((node) => !node.disabled && nameOf(node) === {json.dumps(label)})"

    def click(self, expression, x=0, y=0):
        """Click an element, so many pixels from its middle."""
        element = self.wait_for(expression)
        self.evaluate(f"{expression}.scrollIntoView({{block: 'nearest'}})")
        move = {"type": "pointerMove", "x": x, "y": y, "origin": {"type": "element", "element": element}}
        actions = [move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
        self._do("input.performActions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def press(self, label):
        self.click(self.control(label))

    def keys(self, *keys):
        strokes = [{"type": way, "value": KEYS.get(key, key)} for key in keys for way in ("keyDown", "keyUp")]
        self._do("input.performActions", actions=[{"type": "key", "id": "keyboard", "actions": strokes}])

    def type(self, label, text):
        """Type into a field, or choose the option of a list that starts so."""
        self.wait_for(field := self.control(label, "input, select"))
        self.evaluate(f"{field}.focus(); {field}.select?.()")
        self.keys(*str(text), "Tab")

    def upload(self, role, path):
        field = self.wait_for(f"visible('.shw-file-{role}').flatMap(within).find((node) => node.files)")
        self._do("input.setFiles", element=field, files=[str(path)])

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self._do("browsingContext.captureScreenshot")["data"]))
