"""The Gaussian model: spectrum × beam × pixel window, plus independent pixel noise."""

import math
from dataclasses import dataclass

import numpy as np

from ..base import display
from ..files.reading import Reading
from ..sphere import grid, harmonics
from ..sphere.grid import Array

# Each use of randomness has a stream of its own, so no seed makes a drawn sky one of its null's skies.
NULL_STREAM, SKY_STREAM, TRIAL_STREAM, SIGNAL_STREAM = range(4)


def generator(seed: int, stream: int, index: int = 0) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stream, index))))


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What Gaussian skies are drawn from. Get one from `make_model`.

    `spectrum` is C_l and `beam` is b_l, both from l = 0 and equally long. `noise` is the standard
    deviation of a pixel: one number, or a NESTED map. A `fitted` spectrum already holds the beam and the
    pixel window. `parts` describes spectrum, beam and noise in words, and `inputs` says what was read.
    """

    spectrum: Array
    beam: Array
    noise: Array
    parts: tuple[str, str, str]
    fitted: bool = False
    notes: tuple[str, ...] = ()
    inputs: tuple[Reading, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.spectrum, self.beam, self.noise):
            grid.frozen(array)

    @property
    def description(self) -> str:
        return "; ".join(self.parts)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning for reading in self.inputs for warning in reading.warnings)

    def _repr_html_(self) -> str:
        return display.plots().model_html(self)

    def __repr__(self) -> str:
        return "\n".join([f"<Model {self.description}>", *map(str, self.inputs), *self.notes, *self.warnings])


def resized(values: Array, size: int) -> Array:
    """Cut an array over l, or extend it with zeros."""
    return np.pad(values[:size], (0, max(size - values.size, 0)))


def _pixel_spectrum(model: Model, nside: int) -> Array:
    if model.fitted:
        return model.spectrum
    return model.spectrum * harmonics.pixel_window(nside, model.spectrum.size) ** 2


def variance_by_degree(spectrum: Array) -> Array:
    return (2 * np.arange(spectrum.size) + 1) * spectrum / (4 * math.pi)


def on_grid(model: Model, nside: int) -> tuple[Array, Array]:
    """The spectrum to synthesize on this grid, and the white noise to add.

    Power beyond l = 3 Nside - 1 that survives the pixel window is uncorrelated from pixel to pixel, so
    it joins the noise. The spectrum stops where the rest is negligible, both beside the whole signal and
    beside the smallest differences between pixels.
    """
    spectrum = _pixel_spectrum(model, nside) * model.beam**2
    size = harmonics.band_limit(nside) + 1
    variance = variance_by_degree(spectrum)
    noise = np.sqrt(model.noise**2 + variance[size:].sum())
    variance = resized(variance, size)
    finest = np.sum(variance * (np.arange(size) / (4 * nside)) ** 4) + np.mean(noise**2)
    remaining = np.cumsum(variance[::-1])[::-1]
    needed = np.count_nonzero(remaining > min(1e-7 * remaining[0], 1e-5 * finest))
    return resized(spectrum, max(int(needed), 3)), noise


def draw(model: Model, nside: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """One sky in float64: the NESTED map, and its harmonic coefficients before beam and noise."""
    size = harmonics.band_limit(nside) + 1
    sigmas = harmonics.alm_sigmas(resized(_pixel_spectrum(model, nside), size))
    alm = (sigmas * rng.standard_normal(sigmas.size)).view(complex)
    spectrum, noise = on_grid(model, nside)
    degrees = harmonics.degrees_of_alm(size - 1)
    needed = degrees < spectrum.size  # this also picks m < size, in order
    signal = harmonics.synthesize(alm[needed] * resized(model.beam, size)[degrees[needed]], nside)
    return signal + noise * rng.standard_normal(signal.size), alm
