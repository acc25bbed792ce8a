"""How a model's skies are drawn, so that each has taken the steps that the data took."""

import math
from functools import cached_property

import numpy as np

from ..base.advice import ShwError
from ..families import STENCILS
from ..sphere import grid, harmonics, shapes, steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.quadrature import Quadrature
from .model import Model, draw_alm, in_file, on_grid, resized, variance_by_degree

_NEGLIGIBLE = 0.05  # standard deviations of a statistic


class SkyDrawer:
    """Draws skies from a model, and passes each through the steps of a footprint.

    A sky is drawn on the grid `nside`, for the pixels of `mask`, and then takes the remaining `steps`. The
    data's first averaging, and any that the file had been through, are part of the drawing.
    """

    def __init__(self, model: Model, footprint: Footprint) -> None:
        self.model, self.footprint, self.average = model, footprint, footprint.first_average
        self.steps, self.mask = footprint.later_steps, footprint.drawn_mask
        self.nside = grid.nside_of(self.mask.size)
        if model.noise.shape not in ((), self.mask.shape):
            raise ShwError("The model's noise map is for another Nside. Make the model for this sky.")
        self.ratio = footprint.file_nside // self.nside
        self.parts = model.pixels.parts_after(self.ratio)

    @cached_property
    def fine(self) -> bool:
        """Whether the pixels' shapes matter, so that a sky is drawn on a grid twice as fine and averaged."""
        if self.parts == 1:
            return False
        # A partly observed pixel is off centre, whatever the beam. Smoothing weighs such pixels down.
        partial = self.average and not self.steps and (self.average.coverage[self.mask] < 1).any()
        return bool(partial or self._isotropic_offset() > _NEGLIGIBLE)

    def _isotropic_offset(self) -> float:
        r"""Estimate how far an isotropic window would misplace the kurtosis of the finest Haar details.

        The details are a mixture of Gaussians, one for each shape s of pixel. With :math:`n_s` cells of
        variance :math:`v_s`, and N cells in all, the kurtosis and its standard error are

        .. math::
            K = 3 N \frac{\sum_s n_s v_s^2}{\left(\sum_s n_s v_s\right)^2}, \quad \sigma_K = \sqrt{24 / N}

        Returns
        -------
        float
            The change in K between averaged pixels and the window, in standard errors, for the worst type m.
        """
        model, nside, size = self.model, self.nside, 6 * self.nside
        spectrum = in_file(model, self.footprint.file_nside) * model.beam**2
        smoothing = harmonics.gaussian_beam(steps.smoothing_width(self.steps), size) ** 2
        variance = variance_by_degree(resized(spectrum, size)) * smoothing
        isotropic, noise = on_grid(model, nside, self.ratio)
        isotropic = variance_by_degree(resized(isotropic, size)) * smoothing
        # White noise is a flat spectrum, of which smoothing leaves this share.
        white = np.mean(noise**2) * min(variance_by_degree(smoothing).sum() * math.pi / (3 * nside**2), 1)
        cells, offsets = shapes.sum_by_shape(self.footprint.mask) / 4, []
        for stencil in STENCILS.values():
            taps, floor = shapes.of_siblings(stencil), white * np.count_nonzero(stencil)
            by_shape = [
                shapes.weigh(shapes.response(taps, parts), power, nside) + floor
                for parts, power in ((self.parts, variance), (1, isotropic))
            ]
            averaged, windowed = (3 * cells.sum() * (cells @ v**2) / (cells @ v) ** 2 for v in by_shape)
            offsets.append(abs(averaged - windowed) / math.sqrt(24 / cells.sum()))
        return max(offsets)

    @cached_property
    def _on_grid(self) -> tuple[Array, Array]:
        return on_grid(self.model, self.nside, self.ratio, fine=self.fine)

    @property
    def spectrum(self) -> Array:
        return self._on_grid[0]

    def noise(self, pixels: Array) -> Array:
        """Compute the white noise's standard deviation in some NESTED pixels.

        It is larger in a partly observed pixel, which has averaged less of the noise away.
        """
        sigma = np.broadcast_to(self._on_grid[1], self.mask.shape)[pixels]
        return sigma / np.sqrt(self.average.coverage[pixels]) if self.average else sigma

    @property
    def spread(self) -> float:
        """The approximate standard deviation of a drawn pixel."""
        return math.sqrt(variance_by_degree(self.spectrum).sum() + np.mean(self._on_grid[1] ** 2)) or 1.0

    def quadrature(self, pixels: Array) -> Quadrature:
        return Quadrature(self.nside, pixels, self.parts, self.average)

    @cached_property
    def _pixels_and_quadrature(self) -> tuple[Array, Quadrature | None]:
        pixels = np.flatnonzero(self.mask)
        return pixels, self.quadrature(pixels) if self.fine else None

    def draw(self, rng: np.random.Generator, added: Array | float = 0.0) -> tuple[Array, Array]:
        """Draw one sky in float64, NaN where it is masked, and give its a_lm before beam, noise and steps.

        `added` is further noise, on the grid on which the sky is drawn.
        """
        values, alm = self.drawn(rng)
        return grid.frozen(self.after_steps(values + added)), alm

    def drawn(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw one sky as `draw` does, but stop before the remaining steps."""
        pixels = self._pixels_and_quadrature[0]
        seen, alm = draw_alm(self.model, self.nside, rng, self.ratio, fine=self.fine)
        values = self.in_pixels(seen)
        values[pixels] += self.noise(pixels) * rng.standard_normal(values.size)[pixels]
        return values, alm

    def in_pixels(self, seen: Array) -> Array:
        """Make the map of some a_lm that have passed the beam, on the grid on which skies are drawn."""
        pixels, quadrature = self._pixels_and_quadrature
        values = np.full(self.mask.size, np.nan)
        if quadrature:
            window = np.ones(harmonics.lmax_of(seen) + 1)
            values[pixels] = quadrature(harmonics.Rings(quadrature.needed).synthesize(seen, window))
        else:
            values[pixels] = harmonics.synthesize(seen, self.nside)[pixels]
        return values

    def after_steps(self, values: Array) -> Array:
        """Take a drawn map through the remaining steps, and mask it."""
        return np.where(self.footprint.mask, steps.apply(self.steps, values), np.nan)
