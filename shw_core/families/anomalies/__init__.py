"""The large-angle anomalies: five numbers that test isotropy and the spectrum, and a picture of each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import xarray as xr

from ...base import limits
from ...findings import Finding, of_results
from ...sphere import frames, grid, harmonics, steps
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..family import Batch, Curve, Family, Measured, Orientation
from ..filtering import bands
from . import discs, pairs, vectors
from .survey import LEAST_SKY, NSIDE, STATISTICS, Survey, of_degree

if TYPE_CHECKING:
    from ..block import Layout

_MULTIPOLE_NSIDE = 32


class North(NamedTuple):
    """The parts of ``north_variance``: two NESTED maps at Nside 16, and a unit vector in the map's frame."""

    smoothed: Array  # NaN where it is not kept
    northern: Array  # the pixels whose variance is the statistic
    pole: Array  # the ecliptic's northern one


class LocalVariances(NamedTuple):
    """The parts of ``asymmetry``. The fitted variance towards n is a constant plus `mean` × `dipole` · n."""

    variances: Array  # NESTED at Nside 16, and NaN where a disc does not count
    mean: float
    dipole: Array  # in the map's own frame; its length is the statistic


class Multipole(NamedTuple):
    """One multipole of a map, with its vectors in the map's frame. Each stands for its opposite too."""

    values: Array  # NESTED at Nside 32, over the whole sky
    vectors: Array  # (l, 3), of unit length
    normals: Array  # (pair, 3): the cross product of each pair, which is shorter than 1


