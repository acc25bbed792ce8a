"""A model's skies as those of a cosmology, which is what f_NL and its estimator need."""

from functools import cached_property

import numpy as np

from ..base.advice import Option, ShwError
from ..files import shipped
from ..findings import Finding, of_limits
from ..sphere import harmonics, steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from . import primordial
from .drawing import SkyDrawer
from .model import TUNING_STREAM, Model, before_beam, generator, on_grid, resized, variance_by_degree

_SAME, _UNLIKE = 0.01, np.log(2)  # the rms of the logarithm of a spectrum over a cosmology's
_NEGLIGIBLE = 0.1  # of a pixel's variance
_FAINT = 1e-3  # of the map's power at some l: a signal below this is lost in the noise


def check_physical(model: Model, subject: str) -> None:
    """Refuse a model that has no spectrum of the CMB. `subject` is what needs one."""
    if model.simulations:
        raise ShwError(
            f"{subject} needs the physical spectrum of the CMB, which finished maps do not tell. Give ",
            Option("spectrum", "lcdm"),
            " with the map's ",
            Option("beam"),
            ", in place of ",
            Option("simulations"),
            ".",
        )
    if model.fitted:
        raise ShwError(
            f"{subject} needs the physical spectrum of the CMB, and one that is fitted to the map does not "
            "part it from the beam and the noise. If the map is of the CMB, give ",
            Option("spectrum", "lcdm"),
            " with its ",
            Option("beam"),
            ".",
        )


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.zeros(above.size), where=below > 0)


class PhysicalSkies:
    """The skies of a model after a footprint's steps, with the transfer functions of the nearest cosmology.

    A spectrum that is not that cosmology's own is taken to differ in its primordial power alone, so β is
    scaled by the ratio of the two.

    Attributes
    ----------
    lmax
        The highest l that carries f_NL: where the drawn skies stop, or else the tables.
    cosmology, departure
        The bundled spectrum that is nearest in shape, and the rms of the logarithm of the model's over it.
    """

    def __init__(self, model: Model, footprint: Footprint, subject: str = "The signal fnl") -> None:
        check_physical(model, subject)
        self.model, self.footprint, self._drawer = model, footprint, SkyDrawer(model, footprint)
        self.lmax = min(self._drawer.spectrum.size - 1, primordial.LMAX)
        self._spectrum = resized(model.spectrum, self.lmax + 1)
        ratios = {
            name: _ratio(self._spectrum, shipped.spectrum(name)[: self.lmax + 1]) for name in shipped.SPECTRA
        }
        logarithms = {name: np.log(ratio[2:].clip(1e-30)) for name, ratio in ratios.items()}
        self.cosmology = min(logarithms, key=lambda name: logarithms[name].std())
        self.departure = float(np.sqrt(np.mean(logarithms[self.cosmology] ** 2)))
        self._scaling = ratios[self.cosmology]
        if self.departure > _UNLIKE:
            raise ShwError(
                f"{subject} needs a spectrum of the CMB, without the beam. This one is typically "
                f"{np.exp(self.departure):.2g} times above or below the nearest that shw has transfer "
                "functions for. Give ",
                Option("spectrum", tuple(shipped.SPECTRA)),
                ".",
            )

    def transfers(self, lmax: int) -> primordial.Transfers:
        """Give the radial functions up to an l that is at most `lmax`."""
        alpha, beta = primordial.transfers(self.cosmology, lmax)
        return primordial.Transfers(alpha, beta * self._scaling[: lmax + 1, None])

    def draw(self, number: int) -> tuple[Array, Array]:
        """Draw a Gaussian sky that is no null's or trial's, and give its a_lm as `SkyDrawer` does."""
        return self._drawer.draw(generator(0, TUNING_STREAM, number))

    @cached_property
    def _term_tables(self) -> tuple[primordial.Transfers, Array, Array]:
        drawer, degrees = self._drawer, harmonics.degrees_of_alm(self.lmax)
        drawn = before_beam(self.model, drawer.nside, drawer.ratio, fine=drawer.fine)
        window = np.sqrt(_ratio(resized(drawn, self.lmax + 1), self._spectrum))
        seen = window * resized(self.model.beam, self.lmax + 1)
        return self.transfers(self.lmax), _ratio(np.ones(window.size), window)[degrees], seen[degrees]

    def non_gaussian_map(self, alm: Array) -> Array:
        """Make the map that f_NL = 1 adds to a drawn sky, through the same beam, pixels and steps."""
        functions, without_pixels, seen = self._term_tables
        sky = alm[harmonics.places_within(self.lmax, harmonics.lmax_of(alm))] * without_pixels
        term = primordial.non_gaussian_part(functions, sky, self._spectrum)
        return self._drawer.after_steps(self._drawer.in_pixels(term * seen))

    @cached_property
    def _seen(self) -> tuple[Array, Array]:
        """The spectra of the sky and of the noise in the analysed map, leaving out what is aliased."""
        drawer, size = self._drawer, min(self.lmax, harmonics.band_limit(self.footprint.nside)) + 1
        sky = resized(on_grid(self.model, drawer.nside, drawer.ratio)[0], size)
        noise = np.broadcast_to(self.model.noise, drawer.mask.shape)[drawer.mask]
        later = harmonics.gaussian_beam(steps.smoothing_width(drawer.steps), size) ** 2
        white = 4 * np.pi / drawer.mask.size / np.mean(1 / noise**2) if noise.all() else 0.0
        return sky * later, white * later

    @cached_property
    def window(self) -> Array:
        """The factor by which the beam, the pixels and any smoothing multiply each a_lm of the map.

        It ends where the map does, or sooner if the noise has swallowed the sky.
        """
        sky, noise = self._seen
        size = max(np.flatnonzero(sky > _FAINT * (sky + noise)).max(initial=0) + 1, 5)
        return np.sqrt(_ratio(sky, self._spectrum[: sky.size]))[:size]

    @cached_property
    def bound(self) -> float:
        """The Cramér-Rao bound on f_NL, for the map's multipoles and its share of the sky."""
        functions, fraction = self.transfers(self.window.size - 1), float(self.footprint.mask.mean())
        return primordial.least_error(functions, self.window, np.add(*self._seen), fraction)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What is approximated."""
        drawer, findings = self._drawer, []
        if self.departure > _SAME:
            findings.append(of_limits.transfers_borrowed(self.cosmology, float(np.expm1(self.departure))))
        drawn = before_beam(self.model, drawer.nside, drawer.ratio) * self.model.beam**2
        smoothing = harmonics.gaussian_beam(steps.smoothing_width(drawer.steps), drawn.size) ** 2
        variance = variance_by_degree(drawn * smoothing)
        if (beyond := variance[self.lmax + 1 :].sum() / variance.sum()) > _NEGLIGIBLE:
            findings.append(of_limits.fnl_stops(self.lmax, float(beyond)))
        return tuple(findings)
