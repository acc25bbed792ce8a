"""Small fragments of HTML, and the caption of a control."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple


class Caption(NamedTuple):
    """A control's label and its tooltip. With no `tip`, it takes the glossary's entry for its parameter."""

    label: str
    tip: str | None = None


def swatch(colour: str, text: str) -> str:
    return f'<span class="key"><i style="background: {colour}"></i>{text}</span>'


def symbol(colour: str, mark: str, text: str) -> str:
    return f'<span class="key"><b style="color: {colour}" aria-hidden="true">{mark}</b> {text}</span>'


def remark(text: str) -> str:
    return f'<span class="key wraps">{text}</span>'


def progress(text: str, name: str, done: int, total: int) -> str:
    return f'{text}<progress aria-label="{name}" value="{done}" max="{total}"></progress>'


def table(rows: Sequence[Sequence[str]]) -> str:
    """A table of plain text, whose first row is its head."""
    lines = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in [("th", rows[0]), *(("td", row) for row in rows[1:])]
    ]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"
