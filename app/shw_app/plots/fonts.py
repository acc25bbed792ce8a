"""Fonts for the letters that Matplotlib's own lacks."""

import contextlib
import warnings
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..texts import figures as titles


@cache
def _family_with(letter: str) -> str | None:
    """An installed font that has a letter. Matplotlib's own list misses those that are newer than it."""
    for path in _installed():
        with contextlib.suppress(OSError, RuntimeError, NotImplementedError):  # damaged, or only bitmaps
            if (font := FT2Font(path)).get_char_index(ord(letter)) and font.scalable:
                if all(known.fname != path for known in font_manager.fontManager.ttflist):
                    font_manager.fontManager.addfont(path)
                return font.family_name
    return None


@cache
def _installed() -> list[str]:
    """The system's fonts, the plain sans-serif ones first, less any that has only a box for each letter."""
    paths = (path for path in font_manager.findSystemFonts() if "LastResort" not in path)
    return sorted(paths, key=lambda path: ("Sans" not in path, "Regular" not in path, path))


def _has(text: Text, family: str, letter: str) -> bool:
    wanted = text.get_fontproperties().copy()
    wanted.set_family(family)
    return bool(font_manager.get_font(font_manager.findfont(wanted)).get_char_index(ord(letter)))


def make_printable(text: Text) -> None:
    """Give a text fonts for all its letters. One that no font has is spelt by its code, with a warning."""
    families, absent = list(text.get_fontfamily()), []
    for letter in dict.fromkeys(text.get_text()):
        if letter == "\n" or any(_has(text, family, letter) for family in families):
            continue
        if letter.isspace():
            text.set_text(text.get_text().replace(letter, " "))
        elif family := _family_with(letter):
            families.append(family)
        else:
            absent.append(letter)
    text.set_fontfamily(families)
    if absent:
        warnings.warn(titles.no_font(absent), stacklevel=2)
        text.set_text(text.get_text().translate({ord(letter): f"[U+{ord(letter):04X}]" for letter in absent}))
