"""The KSW estimator of f_NL: one cubic statistic, weighted for the bispectrum of the local kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base import progress
from ...sphere import harmonics
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..family import Batch, Measured, Orientation
from ..tuned import Physical, TunedFamily, Tuning
from .estimator import filled_alm, ksw, linear_term, relative_power
from .filling import Filling

if TYPE_CHECKING:
    from ..block import Layout

LINEAR_SKIES, RESPONSE_SKIES = 300, 100


@dataclass(frozen=True)
class KSW(TunedFamily):
    """The standard estimator of f_NL of the local kind. See `ksw`.

    Parameters
    ----------
    nside
        The grid of the maps.
    """

    name = "ksw"
    title = "KSW"
    summary = "The standard estimator of f_NL, the primordial non-Gaussianity of the local kind."
    explanations: ClassVar = {
        "f_nl": "The estimate of f_NL: whether small scales are stronger where large ones are cold."
    }
    counted = "pixels"
    needs_spectrum = True

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": ["f_nl"]}

    def tune(self, skies: Physical) -> Tuning:
        mask, size = skies.footprint.mask, skies.window.size
        fill = Filling(mask)

        def alm_of(values: Array) -> Array:
            return filled_alm(values, mask, fill, size)

        with progress.share(1 / 3):
            numbers = progress.counted(range(LINEAR_SKIES))
            gaussian = [alm_of(skies.draw(number)[0]).astype(np.complex64) for number in numbers]
        power = np.mean([harmonics.spectrum_of(alm) for alm in gaussian], axis=0)
        weights = np.where(np.arange(size) >= 2, skies.window / power, 0)
        windows = np.transpose(skies.transfers(size - 1), (2, 0, 1)) * weights
        with progress.share(1 / 3):
            linear = linear_term(gaussian, windows, self.nside)
        slopes = []
        with progress.share(1 / 3):
            for number in progress.counted(range(LINEAR_SKIES, LINEAR_SKIES + RESPONSE_SKIES)):
                values, before_beam = skies.draw(number)
                alm, term = alm_of(values), alm_of(skies.non_gaussian_map(before_beam))
                above, below = (ksw(alm + sign * term, windows, linear, self.nside) for sign in (1, -1))
                slopes.append((above - below) / 2)
        response = np.mean(slopes)
        windows[:, 0] /= response  # S is linear in A, so it now is the estimate itself
        return {"windows": windows, "linear": (linear / response).astype(np.complex64), "power": power}

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        windows, linear, power = (self.tuning[name] for name in ("windows", "linear", "power"))
        alm = filled_alm(values, footprint.mask, Filling(footprint.mask), power.size)
        return {
            "value": np.array([ksw(alm, windows, linear, self.nside)]),
            "count": np.array([np.count_nonzero(footprint.mask)]),
            "variance": relative_power(alm, power),
        }

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import KSWBatch

        return KSWBatch(layout, self.tuning)
