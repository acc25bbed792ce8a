"""A guided tour. Each step is a real state of the dashboard, and the tests check what it says."""

from typing import Any, NamedTuple

from .glossary import term

_HAAR = {"view": "explore", "sky": "wmap-masked", "family": "haar", "statistic": "kurtosis", "j": 3, "m": 3}
_ANY_CASE = ("angle", "j", "m", "statistic", "cell")


class Step(NamedTuple):
    """One step of the tour.

    Its text is true of the dashboard in this `state`, with the sky's own model and no signal. The parameters
    that are `free` may change without making it false.
    """

    title: str
    text: str
    state: dict[str, Any]
    free: tuple[str, ...]
    panel: str  # the panel that it lights
    beside: tuple[str, ...] = ()  # the other panels that its words ask for, which must be in view too


STEPS = (
    Step(
        "The map",
        "This is the whole sky in microwaves, as the WMAP satellite saw it. The blotches are warm and cool "
        f"patches in the early universe, and the grey band hides our Galaxy. Are they {term('Gaussian')}?",
        _HAAR | {"angle": 0},
        _ANY_CASE,
        "sky",
    ),
    Step(
        "One cell",
        f"A Haar {term('wavelet')} splits a cell into four children, and subtracts some from the others. "
        "Click a cell on a map to see its calculation here. All the cells' results make the histogram.",
        _HAAR | {"angle": 0, "cell": 9},
        _ANY_CASE,
        "calculation",
        ("sky", "histogram"),
    ),
    Step(
        "A detection?",
        f"Turned by 22°, the sky's {term('kurtosis')} falls outside 99% of the Gaussian skies. Drag the "
        "angle a few degrees, and the detection is gone. Nothing on the sky has changed.",
        _HAAR | {"angle": 22},
        ("angle", "cell"),
        "curve",
    ),
    Step(
        "Why that is chance",
        "Each little square is one statistic at one angle. Try thousands, and almost every Gaussian sky "
        f"has some of the darkest. Haar's {term('global p')} allows for that, and finds nothing here.",
        _HAAR | {"view": "elsewhere", "angle": 22},
        _ANY_CASE,
        "heat",
    ),
    Step(
        "Real, but not proved",
        "With a smaller mask, another outlier comes and goes with the angle, and the global p cannot tell "
        "it from chance. But press “What drives it?” wherever the kurtosis is outside 99%: it always leads "
        "to the Large Magellanic Cloud, a nearby galaxy. The Cloud is real, and Haar wavelets are too weak "
        "to prove it.",
        _HAAR | {"sky": "wmap", "j": 4, "angle": 42, "cell": 753},
        ("angle", "cell"),
        "calculation",
        ("curve",),
    ),
    Step(
        "The Cold Spot",
        "A round wavelet needs no angle. It finds the famous Cold Spot, colder than the coldest spot of 98% "
        "of Gaussian skies at this scale. But allow for all this wavelet's scales and statistics, and the "
        "sky is still consistent with Gaussian.",
        {"view": "explore", "sky": "wmap-masked", "family": "hat", "statistic": "coldest", "scale": 300},
        ("cell",),
        "coefficients",
    ),
)


def _link(number: int, label: str) -> str:
    query = f"tour={number}" if number else ""
    return f'<a href="?{query}" data-step="{number}">{label}</a>'


def html(number: int, *, holds: bool = True) -> str:
    """The tour's bar at a step, counted from 1; 0 is no tour.

    A step that no longer `holds` claims nothing.
    """
    if not number:
        return ""
    step, place = STEPS[number - 1], f"{number} of {len(STEPS)}"
    words = f"<b>{place}: {step.title}.</b> {step.text}".replace("?.", "?")
    if not holds:
        back = _link(number, "<b>Return to this step</b>")
        words = f"<b>{place}.</b> The page no longer shows what this step describes. {back}"
    links = [_link(number - 1, "Back")] if number > 1 else []
    links += [_link(number + 1, "<b>Next</b>")] if number < len(STEPS) else []
    return f"<p>{words}</p>" + "".join(links) + _link(0, "End the tour")
