"""One visitor's page: a dashboard of their own, tied to the address bar."""

from typing import Any
from urllib.parse import quote

import panel as pn
from panel.io.resources import use_cdn

from ..dashboard.shell import Dashboard
from ..live import offline
from ..session.address import url
from ..session.request.catalogue import Catalogue, installed
from ..session.request.keys import OWN, SELECTION
from ..session.request.selection import as_parameters, opening_case
from ..session.request.sources import OwnSky
from ..session.state import State
from ..style.theme import DIVERGING
from . import collector

# Panel's default address for the icon is served only at the root, and so is missing under a prefix.
_ICON = "data:image/svg+xml," + quote(
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2">'
    f'<path d="M1 0 0 1 1 2z" fill="{DIVERGING[-30]}"/><path d="M1 0 2 1 1 2z" fill="{DIVERGING[30]}"/></svg>'
)
# Some browsers do not count a WebSocket to the page's own server as 'self'.
_POLICY = offline.policy("'self'", "ws:", "wss:")
_WHITE = "<style>html { background: white }</style>"  # the page has no dark theme, whatever Panel's is
_TEMPLATE = "{% block preamble %}" + _POLICY + _WHITE + "{{ super() }}{% endblock %}"


class _Page(Dashboard):
    def _read_address(self) -> None:
        """Its State was made from the address, so that no other sky is prepared first."""


def page(first: OwnSky | str | None = None, catalogue: Catalogue | None = None) -> Any:
    """Build a visitor's dashboard from the query in their address.

    `first` is the sky that the server opens on, and `catalogue` has the families that it was given.
    """
    collector.skip_what_is_loaded()
    pn.state.curdoc.template_variables["app_favicon"] = _ICON
    if not use_cdn():  # which whoever runs the server may ask for, through BOKEH_RESOURCES
        pn.state.curdoc.template = _TEMPLATE
    own_sky, name = (first, OWN) if isinstance(first, OwnSky) else (None, first)
    values, notice = url.parse(pn.state.session_args, own_sky, catalogue, name)
    state = State(
        values.pop("sky", name), own=own_sky, catalogue=catalogue or installed(), notice=notice, **values
    )
    if (result := state.result) is not None and not set(values) & {*SELECTION, "labels", "cell"}:
        state.param.update(as_parameters(result.family, opening_case(result)))
    return _Page(state, tab=state.view, whole_page=True).__panel__()
