"""Spherical Haar wavelets, as Barreiro et al. (2000) used them.

`shw_core.paper` is the plain version of this folder. Here `pyramid` holds the transform, `sums` the
statistics of one map, and `batch` and `kernel` the compiled path for simulated skies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base import limits
from ...base.advice import ShwError
from ...findings import Finding, of_results
from ...sphere import grid, harmonics
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from .. import moments
from ..family import Batch, Family, Measured, Orientation
from . import sums
from .pyramid import STENCILS, descend, finest

if TYPE_CHECKING:
    from ..block import Layout


@dataclass(frozen=True)
class Haar(Family):
    """The skewness, kurtosis and scale-scale correlation of the Haar details, for each scale j and type m.

    Parameters
    ----------
    nside
        The grid of the maps.
    p
        The power of the details in the correlation, from 1 to 8. The paper's test uses 2.
    """

    p: int = 2

    name = "haar"
    title = "Haar"
    summary = "The paper's wavelet: differences between neighbouring cells of a grid."
    counted = "cells (parent-child pairs for the correlation)"
    turns = scale_free = True

    def __post_init__(self) -> None:
        limits.check_whole("The power p", self.p, 1, 8)

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {
            "statistic": list(sums.STATISTICS),
            "j": list(grid.tested_scales(self.nside)),
            "m": list(STENCILS),
        }

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        return sums.measure(values, footprint.min_coverage, self.p)

    def measure_turned(
        self, values: Array, footprint: Footprint, orientations: Sequence[Orientation]
    ) -> list[Measured]:
        if self.nside < sums.TILED_FROM:
            return super().measure_turned(values, footprint, orientations)
        return list(sums.measure_large(values, orientations, footprint.min_coverage, self.p))

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import HaarBatch

        return HaarBatch(layout, orientations) if self.p == 2 else super().batch(layout, orientations)

    def invariants(self, standardised: Array) -> Array:
        """Square the skewness, and give m = 2 and m = 3 both the mean of the two.

        Turning the sky upside down changes the sign of every skewness, and swaps those two types.
        """
        standardised[..., sums.STATISTICS.index("skewness"), :, :] **= 2
        standardised[..., 1] = standardised[..., 2] = (standardised[..., 1] + standardised[..., 2]) / 2
        return standardised

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        """Return the details of type `m` at scale `j`, or with no `m` the approximation.

        The details are divided by the area μ of a child cell, so that they are in the map's unit.
        """
        j, m = labels.get("j"), labels.get("m")
        if (
            j not in range(1, grid.scale_of(self.nside))
            or m not in (None, *STENCILS)
            or set(labels) - {"j", "m"}
        ):
            raise ShwError(
                f"Haar coefficients need j from 1 to {self.labels['j'][-1]}, and m = 1, 2, 3 or none."
            )
        assert j is not None
        *_, (level, details) = descend(finest(values, grid.scale_of(self.nside)), j, footprint.min_coverage)
        return level.means if m is None else details[m - 1] / grid.cell_area(j + 1)

    def responses(self, size: int) -> Array:
        """Return, for each scale j, the power that the cells at j + 1 keep and those at j average away."""
        scales = range(2, grid.scale_of(self.nside) + 1)
        return np.diff([harmonics.pixel_window(2 ** (j - 1), size) ** 2 for j in scales], axis=0).clip(0)

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[Finding]:
        empty = [j for j, count in zip(self.labels["j"], counts, strict=True) if count < moments.MIN_CELLS]
        return [of_results.few_cells(empty, moments.MIN_CELLS, footprint.min_coverage)] if empty else []
