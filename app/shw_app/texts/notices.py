"""The notices of a value that was not kept. They are plain text, and tell of what has happened."""

from collections.abc import Mapping
from typing import Any

import shw_core as shw

from . import labels
from .model import CAPTIONS, SPECTRA


def _setting(name: str, value: Any) -> str:
    label = f"“{CAPTIONS[name].label}”"
    if isinstance(value, bool) or value is None:
        return f"{label} was {'on' if value else 'off'}"
    return f"{label} was {SPECTRA.get(value, value) if isinstance(value, str) else format(value, 'g')}"


def left_behind(settings: Mapping[str, Any]) -> str:
    if not settings:
        return ""
    changes = "; ".join(_setting(name, value) for name, value in settings.items())
    return f"Each sky has its own mask and model. These settings stay with the last one: {changes}."


def replaced(family: shw.Family, dim: str, wish: Any, taken: Any) -> str:
    asked = f"{wish:g}" if isinstance(wish, float) else wish
    shown = labels.statistic(family, taken) if dim == "statistic" else labels.short(family, dim, taken)
    return f"The {family.title} test had no {dim} = {asked} on this map, so {shown} was taken."


def no_angle(wish: float, taken: float) -> str:
    return f"The sky was not tested at {wish:g}°, so {taken:g}° was taken."


def no_cell(cell: int, j: int) -> str:
    return f"There was no cell {cell} to pick at j = {j}."
