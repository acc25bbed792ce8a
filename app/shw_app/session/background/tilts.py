"""The tests behind "Any way up": one over a sample of orientations, and one at the globe's own."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import pipeline
from shw_core.nulls import NotSimulated
from shw_core.request import Execution, Request, Sampling
from shw_core.sphere import POLE
from shw_core.sphere.orientations import rotations_of

from ...texts import status
from ..request.choice import blamed
from ..request.keys import ROTATION
from ..request.parameters import Parameters, publish
from ..request.settings import choice_of
from .scene import Scene, drafts, simulating
from .tasks import PREPARING, SIMULATING, Task
from .work import Work

_SAMPLE, _SAMPLE_IF_FINE, _FINE_ABOVE = 200, 50, 64  # orientations, and the Nside above which there are fewer
_MOST_SKIES_HERE = 2000  # at the globe's own orientation, which a visitor soon leaves
SAME = 1e-6  # degrees within which two rotation vectors are one


class Tilted(NamedTuple):
    """How far the test of a scene at some orientations has come."""

    scene: Scene
    planned: int  # skies
    table: xr.Dataset | None = None  # of the measured statistics, and later the result's
    result: shw.Result | None = None  # a draft until it is `final`
    final: bool = False
    done: int = 0  # skies
    ahead: int = 0  # runs that it waits behind
    problem: str = ""

    @property
    def is_running(self) -> bool:
        return not (self.final or self.problem)

    def has(self, vector: tuple[float, ...]) -> bool:
        """Whether its table holds the orientation with this rotation vector."""
        if self.table is None:
            return False
        held = np.transpose([self.table[name] for name in ROTATION])
        return bool((np.abs(held - vector) <= SAME).all(axis=1).any())


_known: WeakKeyDictionary[Scene, shw.Result] = WeakKeyDictionary()  # visitors share the usual skies' samples


def sample_size(sky: shw.Sky) -> int:
    return _SAMPLE if sky.nside <= _FINE_ABOVE else _SAMPLE_IF_FINE


class _Test:
    """Runs one test at a time in the background, and keeps a parameter of the State true to it."""

    def __init__(self, state: Parameters, work: Work, name: str, changed: Callable[[], None]) -> None:
        self._state, self._work, self._name, self._changed = state, work, name, changed
        self._task: Task | None = None
        self.now: Tilted | None = None

    def show(self, tilted: Tilted | None) -> None:
        """Show this test, and stop any that is running."""
        if self._task:
            self._task.cancel()
        if tilted is not self.now:
            self.now = tilted
            publish(self._state, **{self._name: tilted})

    def stop(self, why: str) -> None:
        if self.now and self.now.is_running:
            self.show(self.now._replace(problem=why))

    def _update(self, **progress: object) -> None:
        assert self.now
        self.now = self.now._replace(**progress)  # type: ignore[arg-type]
        publish(self._state, **{self._name: self.now})
        self._changed()

    def _reached(self, result: shw.Result, final: bool = False) -> None:
        self._update(table=result.table, result=result, final=final)

    def start(self, scene: Scene, sampling: Sampling) -> None:
        """Measure the sky and look for a cached null. If there is none, simulate it, with drafts."""
        assert isinstance(sampling.n, int)
        self.show(Tilted(scene, sampling.n))
        name, tasks = scene.family.name, self._work.tasks
        request = Request(replace(scene.sky, axis=POLE), scene.model, scene.family, sampling=sampling)

        def run(execution: Execution) -> shw.Result | xr.Dataset:
            try:
                with blamed([type(scene.family)]):
                    result = pipeline.run(request, execution)
            except NotSimulated as waiting:
                return waiting.measurements[name].table
            assert isinstance(result, shw.Result)
            return result

        def simulate(task: Task) -> shw.Result | xr.Dataset:
            drafting = drafts(lambda progress: task.send(self._reached, progress.provisional(name)))
            return run(simulating(task, lambda done: self._update(done=done), drafting))

        def arrived(outcome: shw.Result | xr.Dataset) -> None:
            if isinstance(outcome, shw.Result):
                return self._reached(outcome, final=True)
            self._task = tasks.start(
                SIMULATING, simulate, arrived, self.stop, lambda ahead: self._update(ahead=ahead)
            )
            self._update(table=outcome)

        stored_only = Execution(progress=False, simulates=False)
        self._task = tasks.start(PREPARING, lambda _: run(stored_only), arrived, self.stop)


class Tilts:
    """Keeps a State's `sample` and `tilt` true to its scene and its rotation, while a view shows them."""

    def __init__(self, state: Parameters, work: Work) -> None:
        self._state, self._work = state, work
        self._sample = _Test(state, work, "sample", self._follow)
        self._tilt = _Test(state, work, "tilt", lambda: None)
        self._viewers: set[int] = set()
        self._vector: tuple[float, ...] = ()
        self._simulates = True
        state.param.watch(self._follow, ["scene", *ROTATION])

    def want(self, view: object, wanted: bool, *, simulates: bool = True) -> None:
        """Say whether a view is on show. Unless it `simulates`, it gets only a test that was given."""
        (self._viewers.add if wanted else self._viewers.discard)(id(view))
        self._simulates = simulates
        self._follow()

    def cancel(self) -> None:
        self._sample.stop(status.CANCELLED)
        self._tilt.stop(status.CANCELLED)

    def retry(self) -> None:
        for test in (self._sample, self._tilt):
            if test.now and test.now.problem:
                test.show(None)
        self._follow()

    def _follow(self, *events: object) -> None:
        scene, vector = self._state.scene, tuple(getattr(self._state, name) for name in ROTATION)
        sample, tilt = self._sample.now, self._tilt.now
        if sample and sample.scene is not scene:
            self._sample.show(None)
        if tilt and (tilt.scene is not scene or vector != self._vector):
            self._tilt.show(None)
        if not (self._viewers and scene and scene.family.turns):
            return
        settings = self._work.settings
        if self._sample.now is None:
            self._find_sample(scene)
        sample = self._sample.now
        if not (sample and self._simulates):
            return
        if sample.result and sample.final and sample.result is not self._given(scene):
            _known[scene] = sample.result
        if self._tilt.now is None and (sample.problem or sample.table is not None) and not sample.has(vector):
            self._vector, skies = vector, min(settings.n_skies, _MOST_SKIES_HERE)
            self._tilt.start(scene, Sampling(skies, seed=settings.seed, orientations=rotations_of(vector)))

    def _given(self, scene: Scene) -> shw.Result | None:
        """The result over a set of orientations that the State was made from, while it is of this scene."""
        given = self._work.subject.sets.get(choice_of(self._state, scene.family.name))
        return given if given and given.sky is scene.sky else None

    def _find_sample(self, scene: Scene) -> None:
        settings = self._work.settings
        if known := self._given(scene) or _known.get(scene):
            self._sample.show(Tilted(scene, known.n_simulations, known.table, known, final=True))
        elif self._simulates:
            count = sample_size(scene.sky)
            self._sample.start(
                scene, Sampling(settings.n_skies, None, settings.seed, True, orientations=count)
            )
