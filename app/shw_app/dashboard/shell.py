"""The dashboard's frame: its header, the answer, the controls and the open tab."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import param

from ..live import fields
from ..live.mirror import check_enlarged
from ..live.panes import box
from ..session.address import history, tour, url
from ..session.request.keys import KEYS
from ..texts import nulls, refusals
from ..texts import tour as tour_texts
from ..texts.advice import advice_html
from ..texts.markup import Caption
from ..texts.tabs import TABS
from ..views.base import StateLike, View
from ..views.controls import Status
from ..views.verdict import Verdict
from .sidebar import TabControls, TabInjection, has_case
from .tabs import contents, own_tab

_WITH_VERDICT = ("explore", "elsewhere", "model")

# Below 900 px the page is one column that scrolls. Above, it fills the window, and its two columns scroll.
_SHELL = """
:host {
  display: grid !important; %s
  grid-template: "head head" auto "side answer" auto "side stage" minmax(0, 1fr) / 244px minmax(0, 1fr);
}
@media (max-width: 899px) {
  :host { grid-template: "head" "answer" "side" "stage" / minmax(0, 1fr); }
  :host(.shw-stage-first) { grid-template-areas: "head" "answer" "stage" "side"; }
  :host { height: auto !important; flex: none !important; padding-bottom: 60px; }
  :host(.shw-touring) { padding-bottom: 260px; }
}
@media (max-width: 699px) { :host(:not(.shw-stage-first)) { display: flex !important; } }
"""
# On a phone, Explore's cards join the shell's own column, so that the map can stand above the controls.
_SIDE = """
:host { grid-area: side; align-self: stretch !important; height: auto !important; overflow: hidden auto; }
:host { border-right: 1px solid #d9dfe5; padding-top: 4px; }
@media (max-width: 699px) { :host { order: 2; flex: none !important; } }
"""
_STAGE = """
:host { grid-area: stage; height: 100% !important; overflow: hidden auto; min-height: 0; }
@media (max-width: 699px) { :host(.shw-flat) { display: contents !important; } }
"""
# A closed tab stays in the page, so that its form, and an upload that is under way, are not lost.
_SLOT = ":host { display: none !important; } :host(.shw-open) { display: contents !important; }"


class Dashboard(View):
    """The whole dashboard: the answer, the controls, and a tab for each group of views.

    A tab is built when it is first opened, and only the open one redraws.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    tab
        The tab that is open at first: ``"explore"``, ``"spectra"``, ``"elsewhere"``, ``"tilt"``,
        ``"power"``, ``"limit"``, ``"model"``, ``"upload"``, ``"method"`` or ``"download"``.
    whole_page
        Whether to fill the browser's window and keep the state in its address, as ``shw serve`` does.
    tabs
        Tabs of your own, by their titles, which `tab` also takes. Each is a subclass of `View`, or another
        function of the dashboard's `State` that returns something for Panel to show; or such a thing itself.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    tab = param.Selector(objects=list(TABS))
    shows_sets = True
    watches = ("notice", "tour", "sky", "scene", "labels", "options", "scales", "families", *KEYS)

    def __init__(
        self,
        state: StateLike = None,
        *,
        height: int | None = None,
        tab: str = "explore",
        whole_page: bool = False,
        tabs: Mapping[str, Any] | None = None,
        **params: Any,
    ) -> None:
        self._own_tabs = dict(tabs or {})
        for title in self._own_tabs.keys() & {*TABS, *(caption.label for caption in TABS.values())}:
            raise refusals.tab_taken(title)
        self._first_tab, self._whole_page = tab, whole_page
        self._question = nulls.GAUSSIAN
        super().__init__(state, height=height, **params)

    def _build(self) -> Any:
        state = self.state
        captions = TABS | {title: Caption(title) for title in self._own_tabs}
        self.param.tab.objects = list(captions)
        state.param.view.objects = list(dict.fromkeys([*state.param.view.objects, *captions]))
        self.tab = state.view = self._first_tab
        if self._whole_page:
            self._read_address()
        self._slots: dict[str, Any] = {}
        self._views: dict[str, list[View]] = {}
        tabs = [fields.option(name, caption) for name, caption in captions.items()]
        self._header, self._verdict = self._pane("header", tabs=tabs), Verdict(state).layout
        self._header.styles, self._verdict.styles = {"grid-area": "head"}, {"grid-area": "answer"}
        docked = ["shw-docked"] if self._whole_page else []
        self._header.css_classes = docked
        controls = TabControls(state).layout
        controls.css_classes = [*controls.css_classes, *docked]
        self._status = Status(state).layout
        side = [controls, TabInjection(state).layout, self._status]
        for part in side:
            part.param.update(width=None, sizing_mode="stretch_width")
        self._stage = box(_STAGE)
        css = _SHELL % ("height: 100dvh !important; flex: none !important;" if self._whole_page else "")
        self.layout = box(css, self._header, self._verdict, box(_SIDE, *side), self._stage, height=760)
        self._open()
        self.param.watch(lambda _: setattr(state, "view", self.tab), "tab")
        state.param.watch(self._open, "view")
        if self._whole_page:
            check_enlarged(state)
        return self.layout

    def _read_address(self) -> None:
        """Let a link, or a reload, replace what the State was made with."""
        if set(query := pn.state.session_args) & {"sky", *KEYS}:
            history.restore(self.state, {"view": [self._first_tab.encode()]} | query)

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        touring = ["shw-touring"] if self._whole_page and state.tour > 0 else []
        self.layout.css_classes = touring if state.view == "explore" else ["shw-stage-first", *touring]
        if state.scene:
            self._question = nulls.question(state.scene.model, state.scene.family)
        self._header.show(
            question=self._question,
            notice=advice_html(state.notice),
            tour=self._step(),
            place=history.place_of(state),
            query=self._whole_page and url.query_of(state),
        )

    def _step(self) -> dict[str, Any] | None:
        """The current step of the tour, as the header needs it.

        The page changes the selection without asking Python, so it is also told which labels the step's words
        depend on.
        """
        if not (number := self.state.tour):
            return None
        return {
            "number": number,
            "html": tour.holds(self.state) and tour_texts.html(number),
            "left": tour_texts.html(number, holds=False),
            "pinned": tour.pinned(number),
            "panel": tour_texts.STEPS[number - 1].panel,
            "beside": tour_texts.STEPS[number - 1].beside,
        }

    def _open(self, *events: Any) -> None:
        if self.state.view not in self.param.tab.objects:  # it is a tab of another dashboard of this state
            return
        self.tab = tab = self.state.view
        if tab not in self._views:
            own = self._own_tabs
            layout, self._views[tab] = (
                (own_tab(self.state, own[tab]), []) if tab in own else contents(self.state, tab)
            )
            self._slots[tab] = box(_SLOT, layout, css_classes=["shw-open"])
        for name, views in self._views.items():
            self._slots[name].css_classes = ["shw-open"] if name == tab else []
            for view in views:
                view.active = name == tab
        if len(self._stage) < len(self._slots):
            self._stage.append(self._slots[tab])
        self._stage.css_classes = ["shw-flat"] if tab == "explore" else []
        self._status.visible = tab not in ("tilt", "limit")  # they have their own skies, and say how far
        self._verdict.visible = tab in _WITH_VERDICT or tab in self._own_tabs
        self._verdict.css_classes = [] if has_case(tab) else ["shw-no-case"]
