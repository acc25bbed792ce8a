"""All the views, assembled into tabs."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param

from . import theme
from .case import warnings_html
from .state import State
from .views.base import View, share
from .views.controls import Controls, Injection, Status
from .views.downloads import Downloads
from .views.elsewhere import FalseAlarms, HeatMap
from .views.maps import CoefficientMaps, SkyMap
from .views.method import Method
from .views.model import ModelEditor
from .views.power import Power
from .views.spectra import Spectra
from .views.statistic import AngleCurve, Distribution, Verdict
from .views.upload import Upload
from .widgets import button, text

TABS = {
    "Explore": "explore",
    "Spectra": "spectra",
    "Look elsewhere": "elsewhere",
    "Power": "power",
    "Model": "model",
    "Your map": "upload",
    "Method": "method",
    "Download": "download",
}
_TITLE = """<span style="color: white; font-size: 15px">
<b style="font-size: 20px">shw</b>&ensp;Is this sky Gaussian?</span>"""
_TAB_CSS = """
.bk-btn { background: none !important; border: 0; border-radius: 0 !important;
  box-shadow: none !important; color: #d5dee7 !important;
  font-size: 14px; padding: 0 12px; height: 44px; flex: none; }
.bk-btn:hover, .bk-btn.bk-active { color: white !important; }
.bk-btn.bk-active { box-shadow: inset 0 -4px 0 #f0a35e !important; }
.bk-btn:focus-visible { outline: 2px solid white; outline-offset: -4px; }
"""


def _row(*parts: tuple[Any, float]) -> pn.Row:
    return pn.Row(*(share(*part) for part in parts))


class Dashboard(View):
    """The whole dashboard. A tab is built when it is first opened, and only the open one redraws."""

    tab = param.Selector(objects=TABS)
    watches = ("notice",)

    def __init__(
        self, state: State | None = None, *, height: int | None = None, tab: str = "explore"
    ) -> None:
        self._first_tab = tab
        super().__init__(state, height=height)

    def _build(self) -> Any:
        state, self.tab = self.state, self._first_tab
        self._tabs: dict[str, tuple[Any, list[View]]] = {}
        self._notice = text(css_classes=["shw-notice"])
        dismiss = button("Dismiss", lambda: setattr(state, "notice", ""), width=80, sizing_mode=None)
        self._notice_row = pn.Row(self._notice, dismiss, sizing_mode="stretch_width")
        self._stage = share(pn.Column(self._notice_row, margin=(4, 6)), 1)
        self._stage.styles |= {"overflow": "hidden auto"}
        tabs = pn.widgets.RadioButtonGroup.from_param(
            self.param.tab, stylesheets=[_TAB_CSS], margin=0, description=None
        )
        header = pn.Row(
            text(_TITLE, width=238, sizing_mode=None, align="center", margin=(0, 6, 0, 14)),
            tabs,
            height=44,
            sizing_mode="stretch_width",
            styles={"background": theme.INK},
        )
        sidebar = pn.Column(
            Controls(state),
            Injection(state),
            Status(state),
            width=264,
            sizing_mode="stretch_height",
            styles={"border-right": "1px solid #d9dfe5", "padding": "6px", "overflow": "hidden auto"},
        )
        self._open()
        self.param.watch(self._open, "tab")
        body = share(pn.Row(sidebar, self._stage), 1)
        return pn.Column(
            header, body, height=900, sizing_mode="stretch_width", styles={"background": "white"}
        )

    def _draw(self, changed: set[str]) -> None:
        self._notice.object = warnings_html((self.state.notice,))
        self._notice_row.visible = bool(self.state.notice)

    def _open(self, *events: Any) -> None:
        if self.tab not in self._tabs:
            views: list[View] = []

            def make(kind: type[View]) -> Any:
                views.append(kind(self.state))
                return views[-1]

            page = share(pn.Column(*self._contents(make)), 1)
            page.styles |= {"min-height": "620px"}
            self._tabs[self.tab] = page, views
            self._stage.append(page)
        for name, (page, views) in self._tabs.items():
            page.visible = name == self.tab
            for view in views:
                view.active = name == self.tab

    def _contents(self, make: Callable[[type[View]], Any]) -> list[Any]:
        if self.tab == "explore":
            maps = _row((make(SkyMap), 1), (make(CoefficientMaps), 1))
            return [
                make(Verdict),
                share(maps, 1.15),
                share(_row((make(Distribution), 2), (make(AngleCurve), 3)), 1),
            ]
        if self.tab == "elsewhere":
            below = _row((make(Distribution), 1), (make(FalseAlarms), 1))
            return [make(Verdict), share(make(HeatMap), 1.6), share(below, 1)]
        if self.tab == "model":
            editor = make(ModelEditor)
            editor.status.layout.visible = False  # the sidebar has one
            plots = pn.Column(make(Verdict), share(make(Distribution), 1), share(make(AngleCurve), 1))
            return [share(pn.Row(editor, share(plots, 1)), 1)]
        if self.tab in ("spectra", "power"):
            return [share(make(Spectra if self.tab == "spectra" else Power), 1)]
        return [make({"upload": Upload, "method": Method, "download": Downloads}[self.tab])]
