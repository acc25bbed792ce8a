"""The test at the paper's three angles, which a page shows beside its answer at every degree.

From ten angles up, a null's tails share one fit. So three angles taken from the page's null give another p
than ``shw test``, which simulates only those three. The page therefore runs that test too.
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import shw_core as shw
from shw_core import pipeline
from shw_core.nulls import NotSimulated
from shw_core.request import Execution, Request, Sampling

from ...plots import cases
from ..request.parameters import Parameters
from ..request.settings import choice_of
from .scene import simulating
from .tasks import PREPARING, SIMULATING, Task
from .work import Work

_known: WeakKeyDictionary[shw.Result, shw.Result] = WeakKeyDictionary()  # visitors share the usual results


def at_paper_angles(result: shw.Result, execution: Execution | None) -> shw.Result:
    """Repeat a test on the same skies, at the paper's angles alone.

    With no `execution` the result's null is one that the user holds, and the angles are taken from it.
    """
    if execution is None:
        return cases.at_paper_angles(result)
    sampling = Sampling(result.n_simulations, cases.paper_angles(result), int(result.null.attrs["seed"]))
    alone = pipeline.run(Request(result.sky, result.model, result.family, sampling=sampling), execution)
    assert isinstance(alone, shw.Result)
    return alone


class PaperTest:
    """Tests a State's result at the paper's angles, in the background, and hands that test to `show`."""

    def __init__(self, state: Parameters, work: Work, show: Callable[[shw.Result], None]) -> None:
        self._state, self._work, self._show = state, work, show
        self._result: shw.Result | None = None
        self._task: Task | None = None
        state.param.watch(self._drop_if_stale, "result")

    def _drop_if_stale(self, *events: object) -> None:
        if self._task and self._result is not self._state.result:
            self._task.cancel()
            self._task = None

    def ask(self) -> None:
        """Show the test now if it is known, and otherwise start it. A draft of a null gets none."""
        state, tasks = self._state, self._work.tasks
        result = self._result = state.result
        if result in _known:
            return self._show(_known[result])
        if self._task or (state.progress is not None and result.null.attrs["stopping"] == "interrupted"):
            return
        is_given = choice_of(state, state.family) in self._work.given

        def look_up() -> shw.Result | None:
            try:
                return at_paper_angles(
                    result, None if is_given else Execution(progress=False, simulates=False)
                )
            except NotSimulated:
                return None

        def simulate(task: Task) -> shw.Result:
            return at_paper_angles(result, simulating(task, lambda _: None))

        def done(alone: shw.Result | None) -> None:
            self._task = None if alone else tasks.start(SIMULATING, simulate, done, failed)
            if alone:
                self._show(_known.setdefault(result, alone))

        def failed(why: str) -> None:
            self._task, state.notice = None, why

        if tasks.served:
            self._task = tasks.start(PREPARING, lambda _: look_up(), done, failed)
        else:  # a saved notebook should have it
            done(look_up())
