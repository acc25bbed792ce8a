"""Breaking a text into lines that fit."""

import textwrap
from collections.abc import Callable
from functools import partial
from unicodedata import combining, east_asian_width


def wrapped(text: str, room: float, width_of: Callable[[str], float]) -> str:
    """Break each line of a text that is wider than `room`, in the unit of `width_of`."""
    lines = []
    for line in text.split("\n"):
        parts, letters = [line], len(line)
        while (widest := max(map(width_of, parts))) > room and letters > 8:
            letters = max(8, min(letters - 1, int(max(map(len, parts)) * room / widest) + 2))
            parts = _evenly(line, letters)
        lines += parts
    return "\n".join(lines)


def _evenly(line: str, most: int) -> list[str]:
    """The fewest lines of at most `most` letters, made about equally long if that splits no further word."""
    wrap = partial(textwrap.wrap, line, break_on_hyphens=False)
    fewest = wrap(most) or [""]
    least = max([len(line) // len(fewest), *map(len, line.split())])
    return next(
        (parts for letters in range(least, most) if len(parts := wrap(letters)) == len(fewest)), fewest
    )


def ems(line: str) -> float:
    """A generous estimate of a line's width, for a browser whose fonts we cannot know."""
    return sum(map(_em, line))


def _em(letter: str) -> float:
    if combining(letter) or letter == "\u200b":
        return 0
    if east_asian_width(letter) in "WF" or letter in "MWmw@%":
        return 1
    if letter in " .,:;'()/fijlrtI":
        return 0.33
    return 0.75 if letter.isupper() else 0.57 if letter.isascii() else 0.65
