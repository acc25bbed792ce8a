"""What a measurement of the power found."""

import math
from collections.abc import Mapping

import xarray as xr

import shw_core as shw
from shw_core.base import Advice
from shw_core.inference.crossings import Crossing, crossings
from shw_core.model.signals import amplitude_text
from shw_core.results.joint import left_out_findings

from .controls import SIGNALS
from .figures import method


def _needed(kind: str, at: Crossing) -> str:
    if math.isnan(at.reached):
        return f"not reached by {amplitude_text(kind, at.missed)}"
    if math.isnan(at.amplitude):
        return f"between {amplitude_text(kind, at.missed)} and {amplitude_text(kind, at.reached)}"
    return amplitude_text(kind, float(f"{at.amplitude:.2g}"))


def reached(curves: xr.Dataset, signal: shw.Signal, left_out: Mapping[str, str]) -> str:
    """The amplitude that each method needs for 95% power, or the bounds that are known for it."""
    parts = [
        f"{method(name)}, {', or '.join(_needed(signal.kind, at) for at in found) or 'not reached'}"
        for name, found in crossings(curves).items()
    ]
    what = SIGNALS[signal.kind] + (f" of {signal.size:g}°" if signal.size else "")
    head = f"{what}. 95% power in {curves.attrs['trials']} simulated trials: {'; '.join(parts)}."
    return Advice(head, *(Advice(" ", note.message) for note in left_out_findings(left_out)))


def response(kind: str, amplitude: float) -> str:
    return (
        "<h2>Which Haar statistics respond</h2><p>Trials outside 99% at 0°, for "
        f"{amplitude_text(kind, amplitude)}</p>"
    )
