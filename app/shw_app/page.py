"""One visitor's page: a dashboard of their own, tied to the address bar."""

from typing import Any

import panel as pn

from . import url
from .dashboard import TABS, Dashboard
from .scene import Source
from .state import OWN, State


def page(first: Source | str | None = None) -> Any:
    """`first` is the sky that the server was started with: a user's own, or a name."""
    own = first if isinstance(first, Source) else None
    values, notice = url.parse(pn.state.session_args, list(TABS.values()), own is not None)
    tab, name = values.pop("view", "explore"), values.pop("sky", OWN if own else first)
    state = State(name, own=own, notice=notice, **values)
    dashboard = Dashboard(state, tab=tab)
    address = url.Address(width=0, height=0, margin=0)

    def remember(*events: Any) -> None:
        address.query = url.query_of(state, dashboard.tab)

    state.param.watch(remember, ["sky", *url.KEYS])
    dashboard.param.watch(remember, "tab")
    dashboard.layout.param.update(height=None, sizing_mode="stretch_both")
    dashboard.layout.append(address)
    return dashboard.layout
