"""The one state object that all views watch."""

from typing import Any

import param

import shw_core as shw
from shw_core.base import limits
from shw_core.datasets.cobe import default_sky
from shw_core.families import either
from shw_core.results.extremes import most_extreme

from ..families import Case, labels_of
from ..texts import refusals
from .background.scene import Subject
from .background.work import Work
from .request.catalogue import Catalogue, installed
from .request.choice import sample
from .request.keys import OWN, SELECTION
from .request.parameters import Parameters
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
from .request.sources import MAX_SKIES, OwnSky


class State(Parameters):
    """A sky, a family, a model, a signal and a selected case. Set any parameter and the views follow.

    `sky` is a name, a `Sky` (for which `model` may be given), a `Result` or a `JointResult`. `family` takes
    what it does in `analyse`, and the family's options and dimensions are keywords too. Changes to the sky,
    family, model or signal are worked out in the background; `wait()` blocks until `result` is final.
    """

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
        if isinstance(sky, shw.Sky | shw.Result | shw.JointResult):
            self.own = OwnSky.of(sky, model)
        if self.own and (self.own.result or self.own.model.simulations):
            self.param.n_skies.bounds = (limits.MIN_SKIES, max(MAX_SKIES, self.own.count or 0))
        list_skies(self)
        name = sky if isinstance(sky, str) else default_sky() if sky is None else OWN
        if name not in self.param.sky.objects:
            shw.load_sky(name)  # says what is wrong with most names
            raise refusals.file_not_loaded(name)
        self.param.update(sky=name, **defaults_for(self, name))
        self._catalogue((catalogue := params.pop("catalogue", None)) or installed())
        given = self._take_result(sky) if isinstance(sky, shw.Result | shw.JointResult) else None
        self._take(params, offered=bool(catalogue or self.families))
        self.work = Work(self, given, simulates=simulates)

    def __setattr__(self, name: str, value: Any) -> None:
        """`family` and `wavelet` are one, and take any family or several. They hold the shown one's name."""
        if name not in ("family", "wavelet"):
            return super().__setattr__(name, value)
        with param.parameterized.batch_call_watchers(self):
            if not (isinstance(value, str) and value in self.catalogue.choices):
                catalogue = self.catalogue.asked(value)
                self._list(
                    Catalogue(
                        catalogue.choices, catalogue.broken, self.catalogue.first, self.catalogue.together
                    )
                )
                self.families, value = list(catalogue.together) or self.families, catalogue.first
            for one in ("family", "wavelet"):
                super().__setattr__(one, value)

    def _list(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        for name in ("family", "wavelet"):
            self.param[name].objects = list(catalogue.choices)
        for choice in catalogue.choices.values():
            usual = sample(choice, 64) if choice.kind.is_built_in() else None
            list_statistics(self, usual or sample_on(choice, settings_of(self).source))

    def _catalogue(self, catalogue: Catalogue) -> None:
        self._list(catalogue)
        self.param.update(family=catalogue.first, families=list(catalogue.together))

    def _take_result(self, given: shw.Result | shw.JointResult) -> Subject:
        """It is shown as it is until a setting changes, and opens on its most extreme case."""
        results, shown = self.own.results, given if isinstance(given, shw.Result) else given.leader
        families = [result.family for result in results.values()]
        self._catalogue(self.catalogue.asked(shown.family if shown is given else families))
        self.param.angle.bounds = (-360, 360)
        self.family = shown.family.name
        self.param.update(as_parameters(shown.family, most_extreme(shown)))
        return Subject(settings_of(self), {choice_of(self, name): one for name, one in results.items()})

    def _take(self, params: dict[str, Any], *, offered: bool) -> None:
        """Keywords are parameters; or else options of the families that were asked for, or dimensions."""
        family, wavelet = params.pop("family", None), params.pop("wavelet", None)
        if family is not None or wavelet is not None:
            wanted = either(family, wavelet)
            if offered and isinstance(wanted, str) and wanted in self.catalogue.choices:
                self.family = wanted  # a link leaves the server's own choice as the one to compare with
            else:
                self._catalogue(self.catalogue.asked(wanted))
        others = {name: params.pop(name) for name in list(params) if name not in self.param}
        if options := {name: others.pop(name) for name in list(others) if self.catalogue.takes(name)}:
            self._list(self.catalogue.given(options))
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
