"""Measuring in the background what the catalogue's families can detect."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import param
import xarray as xr

import shw_core as shw
from shw_core import sphere
from shw_core.limiting import SUITED
from shw_core.model.signals import DEFAULT_SIZES, KINDS, Templates
from shw_core.planning import plan_for
from shw_core.request import Request, Sampling
from shw_core.sensitivity import run_power

from ...families import DEFAULT
from ..request.choice import Choice, blamed
from ..request.parameters import Parameters
from ..request.settings import amplitude_reach, any_choice
from ..request.sources import Settings
from .joint import names_for
from .scene import Subject, simulating
from .tasks import SIMULATING, Task, Tasks

STEPS = 11  # amplitudes
_TRIALS = (48, 200, 500, 1000)
_OF_A_KIND = ("reach", "size")


class PowerForm(param.Parameterized):
    """What a user chooses before measuring the power. Each kind of signal keeps its own reach and size."""

    kind = param.Selector(objects=list(KINDS))
    reach = param.Number(
        None, bounds=(-1e9, 1e9), doc="the largest amplitude; None for one that suits the sky"
    )
    size = param.Number(
        None, bounds=Parameters.param["signal_size"].bounds, doc="None for the kind's default"
    )
    trials = param.Selector(default=200, objects=list(_TRIALS))
    families = param.Dict({}, doc="those that were ticked or unticked")

    def __init__(self) -> None:
        super().__init__()
        self._kept: dict[str, dict[str, Any]] = {}
        self.param.watch(self._recall, ["kind", *_OF_A_KIND], onlychanged=False)

    def _recall(self, *events: Any) -> None:
        kept = self._kept.setdefault(self.kind, dict.fromkeys(_OF_A_KIND))
        kept |= {event.name: event.new for event in events if event.name in _OF_A_KIND}
        self.param.update({name: value for name, value in kept.items() if getattr(self, name) != value})


class Question(NamedTuple):
    """All that a measurement of the power depends on. The first of the `choices` is Haar."""

    settings: Settings
    choices: tuple[Choice, ...]
    signal: shw.Signal
    reach: float | None
    trials: int


@dataclass(frozen=True, eq=False)
class Measured:
    """Power curves, with what they were measured for, and why each family that has none was left out."""

    question: Question
    sky: shw.Sky
    model: shw.Model
    curves: xr.Dataset
    left_out: dict[str, str]
    notes: tuple[str, ...] = ()  # what is approximated in the signal


def trials_for(state: Parameters, model: shw.Model | None) -> list[int]:
    """The numbers of trials to choose from. With the user's own simulations, each trial takes one of them."""
    if not (model and model.simulations) or state.n_skies >= _TRIALS[-1]:
        return list(_TRIALS)
    return [*(trials for trials in _TRIALS if trials < state.n_skies), state.n_skies]


def ticks(state: Parameters, form: PowerForm) -> dict[str, bool]:
    """Which families to set beside Haar: at first, those of the joint test, and KSW for f_NL."""
    suited = [SUITED["fnl"]] if form.kind == "fnl" else []
    usual, names = {*names_for(state), state.family, *suited}, [*state.catalogue.choices, *suited]
    return {name: form.families.get(name, name in usual) for name in names if name != DEFAULT}


def question_of(state: Parameters, settings: Settings, form: PowerForm) -> Question:
    names = [DEFAULT, *(name for name, ticked in ticks(state, form).items() if ticked)]
    size = form.size or DEFAULT_SIZES[form.kind] if form.kind in DEFAULT_SIZES else None
    choices = tuple(any_choice(state, name) for name in names)
    return Question(settings, choices, shw.Signal(form.kind, size=size), form.reach, form.trials)


def _able(
    choices: Sequence[Choice], sky: shw.Sky, model: shw.Model
) -> tuple[list[shw.Family], dict[str, str]]:
    """The families that can run on a sky, and why each other cannot. Each is tried alone."""
    families, left_out = [], dict[str, str]()
    for choice in choices:
        try:
            with blamed([choice.kind]):
                plan_for(sky, Request(sky, family=(family := choice.on(sky.nside)))).check(sky, model, False)
            families.append(family)
        except shw.ShwError as error:
            left_out[choice.name] = error.advice
    return families, left_out


def start(
    question: Question,
    subject: Subject,
    tasks: Tasks,
    *,
    queued: Callable[[int], None],
    advanced: Callable[[bool, int, int, int], None],
    done: Callable[[Measured], None],
    failed: Callable[[str], None],
) -> Task:
    """Start measuring the power on the sky and the model of a `subject`, whichever family is shown.

    `advanced` is called with whether the trials have begun, the number done, the total, and the number of
    the refining pass or 0. Before the trials come the skies that set the thresholds.
    """
    settings, (haar, *choices), signal, reach, trials = question

    def work(task: Task) -> Measured:
        def watcher(trial: int, refining: int) -> None:
            task.check()
            task.send(advanced, True, trial, trials, refining)

        sky, model = subject.open()
        sky = replace(sky.without_injection, axis=sphere.POLE)
        amplitudes = np.unique(np.linspace(0, reach or amplitude_reach(sky, signal.kind), STEPS).round(12))
        others, left_out = _able(choices, sky, model)
        sampling = Sampling(settings.n_skies)
        request = Request(sky, model, [haar.on(sky.nside), *others], sampling=sampling, signal=signal)
        execution = simulating(task, lambda skies: advanced(False, skies, settings.n_skies, 0))
        with blamed(map(type, others)):
            curves = run_power(
                request, execution, amplitudes, trials, jointly=True, refine=True, watcher=watcher
            )
        notes = tuple(note.message for note in Templates(signal, sky.footprint, model).findings)
        return Measured(question, sky, model, curves, left_out, notes)

    return tasks.start(SIMULATING, work, done, failed, queued)
