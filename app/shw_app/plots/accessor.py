"""The figures as users reach them: `sky.plot()`, `result.plot` and `plot_power`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import holoviews as hv
import xarray as xr
from numpy.typing import ArrayLike

import shw_core as shw
from shw_core.base.limits import check_whole
from shw_core.model.signals import as_signal
from shw_core.request import Families
from shw_core.sphere.orientations import Turn

from ..families import Case, abilities, compared_for
from ..texts import figures as titles
from ..texts import joint as joint_texts
from ..texts import limit_figures, refusals
from ..texts.labels import case_text
from . import cases, joint, layers, limits, maps, model, overview, paper, pictures, power, sets, statistic
from .notebook import load_once

Label = str | float | None


def _load() -> None:
    """Load the Bokeh and Matplotlib back ends, and HoloViews' extension in a notebook that lacks it."""
    load_once(hv.extension, "bokeh", logo=False)
    layers.load("bokeh", "matplotlib")


def _title(title: str | None, sky: shw.Sky, what: str = "") -> str:
    return titles.heading(sky, what) if title is None else title


def sky_map(sky: shw.Sky, angle: Turn = 0, *, title: str | None = None) -> hv.Overlay:
    _load()
    return maps.sky_map(sky, angle, _title(title, sky))


def haar_coefficients(
    coefficients: shw.Coefficients, j: int, m: int | None, *, title: str | None = None
) -> hv.Overlay:
    _load()
    sky = coefficients.origin and coefficients.origin.sky
    what, unit = titles.haar_coefficients(
        j, m, sky.unit if sky else "", orthonormal=coefficients.is_orthonormal
    )
    values = coefficients.approximations[j] if m is None else coefficients.details[j][m - 1]
    default, coordinates = (
        (titles.heading(sky, what), maps.coordinates_of(sky)) if sky else (what, titles.GRID)
    )
    return maps.mollweide(values, coordinates, unit, default if title is None else title)


def power_curves(curves: xr.Dataset, *, title: str | None = None) -> hv.Overlay:
    default = titles.power(curves.attrs["trials"])
    _load()
    return power.curves(curves, default if title is None else title)


class LimitPlots:
    """The figures of a `LimitResult`, as ``found.plot`` gives them.

    Examples
    --------
    >>> found = shw.limit(shw.load_sky("wmap-masked"), "fnl", family=["ksw", "hat"])
    >>> type(found.plot.limits() + found.plot.belt("hat")).__name__
    'Layout'
    """

    def __init__(self, found: shw.LimitResult) -> None:
        _load()
        self._found = found

    def limits(self, *, truth: float | None = None, title: str | None = None) -> hv.Overlay:
        """Draw each family's estimate and its 68% and 95% intervals on one axis, with the bound for f_NL.

        Parameters
        ----------
        truth
            An amplitude to mark as the true one, such as one that you injected.
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        found = self._found
        return limits.intervals(found, limit_figures.title(found) if title is None else title, truth)

    def belt(
        self, family: str | None = None, *, truth: float | None = None, title: str | None = None
    ) -> hv.Overlay:
        """Draw where one family's intervals come from: Neyman's belt, or CL_s for an upper limit.

        Parameters
        ----------
        family
            Its name. The default is the first that is not blind. One that is blind raises `ShwError`.
        truth
            An amplitude to mark as the true one, such as one that you injected.
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        found = self._found
        if not found.limits:
            raise limit_figures.no_limits(found)
        seeing = [name for name, limit in found.limits.items() if not limit.blind and family in (None, name)]
        if not seeing:
            raise limit_figures.no_belt(found, family)
        limit = found.limits[seeing[0]]
        default = _title(title, found.sky, limit_figures.belt_title(found, limit))
        return limits.belt(found, limit, default, truth)


class _OfTest:
    """The figures of the limits on a tested sky, which need only that sky and its model."""

    _result: Any

    def _limit(self, signal: shw.Signal | str, family: Families | None, options: Any) -> LimitPlots:
        result = self._result
        return LimitPlots(shw.limit(result.sky, signal, model=result.model, family=family, **options))

    def limits(
        self,
        signal: shw.Signal | str = "fnl",
        *,
        family: Families | None = None,
        title: str | None = None,
        **options: Any,
    ) -> hv.Overlay:
        """Draw how much of a signal the sky allows, by each family, as `LimitPlots.limits` does.

        It calls `limit` with this test's sky and model, and so simulates what is neither bundled nor cached.

        Parameters
        ----------
        signal
            A `Signal`, or the name of its kind.
        family
            As in `limit`. The default is the families that the dashboard sets side by side.
        title
            A title in place of the default one.
        **options
            Other keywords of `limit`, such as ``n``.

        Returns
        -------
        holoviews.Overlay
        """
        family = compared_for(as_signal(signal).kind) if family is None else family
        return self._limit(signal, family, options).limits(title=title)

    def belt(
        self,
        signal: shw.Signal | str = "fnl",
        *,
        family: str | shw.Family | None = None,
        title: str | None = None,
        **options: Any,
    ) -> hv.Overlay:
        """Draw where one family's limit on a signal comes from, as `LimitPlots.belt` does.

        It calls `limit` with this test's sky and model, and so simulates what is neither bundled nor cached.

        Parameters
        ----------
        signal
            A `Signal`, or the name of its kind.
        family
            As in `limit`. The default is the family that suits the signal.
        title
            A title in place of the default one.
        **options
            Other keywords of `limit`, such as ``n``.

        Returns
        -------
        holoviews.Overlay
        """
        return self._limit(signal, family, options).belt(title=title)


