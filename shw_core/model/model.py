"""The Gaussian model: a spectrum, seen through a beam and in pixels, plus independent pixel noise."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import display
from ..files.reading import Reading
from ..sphere import grid, harmonics, shapes
from ..sphere.grid import Array
from .sets import SkySet

# Each use of randomness has a stream of its own, so no seed makes a drawn sky one of its null's skies.
NULL_STREAM, SKY_STREAM, TRIAL_STREAM, SIGNAL_STREAM, CHECK_STREAM = range(5)


def generator(seed: int, stream: int, index: int = 0) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stream, index))))


class Pixels(NamedTuple):
    """How a file's pixels were made from the sky."""

    parts: int = 1  # each is the mean of parts × parts samples
    window: bool = True  # the sky had been filtered by the isotropic pixel window
    band: int = 0  # it stopped below l = band × Nside, unless this is 0

    @property
    def kind(self) -> str:
        return "sampled" if self.parts == 1 else "averaged"

    def parts_after(self, ratio: int) -> int:
        """The samples along a pixel's side, on a grid `ratio` times coarser than the file's."""
        return min(self.parts * ratio, shapes.WHOLE)


WINDOWED, AVERAGED = Pixels(), Pixels(shapes.WHOLE, window=False)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What Gaussian skies are drawn from. Get one from `make_model`.

    `spectrum` is C_l and `beam` is b_l, both from l = 0 and equally long. `noise` is the standard
    deviation of a wholly observed pixel before any smoothing: one number, or a NESTED map. A `fitted`
    spectrum already holds the beam and any isotropic window, and `fitted_to` is the checksum of its map.
    `parts` describes spectrum, beam and noise in words, and `inputs` says what was read.
    """

    spectrum: Array
    beam: Array
    noise: Array
    parts: tuple[str, str, str]
    fitted: bool = False
    notes: tuple[str, ...] = ()
    inputs: tuple[Reading, ...] = ()
    pixels: Pixels = WINDOWED
    fitted_to: str = ""
    doubts: tuple[str, ...] = ()  # warnings that are of no one input
    simulations: SkySet | None = None  # the user's own skies, which then stand in place of drawn ones
    noise_simulations: SkySet | None = None

    def __post_init__(self) -> None:
        for array in (self.spectrum, self.beam, self.noise):
            grid.frozen(array)

    @property
    def description(self) -> str:
        return "; ".join(filter(None, self.parts))

    @property
    def skies(self) -> str:
        """What to call its skies."""
        return "simulations" if self.simulations else "Gaussian skies"

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*(warning for reading in self.inputs for warning in reading.warnings), *self.doubts)

    def _repr_html_(self) -> str:
        return display.plots().model_html(self)

    def __repr__(self) -> str:
        return "\n".join([f"<Model {self.description}>", *map(str, self.inputs), *self.notes, *self.warnings])


def resized(values: Array, size: int) -> Array:
    """Cut an array over l, or extend it with zeros."""
    return np.pad(values[:size], (0, max(size - values.size, 0)))


def variance_by_degree(spectrum: Array) -> Array:
    return (2 * np.arange(spectrum.size) + 1) * spectrum / (4 * math.pi)


def in_file(model: Model, nside: int) -> Array:
    """The spectrum, before the beam, of the sky that a file's pixels sample or average."""
    spectrum, (_, window, band) = model.spectrum, model.pixels
    if window and not model.fitted:
        spectrum = spectrum * harmonics.pixel_window(nside, spectrum.size) ** 2
    return np.where(np.arange(spectrum.size) < band * nside, spectrum, 0.0) if band else spectrum


def _window(model: Model, nside: int, ratio: int) -> Array:
    return shapes.mean_window(nside, model.spectrum.size, model.pixels.parts_after(ratio))


def on_grid(model: Model, nside: int, ratio: int = 1, *, fine: bool = False) -> tuple[Array, Array]:
    """The spectrum to synthesize for this grid, `ratio` times coarser than the file's, and the white noise.

    An isotropic window stands for any averaging over pixels, unless the sky is drawn on a `fine` grid and
    averaged. Power beyond what is synthesized is uncorrelated from pixel to pixel, so it joins the noise.
    The spectrum stops where the rest is negligible, both beside the whole signal and beside the smallest
    differences between pixels.
    """
    unaveraged = in_file(model, nside * ratio) * model.beam**2
    spectrum = unaveraged * _window(model, nside, ratio)
    plain_samples = model.pixels.parts_after(ratio) == 1 and not model.pixels.window
    size = harmonics.band_limit(2 * nside if fine or plain_samples else nside) + 1
    variance = variance_by_degree(spectrum)
    noise = np.sqrt(model.noise**2 + variance[size:].sum())
    variance = resized(variance, size)
    finest = np.sum(variance * (np.arange(size) / (4 * nside)) ** 4) + np.mean(noise**2)
    remaining = np.cumsum(variance[::-1])[::-1]
    needed = np.count_nonzero(remaining > min(1e-7 * remaining[0], 1e-5 * finest))
    return resized(unaveraged if fine else spectrum, max(int(needed), 3)), noise


def draw_alm(
    model: Model, nside: int, rng: np.random.Generator, ratio: int = 1, *, fine: bool = False
) -> tuple[Array, Array]:
    """The coefficients of one sky of `on_grid`'s spectrum: as they are synthesized, and before the beam."""
    reach = on_grid(model, nside, ratio, fine=fine)[0].size
    size = max(harmonics.band_limit(nside) + 1, reach)
    spectrum = in_file(model, nside * ratio) * (1 if fine else _window(model, nside, ratio))
    sigmas = harmonics.alm_sigmas(resized(spectrum, size))
    alm = (sigmas * rng.standard_normal(sigmas.size)).view(complex)
    degrees = harmonics.degrees_of_alm(size - 1)
    needed = degrees < reach  # this also picks m < reach, in order
    return alm[needed] * resized(model.beam, size)[degrees[needed]], alm


def draw(model: Model, nside: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """A sky in float64, with an isotropic window: the NESTED map, and its a_lm before beam and noise."""
    seen, alm = draw_alm(model, nside, rng)
    signal = harmonics.synthesize(seen, nside)
    return signal + on_grid(model, nside)[1] * rng.standard_normal(signal.size), alm
