"""Findings about a null's size and amplitude, and about a test of many maps."""

from ..base.advice import Option
from .finding import Sentence, note


@note
def amplitude_differs(first: int, last: int, ratio: float, sigmas: float) -> Sentence:
    return (
        f"From l = {first} to {last} the map has {ratio:.3g} times the power of the null's skies, which is "
        f"about {sigmas:.0f} standard deviations away. Check its calibration, and the model's spectrum, beam "
        "and noise. ",
        Option("family", "bandpowers"),
        " tests every band.",
    )


@note
def borderline(low: float, high: float, joint: bool) -> Sentence:
    return (
        f"The {'joint' if joint else 'global'} p is too close to 5% to tell with so many skies: its 95% "
        f"interval runs from {low:.2g} to {high:.2g}. Other skies could put it on the other side, and more "
        "would narrow that."
    )


@note
def verdict_settled(skies: int, most: int) -> Sentence:
    return (
        f"The run stopped after {skies:,} of at most {most:,} skies, because more would not change the "
        "verdict. For a sharper p, give a number as ",
        Option("n"),
        ".",
    )


@note
def maps_failed(names: list[str]) -> Sentence:
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return f"These could not be tested, and are not part of the set: {', '.join(names[:5])}{more}."


@note
def maps_share_sky(first: str, second: str, correlation: float) -> Sentence:
    return (
        f"There is no test of the set, because its maps are not independent. {first} and {second} show the "
        f"same sky or pattern: their details have a correlation of {correlation:.2f}."
    )


@note
def maps_need_one_null(nulls: int) -> Sentence:
    return (
        f"There is no test of the set, because its maps need {nulls:,} different nulls. Give them all the "
        "same grid, mask and model."
    )


@note
def maps_have_fitted_null() -> Sentence:
    return (
        "There is no test of the set, because a spectrum that is fitted to one map stands for that map "
        "alone. Give ",
        Option("spectrum"),
        " or ",
        Option("simulations"),
        ", and the maps will also share one null.",
    )


@note
def null_lacks_samples() -> Sentence:
    return (
        "There is no test of the set, because that needs the values of the null's skies. Simulate it with ",
        Option("keep_samples", True),
        ".",
    )
