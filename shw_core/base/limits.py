"""Limits and defaults. Each limit is checked before anything of that size is allocated."""

import os
from numbers import Integral
from typing import Final

from .advice import ShwError

PAPER_ANGLES = (0.0, 30.0, 60.0)
EVERY_DEGREE = tuple(float(angle) for angle in range(90))
DEFAULT_SKIES = 10_000
BELT_SKIES = 1000  # that carry the signal, for a limit
AUTO: Final = "auto"  # in place of a number of skies: as many as settle the verdict

MAX_FILE_BYTES = 16 * 2**30  # also after decompression
MAX_TEXT_BYTES = 256 * 2**20
MIN_NSIDE = 4
MAX_NSIDE = 2048
MAX_READ_NSIDE = 4096
MAX_ELL = 100_000
MAX_VALUE = 1e60  # the fourth power of a far larger number would overflow
MIN_SKIES = 20
MAX_SKIES = 1_000_000
MAX_ANGLES = 360
MAX_ORIENTATIONS = 1000
MAX_SAMPLE_BYTES = 4 * 2**30
MAX_WORKERS = 1024


def check_whole(name: str, value: int, low: int, high: int) -> int:
    """Return `value` as an int, or say that it is not a whole number from `low` to `high`."""
    if not isinstance(value, Integral) or not low <= value <= high:
        raise ShwError(f"{name} must be a whole number from {low:,} to {high:,}, not {value}.")
    return int(value)


def check_seed(seed: int) -> int:
    return check_whole("The seed", seed, 0, 2**63 - 1)


def check_skies(n: int) -> int:
    return check_whole("The number of skies", n, MIN_SKIES, MAX_SKIES)


def check_bytes(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise ShwError(f"{what} is {size / 2**20:,.0f} MB; the limit is {limit / 2**20:,.0f} MB.")


def cores() -> int:
    """Count the processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
