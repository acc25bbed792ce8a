"""Setting limits in the background, on the sky that the page shows."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import shw_core as shw
from shw_core import sphere
from shw_core.limiting import Limiter
from shw_core.model.signals import SIGNED
from shw_core.nulls import NotSimulated
from shw_core.request import Execution, Progress, Request, Sampling

from ...families import compared_for
from ...texts import status
from ..request.choice import Choice, blamed, sample
from ..request.keys import BUNDLED, DRAWN, MODEL, SIGNAL
from ..request.parameters import Parameters, publish
from ..request.settings import any_choice, settings_of, signal_of
from ..request.sources import Settings
from .scene import STORED_ONLY, Subject, simulating
from .tasks import PREPARING, SIMULATING, Task
from .work import Work

_ASKED = ("sky", "own", *DRAWN, "catalogue", "family", "options", "scales")


class Question(NamedTuple):
    """All that a limit depends on. `signal` is the one to limit, and `injected` the one that the sky gets."""

    settings: Settings
    choices: tuple[Choice, ...]
    signal: shw.Signal
    injected: shw.Signal | None
    amplitude: float

    @property
    def of_belts(self) -> "Question":
        """What the simulations depend on, which is not which sky was drawn, nor what was put into it."""
        of_sky = tuple(change for change in self.settings.of_sky if change[0] != "seed")
        settings = replace(self.settings, of_sky=of_sky, simulated_like=None, n_skies=0)
        return self._replace(settings=settings, injected=None, amplitude=0.0)


def question_of(state: Parameters) -> Question:
    """A signal that is sought has the size of the one that is injected, if they are of one kind."""
    kind, injected = state.limit_signal, signal_of(state)
    signal = shw.Signal(kind, size=injected.size if injected and injected.kind == kind else None)
    choices = tuple(any_choice(state, name) for name in compared_for(kind))
    injected = injected if state.amplitude else None
    return Question(settings_of(state), choices, signal, injected, state.amplitude if injected else 0.0)


@dataclass(frozen=True, eq=False)
class Found:
    """The limits that answer a question. `truth` is the signal's amplitude in the sky, if that is known."""

    question: Question
    result: shw.LimitResult
    truth: float | None


class Standing(NamedTuple):
    """How the limits stand. While the next ones are measured for the same belts, `found` is the last."""

    found: Found | None = None
    is_current: bool = False
    lacks_belts: bool = False
    problem: str = ""
    progress: tuple[int, int, int] | None = None  # of a simulation: the number of the run, skies done and all
    ahead: int = 0


def _truth(question: Question, plain: shw.Sky) -> float | None:
    if plain.origin.drawn is None or plain.injected:
        return None
    if question.injected is None:
        return 0.0
    fits = question.injected.kind == question.signal.kind
    return question.amplitude if fits and (question.amplitude > 0 or question.signal.kind in SIGNED) else None


def _find(question: Question, subject: Subject, limiter: Limiter, execution: Execution) -> Found | None:
    """Run the core's pipeline. There is nothing if it would have to simulate, and may not."""
    settings, choices, _, injected, amplitude = question
    sky, model = subject.open()
    sky = sky if sky.axis == sphere.POLE else replace(sky, axis=sphere.POLE)
    families = [sample(choice, sky.nside) or choice.kind for choice in choices]
    request = Request(sky, model, families, {}, Sampling(seed=settings.seed), injected, amplitude)
    try:
        with blamed(choice.kind for choice in choices):
            return Found(question, limiter(request, execution), _truth(question, sky))
    except NotSimulated:
        return None


@lru_cache(maxsize=8)
def _found_once(question: Question) -> Found | None:
    """The limits that visitors share, since they all open on the same few skies."""
    return _find(question, Subject(question.settings), Limiter(question.signal, STORED_ONLY), STORED_ONLY)


def _is_usual(question: Question) -> bool:
    settings, choices, signal, injected, _ = question
    plain = all(choice.kind.is_built_in() and not choice.options for choice in choices) and not injected
    return (
        plain
        and signal.kind == "fnl"
        and settings.source in BUNDLED
        and settings == Settings(settings.source)
    )


