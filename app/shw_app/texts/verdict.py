"""The answer of a test, as HTML."""

import math
from collections.abc import Sequence
from html import escape

import shw_core as shw
from shw_core import sphere
from shw_core.findings import messages
from shw_core.inference.comparison import LEVEL
from shw_core.inference.matching import holds_model
from shw_core.results.extremes import most_extreme
from shw_core.results.wording import averaged_text, chance_text, orientations_text

from . import labels, nulls
from .advice import advice_html
from .glossary import term
from .nulls import AnyResult
from .skies import is_gaussian, landmarks


def _share(result: AnyResult) -> str:
    p = result.global_p
    if p < 1.5 / (result.n_simulations + 1):
        return f"None of {nulls.counted(result)} looks this unusual"
    share = chance_text(p) if p >= 0.0995 else f"{100 * p:.{max(1, -math.floor(math.log10(100 * p)))}f}%"
    share = f"Only {share}" if p <= LEVEL else share.capitalize()
    return f"{share} of {nulls.simulated(result)} look at least this unusual"


def p_html(result: AnyResult) -> str:
    name = "global p" if isinstance(result, shw.Result) else "joint p"
    return f"{term(name)} = {result.p_text.replace(' ± ', '&nbsp;±&nbsp;')}"


def caveat(text: str) -> str:
    return f' <span class="shw-caveat">{escape(text)}</span>' if text else ""


def _test(result: shw.Result) -> str:
    test = escape(f"{result.family.title} test")
    return f"{test} at {orientations_text(result.tried)}" if result.family.turns else test


def _false_alarm(result: AnyResult) -> str:
    """A sentence that explains a small p, if the sky is one that shw itself drew as Gaussian."""
    sky = result.sky
    if not (is_gaussian(sky) and sky.model and result.global_p <= LEVEL):
        return ""
    if holds_model(result.null if isinstance(result, shw.Result) else result.leader.null, sky.model):
        return " This sky was drawn from that very model, so this is the false alarm that 1 in 20 give."
    return " This sky was drawn as a Gaussian one, but from another model."


def _answer(result: AnyResult, test: str) -> str:
    answer = result.headline.replace("Gaussian", term("Gaussian"), 1)
    return f"<b>{answer}.</b> {_share(result)} ({test}, {p_html(result)}).{_false_alarm(result)}"


def headline(result: shw.Result) -> str:
    """The answer, with one global p and the name of its test."""
    return _answer(result, _test(result)) + caveat(result.family.caveat)


def joint_headline(joint: shw.JointResult, shown: shw.Result | None = None) -> str:
    """The answer of several families together, and then the p of the one that is `shown`."""
    count = len(joint.families)
    alone = f" Alone, the {_test(shown)} gives {p_html(shown)}." if shown else ""
    together = f"{count} families together" if count > 1 else "the one family that can run"
    return _answer(joint, together) + alone + caveat(joint.caveats)


def mood(result: AnyResult) -> str:
    if result.warnings or (isinstance(result, shw.Result) and result.disagreement):
        return "doubt"
    return "found" if result.global_p <= LEVEL else ""


def _culprit(result: shw.Result) -> str:
    """Where the most extreme statistic lies, if it has a place and that is something known."""
    case = most_extreme(result)
    at = result.table.sel(case)
    if not {"lon", "lat"} <= set(at) or at["lon"].isnull() or result.sky.injected:
        return ""
    point = sphere.vector(at["lon"].item(), at["lat"].item())
    near = [
        name
        for name, where in landmarks(result.sky).items()
        if sphere.vector(*where) @ point > math.cos(math.radians(5))
    ]
    return f" It lies on {near[0]}." if near else ""


def details(result: shw.Result, joint: shw.JointResult | None, shown: Sequence[shw.Finding]) -> str:
    """What is folded under the answer. The findings that are `shown` beside it are not repeated."""
    extreme = labels.in_words(result.family, most_extreme(result))
    lines = [
        f"{result.n_outside_99} of {escape(result.tried_text)} "
        f"{'is' if result.n_outside_99 == 1 else 'are'} outside the 99% envelope, where chance gives "
        f"{result.n_statistics / 100:.2g} on average. The most extreme is the "
        f"{escape(extreme)}.{_culprit(result)}"
    ]
    if result.average:
        lines.append(
            f"A second test, of the statistics averaged over {averaged_text(result.tried)}, gives "
            f"global p = {result.average.p_text}."
        )
    lines.append(
        "The global p allows for every statistic of this family, and the joint p, under “Just chance?”, for "
        "trying several families. Neither allows for trying several masks or models: each is one more way to "
        "look elsewhere."
    )
    folded = (finding for finding in (joint or result).findings if finding not in shown)
    lines += map(advice_html, messages(folded, notes=True))
    return "".join(f"<p>{line}</p>" for line in lines)
