"""What the views show, computed from the settings. It is free of Panel, and a Scene never changes."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import xarray as xr

import shw_core as shw
from shw_core import nulls, simulation, sphere
from shw_core.base import limits
from shw_core.inference.comparison import judge
from shw_core.inference.null import level_dim
from shw_core.model.signals import Template, template_for, with_template
from shw_core.sky.measure import averaged, testable

from ...families import abilities, labels_of
from ..request.choice import Choice, blamed
from ..request.keys import BUNDLED
from ..request.sources import Settings, sky_and_model


@dataclass(frozen=True, eq=False)
class Scene:
    """A sky measured by one family at every angle, and the job that makes its null."""

    job: simulation.Job
    sky: shw.Sky
    measured: xr.Dataset
    averaged: xr.DataArray | None
    signal: shw.Signal | None = None
    template: Template | None = None

    @property
    def family(self) -> shw.Family:
        return self.job.family

    @property
    def model(self) -> shw.Model:
        return self.job.model

    @property
    def stops(self) -> list[float]:
        """The angles of the slider. About the pole, 90° is 0° again for a pyramid of cells."""
        polar = self.job.angles == limits.EVERY_DEGREE and abs(self.sky.axis[1]) == 90
        return sorted(self.job.angles) + [90.0] * (polar and abilities(self.family).cells)

    def result(self, null: xr.Dataset) -> shw.Result:
        """This may draw a few skies, so it is no work for the event loop."""
        with blamed([type(self.family)]):
            found = judge(self.sky, null, self.measured, self.averaged, self.model, self.family)
        return replace(found, notes=tuple(dict.fromkeys((*found.notes, *self.source_notes))))

    @property
    def source_notes(self) -> tuple[str, ...]:
        return self.job.listed.notes if self.job.listed else ()


class Tested(NamedTuple):
    """A scene with its result so far, which is `final` once all the skies are in it."""

    scene: Scene
    result: shw.Result | None = None
    final: bool = False


def _measured(sky: shw.Sky, job: simulation.Job) -> tuple[xr.Dataset, xr.DataArray | None]:
    family = job.family
    with blamed([type(family)]):
        measured = testable(sky, job.angles, family)
        if abilities(family).maps and not family.is_built_in():  # a fault here would otherwise break a view
            sky.coefficients(family, **{dim: own[0] for dim, own in list(labels_of(family).items())[1:]})
        for variable in measured.data_vars.values():
            sphere.frozen(variable.values)
        return measured, averaged(sky, measured, family) if job.average else None


def _as_given(result: shw.Result) -> Tested:
    """A finished result as it is, at its own angles."""
    sky, table, family = result.sky, result.table, result.family
    angles = tuple(table["angle"].values.tolist()) if family.turns else (0.0,)
    seed, averaged = int(result.null.attrs["seed"]), result.average.table["value"] if result.average else None
    job = simulation.Job(
        sky.footprint, family, result.model, result.n_simulations, angles, seed, bool(result.average)
    )
    judged = ["percentile", "outside", "lower", "upper", level_dim(family.labels)]
    return Tested(Scene(job, sky, table.drop_vars(judged), averaged), result, True)


class Ground:
    """One sky, its model and its simulated skies, on which any family can be tested. Threads may share it.

    `given` has results that are finished already.
    """

    def __init__(self, settings: Settings, given: Mapping[Choice, shw.Result] | None = None) -> None:
        self.settings, self.given = settings, given or {}
        self._lock = threading.Lock()
        self._made: tuple[shw.Sky, shw.Model] | None = None
        self._first: simulation.Job | None = None

    def is_ready(self, choice: Choice) -> bool:
        """Whether the null ships with shw."""
        source = self.settings.source
        plain = choice.kind.is_built_in() and not choice.options
        return plain and source in BUNDLED and self.settings == Settings(source)

    def tested(self, choice: Choice) -> Tested:
        """The scene with no signal, and its result if the null is given, bundled or cached."""
        if choice in self.given:
            return _as_given(self.given[choice])
        return _tested_once(self.settings, choice) if self.is_ready(choice) else self.prepare(choice)

    def prepare(self, choice: Choice) -> Tested:
        turns = choice.kind.turns
        with self._lock:
            sky, model = self._made = self._made or sky_and_model(self.settings)
        if not turns and sky.axis != sphere.POLE:
            plain = sky.uninjected and replace(sky.uninjected, axis=sphere.POLE)
            sky = replace(sky, axis=sphere.POLE, uninjected=plain)
        family = choice.on(sky.nside)
        angles = limits.EVERY_DEGREE + (90.0,) * (abs(sky.axis[1]) != 90) if turns else None
        n, seed, source = (
            self.settings.n_skies,
            self.settings.seed,
            self._first.source if self._first else None,
        )
        job = simulation.make_job(sky, model, n, angles, seed, turns, family, source)
        self._first = self._first or job
        scene = Scene(job, sky, *_measured(sky, job))
        with blamed([choice.kind]):
            null = nulls.stored_null(job)
        return Tested(scene) if null is None else Tested(scene, scene.result(null), True)


@lru_cache(maxsize=32)
def _tested_once(settings: Settings, choice: Choice) -> Tested:
    """All visitors open on the same few skies."""
    return Ground(settings).prepare(choice)


def with_signal(plain: Tested, last: Scene | None, signal: shw.Signal | None, amplitude: float) -> Tested:
    """`plain` with a signal injected. The `last` scene's template serves again if it is the same signal's."""
    if signal is None or amplitude == 0:
        return plain
    job, sky = plain.scene.job, plain.scene.sky
    template = last.template if last and last.signal == signal else None
    if template is None:
        template = template_for(sky, signal, job.model, seed=0)
    sky = with_template(sky, signal.kind, template, amplitude)
    scene = Scene(job, sky, *_measured(sky, job), signal, template)
    return Tested(scene, plain.result and scene.result(plain.result.null), plain.final)
