"""The work that turns a State's parameters into its result: settings → scenes → nulls → results."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from param.parameterized import Comparator

import shw_core as shw
from shw_core.request import Progress

from ...texts import status
from ..request import notices, offers
from ..request.choice import Choice
from ..request.keys import DRAWN, MODEL, SELECTION, SIGNAL, WITHIN
from ..request.memory import Memory
from ..request.parameters import Parameters, publish
from ..request.selection import as_parameters, nearest_case
from ..request.settings import choice_of, defaults_for, settings_of, signal_of
from ..request.sources import Settings
from . import joint
from .scene import Subject, Tested, with_signal
from .tasks import PREPARING, SIMULATING, Task, Tasks

_FAMILY = ("catalogue", "family", "families", "options", "scales")
_WATCHED = ["sky", "own", *DRAWN, *_FAMILY, *MODEL, *SIGNAL, *SELECTION, "labels", *WITHIN.values()]

Outcomes = dict[Choice, Tested | str]  # each family's test, or why it has none


def _outcome(subject: Subject, choice: Choice) -> Tested | str:
    try:
        return subject.tested(choice)
    except shw.ShwError as error:
        return error.advice


class Work:
    """Watches a State, and keeps its `scene`, `result`, `joint`, `progress` and `problem` true to it.

    Each change, and each task that ends, leads to `_advance`, which starts whatever is still lacking. What is
    known of a family is kept until the sky or the model changes. `given` holds the sky, the model and the
    results of a finished test that the State was made from.
    """

    _plain: Outcomes  # with no signal
    _injected: dict[Choice, tuple[Tested, Any, Tested | str]]  # the plain test, a signal, the outcome
    _preparing: list[Choice]
    _running: list[Choice]  # in the simulation

    def __init__(self, state: Parameters, given: Subject | None, *, simulates: bool) -> None:
        self._state, self._given, self._simulates = state, given, simulates
        self.tasks = Tasks()
        self.cleanups: list[Callable[[], None]] = [self.tasks.cancel_all]
        self._shown = choice_of(state, state.family)
        self._joins = False  # a view shows the joint test, so it is wanted if it needs no simulation
        self._usual, self._memory, self._seen = defaults_for(state, state.sky), Memory(state), self._values()
        self._carried: set[str] = set()  # dimensions whose label is left over from another family
        self._scene_task: Task | None = None
        self._null_task: Task | None = None
        self._signal_task: Task | None = None
        self._begin(settings_of(state))

        state.param.watch(self._changed, _WATCHED, onlychanged=False)
        served = self.tasks.served
        if served:
            pn.state.on_session_destroyed(lambda _: self.close())
        self._plain |= {choice: self._subject.tested(choice) for choice in self._subject.given}
        if self._subject.is_ready(self._shown) or not (served or state.families):
            plain = self._plain[self._shown] = self._subject.tested(self._shown)
            if not served:
                signal = self._signal()
                self._injected = {self._shown: (plain, signal, with_signal(plain, *signal))}
        self._advance()

    @property
    def settings(self) -> Settings:
        return self._subject.settings

    @property
    def given(self) -> Mapping[Choice, shw.Result]:
        """The finished results that the State was given, while its settings are theirs."""
        return self._subject.given

    @property
    def subject(self) -> Subject:
        """The sky and the model that are asked for, whatever the family."""
        return self._subject

    @property
    def opened(self) -> tuple[shw.Sky, shw.Model] | None:
        """The sky before any signal, and its model, once they are loaded. A refused family has them too."""
        scenes = (test.scene for test in self._plain.values() if isinstance(test, Tested))
        return self._subject.opened or next(((scene.sky, scene.model) for scene in scenes), None)

    @property
    def lags(self) -> bool:
        """Whether the result is still that of an earlier signal, as it is for a moment during a drag."""
        return self._current(self._shown) is None

    def want_joint(self, wanted: bool) -> None:
        """Say whether a view shows the joint test.

        Outside a server the families are then prepared at once, so that a saved notebook has the figure.
        """
        if wanted != self._joins:
            self._joins = wanted
            if wanted and not self.tasks.served:
                lacking = [choice for choice in self._group() if choice not in self._plain]
                self._plain |= {choice: _outcome(self._subject, choice) for choice in lacking}
            self._advance()

    def retry(self) -> None:
        self._stopped = ""
        self._plain = {
            choice: outcome for choice, outcome in self._plain.items() if isinstance(outcome, Tested)
        }
        self._advance()

    def cancel(self) -> None:
        if self._running:
            self._stop(status.CANCELLED)

    def close(self) -> None:
        for cleanup in self.cleanups:
            cleanup()

    def _begin(self, settings: Settings) -> None:
        """Forget all that belongs to another sky or model."""
        for task in (self._scene_task, self._null_task, self._signal_task):
            if task:
                task.cancel()
        self._subject = self._given if self._given and settings == self._given.settings else Subject(settings)
        self._plain, self._injected, self._preparing, self._running = {}, {}, [], []
        self._signal_task, self._stopped, self._done, self._ahead = None, "", 0, 0

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self._state, name) for name in _WATCHED}

    def _changed(self, *events: Any) -> None:
        """Follow a change of parameters.

        Those that depended on an old value are replaced, unless they were set along with it.
        """
        state, before, now = self._state, self._seen, self._values()
        changed = {
            name
            for name in _WATCHED
            if now[name] is not before[name] and not Comparator.is_equal(now[name], before[name])
        }
        if not changed:
            return
        given = {event.name for event in events}
        resets = self._memory.recall(before, given)
        resets |= {inner: None for outer, inner in WITHIN.items() if outer in changed and inner not in given}
        if changed & {"sky", "own"} and "simulated_like" not in given:  # whoever chooses a map is to see it
            resets["simulated_like"] = None
        self._seen = now | resets
        self._carried |= set(SELECTION) - given if "family" in changed else set()
        with param.parameterized.batch_call_watchers(state):
            if changed & {"sky", "own"}:
                state.notice = notices.of_new_sky(before, self._usual, self._seen, given)
                self._usual = defaults_for(state, state.sky)
            state.param.update(resets)
            if (settings := settings_of(state)) != self.settings:
                self._begin(settings)
            if (shown := choice_of(state, state.family)) != self._shown or "families" in changed:
                self._shown, self._stopped = shown, ""
            self._advance()

    def _signal(self) -> tuple[shw.Signal | None, float]:
        return signal_of(self._state), self._state.amplitude

    def _group(self) -> list[Choice]:
        state = self._state
        return [choice_of(state, name) for name in joint.names_for(state) if name in state.catalogue.choices]

    def _advance(self) -> None:
        state = self._state
        left_out = joint.left_out_by_axis(self._group(), self.settings)
        group = [choice for choice in self._group() if choice not in left_out]
        wanted = list(dict.fromkeys([self._shown, *(group if self._joins or state.families else ())]))
        current = {choice_of(state, name) for name in state.catalogue.choices}
        self._plain = {choice: outcome for choice, outcome in self._plain.items() if choice in current}
        self._prepare([choice for choice in wanted if choice not in self._plain])
        self._simulate(wanted if state.families else wanted[:1])
        self._inject(wanted)
        self._show({choice: self._current(choice) for choice in group} | left_out)

    def _prepare(self, lacking: list[Choice]) -> None:
        """Start measuring the sky with the `lacking` families. The one shown goes first, and alone."""
        lacking, subject = [self._shown] if self._shown in lacking else lacking, self._subject
        if not lacking or lacking == self._preparing:
            return

        def work(task: Task) -> Outcomes:
            outcomes: Outcomes = {}
            for choice in lacking:
                task.check()
                outcomes[choice] = _outcome(subject, choice)
            return outcomes

        def done(outcomes: Outcomes) -> None:
            self._preparing = []
            self._learn(outcomes)

        if self._scene_task:
            self._scene_task.cancel()
        self._preparing = lacking
        self._scene_task = self.tasks.start(
            PREPARING, work, done, lambda why: done(dict.fromkeys(lacking, why))
        )

    def _learn(self, outcomes: Outcomes) -> None:
        self._plain |= outcomes
        self._advance()

    def _simulate(self, wanted: list[Choice]) -> None:
        """Simulate the nulls that the `wanted` families lack. A run for just those is left to go on."""
        known = {choice: self._plain.get(choice) for choice in wanted}
        needed = {
            choice: test.scene
            for choice, test in known.items()
            if isinstance(test, Tested) and not test.final
        }
        if set(needed) == set(self._running):
            return
        self._end_simulation()
        if not needed or None in known.values() or self._stopped or not self._simulates:
            return

        subject = self._subject

        def work(task: Task) -> Outcomes:
            def draft(progress: Progress) -> None:
                shown = self._shown
                if shown in needed and (result := progress.provisional(shown.name)):
                    task.send(self._learn, {shown: Tested(needed[shown], result)})

            return {
                choice: result if isinstance(result, str) else Tested(needed[choice], result, True)
                for choice, result in subject.simulate(list(needed), task, self._advanced, draft).items()
            }

        def done(outcomes: Outcomes) -> None:
            self._running = []
            self._learn(outcomes)

        self._running, self._done, self._ahead = list(needed), 0, 0
        self._null_task = self.tasks.start(SIMULATING, work, done, self._stop, self._queued)

    def _end_simulation(self) -> None:
        if self._running and self._null_task:
            self._null_task.cancel()
        self._running = []

    def _stop(self, why: str) -> None:
        self._end_simulation()
        self._stopped = why
        self._advance()

    def _advanced(self, done: int) -> None:
        self._done = done
        publish(self._state, progress=done)

    def _queued(self, ahead: int) -> None:
        self._ahead = ahead
        publish(self._state, ahead=ahead)

    def _current(self, choice: Choice) -> Tested | str | None:
        """A family's test with the signal that is asked for; None while that is not known."""
        plain, signal = self._plain.get(choice), self._signal()
        if not (isinstance(plain, Tested) and all(signal)):
            return plain
        before, injected_signal, injected = self._injected.get(choice, (None, None, None))
        return injected if before is plain and injected_signal == signal else None

    def _inject(self, wanted: list[Choice]) -> None:
        """Start testing the `wanted` families with the signal.

        One signal is worked out at a time, and then the latest one asked for, so a drag builds no backlog.
        """
        stale = {
            choice: plain
            for choice in wanted
            if isinstance(plain := self._plain.get(choice), Tested) and self._current(choice) is None
        }
        if not stale or self._signal_task is not None:
            return
        stale = {self._shown: stale[self._shown]} if self._shown in stale else stale
        signal = self._signal()

        def done(tests: Mapping[Choice, Tested | str]) -> None:
            self._signal_task = None
            self._injected |= {choice: (stale[choice], signal, test) for choice, test in tests.items()}
            self._advance()

        self._signal_task = self.tasks.start(
            PREPARING,
            lambda _: {choice: with_signal(plain, *signal) for choice, plain in stale.items()},
            done,
            lambda why: done(dict.fromkeys(stale, why)),
        )

    def _latest(self) -> Tested | str | None:
        """The shown family's test. While a new signal is worked out, that is the test of the last one."""
        if (current := self._current(self._shown)) is not None:
            return current
        plain, last = self._plain.get(self._shown), self._injected.get(self._shown)
        return last[2] if last and isinstance(plain, Tested) and last[0].scene is plain.scene else plain

    def _show(self, group: Mapping[Choice, Tested | str | None]) -> None:
        state, latest = self._state, self._latest()
        values: dict[str, Any] = {"scene": None, "result": None}
        if isinstance(latest, Tested):
            offers.list_statistics(state, family := latest.scene.family)
            values = {"scene": latest.scene, "result": latest.result}
            values |= as_parameters(family, nearest_case(state, family))
            values |= notices.of_selection(state, family, latest.scene.stops, self._carried)
            self._carried = set()
        values["problem"] = latest if isinstance(latest, str) else self._stopped
        values["progress"] = self._done if self._running else None
        values["ahead"] = self._ahead if self._running else 0
        values |= joint.outcome(state, group, self._subject)
        for name in ("scene", "result", "joint"):  # param takes any such object for a change
            if values[name] is getattr(state, name):
                del values[name]
        with param.parameterized.batch_call_watchers(state):
            publish(state, **values)
            if isinstance(latest, Tested):
                offers.narrow(state, latest.scene.family)
