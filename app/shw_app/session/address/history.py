"""The browser's Back and Forward, which move through tabs and steps of the tour."""

from typing import Any
from urllib.parse import parse_qs

from ..request.keys import KEYS
from ..request.parameters import Parameters
from ..request.settings import defaults_for
from . import url


def place_of(state: Parameters) -> str:
    """The tab and the step of the tour, as text. Each change of it is an entry in the browser's history."""
    return f"{state.view} {state.tour}"


def revisit(state: Parameters, query: Any) -> None:
    """Go back or forward to the entry with this `query`.

    If only the tab differs, the settings made since are kept. Otherwise the whole state is restored.
    """
    if not isinstance(query, str):
        return
    asked = {
        key: [text.encode(errors="replace") for text in texts] for key, texts in parse_qs(query, True).items()
    }
    values, notice = url.parse(asked, state.own, state.catalogue)
    if values.get("tour", 0) == state.tour:
        state.view = values.get("view", Parameters.param["view"].default)
        return
    usual = {key: Parameters.param[key].default for key in KEYS}
    usual |= defaults_for(state, values.get("sky", state.sky)) | {"options": {}, "labels": {}}
    usual |= {"family": state.catalogue.first, "families": list(state.catalogue.together)}
    state.param.update(usual | values)
    state.param.update(usual | values | {"notice": notice})  # a new sky or family resets what stayed the same
