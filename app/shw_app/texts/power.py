"""The view of what the test can detect."""

import math
from collections.abc import Mapping

import xarray as xr

import shw_core as shw
from shw_core.base import Advice
from shw_core.inference.power import amplitude_at
from shw_core.model.signals import amplitude_text
from shw_core.results.joint import left_out_findings

from . import advice
from .controls import SIGNALS, amplitude_unit
from .figures import method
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


def advanced(trials: bool, done: int, total: int) -> str:
    """A progress bar, first for the skies that set the thresholds and then for the `trials`."""
    return progress(
        f"{'Trial' if trials else 'Thresholds: sky'} {done:,} of {total:,}", "Progress", done, total
    )


def reached(curves: xr.Dataset, signal: shw.Signal, left_out: Mapping[str, str]) -> str:
    parts = []
    for name in curves["approach"].values.tolist():
        at = float(f"{amplitude_at(curves['power'].sel(approach=name)):.2g}")
        amplitude = "not reached" if math.isnan(at) else amplitude_text(curves.attrs["kind"], at)
        parts.append(f"{method(name)}, {amplitude}")
    what = SIGNALS[signal.kind] + (f" of {signal.size:g}°" if signal.size else "")
    head = f"{what}. 95% power in {curves.attrs['trials']} simulated trials: {'; '.join(parts)}."
    return Advice(head, *(Advice(" ", note.message) for note in left_out_findings(left_out)))


def response(kind: str, amplitude: float) -> str:
    return (
        "<h2>Which Haar statistics respond</h2><p>Trials outside 99% at 0°, for "
        f"{amplitude_text(kind, amplitude)}</p>"
    )
