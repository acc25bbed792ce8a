"""Families of awkward shapes, for the app's tests. A call defines one, so use `own_families`."""

from dataclasses import dataclass, field
from typing import ClassVar

import holoviews as hv
import numpy as np

import shw_core as shw

HOSTILE = "<img src=x onerror=alert(1)>$$a_$$ $\\b$ {c}"


def bare():
    """No scale, no words and no picture; a tiny value, a constant and a count."""

    class Bare(shw.Family):
        labels: ClassVar = {"statistic": ["tiny", "constant", "far_pixels"]}

        def measure(self, values, footprint):
            return {"value": [1e-12 * np.nanvar(values), 0.1, np.sum(np.abs(values) > 3 * np.nanstd(values))]}

    return Bare


def tangled():
    """Its dimensions have names that a null, a table, a link or xarray uses, and an option is an array."""

    @dataclass(frozen=True)
    class Tangled(shw.Family):
        shares: np.ndarray = field(default_factory=lambda: np.array([0.1, 0.5, 0.9]))
        squared: bool = field(default=False, metadata={"help": "Take the square of the map."})
        gain: int = 1
        cap: float = np.inf

        @property
        def labels(self):
            return {
                "statistic": ["quantile", "upper"],
                "level": [1, 2],
                "position": self.shares,
                "sky": ["North", "south & east"],
                "method": ["only"],
                "title": ["only"],
                "j": [0],
            }

        def measure(self, values, footprint):
            halves = self.gain * values.reshape(2, -1).clip(max=self.cap) ** (1 + self.squared)
            quantiles = np.nanquantile(halves, self.shares, axis=1)
            value = np.array([[quantiles, quantiles**2], [np.abs(quantiles), np.abs(quantiles) ** 3]])[
                ..., None, None, None
            ]
            return {"value": value, "variance": np.broadcast_to(np.nanvar(halves), self.shape[1:])}

        def picture(self, values, footprint, **case):
            if case["statistic"] == "upper":
                return None
            shares = np.linspace(0, 1, 11)
            curve = hv.Curve((shares, np.nanquantile(values, shares)), "share", "quantile")
            return curve * hv.VLine(case["position"]) + hv.Scatter((shares, shares))

    return Tangled


def hostile():
    """Every word of it would be markup or a formula."""

    class Hostile(shw.Family):
        title = summary = caveat = counted = HOSTILE
        labels: ClassVar = {"statistic": [HOSTILE, "=1+1"], HOSTILE: [HOSTILE, "b"]}
        explanations: ClassVar = {HOSTILE: HOSTILE}
        units: ClassVar = {HOSTILE: HOSTILE}
        tests_gaussianity = False

        def measure(self, values, footprint):
            value = np.nanquantile(values, [[0.1, 0.2], [0.8, 0.9]])
            return {"value": value, "count": np.ones((2, 2)), "variance": np.full(2, np.nanvar(values))}

        def describe(self, dim, label):
            return f"{HOSTILE} {label}"

        def axis_title(self, dim):
            return HOSTILE

        def picture(self, values, footprint, **case):
            return values[::4] > 0

    return Hostile
