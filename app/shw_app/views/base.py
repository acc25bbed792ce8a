"""What every view shares."""

import sys
from typing import Any, ClassVar

import panel as pn
import param

from ..advice import advice_html
from ..case import Case
from ..state import State
from ..traffic import together


def share(part: Any, weight: float) -> Any:
    """Let a card fill its part of a row or column."""
    layout = getattr(part, "layout", part)
    styles = {"flex": f"{weight} 1 0", "min-width": "0", "min-height": "0"}
    layout.param.update(height=None, sizing_mode="stretch_both", styles=styles)
    return layout


def _in_notebook(pane: Any) -> bool:
    return any(ref in pn.state._views and pn.state._views[ref][3] for ref in pane._models)


def _load_into_notebook() -> None:
    """Load Panel's scripts from the package itself, unless the user has loaded them already."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel") and not pn.extension._loaded:
        pn.extension(inline=True)


class View(pn.viewable.Viewer):
    """A view redraws when the parameters that it `watches` change, but only while it is `active`."""

    active = param.Boolean(True, precedence=-1)
    watches: ClassVar[tuple[str, ...]] = ()

    def __init__(self, state: State | None = None, *, height: int | None = None) -> None:
        _load_into_notebook()
        super().__init__()
        self.state = state or State()
        self._stale = {"scene", "result", *self.watches}
        self._figures: list[pn.pane.Bokeh] = []
        self.layout = self._build()
        if height is not None:
            self.layout.param.update(height=height, sizing_mode="stretch_width")
        self._redraw()
        if self.watches:
            self.state.param.watch(self._redraw, list(self.watches), precedence=1)
        self.param.watch(lambda _: self._redraw(), "active")

    def __panel__(self) -> Any:
        return self.layout

    def _build(self) -> Any:
        raise NotImplementedError

    def _draw(self, changed: set[str]) -> None:
        """Bring the view up to date, given the names of the parameters that changed."""

    def _redraw(self, *events: Any) -> None:
        self._stale |= {event.name for event in events}
        if self.active and self._stale:
            changed, self._stale = self._stale, set()
            with together():
                self._draw(changed)
            self._push()

    def _push(self) -> None:
        """A notebook hears of changes to Bokeh figures only when it is told. A server always does."""
        pn.io.push_notebook(*(pane for pane in self._figures if _in_notebook(pane)))

    def _figure(self, figure: Any) -> pn.pane.Bokeh:
        self._figures.append(pane := pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=(0, 4)))
        return pane

    @staticmethod
    def _card(*parts: Any, height: int = 340) -> pn.Column:
        """A column of fixed height, as a notebook needs. The dashboard lets it stretch."""
        return pn.Column(*parts, height=height, sizing_mode="stretch_width", styles={"min-width": "0"})

    @property
    def _case(self) -> Case:
        return Case(self.state.statistic, self.state.j, self.state.m)

    @property
    def _ready(self) -> bool:
        """Whether there is a scene, and it has the selected scale."""
        return self.state.scene is not None and self.state.j - 2 < self.state.scene.measured.sizes["j"]

    @property
    def _table(self) -> Any:
        return self.state.result.table if self.state.result else self.state.scene.measured

    def _waiting(self) -> str:
        """HTML that says why there is no scene or no result."""
        waiting = (
            "Preparing the sky…" if self.state.scene is None else "Simulating Gaussian skies for this model…"
        )
        return advice_html(self.state.problem or waiting)
