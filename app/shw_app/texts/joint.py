"""The joint test and its ladder: from one statistic's p, to its family's, to that of all the families."""

import textwrap
from collections.abc import Iterable
from html import escape

import shw_core as shw
from shw_core import families
from shw_core.base import Advice
from shw_core.checks.results import check_joint
from shw_core.results.extremes import local_p, most_extreme
from shw_core.results.wording import chance_text, orientations_text

from ..style import theme
from . import labels, nulls
from .advice import advice_html
from .figures import heading
from .glossary import term
from .markup import Caption, symbol
from .verdict import p_html

LOCAL, GLOBAL, JOINT = "local p of its oddest statistic", "the family's global p", "joint p"
AXIS = "p (the dotted line is 0.05)"
TOGETHER, LEFT_OUT, NOT_JOINED = "Together", "left out", "global p, not in the joint p"
KEY = (
    symbol(theme.FAINT, "○", f"{term('local p')} of its oddest statistic")
    + symbol(theme.METHODS["paper"][0], "●", term("global p"))
    + symbol(theme.DATA, "◆", term("joint p"))
)
KEY_APART = symbol(theme.MASK, "●", NOT_JOINED)
TITLE = "<h2>From one statistic to every family</h2>"
PREPARING = "Measuring the sky with each family…"
SIMULATING = "The ladder appears when the simulation is done."
RUN = Caption("Test them together", "Draws each sky once, and measures it with every family.")
EVERYTHING = Caption("Include the installed families", "Draws each sky once for those that have no null yet.")
JOIN = Caption("Include the family shown", "The joint p then allows for having looked at it too.")
APART = Caption("Back to one family", "The answer at the top is then that of the family that is shown.")


def number(p: float) -> str:
    return f"{p:#.2g}" if p < 0.1 else f"{p:.2f}"


def row(result: shw.Result) -> str:
    """The name of a family's row in the ladder. A star points to its caveat."""
    tried = result.tried
    name = textwrap.shorten(labels.title(result.family), 24, placeholder="…")
    turns = f", {len(tried):,} {tried.dim}s" if len(tried) > 1 else ""
    return name + turns + (" *" if result.family.caveat else "")


def left_out_row(name: str) -> str:
    return labels.title(families.FAMILIES[name]) if name in families.FAMILIES else labels.capital(name)


def remarks(joint: shw.JointResult, *apart: shw.Result) -> list[str]:
    """Any doubt about the joint p, the families' caveats, and why each is left out or stands `apart`."""
    doubts = check_joint(joint.global_p_interval, joint.n_simulations, len(joint.families))
    caveats = (result.family.caveat for result in (*joint.families.values(), *apart))
    reasons = (Advice(f"{left_out_row(name)} is left out. ", why) for name, why in joint.left_out.items())
    unasked = (
        f"The joint p does not allow for having tried {labels.title(result.family)}." for result in apart
    )
    starred = dict.fromkeys(f"* {caveat}" for caveat in caveats if caveat)
    return [*(doubt.message for doubt in doubts), *starred, *reasons, *unasked]


def verdict(joint: shw.JointResult) -> str:
    """The joint test's conclusion, in plain text."""
    return f"{TOGETHER}: {joint.headline[0].lower()}{joint.headline[1:]}."


def caption(joint: shw.JointResult, *apart: shw.Result) -> str:
    """The plain text that stands under the ladder."""
    lines = (verdict(joint), *remarks(joint, *apart))
    return "\n".join([AXIS, *(textwrap.fill(line, 85) for line in lines)])


def remarks_html(joint: shw.JointResult, *apart: shw.Result) -> str:
    return "".join(f'<p class="faint">{advice_html(remark)}</p>' for remark in remarks(joint, *apart))


def _tried(joint: shw.JointResult) -> str:
    tilted = next((result for result in joint.families.values() if result.is_tilted), None)
    return f", at {orientations_text(tilted.tried)}" if tilted else ""


def title(joint: shw.JointResult) -> str:
    return heading(joint.sky, f"Each p against the same {nulls.counted(joint)}{_tried(joint)}")


def credit(joint: shw.JointResult) -> str:
    return f"{heading(joint.sky)}\nNull: {nulls.counted(joint)}{_tried(joint)}."


def head(joint: shw.JointResult) -> str:
    leader, chance = joint.leader, chance_text(joint.chance_of_any_failing)
    return (
        f"{TITLE}<p>The smallest global p is that of {escape(labels.title(leader.family))}, "
        f"{number(leader.global_p)}. By chance, {chance} of {nulls.skies(joint)} fail at least one family at "
        f"5%. Allowing for that, the {p_html(joint)}. <b>{escape(verdict(joint))}</b></p>"
    )


def lacking(kinds: Iterable[type[shw.Family]], count: int) -> str:
    names = escape(", ".join(map(labels.title, kinds)))
    return (
        f"Each family that you try is one more way to look elsewhere. The {term('joint p')} allows for that, "
        f"once they have all measured the same {count:,} skies. Still to do: {names}."
    )


def rows(joint: shw.JointResult) -> list[tuple[str, ...]]:
    """The ladder as a table of plain text, with its heading first."""
    table: list[tuple[str, ...]] = [("Family", "most extreme", "local p", "global p")]
    for result in joint.families.values():
        case = most_extreme(result)
        local = local_p(result, case)
        table.append(
            (row(result), labels.case_text(result.family, case), number(local), number(result.global_p))
        )
    return table
