"""What the views show, computed from the settings. Everything here is immutable and free of Panel."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core import grid, injection, limits, measure
from shw_core.comparison import judge
from shw_core.grid import Array
from shw_core.job import Job, make_job
from shw_core.rotation import POLE, Axis
from shw_core.simulation import stored_null
from shw_core.sky import origin_of

MAX_NSIDE = 256
MAX_SKIES = 20_000


@dataclass(frozen=True, eq=False)
class Source:
    """A user's own sky, with its model or the options that make one."""

    sky: shw.Sky
    model: shw.Model | None = None
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(
        cls, sky: shw.Sky, model: shw.Model | None = None, options: dict[str, Any] | None = None
    ) -> "Source":
        if sky.injected:
            raise shw.ShwError(
                "Give the views the sky itself, and set `signal` and `amplitude` on the State."
            )
        if sky.nside > MAX_NSIDE:
            if model is not None:
                raise shw.ShwError(
                    f"The views show up to Nside {MAX_NSIDE}: load the sky with nside={MAX_NSIDE}."
                )
            sky = shw.load_sky(sky, nside=MAX_NSIDE)
        return cls(sky, model or shw.make_model(sky, **options or {}), options or {})


@dataclass(frozen=True)
class Settings:
    """Everything that fixes the sky and its null. None means the sky's own."""

    source: str | Source
    sky_seed: int = 0
    cut: float | None = None
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    spectrum: str | None = None
    beam: float | None = None
    noise: float | None = None
    n_skies: int = limits.DEFAULT_SKIES


READY = (Settings("wmap"), Settings("gaussian"))  # their nulls are bundled


@dataclass(frozen=True, eq=False)
class Scene:
    """A sky measured at every angle, and the job that makes its null."""

    settings: Settings
    job: Job
    sky: shw.Sky
    measured: xr.Dataset
    averaged: xr.DataArray
    signal: shw.Signal | None = None
    template: Array | None = None

    def index_of(self, angle: int) -> int:
        """Where an angle from 0 to 90 is in the tables. About the pole, 90 is 0 again."""
        return angle % len(self.job.angles)

    def result(self, null: xr.Dataset) -> shw.Result:
        result = judge(self.sky, null, self.measured, self.averaged)
        return replace(result, notes=(*result.notes, *self.job.model.notes))


def _sky_and_model(settings: Settings) -> tuple[shw.Sky, shw.Model]:
    source = settings.source
    steps: dict[str, Any] = {name: getattr(settings, name) for name in ("cut", "min_coverage", "axis")}
    changes = {
        name: value
        for name in ("spectrum", "beam", "noise")
        if (value := getattr(settings, name)) is not None
    }
    if isinstance(source, str):
        seed = settings.sky_seed if source == "gaussian" else None
        sky = shw.load_sky(source, seed=seed, remove_dipole=settings.remove_dipole or None, **steps)
        return sky, shw.make_model(sky, **changes)
    if settings.cut is not None:  # a cut adds to the user's own mask
        steps |= {"mask": source.sky.mask, "mask_ordering": "nested"}
    sky, model = shw.load_sky(source.sky, remove_dipole=settings.remove_dipole, **steps), source.model
    if model is None or model.fitted:
        if model and not changes and settings.cut is None:
            return sky, model
        return sky, shw.make_model(sky, **(source.options | changes))
    sky = replace(sky, _origin=replace(origin_of(sky), model=origin_of(sky).model or model))
    return sky, shw.make_model(replace(sky, _origin=replace(origin_of(sky), model=model)), **changes)


def _measured(sky: shw.Sky, angles: tuple[float, ...]) -> tuple[xr.Dataset, xr.DataArray]:
    measured = measure.testable(sky, angles)
    for variable in measured.data_vars.values():
        grid.frozen(variable.values)
    return measured, measure.averaged(sky, measured)


def prepare(settings: Settings) -> tuple[Scene, shw.Result | None]:
    """The scene with no signal, and its result if the null is bundled or cached."""
    return _prepare_once(settings) if settings in READY else _prepare(settings)


def _prepare(settings: Settings) -> tuple[Scene, shw.Result | None]:
    sky, model = _sky_and_model(settings)
    angles = limits.EVERY_DEGREE + (() if abs(sky.axis[1]) == 90 else (90.0,))
    job = make_job(sky, model, settings.n_skies, angles, seed=0, average=True)
    scene, null = Scene(settings, job, sky, *_measured(sky, angles)), stored_null(job, sky)
    return scene, None if null is None else scene.result(null)


_prepare_once = lru_cache(maxsize=2)(_prepare)  # all visitors open on the same few skies


def with_signal(plain: Scene, last: Scene, signal: shw.Signal | None, amplitude: float) -> Scene:
    """`plain` with a signal injected. The `last` scene's template serves again if it is the same signal's."""
    if signal is None or amplitude == 0:
        return plain
    template = last.template if last.signal == signal else None
    if template is None:
        template = injection.template_for(plain.sky, signal, plain.job.model, seed=0)
    sky = injection.with_template(plain.sky, signal.kind, template, amplitude)
    return Scene(plain.settings, plain.job, sky, *_measured(sky, plain.job.angles), signal, template)
