"""The page's calls of the core's pipeline, and the scenes that they give. Nothing here uses Panel."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import xarray as xr

import shw_core as shw
from shw_core import pipeline, sphere
from shw_core.base import cores, limits
from shw_core.checks.results import check_visibility
from shw_core.inference.null import level_dim
from shw_core.nulls import NotSimulated
from shw_core.request import Execution, Progress, Request, Sampling
from shw_core.sky.measure import Measurement, table_of
from shw_core.sphere.orientations import Orientations

from ...families import abilities, labels_of
from ..request.choice import Choice, blamed
from ..request.keys import BUNDLED
from ..request.sources import Settings
from .tasks import SIMULATING, Task

STORED_ONLY = Execution(progress=False, simulates=False)
_FIRST_ENVELOPES = 200  # the fewest skies that fix a 99% envelope
_REPORT_EVERY = 0.3  # seconds


@dataclass(frozen=True, eq=False)
class Scene:
    """A sky that one family has measured at every angle, and the model that it is tested against."""

    sky: shw.Sky
    model: shw.Model
    family: shw.Family
    measured: xr.Dataset

    @classmethod
    def of(cls, result: shw.Result) -> "Scene":
        compared = ["percentile", "outside", "lower", "upper", level_dim(result.family.labels)]
        return cls(result.sky, result.model, result.family, result.table.drop_vars(compared))

    @property
    def angles(self) -> tuple[float, ...]:
        return tuple(self.measured["angle"].values.tolist()) if self.family.turns else (0.0,)

    @property
    def stops(self) -> list[float]:
        """The angles of the slider. About the pole, 90° is 0° again for a pyramid of cells."""
        polar = self.angles == limits.EVERY_DEGREE and abs(self.sky.axis[1]) == 90
        return [*self.angles, 90.0] if polar and abilities(self.family).cells else sorted(self.angles)

    @property
    def hidden(self) -> list[shw.Finding]:
        """The notes that tell why something cannot be seen."""
        return check_visibility(Measurement(self.sky, self.model, self.family, self.measured, None))


class Tested(NamedTuple):
    """A scene with its result so far, which is `final` once all the skies are in it."""

    scene: Scene
    result: shw.Result | None = None
    final: bool = False


def _tested(request: Request) -> Tested:
    """Run the pipeline for one family, as far as it goes without simulating."""
    family = request.family
    assert isinstance(family, shw.Family)
    with blamed([type(family)]):
        try:
            result = pipeline.run(request, STORED_ONLY)
            assert isinstance(result, shw.Result)
            tested = Tested(Scene.of(result), result, True)
        except NotSimulated as waiting:
            tested = Tested(Scene(*waiting.measurements[family.name][:4]))
        if abilities(family).maps and not family.is_built_in():  # a fault here would otherwise break a view
            first = {dim: labels[0] for dim, labels in list(labels_of(family).items())[1:]}
            tested.scene.sky.coefficients(family, **first)
    for variable in tested.scene.measured.data_vars.values():
        sphere.frozen(variable.values)
    return tested


def simulating(
    task: Task, report: Callable[[int], None], also: Callable[[Progress], None] | None = None
) -> Execution:
    """Simulate on a task's share of the cores until it is cancelled, and `report` the skies done."""
    next_report = 0.0

    def watcher(progress: Progress) -> None:
        nonlocal next_report
        task.check()
        if time.monotonic() >= next_report:
            task.send(report, progress.skies)
            next_report = time.monotonic() + _REPORT_EVERY
        if also:
            also(progress)

    return Execution(
        max(1, cores() // SIMULATING.threads), progress=False, checkpoints=False, watcher=watcher
    )


def drafts(draft: Callable[[Progress], None]) -> Callable[[Progress], None]:
    """Make a watcher that calls `draft` once there are skies for the envelopes, and whenever they double."""
    next_draft = _FIRST_ENVELOPES

    def drafting(progress: Progress) -> None:
        nonlocal next_draft
        if next_draft <= progress.skies < 0.8 * progress.planned:
            draft(progress)
            next_draft = 2 * progress.skies

    return drafting


class Subject:
    """One sky with its model, on which any family can be tested.

    They are loaded on first use, under a lock, so several threads may test families at once. `given` holds
    results that are finished already, and `sets` those that are over a set of orientations.
    """

    def __init__(self, settings: Settings, given: Mapping[Choice, shw.Result] | None = None) -> None:
        self.settings = settings
        self.sets = {choice: result for choice, result in (given or {}).items() if result.tried.is_set}
        self.given = {choice: result for choice, result in (given or {}).items() if choice not in self.sets}
        self._lock = threading.Lock()
        self.opened: tuple[shw.Sky, shw.Model] | None = None

    def open(self) -> tuple[shw.Sky, shw.Model]:
        """The sky and its model, which are loaded now if they have not been."""
        with self._lock:
            self.opened = self.opened or self.settings.opened()
            return self.opened

    def is_ready(self, choice: Choice) -> bool:
        """Whether a family's null for this sky and model ships with shw."""
        source = self.settings.source
        plain = choice.kind.is_built_in() and not choice.options
        return plain and source in BUNDLED and self.settings == Settings(source)

    def tested(self, choice: Choice) -> Tested:
        """Test one family with no signal. There is a result only if the null is given, bundled or cached."""
        if choice in self.given:
            return Tested(Scene.of(self.given[choice]), self.given[choice], True)
        if result := self.sets.get(
            choice
        ):  # a stored null's model may not know its files, so no null is sought
            table = table_of(result.sky, result.family, Orientations.about(sphere.POLE, limits.EVERY_DEGREE))
            return Tested(Scene(result.sky, result.model, result.family, table))
        if self.is_ready(choice):
            return _tested_once(self.settings, choice)
        return _tested(self._request([choice]))

    def _request(self, choices: Sequence[Choice]) -> Request:
        """The request to test some families at every degree. If none of them turns, the axis is left out."""
        sky, model = self.open()
        sampling = Sampling(self.settings.n_skies, seed=self.settings.seed)
        if any(choice.kind.turns for choice in choices):
            angles = limits.EVERY_DEGREE if abs(sky.axis[1]) == 90 else (*limits.EVERY_DEGREE, 90.0)
            sampling = replace(sampling, angles=angles, average=True)
        elif sky.axis != sphere.POLE:
            sky = replace(sky, axis=sphere.POLE)
        families = [choice.on(sky.nside) for choice in choices]
        return Request(sky, model, families if len(families) > 1 else families[0], sampling=sampling)

    def simulate(
        self,
        choices: Sequence[Choice],
        task: Task,
        report: Callable[[int], None],
        draft: Callable[[Progress], None],
    ) -> dict[Choice, shw.Result | str]:
        """Simulate the nulls of some families, and return each one's final result or why it has none.

        `report` is called with the number of skies done, and `draft` whenever that has doubled.
        """
        drafting = drafts(draft)
        runs, outcomes = [list(choices)], dict[str, shw.Result | str]()
        if self.settings.is_tilted:  # those that do not turn then have a request of their own
            runs = [[choice for choice in choices if choice.kind.turns == turns] for turns in (True, False)]
        for run in filter(None, runs):
            with blamed(choice.kind for choice in run):
                result = pipeline.run(self._request(run), simulating(task, report, drafting))
            outcomes |= (
                {result.family.name: result}
                if isinstance(result, shw.Result)
                else {**result.families, **result.left_out}
            )
        return {choice: outcomes[choice.name] for choice in choices}


@lru_cache(maxsize=32)
def _tested_once(settings: Settings, choice: Choice) -> Tested:
    """A test that visitors share, since they all open on the same few skies."""
    return _tested(Subject(settings)._request([choice]))


def with_signal(plain: Tested, signal: shw.Signal | None, amplitude: float) -> Tested:
    """Repeat the test `plain` with a signal injected, against the null that it has so far."""
    if signal is None or amplitude == 0:
        return plain
    scene, null = plain.scene, plain.result.null if plain.result else None
    # With no null yet, only the measurement is wanted, and the number of skies does not matter.
    sampling = Sampling(limits.MIN_SKIES, scene.angles) if null is None else Sampling()
    tested = _tested(Request(scene.sky, scene.model, scene.family, {}, sampling, signal, amplitude, null))
    return Tested(tested.scene, plain.result and tested.result, plain.final)
