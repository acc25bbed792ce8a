"""What several test modules share."""

import csv
import io
import json
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, redirect_stdout, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from astropy.io import fits

from faults import built
from shw_cli.main import main
from shw_core.datasets import cobe, presets
from shw_core.model.model import draw
from shw_core.sphere import grid, masks

ROOT = Path(__file__).resolve().parents[1]
SHW = [sys.executable, "-m", "shw_cli"]


def fault(name):
    """One of the inputs that `faults` builds."""
    return built() / name


def real(name):
    """A file of real data, which is not part of the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the real data in ../shared/data are not here")
    return path


def reference_rows(name):
    """The rows of a table in tests/reference."""
    with (ROOT / "tests" / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def run(*arguments, command=SHW, **options):
    return subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )


def printed_by(*arguments):
    """What a command that must succeed prints. It runs in this process, which spares its imports."""
    with redirect_stdout(io.StringIO()) as out:
        assert main(list(map(str, arguments))) == 0
    return out.getvalue()


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def _findings(holder):
    if isinstance(holder, dict):
        return [SimpleNamespace(**finding) for finding in holder["findings"]]
    return holder.findings


def codes(holder, severity=None):
    """The codes of the findings of a sky, a model, a result or a command's JSON."""
    return {finding.code for finding in _findings(holder) if severity in (None, finding.severity)}


def warning_codes(holder):
    """The codes of the findings that are graver than a note, in the order in which they are reported."""
    return [finding.code for finding in _findings(holder) if finding.severity != "note"]


def numbers(holder, code):
    """The numbers of the one finding that has this code."""
    matching = [finding for finding in _findings(holder) if finding.code == code]
    assert len(matching) == 1, f"{code} is not once among {_findings(holder)}"
    return matching[0].numbers


def until(condition, timeout=60):
    deadline = time.monotonic() + timeout
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return outcome


def gaussian_map(nside, seed=0, fwhm=7, noise=10.0):
    """A simulated NESTED map in µK."""
    model = presets.named_model("scdm", fwhm, np.array(noise), "")
    return draw(model, nside, np.random.default_rng(seed))[0]


def pixel_vectors(nside):
    return grid.base(nside).pix2vec(np.arange(12 * nside**2))


def write_fits(path, columns, *, primary=(), form="D", units=(), **keywords):
    """A binary table of named columns. A keyword given as None is left out."""
    table = fits.BinTableHDU.from_columns(
        [
            fits.Column(name, form, array=values, unit=dict(units).get(name))
            for name, values in columns.items()
        ]
    )
    table.header.update(
        {key: value for key, value in ({"ORDERING": "NESTED"} | keywords).items() if value is not None}
    )
    first = fits.PrimaryHDU()
    first.header.update(dict(primary))
    fits.HDUList([first, table]).writeto(path, overwrite=True)
    return path


NOISE_PER_OBSERVATION = (23_000.0, 27_000.0, 39_000.0, 31_000.0)  # µK


def write_dmr(folder, dipole=0.0):
    """Simulated files in the layout of LAMBDA's. Returns the sky and the noise that their sum should have."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, vectors = np.random.default_rng(4), pixel_vectors(32)
    signal = gaussian_map(32, noise=0.0) + dipole * vectors[:, 0]
    observations = np.round(20_000 * (1 + 0.8 * vectors[:, 1] ** 2))
    grid_keywords = {"ORDERING": "NESTED", "NSIDE": 32, "SKYCOORD": "GALACTIC"}
    for name, sigma in zip(cobe.CHANNELS, NOISE_PER_OBSERVATION, strict=True):
        values = (signal + sigma / np.sqrt(observations) * rng.standard_normal(signal.size)) / 1000
        columns = {"TEMPERATURE": values, "N_OBS": observations}
        write_fits(
            folder / name, columns, primary=grid_keywords | {"CHAN_ID": name[4:7]}, form="E", ORDERING=None
        )
    cut = {"TEMPERATURE": np.zeros(signal.size), "N_OBS": masks.galactic_cut(32, "dmr")}
    write_fits(folder / cobe.CUT, cut, primary=grid_keywords, form="E", ORDERING=None)
    return signal, (observations * np.sum(np.array(NOISE_PER_OBSERVATION) ** -2)) ** -0.5


@contextmanager
def archive(folder, faults=None, ranges="served", starts=None):
    """Serves a folder on loopback, and lists the names that are asked for.

    `faults` maps a file name to "missing", "cut" (after a tenth of the file), "halt" (waiting after half),
    "stall", "page" or "endless page" (of no stated length). Byte `ranges` are "served", "ignored", "refused"
    or "misplaced". The list `starts` gets the byte from which each request asked.
    """
    requests, faults, over = [], {} if faults is None else faults, threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.rsplit("/", 1)[-1]
            start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").removesuffix("-"))
            requests.append(name)
            if starts is not None:
                starts.append(start)
            fault = faults.get(name, "")
            if fault == "stall":
                over.wait(10)
            elif fault == "missing" or (start and ranges == "refused"):
                self.send_error(404 if fault == "missing" else 416)
            elif "page" in fault:
                self.answer(b"<html>Down for maintenance</html>", 0, fault)
            else:
                start = {"served": start, "misplaced": start // 2}.get(ranges, 0)
                with suppress(ConnectionError):
                    self.answer((folder / name).read_bytes(), start, fault)

        def answer(self, content, start, fault):
            self.send_response(206 if start else 200)
            if start:
                self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
            if fault != "endless page":
                self.send_header("Content-Length", str(len(content) - start))
            self.end_headers()
            self.wfile.write(
                content[start : {"cut": start + len(content) // 10, "halt": len(content) // 2}.get(fault)]
            )
            if fault == "halt":
                over.wait(60)

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/hpx4/", requests
        finally:
            over.set()
            server.shutdown()


def own_view_example():
    """The program under “A view of your own” in the manual."""
    section = (ROOT / "docs/python.md").read_text().partition("## A view of your own")[2]
    return section.partition("```python\n")[2].partition("```")[0]
