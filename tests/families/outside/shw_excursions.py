"""A family from outside shw, with a unit, ties, string labels and an option."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import shw_core as shw


@dataclass(frozen=True)
class Excursions(shw.Family):
    sigmas: float = 4.0

    version = 1
    summary = "How far the hot and the cold pixels reach."
    labels: ClassVar = {"statistic": ["reach", "beyond"], "side": ["cold", "hot"]}
    units: ClassVar = {"reach": "{unit}"}
    explanations: ClassVar = {
        "reach": "The farthest pixel from the mean.",
        "beyond": "The count of far pixels.",
    }

    def measure(self, values, footprint):
        sides = np.outer([-1, 1], values[footprint.mask] - values[footprint.mask].mean())
        return {"value": np.array([sides.max(axis=1), np.sum(sides > self.sigmas * sides.std(), axis=1)])}

    def picture(self, values, footprint, statistic, side):
        away = (values - np.nanmean(values)) * (1 if side == "hot" else -1)
        return away.clip(0)
