"""A full disk under standard output, a reader that leaves, and Ctrl-C at awkward moments."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from support import SHW

STATS = ["stats", "gaussian", "--nside", "8"]
# Ctrl-C comes when a module is first imported, and the importer treats it as some libraries do.
INTERRUPTING = """
import signal, sys
from shw_cli.main import main

module, treatment = sys.argv.pop(1), sys.argv.pop(1)

class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Importer:
    def find_spec(self, name, *_):
        if name == module and treatment == "lost":
            Doomed()
        elif name == module:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("initialization failed") from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Importer())
sys.exit(main())
"""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
@pytest.mark.parametrize("more", [["--json"], ["--json", "--angles", ",".join(map(str, range(40)))], []])
def test_a_full_disk_under_standard_output_is_named(more):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*SHW, *STATS, *more], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr == "shw: error: Cannot write to standard output: No space left on device.\n"


def test_a_reader_that_has_left_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*SHW, *STATS], stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("module", "treatment"),
    [("argparse", "changed"), ("numpy", "changed"), ("numba", "changed"), ("numba", "lost")],
)
def test_ctrl_c_during_an_import_gives_one_line(module, treatment, cache):
    line = [sys.executable, "-c", INTERRUPTING, module, treatment, "test", "gaussian", "--nside", "8"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (130, "", False)
    assert done.stderr.splitlines()[-1].startswith("shw: interrupted.")
