"""The browser's Back and Forward, which move through tabs, steps of the tour and enlarged panels."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import parse_qs

from shw_core.base import Advice

from ..request.keys import KEYS
from ..request.parameters import Parameters
from ..request.settings import defaults_for
from . import url


def place_of(state: Parameters) -> dict[str, Any]:
    """Where a visitor is. Each new place is an entry in the browser's history."""
    return {"view": state.view, "tour": state.tour, "enlarged": state.enlarged}


def restore(state: Parameters, query: Mapping[str, Sequence[bytes]]) -> None:
    """Set a State to just what an address says, with the default for each key that it leaves out."""
    values, notice = url.parse(query, state.own, state.catalogue, state.sky, list(state.param.view.objects))
    sky = values.get("sky", state.sky)
    usual = {key: Parameters.param[key].default for key in KEYS}
    usual |= {"sky": sky, **defaults_for(state, sky), "options": {}, "labels": {}}
    usual |= {"family": state.catalogue.first, "families": list(state.catalogue.together)}
    state.param.update(usual | values | {"notice": ""})
    if notice:  # a new sky has just written its own
        state.notice = Advice(notice, " " if state.notice else "", state.notice)


def revisit(state: Parameters, query: Any) -> None:
    """Go back or forward to the entry whose `query` the page has sent.

    If only the tab or the enlarged panel differs, the settings made since are kept, so that Back from Model
    shows what the change did. Another step of the tour restores the whole state.
    """
    if not isinstance(query, str):
        return
    asked = {
        key: [text.encode(errors="replace") for text in texts]
        for key, texts in parse_qs(query, keep_blank_values=True).items()
    }
    values, _ = url.parse(asked, state.own, state.catalogue, state.sky, list(state.param.view.objects))
    place = {key: values.get(key, Parameters.param[key].default) for key in place_of(state)}
    if place["tour"] == state.tour:
        state.param.update(place)
    else:
        restore(state, asked)
