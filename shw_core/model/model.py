"""The Gaussian model: a spectrum, seen through a beam and in pixels, plus independent pixel noise."""

import math
from collections.abc import Iterable
from dataclasses import InitVar, dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..base import display
from ..files.reading import Reading
from ..findings import Finding, HasFindings, takes_sentences
from ..sphere import grid, harmonics, shapes
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.steps import digest
from .sets import SkySet

# Each use of randomness has a stream of its own, so no seed makes a drawn sky one of its null's skies.
NULL_STREAM, SKY_STREAM, TRIAL_STREAM, SIGNAL_STREAM, CHECK_STREAM, TUNING_STREAM = range(6)


def generator(seed: int, stream: int, index: int = 0) -> np.random.Generator:
    """Make the random generator for one `index` of one of a seed's streams."""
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
        """Count the samples along a pixel's side, on a grid `ratio` times coarser than the file's."""
        return min(self.parts * ratio, shapes.WHOLE)


WINDOWED, AVERAGED = Pixels(), Pixels(shapes.WHOLE, window=False)


class ObservedMap(Protocol):
    """What a fit or a signal needs to know of a `Sky`."""

    @property
    def name(self) -> str: ...
    @property
    def values(self) -> Array: ...
    @property
    def observed(self) -> Array: ...
    @property
    def mask(self) -> Array: ...
    @property
    def nside(self) -> int: ...
    @property
    def footprint(self) -> Footprint: ...
    @property
    def pixels(self) -> str | None: ...


@takes_sentences
@dataclass(frozen=True, eq=False, repr=False)
class Model(HasFindings):
    """What the simulated skies of a test come from. Get one from `make_model`.

    Attributes
    ----------
    spectrum, beam : numpy.ndarray
        C_l in µK² and b_l, both from l = 0 and equally long.
    noise : numpy.ndarray
        The standard deviation of a wholly observed pixel before any smoothing: one number, or a NESTED map.
    parts : tuple of str
        The spectrum, the beam and the noise in words. They are for display, and decide nothing.
    fitted : bool
        Whether the spectrum was fitted to a map. It then holds the beam and any isotropic pixel window.
    findings : tuple of Finding
        What was assumed or doubted while the model was made. `notes` and `warnings` are their messages.
    """

    spectrum: Array
    beam: Array
    noise: Array
    parts: tuple[str, str, str]
    fitted: bool = False
    notes: InitVar[Iterable[str]] = ()  # type: ignore[assignment]
    findings: tuple[Finding, ...] = ()
    inputs: tuple[Reading, ...] = ()  # what was read
    pixels: Pixels = WINDOWED
    fitted_to: str = ""  # the checksum of the map of a fit, if it is known
    fitted_noise: str = ""  # the checksum of the noise that the fit was given, if it is known
    simulations: SkySet | None = None  # the user's own skies, which then stand in place of drawn ones
    noise_simulations: SkySet | None = None

    def __post_init__(self, notes: Iterable[str]) -> None:
        self._keep_sentences(notes)
        for array in (self.spectrum, self.beam, self.noise):
            grid.frozen(array)

    @property
    def description(self) -> str:
        """The spectrum, the beam and the noise in one line."""
        return "; ".join(filter(None, self.parts))

    def _repr_html_(self) -> str:
        return display.plots().model_html(self)

    def __repr__(self) -> str:
        return "\n".join([f"<Model {self.description}>", *map(str, self.inputs), *self.notes, *self.warnings])


def noise_checksum(noise: Array) -> str:
    """Compute a checksum of a noise level or map, in single precision so that rounding does not change it."""
    return digest(noise.astype(np.float32))


def resized(values: Array, size: int) -> Array:
    """Cut an array over l, or extend it with zeros."""
    return np.pad(values[:size], (0, max(size - values.size, 0)))


def variance_by_degree(spectrum: Array) -> Array:
    r"""Compute the variance :math:`(2\ell + 1) C_\ell / 4\pi` that each multipole adds to a map."""
    return (2 * np.arange(spectrum.size) + 1) * spectrum / (4 * math.pi)


