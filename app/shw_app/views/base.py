"""What every view shares."""

import contextlib
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar

import panel as pn
import param

import shw_core as shw

from ..live import drawing, sharing
from ..live.mirror import link_of, waiting
from ..live.panes import ScriptPane, box
from ..plots.notebook import kernel_shell, load_once
from ..session.background.tasks import DRAWING, Task
from ..session.state import State
from ..texts import refusals

StateLike = State | shw.Sky | shw.Result | shw.JointResult | str | None
# Panel's layout parameters, which a view passes on to the box that holds it.
_LAYOUT = [name for name in pn.viewable.Layoutable.param if name not in ("name", "design", "tags")]
_STRETCHED = ("stretch_height", "stretch_both")


def _is_of_a_set(given: StateLike) -> bool:
    results = given.families.values() if isinstance(given, shw.JointResult) else [given]
    return any(isinstance(result, shw.Result) and result.tried.is_set for result in results)


class View(pn.viewable.Viewer, pn.viewable.Layoutable):
    """The base of every view: a Panel component that shows a `State`.

    To make a view of your own, subclass it and define `content`.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        Panel's layout parameters, such as ``width``, ``sizing_mode``, ``margin`` and ``visible``, and any
        parameters of a subclass. All can be changed later.

    Examples
    --------
    >>> import param
    >>> class Percentile(shw_app.View):
    ...     @param.depends("state.angle", "state.result")
    ...     def content(self):
    ...         case = self.state.result.table.sel(self.state.case)
    ...         return f"Percentile {case['percentile'].item():.0f} at {self.state.angle}°"
    >>> view = Percentile("wmap", width=300)
    >>> view.state.angle = 30
    >>> view.content().endswith("at 30°")
    True
    """

    state = param.ClassSelector(class_=State, constant=True, precedence=-1)
    active = param.Boolean(True, precedence=-1, doc="whether it redraws; a closed tab's views do not")
    # shw's own views are drawn by the page, which follows the selection by itself. `_build` makes their
    # layout once, and `_draw` updates it when one of the parameters that they watch has changed.
    watches: ClassVar[tuple[str, ...]] = ()
    needs_null: ClassVar[bool] = True
    shows_sets: ClassVar[bool] = False  # of orientations, beside the null about one axis

    def __init__(self, state: StateLike = None, *, height: int | None = None, **params: Any) -> None:
        load_once(pn.extension)
        if self.needs_null and not self.shows_sets and _is_of_a_set(state):
            raise refusals.set_of_orientations(type(self).__name__)
        state = state if isinstance(state, State) else State(state, simulate=self.needs_null)
        super().__init__(state=state, **params, **({} if height is None else {"height": height}))
        self._stale = {"scene", "result", *self.watches}
        self._drawings: dict[ScriptPane, Task] = {}
        self._frame: pn.Column | None = None
        self.layout = self._build()
        self._redraw()
        if self.watches:
            self.state.param.watch(self._redraw, list(self.watches), precedence=1)
        self.param.watch(lambda _: self._redraw(), "active")

    def content(self) -> Any:
        """Return what a view of your own shows: a HoloViews plot, text, or anything else that Panel can.

        Decorate it with `param.depends`, as in ``@param.depends("state.angle", "state.result")``, and it is
        called again whenever one of those changes. ``state.result`` is None while there is no null.
        """
        raise NotImplementedError(
            f"{type(self).__name__} needs a method `content` that returns what to show."
        )

    def __panel__(self) -> Any:
        """The view with its state's link, which the views inside a dashboard share."""
        if kernel_shell() is not None:
            self._catch_up()
        if self._frame is None:
            self._frame = box("", link_of(self.state), self.layout)
            self._usual = {name: getattr(self.layout, name) for name in ("width", "height", "sizing_mode")}
            self._lay_out()
            self.param.watch(self._lay_out, _LAYOUT)
        return self._frame

    def _catch_up(self) -> None:
        """Wait for the sky and the signal that are asked for, since a notebook saves what it is first shown.

        That takes moments. A simulation does not, and is left to go on.
        """
        while self.state.work.lags:
            with contextlib.suppress(TimeoutError):
                self.state.wait(0.02)
                return

    def _lay_out(self, *events: Any) -> None:
        """Give the frame the layout parameters, and let the view fill it.

        A height goes to the view itself, and the frame follows, since a view may be taller on a phone.
        """
        assert self._frame is not None
        stretches = self.sizing_mode in _STRETCHED
        if self.width is None and self.sizing_mode is None:
            outer = {"width": self._usual["width"], "sizing_mode": self._usual["sizing_mode"]}
            inner = dict(outer)
        else:
            outer = {"sizing_mode": None if self.sizing_mode == "fixed" else self.sizing_mode}
            inner = {"width": None, "sizing_mode": "stretch_both" if stretches else "stretch_width"}
        self.layout.param.update(inner, height=None if stretches else self.height or self._usual["height"])
        outer |= {"height": None, "stylesheets": [self._frame.stylesheets[0], *self.stylesheets]}
        self._frame.param.update({name: getattr(self, name) for name in _LAYOUT} | outer)

    @property
    def _waiting(self) -> str:
        return waiting(self.state)

    def _build(self) -> Any:
        return pn.param.ParamMethod(self.content, sizing_mode="stretch_width", margin=0)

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
