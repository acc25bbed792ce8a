"""Measuring in the background what the catalogue's families can detect."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import param
import xarray as xr

import shw_core as shw
from shw_core import sphere
from shw_core.model.signals import DEFAULT_SIZES, KINDS
from shw_core.planning import plan_for
from shw_core.request import Request, Sampling
from shw_core.sensitivity import run_power

from ...families import DEFAULT
from ..request.choice import Choice, blamed
from ..request.parameters import Parameters
from ..request.settings import choice_of
from .joint import names_for
from .scene import simulating
from .tasks import SIMULATING, Task, Tasks

STEPS = 11  # amplitudes
_TRIALS = (48, 200, 500, 1000)


class PowerForm(param.Parameterized):
    """What a user chooses before measuring the power. `reach` is the largest amplitude."""

    kind = param.Selector(objects=list(KINDS))
    reach = param.Number(1.0, bounds=(-1e9, 1e9))
    trials = param.Selector(default=200, objects=list(_TRIALS))
    families = param.Dict({}, doc="those that were ticked or unticked")


class Measured(NamedTuple):
    """The power curves, and why each family that has none was left out."""

    curves: xr.Dataset
    left_out: dict[str, str]


def trials_for(state: Parameters) -> list[int]:
    """The numbers of trials to choose from. With the user's own simulations, each trial takes one of them."""
    if state.scene is None or not state.scene.model.simulations or state.n_skies >= _TRIALS[-1]:
        return list(_TRIALS)
    return [*(trials for trials in _TRIALS if trials < state.n_skies), state.n_skies]


def ticks(state: Parameters, form: PowerForm) -> dict[str, bool]:
    """Which families to set beside Haar: at first, those of the joint test."""
    usual = {*names_for(state), state.family}
    return {
        name: form.families.get(name, name in usual) for name in state.catalogue.choices if name != DEFAULT
    }


def signal_for(state: Parameters, kind: str) -> shw.Signal:
    """The signal whose power is measured. It has the size of the injected signal if that is of its kind."""
    size = state.signal_size if kind == state.signal in DEFAULT_SIZES else None
    return shw.Signal(kind, size=size or DEFAULT_SIZES.get(kind))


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
    state: Parameters,
    tasks: Tasks,
    form: PowerForm,
    advanced: Callable[[bool, int, int, int], None],
    done: Callable[[Measured], None],
    failed: Callable[[str], None],
) -> Task:
    """Start measuring the power that the `form` describes.

    `advanced` is called with whether the trials have begun, the number done, the total, and the number of
    the refining pass or 0. Before the trials come the skies that set the thresholds.
    """
    signal, trials, count = signal_for(state, form.kind), form.trials, state.n_skies
    amplitudes = np.unique(np.linspace(0, form.reach, STEPS).round(12))
    sky, model = replace(state.scene.sky.without_injection, axis=sphere.POLE), state.scene.model
    haar = choice_of(state, DEFAULT)
    choices = [choice_of(state, name) for name, ticked in ticks(state, form).items() if ticked]

    def work(task: Task) -> Measured:
        def watcher(trial: int, refining: int) -> None:
            task.check()
            task.send(advanced, True, trial, trials, refining)

        others, left_out = _able(choices, sky, model)
        request = Request(sky, model, [haar.on(sky.nside), *others], sampling=Sampling(count), signal=signal)
        execution = simulating(task, lambda skies: advanced(False, skies, count, 0))
        with blamed(map(type, others)):
            return Measured(
                run_power(request, execution, amplitudes, trials, jointly=True, refine=True, watcher=watcher),
                left_out,
            )

    return tasks.start(SIMULATING, work, done, failed)
