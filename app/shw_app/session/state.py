"""The one state object that all views watch."""

from typing import Any

import param

import shw_core as shw
from shw_core import families as wavelets
from shw_core import files
from shw_core.base import limits
from shw_core.datasets.cobe import default_sky
from shw_core.model.signals import KINDS
from shw_core.results.result import most_extreme

from ..families import DEFAULT, Case, labels_of
from ..texts import refusals
from ..texts.tabs import TABS
from ..texts.tour import STEPS
from .background.scene import Ground
from .background.work import Work
from .request.catalogue import Offer, installed
from .request.choice import sample
from .request.keys import BUNDLED, J_BOUNDS, OWN, SCALE_BOUNDS, SELECTION, THRESHOLD_BOUNDS
from .request.selection import as_parameters, case_of
from .request.settings import (
    choice_of,
    defaults_for,
    family_of,
    list_skies,
    list_statistics,
    sample_on,
    settings_of,
)
from .request.sources import MAX_SKIES, Source


class State(param.Parameterized):
    """A sky, a family, a model, a signal and a selected case. Set any parameter and the views follow.

    `sky` is a name, a `Sky` (for which `model` may be given), a `Result` or a `JointResult`. `family` takes
    what it does in `analyse`, and the family's options and dimensions are keywords too. Changes to the sky,
    family, model or signal are worked out in the background; `wait()` blocks until `result` is final.
    """

    sky = param.Selector(objects=list(BUNDLED))
    family = param.Selector(default=DEFAULT, objects=list(wavelets.BUILT_IN), doc="the one that is shown")
    wavelet = param.Selector(default=DEFAULT, objects=list(wavelets.BUILT_IN), doc="`family`'s older name")
    families = param.List([], item_type=str, doc="those of the joint test, if that is asked for")
    angle = param.Number(0, bounds=(0, 90), doc="degrees")
    j = param.Integer(4, bounds=J_BOUNDS)
    m = param.Selector(default=3, objects=list(wavelets.STENCILS))
    scale = param.Number(None, bounds=SCALE_BOUNDS, doc="the nearest that the family has is taken")
    threshold = param.Number(None, bounds=THRESHOLD_BOUNDS, doc="in standard deviations; likewise")
    statistic = param.Selector(default="kurtosis", objects=["kurtosis"])
    labels = param.Dict({}, doc="the selected label of each other dimension")
    cell = param.Integer(None, bounds=(0, None), doc="the picked cell at scale j")
    normalise = param.Boolean(True, doc="show the skewness and kurtosis spectra with unit variance")
    view = param.Selector(objects=list(TABS), doc="the dashboard's tab")
    tour = param.Integer(0, bounds=(0, len(STEPS)), doc="the step of the tour, or 0")

    sky_seed = param.Integer(0, bounds=(0, 2**31))
    options = param.Dict({}, doc="changes to the families' options, each as OPTION or FAMILY.OPTION")
    scales = param.Parameter(doc="the shown family's scales; None for those that it was given")
    cut = param.Number(None, bounds=(0, 80), doc="degrees; None for the sky's own mask")
    min_coverage = param.Number(1.0, bounds=(0.05, 1))
    min_energy = param.Number(0.9, bounds=(0.01, 0.999))
    remove_dipole = param.Boolean(False)
    axis_lon = param.Number(0.0, bounds=(0, 360))
    axis_lat = param.Number(90.0, bounds=(-90, 90))
    spectrum = param.Selector(default=OWN, objects=[OWN, *files.SPECTRA, "fit"])
    beam = param.Number(None, bounds=(0, 30), doc="FWHM in degrees; None for the sky's own")
    noise = param.Number(None, bounds=(0, 1e6), doc="µK a pixel; None for the sky's own")
    n_skies = param.Integer(limits.DEFAULT_SKIES, bounds=(200, MAX_SKIES))

    signal = param.Selector(default="none", objects=["none", *KINDS])
    amplitude = param.Number(0.0, bounds=(-1e9, 1e9))
    signal_lon = param.Number(60.0, bounds=(0, 360))  # far from the Cold Spot, the Cloud and the mask
    signal_lat = param.Number(55.0, bounds=(-90, 90))
    signal_size = param.Number(None, bounds=(1, 120), doc="degrees; None for the kind's default")

    result = param.Parameter(doc="read only: the test at every angle, or None while there is no null")
    joint = param.Parameter(doc="read only: the joint test, or None while there is none")
    # The rest is for the views.
    offer = param.Parameter(doc="the families to choose from")
    own = param.Parameter(doc="the Source of the user's own sky, if there is one")
    scene = param.Parameter()
    lacking = param.List([], doc="the families whose nulls the joint test waits for")
    power = param.Parameter(doc="the power that was last measured")
    progress = param.Integer(None, doc="skies simulated so far, or None if no simulation is running")
    problem = param.String(doc="why there is no scene, or no finished null")
    notice = param.String()

    def __init__(
        self,
        sky: str | shw.Sky | shw.Result | shw.JointResult | None = None,
        model: shw.Model | None = None,
        **params: Any,
    ) -> None:
        simulates = params.pop("simulate", True)  # a map alone needs no null
        if model is not None and not isinstance(sky, shw.Sky):
            raise refusals.model_without_sky()
        super().__init__(own=params.pop("own", None))
        if isinstance(sky, shw.Sky):
            self.own = Source.of(sky, model)
        elif isinstance(sky, shw.Result | shw.JointResult):
            self.own = Source(sky.sky, sky.model, result=sky)
        if self.own and (self.own.result or self.own.model.simulations):
            self.param.n_skies.bounds = (limits.MIN_SKIES, max(MAX_SKIES, self.own.count or 0))
        list_skies(self)
        name = sky if isinstance(sky, str) else default_sky() if sky is None else OWN
        if name not in self.param.sky.objects:
            shw.load_sky(name)  # says what is wrong with most names
            raise refusals.file_not_loaded(name)
        self.param.update(sky=name, **defaults_for(self, name))
        self._offer((offer := params.pop("offer", None)) or installed())
        given = self._take_result(sky) if isinstance(sky, shw.Result | shw.JointResult) else None
        self._take(params, offered=bool(offer or self.families))
        self.work = Work(self, given, simulates=simulates)

    def __setattr__(self, name: str, value: Any) -> None:
        """`family` and `wavelet` are one, and take any family or several. They hold the shown one's name."""
        if name not in ("family", "wavelet"):
            return super().__setattr__(name, value)
        with param.parameterized.batch_call_watchers(self):
            if not (isinstance(value, str) and value in self.offer.choices):
                offer = self.offer.asked(value)
                self._list(Offer(offer.choices, offer.broken, self.offer.first, self.offer.together))
                self.families, value = list(offer.together) or self.families, offer.first
            for one in ("family", "wavelet"):
                super().__setattr__(one, value)

    def _list(self, offer: Offer) -> None:
        self.offer = offer
        for name in ("family", "wavelet"):
            self.param[name].objects = list(offer.choices)
        for choice in offer.choices.values():
            usual = sample(choice, 64) if choice.kind.is_built_in() else None
            list_statistics(self, usual or sample_on(choice, settings_of(self).source))

    def _offer(self, offer: Offer) -> None:
        self._list(offer)
        self.param.update(family=offer.first, families=list(offer.together))

    def _take_result(self, given: shw.Result | shw.JointResult) -> Ground:
        """It is shown as it is until a setting changes, and opens on its most extreme case."""
        results, shown = self.own.results, given if isinstance(given, shw.Result) else given.leader
        families = [result.family for result in results.values()]
        self._offer(self.offer.asked(shown.family if shown is given else families))
        self.param.angle.bounds = (-360, 360)
        self.family = shown.family.name
        self.param.update(as_parameters(shown.family, most_extreme(shown)))
        return Ground(settings_of(self), {choice_of(self, name): one for name, one in results.items()})

    def _take(self, params: dict[str, Any], *, offered: bool) -> None:
        """Keywords are parameters; or else options of the families that were asked for, or dimensions."""
        family, wavelet = params.pop("family", None), params.pop("wavelet", None)
        if family is not None or wavelet is not None:
            wanted = wavelets.either(family, wavelet)
            if offered and isinstance(wanted, str) and wanted in self.offer.choices:
                self.family = wanted  # a link leaves the server's own choice as the one to compare with
            else:
                self._offer(self.offer.asked(wanted))
        others = {name: params.pop(name) for name in list(params) if name not in self.param}
        if options := {name: others.pop(name) for name in list(others) if self.offer.takes(name)}:
            self._list(self.offer.given(options))
        self.param.update({name: params.pop(name) for name in ("options", "scales") if name in params})
        list_statistics(self, shown := family_of(self))
        if unknown := set(others) - set(labels_of(shown) if shown else ()):
            raise refusals.unknown_parameters(unknown)
        if shown:
            dims = {name: params.pop(name) for name in list(params) if name in SELECTION}
            selected = as_parameters(shown, dims | others)
            params |= selected | {"labels": self.labels | params.get("labels", {}) | selected["labels"]}
        self.param.update(params)

    @property
    def case(self) -> Case:
        """The selection, as a label for each dimension of the result's table."""
        return case_of(self)

    def wait(self, timeout: float = 3600) -> "State":
        """Block until all background work is done."""
        self.work.tasks.wait(timeout)
        return self

    def cancel(self) -> None:
        """Stop the simulation. Envelopes from the skies so far stay, and say how many those are."""
        self.work.cancel()

    def close(self) -> None:
        """End all background work and remove uploads. A served tab does this when it closes."""
        self.work.close()
