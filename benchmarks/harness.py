"""A server on loopback and a real Chromium, for the dashboard's benchmark and its tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
_QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")
_LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def listening(
    arguments: Sequence[str],
    port: int,
    env: Mapping[str, str] | None = None,
    log: Path | None = None,
    python: str = sys.executable,
) -> Iterator[subprocess.Popen[bytes]]:
    """Run Python with these arguments until the block ends, and wait until it listens on the port."""
    with log.open("w+b") if log else tempfile.TemporaryFile() as output:
        command, full_env = [python, *arguments], {**os.environ, **(env or {})}
        process = subprocess.Popen(command, cwd=ROOT, env=full_env, stdout=output, stderr=output)
        try:
            deadline = time.monotonic() + 120
            while True:
                try:
                    socket.create_connection(("127.0.0.1", port), timeout=1).close()
                    break
                except OSError:
                    if process.poll() is not None or time.monotonic() > deadline:
                        output.seek(0)
                        raise RuntimeError(f"{arguments} did not start:\n{output.read().decode()}") from None
                    time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(2)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def panel_serve(
    *options: str, env: Mapping[str, str] | None = None, log: Path | None = None
) -> Iterator[tuple[str, int]]:
    """`panel serve app`: its address and its process id."""
    port = free_port()
    where = ["--address", "127.0.0.1", "--port", str(port), "--allow-websocket-origin", f"127.0.0.1:{port}"]
    with listening(["-m", "panel", "serve", "app", *where, *options], port, env, log) as process:
        yield f"http://127.0.0.1:{port}/app", process.pid


def find_chromium() -> str | None:
    """The browser that SHW_CHROMIUM names, or else a full Chromium on PATH."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("SHW_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        arguments = [*_QUIET, _LOOPBACK_ONLY]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=arguments)
        try:
            yield browser
        finally:
            browser.close()