def in_file(model: Model, nside: int) -> Array:
    """Compute the spectrum, before the beam, of the sky that a file's pixels sample or average."""
    spectrum, (_, window, band) = model.spectrum, model.pixels
    if window and not model.fitted:
        spectrum = spectrum * harmonics.pixel_window(nside, spectrum.size) ** 2
    return np.where(np.arange(spectrum.size) < band * nside, spectrum, 0.0) if band else spectrum


def _window(model: Model, nside: int, ratio: int) -> Array:
    return shapes.mean_window(nside, model.spectrum.size, model.pixels.parts_after(ratio))


def on_grid(model: Model, nside: int, ratio: int = 1, *, fine: bool = False) -> tuple[Array, Array]:
    r"""Compute the spectrum to synthesize for a grid, and the white noise to add to its pixels.

    With :math:`W_\ell` the share of the power that averaging into pixels keeps, they are

    .. math::
        C'_\ell = C_\ell\, b_\ell^2\, W_\ell, \quad
        \sigma'^2 = \sigma^2 + \sum_{\ell > L} \frac{2\ell + 1}{4\pi} C'_\ell

    Power beyond L is uncorrelated from pixel to pixel, which is why it joins the noise. L is 3 Nside − 1, or
    6 Nside − 1 for a fine grid and for plain samples.

    Parameters
    ----------
    model
        The model. Its C_l is taken from `in_file`.
    nside, ratio
        The grid, and how many times coarser it is than the file's.
    fine
        Whether the sky is drawn on a finer grid and then averaged. The spectrum then lacks the factor W.

    Returns
    -------
    spectrum : numpy.ndarray
        It stops at L, or sooner where the rest is negligible, both beside the whole signal and beside the
        smallest differences between pixels.
    noise : numpy.ndarray
        The standard deviation: one number, or a NESTED map.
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


def before_beam(model: Model, nside: int, ratio: int = 1, *, fine: bool = False) -> Array:
    """Compute the spectrum of `on_grid` as it is without the beam, and to every l."""
    return in_file(model, nside * ratio) * (1 if fine else _window(model, nside, ratio))


def draw_alm(
    model: Model, nside: int, rng: np.random.Generator, ratio: int = 1, *, fine: bool = False
) -> tuple[Array, Array]:
    r"""Draw the spherical harmonic coefficients of one Gaussian sky.

    With x and y independent unit normals, and :math:`C_\ell` the spectrum of `on_grid` before the beam,

    .. math:: a_{\ell 0} = \sqrt{C_\ell}\, x, \quad a_{\ell m} = \sqrt{C_\ell / 2}\, (x + i y) \quad (m > 0)

    Parameters
    ----------
    model, nside, ratio, fine
        As in `on_grid`.
    rng
        The source of the normals.

    Returns
    -------
    seen : numpy.ndarray
        The coefficients to synthesize, :math:`a_{\ell m} b_\ell`, as far as they are not negligible.
    alm : numpy.ndarray
        The coefficients before the beam, to at least l = 3 Nside − 1.
    """
    reach = on_grid(model, nside, ratio, fine=fine)[0].size
    size = max(harmonics.band_limit(nside) + 1, reach)
    sigmas = harmonics.alm_sigmas(resized(before_beam(model, nside, ratio, fine=fine), size))
    alm = (sigmas * rng.standard_normal(sigmas.size)).view(complex)
    degrees = harmonics.degrees_of_alm(size - 1)
    needed = degrees < reach  # this also picks m < reach, in order
    return alm[needed] * resized(model.beam, size)[degrees[needed]], alm


def draw(model: Model, nside: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw a NESTED map in float64, with an isotropic window, and give its a_lm before beam and noise."""
    seen, alm = draw_alm(model, nside, rng)
    signal = harmonics.synthesize(seen, nside)
    return signal + on_grid(model, nside)[1] * rng.standard_normal(signal.size), alm
