"""The views of all the statistics at once: the spectra, the heat map and the false alarms."""

from collections.abc import Sequence
from html import escape

import shw_core as shw
from shw_core.base.limits import PAPER_ANGLES
from shw_core.results.wording import chance_text

from . import nulls
from .markup import Caption
from .skies import sky_title
from .verdict import mood

NORMALISE = Caption(
    "Normalise skewness and kurtosis to unit variance",
    "Divides by the simulations' standard deviation at that scale and angle, so that the scales can be "
    "compared.",
)
_FALSE_ALARMS = "<h2>False 99% detections in simulations</h2>"


def spectra(result: shw.Result, shown: int = 0, panels: int = 0) -> str:
    """The heading of the spectra. It says so if fewer are `shown` than there are `panels`."""
    some = f"<p>Of {panels:,} panels, these {shown} have the most extreme statistics.</p>"
    verdict = f'<div class="shw-verdict {mood(result)}">{escape(result.verdict)}</div>'
    return sky_title(result.sky) + verdict + (some if shown < panels else "")


def _any_outlier(result: shw.Result) -> str:
    return f"<b>{chance_text(result.chance_of_any_outside_99)}</b> of {nulls.skies(result)} have one"


def heat_map(result: shw.Result) -> str:
    """The heading of the heat map. It gives the chance of a false alarm, unless that has its own figure."""
    alarms = "" if result.family.turns else f" {_any_outlier(result)}."
    return (
        f"{sky_title(result.sky)}<p>{result.n_outside_99} of {result.n_statistics:,} cases are outside 99% "
        f"(the darkest), where chance gives {result.n_statistics / 100:.2g} on average.{alarms} "
        "Click to select.</p>"
    )


def false_alarms(result: shw.Result, chances: Sequence[float]) -> str:
    """The heading of the false alarms. `chances` are those of an outlier at one angle, at two, and so on."""
    where = {2: "three"} | {len(chances) - 1: f"all {len(chances)}"} | {0: "one orientation"}
    if set(PAPER_ANGLES) <= set(result.null["angle"].values):
        where[2] = "the paper's three"
    parts = (f"<b>{chance_text(chances[at])}</b> at {where[at]}" for at in sorted(where) if at < len(chances))
    return f"{_FALSE_ALARMS}<p>{', '.join(parts)}</p>"


def false_alarms_with_no_angle(result: shw.Result) -> str:
    return (
        f"{_FALSE_ALARMS}<p>This family has no angle to try, but it has {result.n_statistics} statistics. "
        f"{_any_outlier(result)} outside 99%.</p>"
    )
