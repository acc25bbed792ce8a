"""The one state object that all views watch."""

from dataclasses import replace
from typing import Any

import param

import shw_core as shw
from shw_core.base import limits
from shw_core.datasets.cobe import default_sky
from shw_core.families import either
from shw_core.results.extremes import most_extreme

from ..families import Case, labels_of
from ..texts import refusals, tilts
from .background.limits import Limits
from .background.scene import Subject
from .background.tilts import Tilts
from .background.work import Work
from .request.catalogue import Catalogue, installed
from .request.choice import sample
from .request.keys import OWN, ROTATION, SELECTION
from .request.offers import list_statistics, make_room
from .request.parameters import Parameters
from .request.selection import as_parameters, case_of
from .request.settings import (
    choice_of,
    defaults_for,
    family_of,
    list_skies,
    sample_on,
    settings_of,
)
from .request.sources import MAX_SKIES, OwnSky


class State(Parameters):
    """What the views show: a sky, a family, a model, a signal and a selected case.

    Set any parameter as an attribute, and every view of this state follows. A change to the sky, the family,
    the model or the signal is worked out in the background, and `wait` blocks until `result` is final. Each
    sky keeps its own model settings, and each family its own selection, for when you return to it.

    Parameters
    ----------
    sky
        The name of a sky, a `Sky`, or a finished `Result` or `JointResult`. The default is ``"cobe"`` once it
        has been fetched, and otherwise ``"wmap-masked"``.
    model
        The model of a `Sky`. The default is that of `make_model`.
    **params
        The first value of any parameter listed under Other Parameters. The family's own options and
        dimensions are keywords too, and can be set later through the dicts ``options`` and ``labels``.

    Other Parameters
    ----------------
    family, wavelet
        What `analyse` takes, under the present name or the older one. As an attribute it holds the name of
        the family that is shown.
    statistic, angle, j, m, scale, threshold
        The selected case. The nearest labels that the family has are taken. The bounds and objects of these
        parameters are those of the sky and the family at hand, so a widget made from one offers what exists.
    rotation_x, rotation_y, rotation_z
        The rotation vector of the globe in `AnyWayUp`: its axis times its angle in degrees.
    cell
        The picked Haar cell at scale ``j``, in NESTED order.
    normalise
        Whether `Spectra` shows Haar's skewness and kurtosis with unit variance.
    sky_seed
        Which ``"gaussian"`` sky to draw.
    simulated_like
        The seed of a sky from `simulated_like`, which takes the map's place in every view; or None for the
        map. Choosing another sky sets it to None.
    cut, min_coverage, remove_dipole
        As in `load_sky`.
    axis_lon, axis_lat
        The axis about which the sky turns, in degrees.
    scales, min_energy
        The options of the families that have them, as in `statistics`.
    spectrum
        ``"own"`` for the one that the sky comes with, ``"scdm"``, ``"lcdm"`` or ``"fit"``.
    beam, noise
        The beam's FWHM in degrees, and the noise of a pixel in µK. None keeps the sky's own.
    n_skies
        The number of simulated skies.
    signal, amplitude
        The kind of `Signal` to inject, or ``"none"``; and its amplitude, as in `inject`.
    signal_lon, signal_lat, signal_size
        The signal's Galactic position and its size, in degrees.
    limit_signal, belt
        The kind of signal that `HowMuch` limits, and the family whose belt it shows. With ``""`` that is the
        first which is not blind.

    Attributes
    ----------
    result : Result or None
        The test of the family that is shown, or None while there is no null. It is read-only.
    joint : JointResult or None
        The joint test of several families, or None while there is none. It is read-only.

    Examples
    --------
    >>> state = shw_app.State("wmap-masked", family="hat", statistic="coldest")
    >>> state.scale = 290
    >>> state.case["statistic"], state.case["scale"]
    ('coldest', 300.0)
    >>> round(state.wait().result.global_p, 2)
    0.41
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
        if not isinstance(sky, str | shw.Sky | shw.Result | shw.JointResult | None):
            raise refusals.no_sky(sky)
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
        self._open_catalogue((catalogue := params.pop("catalogue", None)) or installed())
        given = self._take_result(sky) if isinstance(sky, shw.Result | shw.JointResult) else None
        self._take(params, keeps_catalogue=bool(catalogue or self.families))
        self.work = Work(self, given, simulates=simulates)
        self.tilts = Tilts(self, self.work)
        self.limiting = Limits(self, self.work)
        if given and given.sets:
            self.notice = tilts.ELSEWHERE

    def __setattr__(self, name: str, value: Any) -> None:
        """Set a parameter, even to a label that only another sky or family has.

        `family` and `wavelet` are set together. They take any family or several, and hold the shown one's
        name.
        """
        if name not in ("family", "wavelet"):
            make_room(self, name, value)
            return super().__setattr__(name, value)
        with param.parameterized.batch_call_watchers(self):
            if not (isinstance(value, str) and value in self.catalogue.choices):
                catalogue = self.catalogue.asked(value)
                self._list(replace(self.catalogue, choices=catalogue.choices))
                self.families, value = list(catalogue.together) or self.families, catalogue.first
            for alias in ("family", "wavelet"):
                super().__setattr__(alias, value)

    def _list(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        for name in ("family", "wavelet"):
            self.param[name].objects = list(catalogue.choices)
        for choice in catalogue.choices.values():
            usual = sample(choice, 64) if choice.kind.is_built_in() else None
            list_statistics(self, usual or sample_on(choice, settings_of(self).source))

    def _open_catalogue(self, catalogue: Catalogue) -> None:
        self._list(catalogue)
        self.param.update(family=catalogue.first, families=list(catalogue.together))

    def _take_result(self, given: shw.Result | shw.JointResult) -> Subject:
        """Show a finished test as it is, at its most extreme case, until a setting changes."""
        results, shown = self.own.results, given if isinstance(given, shw.Result) else given.leader
        families = [result.family for result in results.values()]
        self._open_catalogue(self.catalogue.asked(shown.family if shown is given else families))
        self.param.angle.bounds = (-360, 360)
        self.family = shown.family.name
        case = most_extreme(shown)
        if shown.tried.is_set:
            at = shown.table.sel(orientation=case.pop("orientation"))
            case |= {name: at[name].item() for name in ROTATION}
        self.param.update(as_parameters(shown.family, case))
        return Subject(settings_of(self), {choice_of(self, name): result for name, result in results.items()})

    def _take(self, params: dict[str, Any], *, keeps_catalogue: bool) -> None:
        """Apply the constructor's keywords: parameters, options of the families asked for, and dimensions."""
        family, wavelet = params.pop("family", None), params.pop("wavelet", None)
        if family is not None or wavelet is not None:
            wanted = either(family, wavelet)
            if keeps_catalogue and isinstance(wanted, str) and wanted in self.catalogue.choices:
                self.family = wanted  # a link leaves the server's own choice as the one to compare with
            else:
                self._open_catalogue(self.catalogue.asked(wanted))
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
        """The selected case, as a dict with a label for each dimension of the result's table."""
        return case_of(self)

    def wait(self, timeout: float = 3600) -> "State":
        """Block until all background work is done, so that `result` is final.

        Parameters
        ----------
        timeout
            The number of seconds after which to raise `TimeoutError`.

        Returns
        -------
        State
            This state, as in ``state.wait().result``.
        """
        self.work.tasks.wait(timeout)
        return self

    def cancel(self) -> None:
        """Stop a running simulation.

        Any envelopes from the skies so far stay in the views, which say how many skies those are.
        """
        self.work.cancel()
        self.tilts.cancel()
        self.limiting.cancel()

    def close(self) -> None:
        """End all background work and remove any uploaded files.

        A served page does this by itself when its tab closes.
        """
        self.work.close()