class Limits:
    """Watches a State, and keeps its `limits` true to it while a view shows them.

    One question is answered at a time, and then the latest one asked, so a drag builds no backlog. Nothing is
    simulated until `simulate` is called, and then only for the belts of that moment.
    """

    def __init__(self, state: Parameters, work: Work) -> None:
        self._state, self._work = state, work
        self._viewers: set[int] = set()
        self._task: Task | None = None
        self._belts: Question | None = None  # what the limiter is for
        self._answered: Question | None = None
        self._may_simulate = False
        publish(state, limits=Standing())
        state.param.watch(self._advance, [*_ASKED, *MODEL, *SIGNAL, "limit_signal"], precedence=1)

    def want(self, view: object, *, wanted: bool) -> None:
        """Say whether a view shows the limits.

        Outside a server they are then found at once, so that a saved notebook has the figures.
        """
        (self._viewers.add if wanted else self._viewers.discard)(id(view))
        self._advance(at_once=not self._work.tasks.served)

    def simulate(self) -> None:
        """Simulate whatever the present question lacks."""
        standing = self._state.limits
        if standing.progress is None and not (standing.found and standing.is_current):
            self._end()
            self._may_simulate, self._answered = True, None
            self._simulate(question_of(self._state))

    def cancel(self) -> None:
        if self._state.limits.progress is not None:
            self._end()
            self._may_simulate, self._answered = False, question_of(self._state)
            self._show(Standing(is_current=True, lacks_belts=True, problem=status.CANCELLED))

    def _end(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    def _show(self, standing: Standing) -> None:
        publish(self._state, limits=standing)

    def _change(self, **changes: Any) -> None:
        self._show(self._state.limits._replace(**changes))

    def _advance(self, *events: Any, at_once: bool = False) -> None:
        if not (self._viewers or self._belts) or (question := question_of(self._state)) == self._answered:
            return
        self._answered = None
        if question.of_belts != self._belts:
            self._end()
            self._belts, self._may_simulate = question.of_belts, False
            self._limiter, self._lock = Limiter(question.signal, STORED_ONLY), threading.Lock()
            self._show(Standing())
        elif self._state.limits.is_current:
            self._change(is_current=False)
        if self._viewers and self._task is None:
            self._start(question, at_once=at_once)

    def _finder(self, question: Question) -> Callable[[Execution], Found | None]:
        subject, limiter, lock = self._work.subject, self._limiter, self._lock
        subject = subject if subject.settings == question.settings else Subject(question.settings)

        def find(execution: Execution) -> Found | None:
            if shared := _is_usual(question) and _found_once(question):
                return shared
            with lock:  # a cancelled task may not have ended yet
                return _find(question, subject, limiter, execution)

        return find

    def _answer(self, question: Question, standing: Standing) -> None:
        self._task, self._answered = None, question
        self._show(standing._replace(is_current=question == question_of(self._state)))
        self._advance()

    def _start(self, question: Question, *, at_once: bool) -> None:
        """Look for the limits among what is bundled or cached."""
        find = self._finder(question)

        def done(found: Found | None) -> None:
            if found is None and self._may_simulate:
                return self._simulate(question)
            self._answer(question, Standing(found, lacks_belts=found is None))

        def failed(why: str) -> None:
            self._answer(question, Standing(problem=why))

        if not at_once:
            self._task = self._work.tasks.start(PREPARING, lambda _: find(STORED_ONLY), done, failed)
            return
        try:
            done(find(STORED_ONLY))
        except shw.ShwError as error:
            failed(error.advice)

    def _simulate(self, question: Question) -> None:
        find = self._finder(question)

        def work(task: Task) -> Found | None:
            run, last = 0, (0, 0)

            def count(progress: Progress) -> None:
                nonlocal run, last
                run += progress.planned != last[1] or progress.skies < last[0]
                last = progress.skies, progress.planned

            execution = simulating(task, lambda _: self._change(progress=(run, *last)), count)
            return find(execution)

        self._show(Standing(progress=(0, 0, 0)))
        self._task = self._work.tasks.start(
            SIMULATING,
            work,
            lambda found: self._answer(question, Standing(found)),
            lambda why: self._answer(question, Standing(lacks_belts=True, problem=why)),
            lambda ahead: self._change(ahead=ahead),
        )
