"""Progress on a terminal, in a notebook and in a log."""

import io
import sys

import pytest

from shw_core.base import log_bar, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


Notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})


def an_hour_on(stream, monkeypatch):
    """What a bar writes that moves once a second, by a clock of the test's own."""
    clock = [0]
    monkeypatch.setattr(log_bar, "monotonic", lambda: clock[0])
    monkeypatch.setattr(sys, "stderr", stream)
    with progress.bar(desc="Simulating", total=3600, mininterval=0, miniters=0, leave=False) as bar:
        for clock[0] in range(1, 3601):
            bar.set_postfix_str("p = 0.31")
            bar.update()
            with bar.external_write_mode():
                pass
    return stream.getvalue()


def test_a_log_gets_a_plain_line_now_and_then(monkeypatch):
    written = an_hour_on(io.StringIO(), monkeypatch)
    lines = written.splitlines()
    assert not set(written) & set("\r\x1b|")
    assert len(lines) == 11  # after 0, 10, 30, 70, 150, 310 and 630 seconds, and then every ten minutes
    assert lines[0].startswith("Simulating: 0% 0/3600")
    assert all("p = 0.31" in line for line in lines[1:])


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_a_screen_gets_one_line_that_is_drawn_again(stream, monkeypatch):
    written = an_hour_on(stream(), monkeypatch)
    assert "\n" not in written
    assert "\rSimulating:  50%|" in written
