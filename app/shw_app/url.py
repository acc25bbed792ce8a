"""The state in the page's address."""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import param
from panel.custom import JSComponent

from shw_core import cobe

from .state import MODEL, OWN, SELECTION, SIGNAL, State

KEYS = (*SELECTION, "cell", "normalise", "sky_seed", *MODEL, *SIGNAL)


def _value(parameter: param.Parameter, text: str) -> Any:
    """Raises ValueError or KeyError for text that the parameter cannot take."""
    if isinstance(parameter, param.Selector):
        return {str(option): option for option in parameter.objects}[text]
    if isinstance(parameter, param.Boolean):
        return {"true": True, "1": True, "false": False, "0": False}[text.lower()]
    assert isinstance(parameter, param.Number)
    number = int(text) if isinstance(parameter, param.Integer) else float(text)
    low, high = parameter.bounds or (None, None)
    if not (-math.inf if low is None else low) <= number <= (2**31 if high is None else high):
        raise ValueError(text)
    return number


def parse(
    query: Mapping[str, Sequence[bytes]], views: Sequence[str], has_own: bool
) -> tuple[dict[str, Any], str]:
    """The usable values of a query, and a notice about the others."""
    choices = {"view": views, "sky": ["wmap", "gaussian", *["cobe"] * cobe.is_fetched(), *[OWN] * has_own]}
    values, refused = {}, []
    for key, texts in query.items():
        text = texts[-1].decode(errors="replace")
        try:
            if key in choices:
                values[key] = {option: option for option in choices[key]}[text]
            elif key in KEYS:
                values[key] = _value(State.param[key], text)
            elif not key.startswith(("bokeh-", "utm_")):
                raise KeyError(key)
        except (KeyError, ValueError):
            refused.append(f"{key[:30]}={text[:30]}")
    if not refused:
        return values, ""
    notice = f"Parts of this link cannot be used, so the defaults stand in for: {', '.join(refused[:6])}."
    if f"sky={OWN}" in refused or "sky=cobe" in refused:
        notice += " Upload or download that sky under Your map."
    return values, notice


def query_of(state: State, view: str) -> str:
    """The selected case always, so that a link does not depend on defaults, and anything else that is set."""
    defaults = {key: State.param[key].default for key in KEYS} | state.defaults_for(state.sky)
    shown = {"view": view, "sky": state.sky}
    for key in KEYS:
        if (value := getattr(state, key)) is not None and (key in SELECTION or value != defaults[key]):
            shown[key] = f"{value:.10g}" if isinstance(value, float) else str(value).lower()
    return urlencode(shown)


class Address(JSComponent):
    """Replaces the address in place. Panel's own location would add a history entry for every degree."""

    query = param.String()

    _esm = """
    export function render({model}) {
      let timer
      const show = () => history.replaceState(null, "", "?" + model.query)
      model.on("query", () => { clearTimeout(timer); timer = setTimeout(show, 150) })
    }
    """
