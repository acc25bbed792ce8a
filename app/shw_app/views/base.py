"""What every view shares."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar

import panel as pn
import param

import shw_core as shw

from ..live import drawing, sharing
from ..live.mirror import link_of, waiting
from ..live.panes import ScriptPane, box
from ..plots.notebook import load_once
from ..session.background.tasks import DRAWING, Task
from ..session.state import State

StateLike = State | shw.Sky | shw.Result | shw.JointResult | str | None


class View(pn.viewable.Viewer):
    """The base of every view: a Panel component that shows a `State`.

    The page draws the selection by itself. Python redraws when the parameters that the view `watches` change,
    but only while it is `active`.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    """

    active = param.Boolean(True, precedence=-1)
    watches: ClassVar[tuple[str, ...]] = ()
    needs_null: ClassVar[bool] = True

    def __init__(self, state: StateLike = None, *, height: int | None = None) -> None:
        load_once(pn.extension)
        super().__init__()
        self.state = state if isinstance(state, State) else State(state, simulate=self.needs_null)
        self._stale = {"scene", "result", *self.watches}
        self._drawings: dict[ScriptPane, Task] = {}
        self.layout = self._build()
        if height is not None:
            self.layout.param.update(height=height, sizing_mode="stretch_width")
        self._redraw()
        if self.watches:
            self.state.param.watch(self._redraw, list(self.watches), precedence=1)
        self.param.watch(lambda _: self._redraw(), "active")

    def __panel__(self) -> Any:
        """The view with its state's link, which the views inside a dashboard share."""
        return box(
            "", link_of(self.state), self.layout, width=self.layout.width, sizing_mode=self.layout.sizing_mode
        )

    @property
    def _waiting(self) -> str:
        return waiting(self.state)

    def _build(self) -> Any:
        raise NotImplementedError

    def _draw(self, changed: set[str]) -> None:
        """Bring the view up to date, given the names of the parameters that changed."""

    def _redraw(self, *events: Any) -> None:
        self._stale |= {event.name for event in events}
        if self.active and self._stale:
            changed, self._stale = self._stale, set()
            self._draw(changed)

    def _pane(self, kind: str, *classes: str, height: int | None = None, **content: Any) -> ScriptPane:
        return ScriptPane(link_of(self.state), kind, *classes, height=height, **content)

    def _figure(self, *classes: str, height: int = 340, **content: Any) -> ScriptPane:
        return self._pane("figure", *classes, height=height, **{"figures": []} | content)

    def _blank(self, figure: str, *classes: str, **content: Any) -> ScriptPane:
        """A pane with a blank figure for the page to fill. All visitors share one drawing of it."""
        pane = self._figure(*classes, **content)
        self._paint(pane, drawing.blank, figure, lambda: drawing.blank(figure))
        return pane

    def _paint(
        self,
        pane: ScriptPane,
        owner: Any,
        name: Hashable,
        make: Callable[[], Sequence[Any]] | None,
        **content: Any,
    ) -> None:
        """Show what `make` draws of `owner`, or nothing. A server draws in the background."""
        if owner is None or make is None:
            self._forget(pane)
            return pane.show(figures=[], **content)

        def work() -> list[str]:
            return sharing.once(owner, name, lambda: drawing.documents(make))

        at_once = not self.state.work.tasks.served or sharing.is_made(owner, name)
        if not at_once:
            pane.show(figures=[], **content)
        self._later(pane, work, lambda figures: pane.show(figures=figures, **content), at_once=at_once)

    def _forget(self, pane: ScriptPane) -> None:
        if task := self._drawings.pop(pane, None):
            task.cancel()

    def _later(
        self, pane: ScriptPane, work: Callable[[], Any], done: Callable[[Any], None], *, at_once: bool = False
    ) -> None:
        """Run `work` for a pane, in place of any that is under way. A server runs it in the background."""
        self._forget(pane)
        if at_once or not self.state.work.tasks.served:
            return done(work())
        self._drawings[pane] = self.state.work.tasks.start(
            DRAWING, lambda _: work(), done, lambda why: setattr(self.state, "notice", why)
        )
