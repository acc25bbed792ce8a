"""The sentences of "Any way up", as HTML."""

from html import escape

import shw_core as shw
from shw_core.results.wording import count_text

from ..style import theme
from . import keys, nulls, verdict
from .glossary import term
from .markup import Caption, remark, symbol

KEY = (
    symbol(theme.DATA, "●", "this sky")
    + keys.OUTLIER
    + keys.BANDS
    + remark("Each point has its own envelopes.")
)
MOST_EXTREME = Caption(
    "Most extreme", "Turn the sky to the orientation and the statistic that set the global p."
)
TO_HAAR = Caption("Show Haar wavelets")
ELSEWHERE = (
    "This result is of a set of orientations, which “Any way up” shows. The other views test the same sky at "
    "every degree about the pole."
)


def no_orientation(family: shw.Family) -> str:
    return escape(f"The {family.title} test takes the sky only one way up, so there is nothing to turn here.")


def waiting(measured: bool, *, stopped: bool) -> str:
    """What stands in the place of the answer while there is none."""
    doing = (
        "The envelopes of each orientation are still being simulated." if measured else "Measuring the sky…"
    )
    return f'<div class="shw-verdict">{"There are no envelopes yet." if stopped else doing}</div>'


def answer(result: shw.Result, *, final: bool) -> str:
    """The answer over all the orientations, the count of outliers beside chance's, and the average's p."""
    assert result.expected_outside_99
    outside = result.n_outside_99
    draft = "" if final else f"So far, from {nulls.counted(result)}: "
    counts = (
        f"<b>{outside:,}</b> of {result.n_statistics:,} statistics {'is' if outside == 1 else 'are'} outside "
        f"99%, where chance gives <b>{count_text(*result.expected_outside_99)}</b>."
    )
    if result.average:
        counts += (
            f" The {term('tilted average', 'average over them')} gives {verdict.p_html(result.average)}."
        )
    headline = f'<div class="answer">{draft}{verdict.headline(result)}</div>'
    return f'<div class="shw-verdict {verdict.mood(result) if final else ""}">{headline}{counts}</div>'
