"""The view of what the test can detect."""

import shw_core as shw

from . import advice
from .controls import amplitude_unit
from .markup import Caption, progress

BESIDE = "Set beside Haar:"
SIGNAL = Caption("Signal", "The kind of feature to hide in each trial sky.")
TRIALS = Caption(advice.TRIALS, "More trials give smoother curves.")
MEASURE = Caption("Measure power")
STOP = Caption("Stop")

READY = "Choose a signal and press Measure power."
NOT_READY = "Power can be measured once the null is simulated."
REFUSED = "Give a largest amplitude other than 0, once the null is simulated."
STOPPED = "Stopped."


def reach(kind: str, sky_unit: str, steps: int) -> Caption:
    return Caption(
        f"Largest amplitude ({amplitude_unit(kind, sky_unit)})",
        f"{steps} amplitudes from 0 to this one are tried.",
    )


def introduction(model: shw.Model | None) -> str:
    trial = (
        "one of your simulations"
        if model and model.simulations
        else "a new simulated sky of the current model"
    )
    return (
        f"<h2>What can the test see?</h2>Each trial is {trial}, with the signal injected at a random "
        "place. All the families see the same skies, and each may be wrong on 5% of those with no signal. "
        "Choose a family here, before you look at your data; or choose their joint test, which allows for "
        "trying them all."
    )


def advanced(trials: bool, done: int, total: int, refining: int = 0) -> str:
    """A progress bar: for the skies that set the thresholds, then the `trials`, then each `refining` pass."""
    what = f"Refining, pass {refining}: trial" if refining else "Trial" if trials else "Thresholds: sky"
    return progress(f"{what} {done:,} of {total:,}", "Progress", done, total)
