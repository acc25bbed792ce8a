"""How each tab lays out its views."""

import inspect
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from ..families import Abilities, abilities
from ..live.panes import box
from ..session.request.settings import family_of
from ..session.state import State
from ..views.base import View
from ..views.code import Code
from ..views.downloads import Downloads
from ..views.elsewhere import FalseAlarms, HeatMap
from ..views.joint import Ladder
from ..views.limits import HowMuch
from ..views.method import Method
from ..views.model import ModelPictures
from ..views.model_editor import ModelEditor
from ..views.picture import Picture
from ..views.power import Power
from ..views.spectra import Spectra
from ..views.statistic import Distribution
from ..views.tilts import AnyWayUp
from ..views.upload import Upload
from .cards import COLUMNS, Card, classes_for

_GRID = ":host { display: grid !important; flex: 1 0 auto !important; %s }"
_SPANS = " ".join(f".span-{count} {{ grid-column: span {count}; }}" for count in range(1, COLUMNS + 1))
_PAIRED, _PHONE = (
    " ".join(f".{size}-{place} {{ order: {place}; }}" for place in range(7)) for size in ("paired", "phone")
)
_EXPLORE = f"""
:host {{ grid-template: minmax(285px, 1.1fr) / repeat({COLUMNS}, minmax(0, 1fr)); }}
:host {{ grid-auto-rows: minmax(255px, 1fr); }}
@media (min-width: 1250px) {{ {_SPANS} }}
@media (max-width: 1249px) {{
  :host {{ grid-template: none / repeat(2, minmax(0, 1fr)); grid-auto-rows: minmax(290px, 1fr); }}
  .unpaired {{ grid-column: span 2; }} {_PAIRED}
}}
@media (max-width: 699px) {{
  :host {{ display: flex !important; }}
  :host(.shw-flat) {{ display: contents !important; }}
  [class*="phone-"] {{ height: 300px !important; flex: none !important; }} {_PHONE}
  .shw-statistics[class] {{ height: auto !important; max-height: 520px; }}
}}
"""
_ELSEWHERE = """
:host { grid-template: "heat heat ladder" minmax(330px, 1.5fr) "selected alarms ladder" minmax(235px, 1fr); }
:host { grid-template-columns: minmax(0, 1fr) minmax(0, 1fr) minmax(0, 1.15fr); }
:host(.shw-unturned) > .shw-distribution { grid-column-end: alarms !important; }
@media (max-width: 1249px) {
  :host { grid-template: "heat heat" 360px "ladder ladder" 480px "selected alarms" 270px / 50% 50%; }
}
:host(.shw-no-ladder) {
  grid-template: "ladder ladder" auto "heat heat" minmax(300px, 1.5fr)
    "selected alarms" minmax(235px, 1fr);
  grid-template-columns: 50% 50%;
}
@media (max-width: 699px) {
  :host { display: flex !important; }
  :host > :not(style, link) { height: 350px !important; flex: none !important; }
  :host > .shw-together:not(style, link) { height: 560px !important; }
  :host(.shw-no-ladder) > .shw-together:not(style, link) { height: auto !important; }
}
"""
_DOWNLOAD = """
:host { display: grid !important; grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); }
"""
_PAIRS = _GRID + (
    "@media (max-width: 699px) { :host { grid-template: none / minmax(0, 1fr); grid-auto-rows: "
    "minmax(320px, auto); } }"
)


def _filling(view: View, **styles: str) -> Any:
    """A view's layout, set to take its height from its place in a grid."""
    layout = view.layout
    layout.height = None
    css = {name.replace("_", "-"): value for name, value in styles.items()}
    layout.styles = layout.styles | {"height": "100%", "min-height": "0"} | css
    return layout


