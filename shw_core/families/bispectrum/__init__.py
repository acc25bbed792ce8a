"""The binned bispectrum: the mean product of three maps, each of which keeps one octave of l."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.advice import ShwError
from ...sphere import grid
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..bandpowers import band_maps, octave_bands, octaves
from ..family import Batch, Family, Measured, Orientation
from ..filtering.bands import Band
from .triples import DIMS, tabulated, triples

if TYPE_CHECKING:
    from ..block import Layout


def _standardised(values: Array, mask: Array, bands: Sequence[Band]) -> tuple[list[Array], Array]:
    """Return each band's observed pixels in RING order, with mean 0 and variance 1; and its variance."""
    parts = band_maps(values, mask, bands)
    variances = np.array([part.var() for part in parts])
    for part, variance in zip(parts, variances, strict=True):
        part -= part.mean()
        part /= np.sqrt(variance) or np.nan
    return parts, variances


def binned_bispectrum(values: Array, mask: Array) -> tuple[Array, Array]:
    r"""Compute the binned bispectrum of a masked map (after Bucher et al., arXiv:0911.1642).

    The observed pixels lose their monopole and dipole, the others are set to 0, and the a_lm of that map are
    taken. Each of the `octaves` of l is made into a map, which is standardised over the N observed pixels p:

    .. math::
        T^a_p = \sum_{\ell \in a} \sum_m a_{\ell m} Y_{\ell m}(p), \quad
        t^a_p = \frac{T^a_p - \bar T^a}{\sigma_a}, \quad
        \sigma_a^2 = \frac{1}{N} \sum_p \left(T^a_p - \bar T^a\right)^2

    For each of the `triples` of bands, the statistic is

    .. math:: B_{abc} = \frac{1}{N} \sum_p t^a_p\, t^b_p\, t^c_p

    Its mean over Gaussian skies is 0. No mask, beam or pixel window is divided out, since the simulated skies
    have the same.

    Parameters
    ----------
    values, mask
        A NESTED map, and where it is observed.

    Returns
    -------
    products : numpy.ndarray
        B for each of the `triples`. It is NaN if one of the three bands does not vary.
    variances : numpy.ndarray
        :math:`\sigma_a^2` for each band, in the map's unit squared.
    """
    parts, variances = _standardised(values, mask, octave_bands(mask))
    products = [np.mean(parts[a] * parts[b] * parts[c]) for a, b, c in triples(grid.nside_of(mask.size))]
    return np.array(products), variances


@dataclass(frozen=True)
class Bispectrum(Family):
    """The mean product of three standardised maps, each of one octave of l. See `binned_bispectrum`.

    The labels ``l1``, ``l2`` and ``l3`` are the bands' first multipoles. A triple is undefined unless it is
    in order and holds a triangle. The ``"variance"`` is that of the band ``l1``.

    Parameters
    ----------
    nside
        The grid of the maps.
    """

    name = "bispectrum"
    title = "bispectrum"
    summary = "Whether three bands of angular sizes rise and fall together."
    explanations: ClassVar = {
        "bispectrum": "The mean product of three maps, each of one band of multipoles and of unit variance."
    }
    counted = "pixels"
    coefficient_unit = "σ"
    scale_free = True

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": ["bispectrum"], **{dim: list(octaves(self.nside)) for dim in DIMS}}

    def band_text(self, first: int) -> str:
        """Write the multipoles of the band that starts at `first`, as in ``"4–7"``."""
        return f"{first}–{octaves(self.nside)[first]}"

    def describe(self, dim: str, label: Any) -> str:
        return f"{dim} = {self.band_text(label)}"

    def axis_title(self, dim: str) -> str:
        return f"{dim}, the band's first multipole" if dim in DIMS else dim

    def responses(self, size: int) -> Array:
        ell = np.arange(size)
        return np.array(
            [(first <= ell) & (ell <= last) for first, last in octaves(self.nside).items()], float
        )

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        value, variance = tabulated(self.nside, *binned_bispectrum(values, footprint.mask))
        count = np.where(np.isnan(value), 0, np.count_nonzero(footprint.mask))
        return {"value": value, "count": count, "variance": variance}

    def factors(self, values: Array, footprint: Footprint, case: Mapping[str, Any]) -> list[Array]:
        """Make the standardised NESTED map of each band that a case names. It is NaN where it is masked."""
        bands = dict(zip(octaves(self.nside), octave_bands(footprint.mask), strict=True))
        named = [int(case[dim]) for dim in DIMS if dim in case]
        firsts = sorted(set(named))
        parts, _ = _standardised(values, footprint.mask, [bands[first] for first in firsts])
        return [bands[first].on_map(parts[firsts.index(first)]) for first in named]

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        firsts = self.labels["l1"]
        known = all(np.ndim(label) == 0 and label in firsts for label in labels.values())
        if set(labels) not in ({"l1"}, set(DIMS)) or not known:
            raise ShwError(
                f"Give l1 for a band's map, or l1, l2 and l3 for a product. Each is one of {firsts}."
            )
        return np.prod(self.factors(values, footprint, labels), axis=0)

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import BispectrumBatch

        return BispectrumBatch(layout, octave_bands(layout.footprint.mask))