@dataclass(frozen=True)
class Anomalies(Family):
    """Five statistics of the largest scales, which test isotropy and the spectrum.

    The observed pixels lose their monopole and dipole, the others are set to 0, and the a_lm of that map are
    taken to l = min(100, 3 Nside − 1). No beam is removed. Herold et al. (arXiv:2509.03720) measure the same
    five, with slightly different conventions.

    ================== ==========================
    statistic          its formula is in
    ================== ==========================
    ``s_half``         `pairs.Pairs.s_half`
    ``parity``         `pairs.parity`
    ``north_variance`` `survey.Survey.statistics`
    ``asymmetry``      `discs.Discs.dipole`
    ``alignment``      `vectors.alignment`
    ================== ==========================

    The family's curves are "correlation", C(θ), and "multipoles", l(l+1)C_l. The methods for its pictures
    take a map as `measure` does: ``sky.observed`` and ``sky.footprint``.
    """

    name = "anomalies"
    title = "large-angle"
    summary = "Five oddities of the real sky's largest scales. They test isotropy and the spectrum."
    explanations: ClassVar = {
        "s_half": "How much correlation there is between points more than 60° apart.",
        "parity": "The power in even multipoles over that in odd ones, from l = 2 to 27.",
        "north_variance": "The variance of the smoothed sky north of the ecliptic.",
        "asymmetry": "How much more the sky varies within 8° discs on one side than on the other.",
        "alignment": "How nearly the quadrupole and the octopole lie in one plane.",
    }
    units: ClassVar = dict(zip(STATISTICS, ("{unit}⁴", "", "{unit}²", "", ""), strict=True))
    tests_gaussianity = False
    needs_spectrum = needs_frame = True
    min_nside = NSIDE
    caveat = "The anomalies were chosen after people had seen the real sky, and no p allows for that."

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": list(STATISTICS)}

    @property
    def curves(self) -> dict[str, Curve]:
        return {"correlation": Curve("theta", pairs.ANGLES), "multipoles": Curve("ell", pairs.DEGREES)}

    def describe(self, dim: str, label: Any) -> str:
        return {"theta": f"θ = {label}°", "ell": f"l = {label}"}.get(dim, str(label))

    def axis_title(self, dim: str) -> str:
        return {"theta": "separation θ (degrees)", "ell": "multipole l"}.get(dim, dim)

    def responses(self, size: int) -> Array:
        r"""Compute the share of each multipole's power that goes into the variance within a disc.

        That is all the power but what stays in the mean over the disc, whose radius is r:

        .. math::
            1 - W_\ell^2, \quad
            W_\ell = \frac{P_{\ell - 1}(\cos r) - P_{\ell + 1}(\cos r)}{(2\ell + 1)(1 - \cos r)}

        Parameters
        ----------
        size
            The number of multipoles, from l = 0.

        Returns
        -------
        numpy.ndarray
            The shares, with shape (1, size).
        """
        edge, ell = math.cos(math.radians(discs.RADIUS)), np.arange(1, size)
        legendre = np.polynomial.legendre.legvander(edge, size)[0]
        window = (legendre[ell - 1] - legendre[ell + 1]) / ((2 * ell + 1) * (1 - edge))
        return np.append(0, 1 - window**2)[None]

    def _on(self, footprint: Footprint) -> Survey:
        smoothed = 60 * steps.smoothing_width(footprint.steps)
        return _survey(self.nside, bands.packed(footprint.mask), footprint.frame, smoothed)

    def revision_for(self, footprint: Footprint) -> int:
        """Return 1 for a smoothed map, whose ``north_variance`` was once smoothed by all of 640′ again."""
        return int(steps.smoothing_width(footprint.steps) > 0)

    def _alm(self, values: Array, footprint: Footprint) -> Array:
        mask = footprint.mask
        return bands.transform(bands.cleaned(values, mask), mask, self._on(footprint).size)

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        survey, pixels = self._on(footprint), bands.cleaned(values, footprint.mask)
        alm = bands.transform(pixels, footprint.mask, survey.size)
        smoothed, variances = survey.smoothing.of(alm), survey.discs.variances(pixels)
        statistics, variance, curves, dipole = survey.statistics(alm[None], smoothed[None], variances[None])
        places = np.full((2, len(STATISTICS)), np.nan)
        towards = frames.convert(dipole[0], footprint.frame, "galactic")
        places[:, STATISTICS.index("asymmetry")] = grid.lonlat(towards)
        measured = {"value": statistics[0], "lon": places[0], "lat": places[1], "variance": variance[0]}
        return measured | {name: curve[0] for name, curve in curves.items()}

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import AnomaliesBatch

        return AnomaliesBatch(layout, self._on(layout.footprint))

    def correlation(self, values: Array, footprint: Footprint) -> xr.DataArray:
        """Return C(θ) by ``theta`` in degrees, with NaN where the mask leaves no pairs.

        ``s_half`` integrates its square beyond 60°. ``envelopes(null, curve="correlation")`` has the same
        angles.
        """
        curve = self._on(footprint).pairs.correlation(harmonics.spectrum_of(self._alm(values, footprint)))
        return xr.DataArray(curve, {"theta": list(pairs.ANGLES)})

    def multipoles(self, values: Array, footprint: Footprint) -> xr.DataArray:
        """Return l(l+1)C_l by ``ell``.

        ``parity`` is its mean over even l, divided by that over odd l.
        ``envelopes(null, curve="multipoles")`` has the same l.
        """
        curve = self._on(footprint).pairs.multipoles(harmonics.spectrum_of(self._alm(values, footprint)))
        return xr.DataArray(curve, {"ell": list(pairs.DEGREES)})

    def north(self, values: Array, footprint: Footprint) -> North:
        """Return the smoothed map of ``north_variance``, its northern pixels, and the ecliptic's pole."""
        survey = self._on(footprint)
        smoothed, band = survey.smoothing.of(self._alm(values, footprint)), survey.smoothing.band
        return North(band.on_map(smoothed), band.on_map(survey.north) == 1, survey.pole)

    def local_variances(self, values: Array, footprint: Footprint) -> LocalVariances:
        """Return the variance in each 8° disc, and the dipole whose length is ``asymmetry``."""
        all_discs, variances = self._on(footprint).discs, np.full(12 * discs.NSIDE**2, np.nan)
        variances[all_discs.used] = all_discs.variances(bands.cleaned(values, footprint.mask))
        mean, dipole = all_discs.dipole(variances[all_discs.used])
        return LocalVariances(variances, float(mean), dipole)

    def multipole(self, values: Array, footprint: Footprint, ell: int) -> Multipole:
        """Return the part l = 2 or 3 of the masked map, with the vectors that ``alignment`` compares."""
        ell, alm = limits.check_whole("The multipole", ell, 2, 3), self._alm(values, footprint)
        part = grid.to_nested(bands.everywhere(alm, np.eye(ell + 1)[ell], _MULTIPOLE_NSIDE))
        directions = vectors.multipole_vectors(of_degree(alm, ell))
        return Multipole(part, directions, vectors.normals(directions))

    def picture(self, values: Array, footprint: Footprint, **case: Any) -> Array | None:
        """Return the map that explains a statistic, or None for the two that the curves explain."""
        match case["statistic"]:
            case "north_variance":
                smoothed, northern, _ = self.north(values, footprint)
                return np.where(northern, smoothed, np.nan)
            case "asymmetry":
                return self.local_variances(values, footprint).variances
            case "alignment":
                return np.add(*(self.multipole(values, footprint, ell).values for ell in (2, 3)))
        return None

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[Finding]:
        survey = self._on(footprint)
        if survey.observed < LEAST_SKY:
            return [of_results.patch_too_small(survey.observed, LEAST_SKY)]
        defined = {
            "s_half": survey.pairs.has_wide_pairs,
            "parity": survey.pairs.has_all_pairs,
            "north_variance": survey.has_north,
            "asymmetry": survey.discs.fix_a_dipole,
        }
        return [of_results.anomaly_undefined(name) for name in defined if not defined[name]]


@lru_cache(maxsize=4)
def _survey(nside: int, mask: bytes, frame: str, smoothed: float) -> Survey:
    return Survey(bands.unpacked(mask, nside), frame, smoothed)
