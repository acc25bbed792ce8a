"""The selected statistic. Each figure is sent blank, and the page fills it: see `scripts/figures/`."""

from typing import Any

from ..texts import keys
from .base import Subject, View


class Distribution(View):
    """The data point on the simulated distribution, with its envelopes, percentile and count."""

    def _build(self) -> Any:
        return self._blank(
            "distribution",
            "distribution",
            live="distribution",
            key=keys.DISTRIBUTION,
            headClass="shw-readout",
        )


class AngleCurve(View):
    """The statistic at every degree within its envelopes, and its average. A click sets the angle."""

    def _build(self) -> Any:
        return self._blank("angle_curve", "curve", live="angles", key=keys.CURVE, headClass="shw-average")


class ScaleCurve(View):
    """The statistic within its envelopes at every scale, or `along` another dimension. A click selects."""

    def __init__(self, state: Subject = None, *, height: int | None = None, along: str | None = None) -> None:
        self._along = along
        super().__init__(state, height=height)

    def _build(self) -> Any:
        return self._blank("scale_curve", "scales", live="curve", key=keys.CURVE, along=self._along)


class Statistics(View):
    """The family in its own words: each statistic at the selected labels, explained. A click selects one."""

    def _build(self) -> Any:
        return self._pane("statistics", "statistics", height=300)


class Histogram(View):
    """The selected coefficients, with a Gaussian of the same width over them."""

    needs_null = False

    def _build(self) -> Any:
        return self._blank("histogram", "histogram", live="histogram", key=keys.HISTOGRAM)


class Profile(View):
    """The cross-section of an isotropic wavelet in degrees, beside one pixel of the map."""

    needs_null = False

    def _build(self) -> Any:
        return self._blank("profile", "profile", live="profile", key=keys.PROFILE)