def explore(state: State, *classes: str, views: list[View] | None = None, offline: bool = False) -> Any:
    """The Explore tab, with the cards that suit the family.

    Each card is built when it is first needed, and its view is then appended to `views`.
    """
    built: dict[Card, tuple[Any, list[str]]] = {}
    page = box(_GRID % "" + _EXPLORE, css_classes=list(classes))
    shown: list[Abilities] = []

    def make(card: Card) -> tuple[Any, list[str]]:
        options: dict[str, Any] = {"along": card.along} if card.along else {}
        view = card.view(state, **options | ({"offline": offline} if card.view is Picture else {}))
        if views is not None:
            views.append(view)
        return _filling(view), view.layout.css_classes

    def arrange(*events: Any) -> None:
        if shown == [can := abilities(family_of(state))]:
            return
        shown[:], placed = [can], classes_for(can)
        for card, place in placed.items():
            layout, view_classes = built[card] = built.get(card) or make(card)
            layout.css_classes = [*view_classes, *place]
        page.objects = [built[card][0] for card in placed]

    arrange()
    state.param.watch(arrange, ["family", "scene"], precedence=1)
    return page


def contents(state: State, tab: str) -> tuple[Any, list[View]]:
    """A tab's layout, and the views in it, which need not redraw while the tab is closed."""
    views: list[View] = []

    def make(kind: type[View]) -> Any:
        views.append(kind(state))
        return views[-1]

    return explore(state, "shw-flat", views=views) if tab == "explore" else _layout(tab, make), views


def own_tab(state: State, given: Any) -> Any:
    """The layout of a user's tab. A class, or a function of one argument, is first called with the state."""
    makes = inspect.isclass(given) or (inspect.isfunction(given) and _takes_one(given))
    return pn.panel(given(state) if makes else given)


def _takes_one(function: Callable[..., Any]) -> bool:
    """Whether a function awaits an argument. One from `pn.bind` or `param.depends` has its own already."""
    return bool(inspect.signature(function).parameters) and not param.parameterized.resolve_ref(function)


def _elsewhere(make: Callable[[type[View]], Any]) -> Any:
    """The tab on the look-elsewhere effect.

    It closes the gap where a family has no angle, and so no false alarms, or the ladder waits for its nulls.
    """
    kinds = {"heat": HeatMap, "ladder": Ladder, "selected": Distribution, "alarms": FalseAlarms}
    views = {area: make(kind) for area, kind in kinds.items()}
    page = box(_GRID % "" + _ELSEWHERE, *(_filling(view, grid_area=area) for area, view in views.items()))
    state, waiting = views["heat"].state, list[str]()

    def arrange(*events: Any) -> None:
        views["alarms"].layout.visible = turns = state.catalogue.choices[state.family].kind.turns
        if state.joint is not None or state.lacking:  # while neither is known, the page stays as it is
            waiting[:] = ["shw-no-ladder"] if state.joint is None else []
        page.css_classes = [*waiting] if turns else ["shw-unturned", *waiting]

    arrange()
    state.param.watch(arrange, ["family", "joint", "lacking"])
    return page


def _layout(tab: str, make: Callable[[type[View]], Any]) -> Any:
    if tab == "elsewhere":
        return _elsewhere(make)
    if tab == "model":
        editor = make(ModelEditor)
        editor.status.layout.visible = False  # the sidebar has one
        editor.layout.param.update(width=None, sizing_mode="stretch_width")
        return box(
            _PAIRS % "grid-template: auto / 230px minmax(0, 1fr);", editor.layout, make(ModelPictures).layout
        )
    if tab == "spectra":
        grid = (
            _GRID % "grid-template: minmax(600px, 1fr) / minmax(0, 1fr);"
            + "@media (max-width: 600px) { :host { grid-template-rows: auto; } }"
        )
        return box(grid, _filling(make(Spectra)))
    if tab == "download":
        return box(_DOWNLOAD, make(Downloads).layout, make(Code).layout)
    alone = {"tilt": AnyWayUp, "power": Power, "limit": HowMuch, "upload": Upload, "method": Method}
    return make(alone[tab]).layout
