"""The sky map, the coefficient maps, and the calculation of one cell. The page draws them."""

from typing import Any

from .base import View


class SkyMap(View):
    """The sky at the selected angle in Mollweide projection, with its mask and any injected signal.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.

    Examples
    --------
    >>> state = shw_app.State("wmap-masked")
    >>> view = shw_app.SkyMap(state, height=300)
    >>> state.angle = 42  # the map turns
    """

    needs_null = False

    def _build(self) -> Any:
        return self._pane("sky", "sky", height=420)


class CoefficientMaps(View):
    """The maps of the wavelet coefficients at the selected scale.

    Haar wavelets have an approximation and three details, on which a click picks a cell and its type m. An
    isotropic wavelet has one map, with its coldest and hottest points circled.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    needs_null = False

    def _build(self) -> Any:
        return self._pane("coefficients", "coefficients", height=420)


class Calculation(View):
    """How the picked Haar cell's detail follows from its four children.

    A button finds the cells that drive the selected statistic.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    needs_null = False

    def _build(self) -> Any:
        return self._pane("calculation", "calculation", height=300)