class ResultPlots(_OfTest):
    """The figures of a `Result`, as ``result.plot`` gives them.

    Each method returns a HoloViews object, which Bokeh or Matplotlib can draw. A figure that the family does
    not have raises `ShwError`.

    Examples
    --------
    >>> result = shw.analyse(shw.load_sky("wmap-masked"), family="hat")
    >>> figure = result.plot.distribution(statistic="coldest", scale=300)
    >>> type(figure).__name__
    'Overlay'
    """

    _result: shw.Result

    def __init__(self, result: shw.Result) -> None:
        _load()
        self._result = result

    def _turning(self, refusal: Callable[[str], Exception]) -> shw.Result:
        if not self._result.family.turns:
            raise refusal(self._result.family.name)
        return self._result

    def _case(self, labels: dict[str, Any], title: str | None, *across: str) -> tuple[Case, str]:
        result = self._result
        case = cases.choose_case(result, labels)
        return case, self._judged(title, case_text(result.family, cases.without(case, *across)))

    def _judged(self, title: str | None, what: str = "") -> str:
        """The title of a figure that shows how unusual the sky is."""
        return titles.judged(self._result, what) if title is None else title

    def distribution(self, *, title: str | None = None, **labels: Label) -> hv.Overlay:
        """Draw the sky's value of one statistic on its simulated distribution, with the envelopes.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        return statistic.distribution(self._result, *self._case(labels, title))

    def angle_curve(self, *, title: str | None = None, **labels: Label) -> hv.Overlay:
        """Draw one statistic against the angle of rotation, within its envelopes.

        For a set of orientations it stands at each of them in turn, on the envelopes of that orientation.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        result = self._turning(refusals.no_angle_curve)
        draw = statistic.orientation_curve if result.tried.is_set else statistic.angle_curve
        return draw(result, *self._case(labels, title, result.tried.dim))

    def scale_curve(
        self, *, along: str | None = None, title: str | None = None, **labels: Label
    ) -> hv.Overlay:
        """Draw one statistic against the scale, within its envelopes.

        Parameters
        ----------
        along
            Another of the family's dimensions to take in place of the scale, such as ``"threshold"``.
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        result, family = self._result, self._result.family
        dim, dims = along or family.scale_dim, list(family.labels)[1:]
        if dim not in dims:
            raise refusals.no_curve(family.name, along, dims)
        case = cases.choose_case(result, labels)
        what = titles.curve(family, cases.without(case, dim))
        return statistic.scale_curve(result, case, self._judged(title, what), dim)

    def spectra(
        self,
        *,
        angles: ArrayLike | None = None,
        orientations: ArrayLike | None = None,
        normalise: bool = True,
        title: str | None = None,
    ) -> hv.Layout:
        """Draw every statistic against the scale. For Haar wavelets this is the paper's 3×3 figure.

        It has room for three orientations, or for one in another family. If the result has more, the default
        title says so.

        Parameters
        ----------
        angles, orientations
            Which of the result's angles to show, or the numbers of its orientations. The default is the
            paper's 0°, 30° and 60° if the result has them, and otherwise the most extreme.
        normalise
            Whether to divide Haar's skewness and kurtosis by their standard deviation in the simulations.
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Layout
        """
        shown, which = cases.for_spectra(self._result, {"angle": angles, "orientation": orientations})
        panels, columns = overview.spectra(shown, normalise), cases.spectra_columns(shown)
        return layers.panels(panels, columns, self._judged(title, which))

    def paper(self, number: int, *, title: str | None = None) -> hv.Layout | hv.Overlay:
        """Draw one of the five figures of Barreiro et al. (2000), for this sky.

        Parameters
        ----------
        number
            Which figure. The second and the third need a result of the Haar family.

            1. The map, and how its mask cuts the twelve base pixels.
            2. Every statistic against the scale, as `spectra` draws them.
            3. The statistics of m = 2 against the angle, at j = 3 and 5 or the nearest scales that the map
               has. The envelopes stand at the paper's angles, or else at the result's first three.
            4. The map, with its approximation and its three details at the finest scale.
            5. How four pixels give those coefficients, worked for one cell of the map.
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Layout or holoviews.Overlay
            The fifth figure is an Overlay.
        """
        result, sky = self._result, self._result.sky
        check_whole("The number of the paper's figure", number, 1, 5)
        if number in (2, 3) and not abilities(result.family).cells:
            raise refusals.not_haar(number, result.family.name)
        if number == 2:
            return self.spectra(title=title)
        if number == 3 and result.tried.is_set:
            raise refusals.no_angles()
        if number == 3:
            return paper.orientations(result, self._judged(title))
        return {1: paper.cut, 4: paper.decomposition, 5: paper.procedure}[number](sky, _title(title, sky))

    def heat_map(self, *, title: str | None = None) -> hv.Overlay:
        """Draw the percentile of every statistic at every orientation, or at every scale if it has none.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        return overview.heat_map(self._result, self._judged(title))

    def false_alarms(self, *, title: str | None = None) -> hv.Overlay:
        """Draw the share of simulated skies with an outlier at 99%, as more orientations are tried.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        result = self._turning(refusals.no_false_alarms)
        default = titles.false_alarms(result)
        return overview.false_alarms(result, default if title is None else title)

    def picture(self, *, title: str | None = None, **labels: Label) -> hv.core.Dimensioned:
        """Draw the picture that explains one statistic.

        That is a flooded map for a Minkowski functional, a map or a curve for an anomaly, three bands and
        their product for the bispectrum, and for a family of your own whatever its `Family.picture` returns.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            A family of your own may give any other HoloViews object.
        """
        sky, family, case = self._result.sky, self._result.family, cases.choose_case(self._result, labels)
        turned = cases.with_turn(self._result, case)
        if (picture := pictures.picture_of(sky, family, turned, self._result.null)) is None:
            coefficients = abilities(family).coefficients
            raise refusals.no_picture(family.name, case["statistic"], has_coefficients=coefficients)
        return pictures.figure(
            picture, sky, turned.get("angle", 0), self._judged(title, case_text(family, case))
        )

    def _coefficients(self, labels: dict[str, Any]) -> shw.Sky:
        case = cases.with_turn(self._result, cases.choose_case(self._result, labels))
        return self._result.sky.coefficients(self._result.family, **cases.without(case, "statistic"))

    def coefficients(self, *, title: str | None = None, **labels: Label) -> hv.Overlay:
        """Draw the map of the coefficients behind one statistic.

        An isotropic wavelet's are in standard deviations, with the coldest and hottest points circled.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        coefficients = self._coefficients(labels)
        can = abilities(self._result.family)
        extremes = can.profile and bool(coefficients.mask.any())
        if can.profile:  # as its statistics are; each wavelet has a norm of its own
            coefficients = replace(coefficients, values=cases.standardised(coefficients.values), unit="σ")
        return maps.sky_map(coefficients, 0, _title(title, coefficients), extremes=extremes)

    def histogram(self, *, title: str | None = None, **labels: Label) -> hv.Overlay:
        """Draw a histogram of the coefficients behind one statistic, under a Gaussian of the same width.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        coefficients = self._coefficients(labels)
        return statistic.histogram(coefficients.values, _title(title, coefficients))

    def profile(self, *, title: str | None = None, **labels: Label) -> hv.Overlay:
        """Draw an isotropic wavelet's cross-section at one scale, beside one pixel of the map.

        Parameters
        ----------
        title
            A title in place of the default one.
        **labels
            The case, as in ``statistic="kurtosis", j=3``. Those left out take the most extreme one.

        Returns
        -------
        holoviews.Overlay
        """
        family = self._result.family
        if not abilities(family).profile:
            raise refusals.no_profile(family.name)
        scale = cases.choose_case(self._result, labels)[family.scale_dim]
        default = titles.profile(family, scale)
        return statistic.profile(family, scale, default if title is None else title)

    def spectrum(self, *, title: str | None = None) -> hv.Overlay:
        """Draw the power spectra of the model's signal and noise.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        result = self._result
        default = titles.model(result.model)
        return model.spectrum(result.sky, result.model, default if title is None else title)

    def variances(self, *, title: str | None = None) -> hv.Overlay:
        """Draw the sky's variance at each scale, beside the central 68% of the simulated skies' variances.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        return model.variances(self._result, _title(title, self._result.sky.without_injection))


class JointPlots(_OfTest):
    """The figures of a `JointResult`, as ``joint.plot`` gives them.

    Each family's own figures are in ``joint.families[name].plot``.
    """

    _result: shw.JointResult

    def __init__(self, result: shw.JointResult) -> None:
        _load()
        self._result = result

    def ladder(self, *, title: str | None = None) -> hv.Overlay:
        """Draw each family's smallest local p and its global p, and then the joint p.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        return joint.ladder(self._result, joint_texts.title(self._result) if title is None else title)


class SetPlots:
    """The figure of a `SetResult`, as ``tested.plot`` gives it."""

    def __init__(self, tested: shw.SetResult) -> None:
        _load()
        self._tested = tested

    def distribution(self, *, title: str | None = None) -> hv.Overlay:
        """Draw the set's values of the statistic that differs most, beside what the null would give.

        Parameters
        ----------
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        if (difference := self._tested.differs) is None:
            raise refusals.no_set_test()
        default = titles.set_difference(self._tested, difference)
        return sets.distribution(difference, default if title is None else title)
