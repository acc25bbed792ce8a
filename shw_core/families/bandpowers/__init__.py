"""Band powers: the variance of the map in octaves of l. They test the spectrum, and not Gaussianity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.advice import ShwError
from ...sphere import grid
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..family import Batch, Family, Measured, Orientation
from ..filtering import bands
from ..filtering.bands import Band

if TYPE_CHECKING:
    from ..block import Layout


def octaves(nside: int) -> dict[int, int]:
    """Give the last l of each band by its first: 2–3, 4–7, 8–15 and so on, up to l = 3 Nside − 1."""
    return {2**k: min(2 ** (k + 1), 3 * nside) - 1 for k in range(1, (3 * nside - 1).bit_length())}


def octave_bands(mask: Array) -> list[Band]:
    """Make each octave's window, which has sharp edges, and keeps the observed pixels of a NESTED mask."""
    kept = grid.to_ring(mask)
    ends = octaves(grid.nside_of(mask.size)).items()
    return [Band((np.arange(last + 1) >= first).astype(float), kept) for first, last in ends]


def band_maps(values: Array, mask: Array, of_bands: Sequence[Band]) -> list[Array]:
    """Filter a NESTED map, less its monopole and dipole, into each band's kept pixels in RING order."""
    alm = bands.transform(bands.cleaned(values, mask), mask, of_bands[-1].window.size)
    return [band.of(alm) for band in of_bands]


def band_powers(values: Array, mask: Array) -> Array:
    r"""Compute the variance of a map's part in each octave of l, over its observed pixels.

    The observed pixels lose their monopole and dipole, the others are set to 0, and the a_lm of that map are
    taken. For the band from :math:`\ell_1` to :math:`\ell_2`, and N observed pixels p,

    .. math::
        T_p = \sum_{\ell = \ell_1}^{\ell_2} \sum_m a_{\ell m} Y_{\ell m}(p), \quad
        P = \frac{1}{N} \sum_p \left(T_p - \bar T\right)^2

    These are the bands of the binned bispectrum (Bucher et al., arXiv:0911.1642). No mask, beam or pixel
    window is divided out, since the simulated skies have the same.

    Parameters
    ----------
    values, mask
        A NESTED map, and where it is observed.

    Returns
    -------
    numpy.ndarray
        P for each of the `octaves`, in the map's unit squared.
    """
    return np.array([part.var() for part in band_maps(values, mask, octave_bands(mask))])


@dataclass(frozen=True)
class BandPowers(Family):
    """The variance of the map in each octave of l. See `band_powers`.

    Parameters
    ----------
    nside
        The grid of the maps.
    """

    name = "bandpowers"
    title = "band power"
    summary = "The variance of the map in octaves of l. It tests the spectrum, and not Gaussianity."
    explanations: ClassVar = {"variance": "The variance of the map's part in one band of multipoles."}
    units: ClassVar = {"variance": "{unit}²"}
    counted = "pixels"
    tests_gaussianity = False
    needs_spectrum = True

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": ["variance"], "l1": list(octaves(self.nside))}

    def describe(self, dim: str, label: Any) -> str:
        return f"l = {label}–{octaves(self.nside)[label]}"

    def axis_title(self, dim: str) -> str:
        return "first l of the band" if dim == "l1" else dim

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        value = band_powers(values, footprint.mask)[None]
        return {"value": value, "count": np.full(value.shape, np.count_nonzero(footprint.mask))}

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        firsts = self.labels["l1"]
        if set(labels) != {"l1"} or labels["l1"] not in firsts:
            raise ShwError(f"A band's map needs l1, which is one of {firsts}, and nothing else.")
        band = octave_bands(footprint.mask)[firsts.index(labels["l1"])]
        return band.on_map(band_maps(values, footprint.mask, [band])[0])

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import BandPowersBatch

        return BandPowersBatch(layout, octave_bands(layout.footprint.mask))
