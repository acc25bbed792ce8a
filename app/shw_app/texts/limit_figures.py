"""The words in the figures of a limit, and in its table. These are plain text."""

import shw_core as shw
from shw_core.inference.belts import LEVELS
from shw_core.model.signals import PURE_AMPLITUDES, SIGNED
from shw_core.results.limits import Limit, amplitude_unit, estimate_text, interval_text, rounded

from . import figures, labels

ESTIMATE = "estimate"
OF_MAP = "this sky"
MEDIAN = "median"
TRUTH = "true value"
BOUND = "Bound"
BLIND = "blind to this signal"
NO_FIT = "no amplitude fits this sky"
OPEN = "open end"
CLS = "CLs (%)"
NO_LIMIT = "No limit"
LEFT_OUT = "cannot run on this sky"


def symbol(signal: shw.Signal) -> str:
    return PURE_AMPLITUDES.get(signal.kind, "amplitude")


def axis(found: shw.LimitResult) -> str:
    """The title of an axis of amplitudes."""
    if (kind := found.signal.kind) == "fnl":
        return symbol(found.signal)
    unit = labels.shown_unit(unit) if (unit := amplitude_unit(found.signal, found.sky)) else ""
    return f"amplitude of the {kind} signal ({unit or symbol(found.signal)})"


def belt_axes(found: shw.LimitResult) -> tuple[str, str]:
    signed = found.signal.kind in SIGNED
    return f"true {axis(found)}", f"estimate of {symbol(found.signal)}" if signed else CLS


def level(percent: int) -> str:
    return f"{percent}%"


def central(percent: int) -> str:
    return f"{percent}% of skies"


def read_off(limit: Limit, percent: int) -> str:
    return f"{percent}%: {interval_text(limit, percent)}"


def beside(limit: Limit) -> str:
    """What stands with a family's bars."""
    if limit.blind:
        return BLIND
    if limit.interval_95 is None:
        return f"{estimate_text(limit)}; {NO_FIT}"
    return f"{estimate_text(limit) or read_off(limit, 68)}; {read_off(limit, 95)}"


def bound(sigma: float) -> str:
    return f"Cramér-Rao: σ ≥ {rounded(sigma, sigma)}"


def title(found: shw.LimitResult) -> str:
    return figures.heading(found.sky, found.headline.rstrip("."))


def belt_title(found: shw.LimitResult, limit: Limit) -> str:
    what = "Neyman's belt" if found.signal.kind in SIGNED else "CLs"
    return f"{labels.title(limit.family)}: {what}, from {found.n_simulations:,} simulated skies"


def rows(found: shw.LimitResult) -> list[tuple[str, ...]]:
    """The table of a limit, with its head. An upper limit has no column of estimates."""
    table = [("Family", "Estimate ± σ", *map(level, LEVELS))]
    for limit in found.limits.values():
        intervals = ("blind" if limit.blind else interval_text(limit, percent) for percent in LEVELS)
        table.append((labels.title(limit.family), estimate_text(limit), *intervals))
    return table if found.signal.kind in SIGNED else [(row[0], *row[2:]) for row in table]


def no_limits(found: shw.LimitResult) -> shw.ShwError:
    return shw.ShwError(f"There is no belt to draw. {found.headline}")


def no_belt(found: shw.LimitResult, family: str | None) -> shw.ShwError:
    seeing = ", ".join(name for name, limit in found.limits.items() if not limit.blind)
    if not seeing:
        return shw.ShwError(f"There is no belt to draw: every family here is blind to {found.signal.kind}.")
    why = f"is blind to {found.signal.kind}" if family in found.limits else "is not among these limits"
    return shw.ShwError(f"The family {family} {why}, so it has no belt. These have one: {seeing}.")
