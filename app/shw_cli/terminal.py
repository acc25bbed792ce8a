"""Writing to the terminal. File names and headers cannot send it control codes."""

import json
import logging
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from shw_app.texts.advice import fetch_command
from shw_core.base import Advice, Fetch, Option, ShwError, render


def _flag(option: Option) -> str:
    if isinstance(option, Fetch):
        return fetch_command(option)
    flag = "-n" if option.name == "n" else f"--{option.name.replace('_', '-')}"
    return flag if option.value is None or option.value is True else f"{flag} {option.values()}"


def with_flags(message: str) -> str:
    return render(message, _flag)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", with_flags(text))


@contextmanager
def _writing() -> Iterator[None]:
    """Name the cause if standard output cannot be written. A reader that has left is no error of shw's."""
    try:
        yield
    except OSError as error:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), sys.stdout.fileno())  # or Python would try the rest again at exit
        if isinstance(error, BrokenPipeError):
            raise
        raise ShwError(f"Cannot write to standard output: {error.strerror}.") from None


def show(text: str = "") -> None:
    with _writing():
        print(_printable(text))


def flush() -> None:
    with _writing():
        print(end="", flush=True)


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


class Telling(logging.Handler):
    """A handler that prints the core's log to standard error, with options spelt as flags."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(record.msg if isinstance(record.msg, Advice) else self.format(record))


def show_json(content: dict[str, Any]) -> None:
    with _writing():
        print(json.dumps(content, allow_nan=False))


def show_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows as a table, with the first column flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        show("  ".join([first.ljust(widths[0]), *cells]).rstrip())
