"""The steps that lower a map's resolution. The data and every simulated sky go through this same code.

A step takes a NESTED map and returns one, with NaN where nothing was observed.
"""

import hashlib
import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from . import grid, harmonics, masks
from .grid import Array

KEPT_FROM = 0.9  # of the smoothed mask
_NEGLIGIBLE = 1e-9  # of a smoothing window's peak
_CHUNK = 2**17  # pixels, which stay in the cache between their conversion and their sum
_BUILDING = threading.Lock()  # so that threads do not each build a step's tables


def digest(*arrays: Array) -> str:
    """Return a short checksum of the shapes and contents of some arrays."""
    checksum = hashlib.sha256()
    for array in arrays:
        checksum.update(repr(array.shape).encode())
        checksum.update(np.packbits(array).data if array.dtype == bool else np.ascontiguousarray(array).data)
    return checksum.hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Average:
    """The step that makes each pixel of the grid `nside` the mean of the `observed` pixels under it."""

    observed: Array
    nside: int

    @property
    def takes(self) -> int:
        """The Nside of the maps that go in."""
        return grid.nside_of(self.observed.size)

    @cached_property
    def coverage(self) -> Array:
        """The observed share of each coarse pixel."""
        parts = self.observed.reshape(12 * self.nside**2, -1)
        return grid.frozen((np.count_nonzero(parts, axis=1) / parts.shape[1]).astype(np.float32))

    @cached_property
    def record(self) -> dict[str, Any]:
        """The description of the step that a null stores."""
        return {"step": "average", "from": self.takes, "to": self.nside, "mask": digest(self.observed)}

    def __call__(self, values: Array) -> Array:
        return masks.degrade(values, self.observed, self.nside)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the cached tables, which are too large to send to another process."""
        return {"observed": self.observed, "nside": self.nside}

    @cached_property
    def _runs(self) -> list[tuple[slice, Array, Array]]:
        """For each chunk of a RING map: its slice, where its runs start, and the coarse pixel of each run.

        A run is a stretch of pixels under one coarse pixel. A run of masked pixels has -1 for that.
        """
        scheme, parts, runs = grid.base(self.takes), (self.takes // self.nside) ** 2, []
        for start in range(0, self.observed.size, _CHUNK):
            nested = scheme.ring2nest(np.arange(start, min(start + _CHUNK, self.observed.size)))
            parents = np.where(self.observed[nested], nested // parts, -1)
            starts = np.flatnonzero(np.diff(parents, prepend=-2))
            chunk = slice(start, start + _CHUNK)
            runs.append((chunk, starts.astype(np.int32), parents[starts].astype(np.int32)))
        return runs

    def of_ring(self, values: Array) -> Array:
        """Average a RING map without reordering it. The result is NESTED, as it is from a call."""
        with _BUILDING:
            runs = self._runs
        sums = np.zeros(self.coverage.size + 1)  # the last takes what is masked
        with np.errstate(invalid="ignore", over="ignore"):
            for chunk, starts, parents in runs:
                np.add.at(sums, parents, np.add.reduceat(values[chunk].astype(float, copy=False), starts))
        counts = self.coverage * np.float64((self.takes // self.nside) ** 2)
        return sums[:-1] / np.where(counts > 0, counts, np.nan)


@dataclass(frozen=True, eq=False)
class Smooth:
    r"""The step that smooths the observed part of a map by a Gaussian G.

    .. math:: \tilde T = \frac{G * (w T)}{G * w}

    So masked values have no effect, and a monopole passes unchanged. A pixel is kept where the denominator is
    at least 0.9, and is NaN elsewhere.

    Parameters
    ----------
    weights
        The NESTED map w of the observed share of each pixel.
    fwhm
        The Gaussian's full width at half maximum, in degrees.
    """

    weights: Array
    fwhm: float

    @property
    def nside(self) -> int:
        return grid.nside_of(self.weights.size)

    takes = nside

    @cached_property
    def record(self) -> dict[str, Any]:
        """The description of the step that a null stores."""
        return {"step": "smooth", "fwhm": self.fwhm, "nside": self.nside, "mask": digest(self.weights)}

    @cached_property
    def _tables(self) -> tuple[harmonics.Rings, Array, harmonics.Rings, Array, Array, Array]:
        window = harmonics.gaussian_beam(self.fwhm, harmonics.band_limit(self.nside) + 1)
        window, pixels = window[window > _NEGLIGIBLE], grid.to_ring(np.arange(self.weights.size, dtype="i4"))
        used = self.weights[pixels] > 0
        before, everywhere = harmonics.Rings(used), harmonics.Rings(np.ones(used.size, bool))
        alm = before.analyse(self.weights[pixels[used]].astype(float), window.size - 1)
        share = everywhere.synthesize(alm, window)
        kept = share >= KEPT_FROM
        return before, pixels[used], harmonics.Rings(kept), pixels[kept], share[kept], window

    def __call__(self, values: Array) -> Array:
        with _BUILDING:
            before, sources, after, targets, share, window = self._tables
        observed = values[sources]
        mean = observed.mean()
        alm = before.analyse((observed - mean) * self.weights[sources], window.size - 1)
        smoothed = np.full(values.size, np.nan, values.dtype)
        smoothed[targets] = mean + after.synthesize(alm, window) / share
        return smoothed


Step = Average | Smooth


def apply(steps: Iterable[Step], values: Array) -> Array:
    """Take a NESTED map through the steps, in order."""
    for step in steps:
        values = step(values)
    return values


def smoothing_width(steps: Iterable[Step]) -> float:
    """Return the FWHM, in degrees, of all the smoothing steps together. Their widths add in quadrature."""
    return math.hypot(*(step.fwhm for step in steps if isinstance(step, Smooth)))


def in_words(records: Iterable[dict[str, Any]]) -> str:
    """Describe the records of some steps, in words that can follow "the map was"."""
    parts = [
        f"smoothed by {step['fwhm']:g}°"
        if step["step"] == "smooth"
        else f"averaged from Nside {step['from']} to {step['to']}"
        for step in records
    ]
    return ", then ".join(parts) or "neither averaged nor smoothed"
