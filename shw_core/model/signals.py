"""Non-Gaussian signals. Every kind is a fixed template times an amplitude."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..base.quantities import degrees, magnitude
from ..files.units import in_microkelvin
from ..findings import Finding, of_limits
from ..sphere import dipole, frames, grid, harmonics, steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .model import Model, resized, variance_by_degree
from .physical import PhysicalSkies

KINDS = ("spot", "sources", "string", "quadratic", "modulation", "fnl")
SIGNED = ("fnl", "quadratic")  # they shift the statistics' means in proportion; the others lie at random
# The local model holds on the Sachs-Wolfe plateau. A fixed limit also makes f mean the same at any Nside.
LOCAL_LMAX = 50
_MOST_MARKS, _SOURCE_RADIUS = 500, 3.0  # the circles that show point sources on a map
_DIRECTION_RADIUS = 10.0  # of the circle that shows a modulation's direction
DEFAULT_SIZES = {"spot": 10.0, "string": 60.0}
PURE_AMPLITUDES = {"quadratic": "f", "modulation": "A", "fnl": "f_NL"}  # the names of those that have no unit


@dataclass(frozen=True)
class Signal:
    r"""The shape of a non-Gaussian signal, for `inject` and `power`. Its amplitude A is given separately.

    Parameters
    ----------
    kind
        One of these names.

        ``"spot"``
            A Gaussian spot of full width w at half maximum. A is its peak in µK before the beam. At the
            angle θ from its centre,

            .. math:: \Delta T = A\, 2^{-(2\theta / w)^2}

        ``"sources"``
            Point sources in random observed pixels. A is each one's peak in µK after the beam.
        ``"string"``
            A step across an arc of length L, at a random orientation. A is the step in µK before the beam.
            At the angles x along the arc and y across it,

            .. math::
                \Delta T = \frac{A}{2}\, \mathrm{sign}(y) \exp\left[-\left(\frac{4 y}{L}\right)^2
                - \left(\frac{16 \max(|x| - L/2,\ 0)}{L}\right)^2\right]

        ``"quadratic"``
            The square of the sky's own large scales. A is a pure number, which is also called f. With T the
            sky up to l = 50, and σ its standard deviation,

            .. math:: \Delta T = A \left(T^2 - \langle T^2 \rangle\right) / \sigma

        ``"modulation"``
            A dipole in the strength of the sky T, towards the direction d. A is a pure number. In the
            direction n,

            .. math:: \Delta T = A\, T\ \hat n \cdot \hat d

        ``"fnl"``
            Primordial non-Gaussianity of the local kind. A is the pure number :math:`f_\mathrm{NL}`. It
            squares the potential Φ, and not the temperature, so only a sky that shw drew can be given it.

            .. math:: \Delta \Phi = A \left(\Phi^2 - \langle \Phi^2 \rangle\right)

    position
        The Galactic (l, b), in degrees, of a spot or a string, by default a random observed point; or of a
        modulation's direction, by default any point.
    size
        The width of a spot (10 by default) or the length of a string (60), in degrees.
    count
        The number of sources.

    Notes
    -----
    For a sky that shw drew, T is the sky before its beam and noise. For any other it is the map as it is.

    Examples
    --------
    >>> cold_spot = shw.Signal("spot", position=(209, -57), size=12)
    >>> shw.inject(shw.load_sky("gaussian", nside=16), cold_spot, -300).injected
    'spot (-300 µK)'
    """

    kind: str
    position: tuple[float, float] | None = None
    size: float | None = None
    count: int = 50

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", degrees(self.size, "A signal's size"))
        if self.position is not None:
            object.__setattr__(self, "position", tuple(degrees(self.position, "A signal's position")))
        if self.kind not in KINDS:
            raise ShwError(f"The signal must be one of {', '.join(KINDS)}, not {self.kind!r}.")
        if self.size is not None and self.kind not in DEFAULT_SIZES:
            raise ShwError("Only a spot or a string has a size.")
        if self.position is not None and self.kind not in (*DEFAULT_SIZES, "modulation"):
            raise ShwError("Only a spot, a string or a modulation has a position.")
        if self.size is not None and not 0 < self.size <= 180:
            raise ShwError(f"A signal's size must be above 0 and at most 180 degrees, not {self.size:g}.")
        position = self.position
        if position is not None and not (math.isfinite(position[0]) and abs(position[1]) <= 90):
            raise ShwError("A signal's position needs a finite longitude and a latitude within ±90°.")
        limits.check_whole("The number of sources", self.count, 1, 100_000)


def as_signal(signal: Signal | str) -> Signal:
    return Signal(signal) if isinstance(signal, str) else signal


def amplitude_text(kind: str, amplitude: float) -> str:
    return f"{PURE_AMPLITUDES[kind]} = {amplitude:g}" if kind in PURE_AMPLITUDES else f"{amplitude:g} µK"


def check_amplitude(kind: str, amplitude: float) -> float:
    what = "The amplitude"
    amplitude = magnitude(amplitude, "", what) if kind in PURE_AMPLITUDES else in_microkelvin(amplitude, what)
    if not abs(amplitude) <= 1e9:
        raise ShwError(f"An amplitude must be a number within ±1e9, not {amplitude:g}.")
    return float(amplitude)


class Mark(NamedTuple):
    """A circle around an injected signal, in degrees and in the sky's own frame."""

    lon: float
    lat: float
    radius: float


class Template(NamedTuple):
    """A signal's NESTED map at unit amplitude, and the circles that show where it lies."""

    values: Array
    marks: tuple[Mark, ...] = ()


