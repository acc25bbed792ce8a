"""The view of what the test can detect."""

from collections.abc import Iterable
from html import escape

import shw_core as shw
from shw_core.model.signals import SIGNED

from . import advice, labels
from .controls import amplitude_unit
from .glossary import GLOSSARY
from .markup import Caption, progress

BESIDE = "Set beside Haar:"
SIGNAL = Caption("Signal", "The kind of feature to hide in each trial sky.")
SIZE = Caption("Size (°)", GLOSSARY["signal_size"])
TRIALS = Caption(advice.TRIALS, "More trials give smoother curves.")
MEASURE = Caption("Measure power")
STOP = Caption("Stop")

READY = "Choose a signal and press Measure power."
NO_REACH = "Give a largest amplitude other than 0."
OUTDATED = "This result is out of date: the form, the sky or its model has changed since. Measure again."
OUTDATED_TAG = '<span class="tag">out of date</span>'
STOPPED = "Stopped."


def reach(kind: str, sky_unit: str, steps: int) -> Caption:
    return Caption(
        f"Largest amplitude ({amplitude_unit(kind, sky_unit)})",
        f"{steps} amplitudes from 0 to this one are tried.",
    )


def introduction(model: shw.Model | None, kind: str) -> str:
    trial = (
        "one of your simulations"
        if model and model.simulations
        else "a new simulated sky of the current model"
    )
    where = "over the whole sky" if kind in SIGNED else "at a random place"
    return (
        f"<h2>What can the test see?</h2>Each trial is {trial}, with the signal injected {where}. "
        "All the families see the same skies, and each may be wrong on 5% of those with no signal. "
        "Choose a family here, before you look at your data; or choose their joint test, which allows for "
        "trying them all."
    )


def measured_on(sky: shw.Sky, model: shw.Model) -> str:
    mask = f"the mask of {sky.name} ({labels.observed(sky)} of the sky)"
    return f'<p class="faint">The trials had {escape(mask)} and this model: {escape(model.description)}.</p>'


def notes(messages: Iterable[str]) -> str:
    return "".join(f'<p class="faint">{advice.advice_html(message)}</p>' for message in messages)


def advanced(trials: bool, done: int, total: int, refining: int = 0) -> str:
    """A progress bar: for the skies that set the thresholds, then the `trials`, then each `refining` pass."""
    what = f"Refining, pass {refining}: trial" if refining else "Trial" if trials else "Thresholds: sky"
    return progress(f"{what} {done:,} of {total:,}", "Progress", done, total)
