"""The selected statistic. Each figure is sent blank, and the page fills it: see `scripts/figures/`."""

from typing import Any

from ..texts import keys
from .base import StateLike, View


class Distribution(View):
    """The selected statistic on its simulated distribution, with its envelopes and its percentile.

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

    def _build(self) -> Any:
        return self._blank(
            "distribution",
            "distribution",
            live="distribution",
            key=keys.DISTRIBUTION,
            headClass="shw-readout",
        )


class AngleCurve(View):
    """The selected statistic at every angle within its envelopes, and its average. A click sets the angle.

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

    def _build(self) -> Any:
        return self._blank("angle_curve", "curve", live="angles", key=keys.CURVE, headClass="shw-average")


class ScaleCurve(View):
    """The selected statistic at every scale within its envelopes. A click selects a scale.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    along
        Another of the family's dimensions to take in place of the scale, such as ``"threshold"``.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    def __init__(
        self, state: StateLike = None, *, height: int | None = None, along: str | None = None, **params: Any
    ) -> None:
        self._along = along
        super().__init__(state, height=height, **params)

    def _build(self) -> Any:
        pane = self._blank("scale_curve", "scales", live="curve", key=keys.CURVE, along=self._along)
        pane.panel = f"along-{self._along or 'scale'}"
        return pane


class Statistics(View):
    """The family in its own words: each statistic at the selected labels, explained. A click selects one."""

    def _build(self) -> Any:
        return self._pane("statistics", "statistics", height=300)


class Histogram(View):
    """A histogram of the selected coefficients, under a Gaussian of the same width.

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
        return self._blank("histogram", "histogram", live="histogram", key=keys.HISTOGRAM)


class Profile(View):
    """The cross-section of an isotropic wavelet at the selected scale, beside one pixel of the map.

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
        return self._blank("profile", "profile", live="profile", key=keys.PROFILE)