class Templates:
    """Makes a signal's map, of unit amplitude and seen through a model's beam, on one footprint."""

    def __init__(self, signal: Signal, footprint: Footprint, model: Model | None) -> None:
        self.signal, self.footprint = signal, footprint
        self._observed = np.flatnonzero(footprint.mask)
        size = harmonics.band_limit(footprint.nside) + 1
        beam = np.ones(size) if model is None else resized(model.beam, size)
        beam = beam * harmonics.gaussian_beam(steps.smoothing_width(footprint.steps), size)
        # A beam much narrower than a pixel changes nothing, and a band-limited one would only ring.
        self._beam = None if beam[-1] > 0.9 else np.trim_zeros(np.where(np.abs(beam) > 1e-7, beam, 0), "b")
        self._physical = PhysicalSkies(model, footprint) if signal.kind == "fnl" and model else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What is approximated in making the signal."""
        return (*self._physical.findings, of_limits.fnl_lacks_trispectrum()) if self._physical else ()

    def _smoothed(self, values: Array) -> Array:
        return values if self._beam is None else harmonics.smooth(values, self._beam)

    def __call__(self, rng: np.random.Generator, alm: Array | None, values: Array) -> Template:
        """Make the signal's map, by the formulas in `Signal`.

        The quadratic term and the modulation are made from a sky: from `alm`, which is a simulated sky before
        its beam, or else from the map `values`. The signal fnl needs `alm`.
        """
        if self._physical:
            assert alm is not None
            return Template(self._physical.non_gaussian_map(alm))
        if self.signal.kind == "sources":
            return self._sources(rng)
        if self.signal.kind in DEFAULT_SIZES:
            return self._spot_or_string(rng)
        return (
            self._quadratic(alm, values)
            if self.signal.kind == "quadratic"
            else self._modulation(rng, alm, values)
        )

    def _quadratic(self, alm: Array | None, values: Array) -> Template:
        nside, mask = self.footprint.nside, self.footprint.mask
        kept = np.arange(harmonics.band_limit(nside) + 1) <= LOCAL_LMAX
        if alm is not None:
            large = harmonics.synthesize(
                harmonics.filtered(alm, resized(kept, harmonics.lmax_of(alm) + 1)), nside
            )
            return Template(self._smoothed((large**2 - large.var()) / large.std()))
        large = harmonics.smooth(np.nan_to_num(values - np.nanmean(values)), kept[kept])
        return Template((large**2 - np.mean(large**2, where=mask)) / large.std(where=mask))

    def _marks(self, centres: Array, radius: float) -> tuple[Mark, ...]:
        lon, lat = (angles.tolist() for angles in grid.lonlat(centres))
        return tuple(Mark(*where, radius) for where in zip(lon, lat, strict=True))

    def _sources(self, rng: np.random.Generator) -> Template:
        npix, pixels = self.footprint.mask.size, rng.choice(self._observed, self.signal.count)
        spikes = np.bincount(pixels, minlength=npix).astype(float)
        if self._beam is not None:
            spikes = self._smoothed(spikes) / (variance_by_degree(self._beam).sum() * 4 * math.pi / npix)
        centres = grid.base(self.footprint.nside).pix2vec(pixels[:_MOST_MARKS])
        return Template(spikes, self._marks(centres, _SOURCE_RADIUS))

    def _modulation(self, rng: np.random.Generator, alm: Array | None, values: Array) -> Template:
        footprint, direction = self.footprint, rng.standard_normal(3)
        direction /= np.linalg.norm(direction)
        if self.signal.position is not None:
            direction = frames.convert(grid.vector(*self.signal.position), "galactic", footprint.frame)
        cosines = np.concatenate([vectors @ direction for _, vectors in grid.vector_chunks(footprint.nside)])
        if alm is None:  # a map's monopole and dipole are no part of the field that is modulated
            change = np.nan_to_num(dipole.remove(values, footprint.mask)) * cosines
        else:
            held = np.arange(harmonics.lmax_of(alm) + 1) <= harmonics.band_limit(footprint.nside)
            change = self._smoothed(
                harmonics.synthesize(harmonics.filtered(alm, held), footprint.nside) * cosines
            )
        return Template(change, self._marks(direction[None], _DIRECTION_RADIUS))

    def _spot_or_string(self, rng: np.random.Generator) -> Template:
        signal, nside = self.signal, self.footprint.nside
        centre = grid.base(nside).pix2vec(rng.choice(self._observed, 1))[0]
        if signal.position is not None:
            centre = frames.convert(grid.vector(*signal.position), "galactic", self.footprint.frame)
        normal = np.cross(centre, rng.standard_normal(3))
        normal /= np.linalg.norm(normal)
        in_degrees = signal.size or DEFAULT_SIZES[signal.kind]
        size, values = math.radians(in_degrees), np.empty(self.footprint.mask.size)
        for part, vectors in grid.vector_chunks(nside):
            if signal.kind == "spot":
                values[part] = 0.5 ** (2 * np.arccos((vectors @ centre).clip(-1, 1)) / size) ** 2
            else:
                across = np.arcsin((vectors @ normal).clip(-1, 1))
                along = np.arctan2(vectors @ np.cross(normal, centre), vectors @ centre)
                beyond_ends = (np.abs(along) - size / 2).clip(0)
                fade = np.exp(-((4 * across / size) ** 2) - (16 * beyond_ends / size) ** 2)
                values[part] = np.sign(across) * fade / 2
        return Template(self._smoothed(values), self._marks(centre[None], in_degrees / 2))
