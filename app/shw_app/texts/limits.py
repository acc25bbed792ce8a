"""The view of how much of a signal the sky allows, and its section of a report. These are HTML."""

from html import escape

import shw_core as shw
from shw_core.inference.belts import LEVELS, holds
from shw_core.model.signals import DEFAULT_SIZES, SIGNED, amplitude_text
from shw_core.results.limits import Limit

from ..style import theme
from . import labels, limit_figures, status
from .advice import advice_html, warnings_html
from .markup import Caption, progress, remark, swatch, symbol, table
from .skies import sky_title

TITLE = "How much?"
INTRODUCTION = (
    f"<h2>{TITLE}</h2>A test says whether a sky is odd. A limit says how much of a named signal it can hold."
)
SIGNAL = Caption("Signal to limit", "The signal whose amplitude each family measures.")
BELT = Caption("Belt of", "The family whose interval the second figure explains.")
TRUE_FNL = Caption(
    "f_NL to put in", "Puts this f_NL into a simulated sky with the map's mask, beam and noise."
)
SLIDER = Caption("Put f_NL into a simulated sky", TRUE_FNL.tip)
SIMULATE = Caption("Simulate the limits", "Simulates skies that carry the signal at several amplitudes.")
MEASURING = "Measuring the sky…"
NOT_PHYSICAL = f"The other signals need no physical spectrum: choose one under “{SIGNAL.label}”."
BARRED = "The intervals would rest on a model that does not describe this sky. Check it under Model."
STOP = Caption("Stop")
SUITED = "The first that sees it"
INTERVALS = "What each family allows"


def lacking(signal: shw.Signal) -> str:
    return (
        f"The limits on {_named(signal)} need skies of this model that carry it, and those have not been "
        f"simulated. Press “{SIMULATE.label}”. It can take some minutes, and the result is cached."
    )


def _named(signal: shw.Signal) -> str:
    if signal.kind in DEFAULT_SIZES:
        return f"a {signal.kind} of {signal.size or DEFAULT_SIZES[signal.kind]:g}°"
    return {"fnl": "f_NL", "sources": f"{signal.count} point sources"}.get(
        signal.kind, f"the signal “{signal.kind}”"
    )


def simulating(run: int, done: int, total: int, ahead: int) -> str:
    """A progress bar. A limit takes several runs, whose number depends on what they find."""
    if ahead or not total:
        return status.simulating(0, 1, ahead)
    return progress(f"Simulating, run {run}: sky {done:,} of {total:,}", "Skies simulated", done, total)


def head(found: shw.LimitResult) -> str:
    """Which sky was measured, whose it is, and for what."""
    shape = f" That is {_named(found.signal)}." if found.signal.kind in (*DEFAULT_SIZES, "sources") else ""
    return (
        f"{sky_title(found.sky)}<p>{escape(found.headline)}{shape if found.limits else ''} "
        f'<span class="faint">{escape(found.sky.credit)}</span></p>'
    )


def covering(found: shw.LimitResult, truth: float | None) -> str:
    """How many of the intervals hold the true amplitude, if that is known."""
    if truth is None or not (seeing := [limit for limit in found.limits.values() if not limit.blind]):
        return ""
    inner, outer = (sum(holds(limit.intervals[level], truth) for limit in seeing) for level in LEVELS)
    return (
        f"The true value is {amplitude_text(found.signal.kind, truth).replace('-', '−')}. Of "
        f"{len(seeing)} intervals at each level, {inner} at 68% and {outer} at 95% hold it."
    )


def _of_truth(truth: float | None) -> str:
    return "" if truth is None else symbol(theme.SIGNAL, "╎", limit_figures.TRUTH)


_INTERVALS = "".join(swatch(theme.INTERVALS[level], f"{level}% interval") for level in LEVELS)


def intervals_key(found: shw.LimitResult, truth: float | None) -> str:
    key = (
        symbol(theme.DATA, "●", limit_figures.ESTIMATE) if found.signal.kind in SIGNED else ""
    ) + _INTERVALS
    if any(None in (limit.interval_95 or ()) for limit in found.limits.values()):
        key += symbol(theme.INK, "◆", limit_figures.OPEN)
    if found.bound_text:
        key += swatch(theme.BEST[68], "the least scatter that any estimate can have")
    return key + _of_truth(truth)


def belt_title(limit: Limit) -> str:
    return f"Where the interval of {escape(labels.title(limit.family))} comes from"


def belt_head(found: shw.LimitResult, limit: Limit) -> str:
    name = escape(labels.title(limit.family))
    if limit.blind:
        return f"<h2>{name} has no belt</h2><p>It is {limit_figures.BLIND}, and so gives no limit.</p>"
    how = (
        "The interval is the amplitudes at which this sky's estimate lies inside the belt of simulated ones."
        if found.signal.kind in SIGNED
        else "CLs is the share of skies with the signal that are as quiet as this one, over that share "
        "without it. An amplitude is excluded where CLs falls below the line."
    )
    read = "; ".join(limit_figures.read_off(limit, level) for level in LEVELS)
    return f"<h2>{belt_title(limit)}</h2><p>{how} <b>{read}.</b></p>"


def belt_key(found: shw.LimitResult, truth: float | None) -> str:
    key = symbol(theme.DATA, "━", limit_figures.OF_MAP)
    if found.signal.kind in SIGNED:
        key += "".join(swatch(theme.BELT[level], limit_figures.central(level)) for level in LEVELS)
    else:
        key += remark("Dots are the simulated amplitudes.")
    return key + _INTERVALS + _of_truth(truth)


def numbers(found: shw.LimitResult) -> str:
    """The table, the bound, the model and the notes."""
    said = escape(f"{found.bound_text} Model: {found.model.description}.".strip())
    notes = "".join(f'<p class="faint">{advice_html(note)}</p>' for note in found.notes)
    return f"{table(limit_figures.rows(found)) if found.limits else ''}<p>{said}</p>{notes}"


def in_report(found: shw.LimitResult, images: str) -> str:
    said = f"<h1>{TITLE}</h1><p>{escape(found.headline)}</p>"
    return said + warnings_html(found.warnings) + images + numbers(found)


def not_in_report(why: str | None) -> str:
    """Why a report has no limit: the refusal, or else that nothing has been simulated."""
    if why is None:
        return (
            f"<h1>{TITLE}</h1><p>This report sets no limit on f_NL, which needs simulations of its own. "
            "Run <code>shw limit</code> or <code>shw.limit</code> with the same map and model. A report that "
            "is written after that has the limit.</p>"
        )
    return (
        f"<h1>{TITLE}</h1><p>This report sets no limit on f_NL. {advice_html(why)} <code>shw limit</code> "
        "can still limit the other signals.</p>"
    )
