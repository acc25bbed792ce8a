"""The one state object that all views watch."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
import xarray as xr

import shw_core as shw
from shw_core import bundled, cobe, injection, limits, measure, moments

from . import scene as scenes
from . import simulating
from .case import most_extreme
from .scene import Scene, Settings, Source
from .tasks import PREPARING, SIMULATING, Task, Tasks

SELECTION = ("angle", "j", "m", "statistic")
MODEL = (
    "cut",
    "min_coverage",
    "remove_dipole",
    "axis_lon",
    "axis_lat",
    "spectrum",
    "beam",
    "noise",
    "n_skies",
)
SIGNAL = ("signal", "amplitude", "signal_lon", "signal_lat", "signal_size")
OWN = "own"  # the key of a user's own sky, and the spectrum that a sky comes with
_LARGE_NSIDE_SKIES = 2000


class State(param.Parameterized):
    """A sky, a model, a signal and a selected case. Set any parameter and the views follow.

    `sky` is "wmap", "cobe", "gaussian" or a `Sky`, for which `model` may be given. Changes to the sky,
    model or signal are worked out in the background; `wait()` blocks until `result` is final.
    """

    sky = param.Selector(objects=["wmap"])
    angle = param.Integer(0, bounds=(0, 90), doc="degrees")
    j = param.Integer(4, bounds=(2, 8))
    m = param.Selector(default=3, objects=list(moments.TYPES))
    statistic = param.Selector(default="kurtosis", objects=list(moments.STATISTICS))
    cell = param.Integer(None, bounds=(0, None), doc="the picked cell at scale j")
    normalise = param.Boolean(True, doc="show the skewness and kurtosis spectra with unit variance")

    sky_seed = param.Integer(0, bounds=(0, 2**31))
    cut = param.Number(None, bounds=(0, 80), doc="degrees; None for the sky's own mask")
    min_coverage = param.Number(1.0, bounds=(0.05, 1))
    remove_dipole = param.Boolean(False)
    axis_lon = param.Number(0.0, bounds=(0, 360))
    axis_lat = param.Number(90.0, bounds=(-90, 90))
    spectrum = param.Selector(default=OWN, objects=[OWN, *bundled.SPECTRA, "fit"])
    beam = param.Number(None, bounds=(0, 30), doc="FWHM in degrees; None for the sky's own")
    noise = param.Number(None, bounds=(0, 1e6), doc="µK a pixel; None for the sky's own")
    n_skies = param.Integer(limits.DEFAULT_SKIES, bounds=(200, scenes.MAX_SKIES))

    signal = param.Selector(default="none", objects=["none", *injection.KINDS])
    amplitude = param.Number(0.0, bounds=(-1e9, 1e9))
    signal_lon = param.Number(209.0, bounds=(0, 360))
    signal_lat = param.Number(-57.0, bounds=(-90, 90))
    signal_size = param.Number(None, bounds=(1, 120), doc="degrees; None for the kind's default")

    result = param.Parameter(doc="read only: the test at every angle, or None while there is no null")
    # The rest is for the views.
    scene = param.Parameter()
    progress = param.Integer(None, doc="skies simulated so far, or None if no simulation is running")
    problem = param.String(doc="why there is no scene, or no finished null")
    notice = param.String()

    def __init__(
        self, sky: str | shw.Sky | None = None, model: shw.Model | None = None, **params: Any
    ) -> None:
        own: Source | None = params.pop("own", None)  # a sky that the server was started with
        if unknown := set(params) - set(type(self).param):
            raise TypeError(f"State has no parameter {', '.join(sorted(unknown))}.")
        if model is not None and not isinstance(sky, shw.Sky):
            raise shw.ShwError("A model goes with a Sky: State(load_sky(...), model).")
        super().__init__()
        self.tasks = Tasks()
        self.cleanups: list[Callable[[], None]] = [self.tasks.cancel_all]
        self._own = Source.of(sky, model) if isinstance(sky, shw.Sky) else own
        self._plain: Scene | None = None
        self._null_task: Task | None = None
        self._signal_task: Task | None = None
        self._coefficients: tuple[Any, ...] = ()
        self.list_skies()
        name = OWN if isinstance(sky, shw.Sky) else sky or cobe.default_sky()
        if name not in self.param.sky.objects:
            shw.load_sky(name)  # says what is wrong with most names
            raise shw.ShwError(f"To show a file, load it first: State(load_sky({name!r})).")
        self.param.update({"sky": name, **self.defaults_for(name), **params})
        self.param.watch(self._sky_changed, "sky")
        self.param.watch(self._settings_changed, ["sky_seed", *MODEL])
        self.param.watch(self._signal_changed, list(SIGNAL))
        self.param.watch(self._scale_changed, "j")

        self._settings = self._current_settings()
        served = self.tasks.served
        if served:
            pn.state.on_session_destroyed(lambda _: self.close())
        if served and self._settings not in scenes.READY:
            self._prepare()
        else:
            self._prepared(scenes.prepare(self._settings), now=not served)

    # What users and views call

    def wait(self, timeout: float = 3600) -> "State":
        """Block until all background work is done."""
        self.tasks.wait(timeout)
        return self

    def cancel(self) -> None:
        """Stop the simulation. Envelopes from the skies so far stay, and say how many those are."""
        if self.progress is not None and self._null_task:
            self._null_task.cancel()
            self.param.update(progress=None, problem="The simulation was cancelled.")

    def close(self) -> None:
        """End all background work and remove uploads. A served tab does this when it closes."""
        for cleanup in self.cleanups:
            cleanup()

    def retry(self) -> None:
        self._prepare()

    def list_skies(self) -> None:
        names = ["wmap", *(["cobe"] if cobe.is_fetched() else []), "gaussian"]
        self.param.sky.objects = [*names, OWN] if self._own else names

    def show_own(self, source: Source) -> None:
        self._own = source
        self.list_skies()
        self.param.update(sky=OWN, **self.defaults_for(OWN))
        self._settings_changed()

    @property
    def own_name(self) -> str:
        return self._own.sky.name if self._own else ""

    def defaults_for(self, sky: str) -> dict[str, Any]:
        """The model parameters that leave a sky as it came."""
        defaults = {name: type(self).param[name].default for name in MODEL}
        if sky == OWN and self._own:
            own = self._own.sky
            defaults |= {"min_coverage": max(own.min_coverage, 0.05), "remove_dipole": own.remove_dipole}
            defaults |= {"axis_lon": own.axis[0], "axis_lat": own.axis[1]}
            if own.nside > 64:
                defaults["n_skies"] = _LARGE_NSIDE_SKIES
        return defaults

    def coefficients(self) -> shw.Coefficients:
        """The scene's Haar coefficients at the current angle."""
        if self._coefficients[:2] != (self.scene, self.angle):
            self._coefficients = (self.scene, self.angle, measure.turned(self.scene.sky, self.angle))
        return self._coefficients[2]

    def current_signal(self) -> shw.Signal | None:
        if self.signal in injection.DEFAULT_SIZES:
            return shw.Signal(self.signal, (self.signal_lon, self.signal_lat), self.signal_size)
        return None if self.signal == "none" else shw.Signal(self.signal)

    def select_most_extreme(self) -> None:
        if self.result is not None:
            case, angle = most_extreme(self.result)
            self.param.update(angle=int(angle), statistic=case.statistic, j=case.j, m=case.m)

    # Settings → scene → null → result

    def _current_settings(self) -> Settings:
        return Settings(
            self._own if self.sky == OWN and self._own else self.sky,
            self.sky_seed if self.sky == "gaussian" else 0,
            self.cut,
            self.min_coverage,
            self.remove_dipole,
            (self.axis_lon, self.axis_lat),
            None if self.spectrum == OWN else self.spectrum,
            self.beam,
            self.noise,
            self.n_skies,
        )

    def _sky_changed(self, event: Any) -> None:
        """Another sky starts from its own model, except for what was set along with it."""
        before, defaults = self._settings, self.defaults_for(self.sky)
        was = {name: getattr(before, name, None) for name in MODEL}
        was |= {"axis_lon": before.axis[0], "axis_lat": before.axis[1], "spectrum": before.spectrum or OWN}
        self.param.update(
            {name: value for name, value in defaults.items() if getattr(self, name) == was[name]}
        )
        self._settings_changed()

    def _scale_changed(self, event: Any) -> None:
        self.param.update(cell=None, j=self._within_scales(self.scene))

    def _within_scales(self, scene: Scene | None) -> int:
        return self.j if scene is None else min(self.j, int(scene.measured["j"][-1]))

    def _settings_changed(self, *events: Any) -> None:
        if (settings := self._current_settings()) != self._settings:
            self._settings = settings
            self._prepare()

    def _prepare(self) -> None:
        for task in (self._null_task, self._signal_task):
            if task:
                task.cancel()
        self._plain = self._signal_task = None
        self.param.update(scene=None, result=None, progress=None, problem="")
        settings = self._settings
        self._null_task = self.tasks.start(
            PREPARING, lambda _: scenes.prepare(settings), self._prepared, self._failed
        )

    def _failed(self, message: str) -> None:
        self.param.update(progress=None, problem=message)

    def _prepared(self, found: tuple[Scene, shw.Result | None], now: bool = False) -> None:
        plain, result = found
        self._plain = plain
        scene = scenes.with_signal(plain, plain, self.current_signal(), self.amplitude) if now else plain
        if result and scene is not plain:
            result = scene.result(result.null)
        self.param.update(
            scene=scene, result=result, j=self._within_scales(plain), progress=None if result else 0
        )
        if result is None:
            self._null_task = self.tasks.start(
                SIMULATING,
                lambda task: simulating.simulate(plain.job, task, self._advanced, self._drafted),
                lambda null: self.param.update(result=self.scene.result(null), progress=None),
                self._failed,
            )
        if not now and self.signal != "none":
            self._signal_changed()

    def _advanced(self, skies: int) -> None:
        self.progress = skies

    def _drafted(self, null: xr.Dataset) -> None:
        self.result = self.scene.result(null)

    def _signal_changed(self, *events: Any) -> None:
        """One signal is worked out at a time, and then the latest one asked for: a drag builds no backlog."""
        plain, last, asked = self._plain, self.scene, (self.current_signal(), self.amplitude)
        if plain is None or self._signal_task is not None:
            return

        def done(scene: Scene) -> None:
            self._signal_task = None
            if scene is not self.scene:
                self.param.update(scene=scene, result=self.result and scene.result(self.result.null))
            if asked != (self.current_signal(), self.amplitude):
                self._signal_changed()

        def failed(message: str) -> None:
            self._signal_task, self.notice = None, message

        self._signal_task = self.tasks.start(
            PREPARING, lambda _: scenes.with_signal(plain, last, *asked), done, failed
        )
