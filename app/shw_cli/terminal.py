"""Writing to the terminal. File names and headers cannot send it control codes."""

import json
import re
import sys
from collections.abc import Sequence
from typing import Any


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def show(text: str = "") -> None:
    print(_printable(text))


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def show_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


def show_table(rows: Sequence[Sequence[str]]) -> None:
    """The first column flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        show("  ".join([first.ljust(widths[0]), *cells]).rstrip())
