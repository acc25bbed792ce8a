"""The sky map, the coefficient maps, and the calculation of one cell. The page draws them."""

from typing import Any

from .base import View


class SkyMap(View):
    """The turned sky in Mollweide projection, with its mask, a graticule and any injected signal."""

    needs_null = False

    def _build(self) -> Any:
        return self._pane("sky", "sky", height=420)


class CoefficientMaps(View):
    """Haar's approximation and three details at scale j, or an isotropic wavelet's one map with its extremes.

    A click picks a Haar cell, and its type m.
    """

    needs_null = False

    def _build(self) -> Any:
        return self._pane("coefficients", "coefficients", height=420)


class Calculation(View):
    """The picked Haar cell's children, signs and sum; and the cells that drive the statistic."""

    needs_null = False

    def _build(self) -> Any:
        return self._pane("calculation", "calculation", height=300)
