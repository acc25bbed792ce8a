"""Reading a State's parameters from the query in the page's address, and writing them to it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import param

from shw_core.datasets.cobe import default_sky
from shw_core.families import BUILT_IN

from ...families import Labels, labels_of
from ...texts import refusals
from ...texts.tabs import TABS
from ..request.catalogue import Catalogue, installed
from ..request.choice import SimpleOption, sample
from ..request.keys import KEYS, MODEL, OWN, PLACED, SELECTION, as_text, has_parameter, link_key
from ..request.parameters import Parameters
from ..request.selection import case_of
from ..request.settings import choice_of, defaults_for, family_of, sample_on, simple_options, sky_names
from ..request.sources import OwnSky
from . import tour

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _value(parameter: param.Parameter, text: str) -> Any:
    """Read a parameter's value from text. Raises ValueError or KeyError if the parameter cannot take it."""
    if isinstance(parameter, param.Selector):
        return {str(option): option for option in parameter.objects}[text]
    if isinstance(parameter, param.Boolean):
        return _BOOLEANS[text.lower()]
    if isinstance(parameter, param.String):
        return text
    assert isinstance(parameter, param.Number)
    if not text and parameter.allow_None:
        return None
    number = int(text) if isinstance(parameter, param.Integer) else float(text)
    low, high = parameter.bounds or (None, None)
    if not (-math.inf if low is None else low) <= number <= (2**31 if high is None else high):
        raise ValueError(text)
    return number


def _one_of(known: Sequence[str], text: str) -> str:
    return known[known.index(text)]


def _label(labels: list[Any], text: str) -> str:
    """Check that text names one of the labels. Among numbers any number will do, as the nearest is taken."""
    texts = list(map(as_text, labels))
    return (
        text if not isinstance(labels[0], str | bool) and math.isfinite(float(text)) else _one_of(texts, text)
    )


def _option(option: SimpleOption, text: str) -> Any:
    return _BOOLEANS[text.lower()] if option.kind is bool else option.taken(option.kind(text))


class _Query:
    """A query whose keys are each read once, with the values that were refused."""

    def __init__(self, query: Mapping[str, Sequence[bytes]]) -> None:
        self.unread = {
            key: texts[-1].decode(errors="replace")
            for key, texts in query.items()
            if not key.startswith(("bokeh-", "utm_"))
        }
        self.refused: dict[str, str] = {}

    def take(self, key: str, into: dict[str, Any], name: str, read: Any, about: Any) -> None:
        if (text := self.unread.pop(key, None)) is not None:
            try:
                into[name] = read(about, text)
            except (KeyError, ValueError):
                self.refused[key] = text


def _families(catalogue: Catalogue, text: str) -> list[str]:
    if text in ("all", ""):
        return list(catalogue.everything) if text else []
    return list(dict.fromkeys(_one_of(catalogue.everything, name) for name in text.split(",")))


def _take_family(query: _Query, values: dict[str, Any], catalogue: Catalogue, source: str | OwnSky) -> Labels:
    """Read the families and their options into `values`, and return the shown family's labels if known.

    A family is only ever looked up in the catalogue, so a link cannot load code.
    """
    text = query.unread.get("family", catalogue.first)
    if text not in catalogue.choices and "families" not in query.unread and (text == "all" or "," in text):
        query.take("family", values, "families", _families, catalogue)
    query.take("families", values, "families", _families, catalogue)
    for key in ("wavelet", "family"):
        query.take(key, values, key, _one_of, list(catalogue.choices))
    if "family" in values:
        values.pop("wavelet", None)
    together = [name for name in values.get("families", ()) if name in catalogue.choices]
    if together and catalogue.first not in together and "wavelet" not in values:
        values.setdefault("family", together[0])
    shown = catalogue.choices[values.get("family", values.get("wavelet", catalogue.first))]
    options: dict[str, Any] = {}
    for choice in catalogue.choices.values():
        for key, option in simple_options(choice).items():
            query.take(key, options, key, _option, option)
    values |= {"options": options} if options else {}
    changes = {name: options[key] for name in shown.simple if (key := f"{shown.name}.{name}") in options}
    family = sample_on(shown.changed(changes), source)
    return labels_of(family) if family else {}


def _statistics(catalogue: Catalogue, labels: Labels) -> list[str]:
    """The statistics that a link may name: the shown family's, and those of every built-in family."""
    families = (sample(catalogue.choices[name], 64) for name in BUILT_IN if name in catalogue.choices)
    others = [statistic for family in families if family for statistic in family.labels["statistic"]]
    return [*labels.get("statistic", ()), *others]


def parse(
    query: Mapping[str, Sequence[bytes]],
    own_sky: OwnSky | bool | None,
    catalogue: Catalogue | None = None,
    first: str | None = None,
    views: Sequence[str] = tuple(TABS),
) -> tuple[dict[str, Any], str]:
    """The usable values of a query, and a notice about the others.

    What the query leaves out is as the server was started; or, with a step of the tour and no sky, as that
    step has it. The page's own links always name their sky. `views` are the dashboard's tabs.
    """
    asked, catalogue = _Query(query), catalogue or installed()
    values: dict[str, Any] = {}
    labels: dict[str, Any] = {}
    asked.take("tour", values, "tour", _value, Parameters.param["tour"])
    step = tour.values_of(values["tour"], catalogue) if values.get("tour") and "sky" not in query else {}
    upload_is_gone = asked.unread.pop("uploaded", None) and not getattr(own_sky, "uploaded", False)
    asked.take("sky", values, "sky", _one_of, sky_names(has_own=bool(own_sky) and not upload_is_gone))
    values |= {"sky": step["sky"]} if step else {}
    if step and not {"family", "wavelet"} & set(query):
        asked.unread["family"] = step["family"]
    sky = values.get("sky", OWN if own_sky else first or default_sky())
    known = _take_family(
        asked, values, catalogue, own_sky if isinstance(own_sky, OwnSky) and sky == OWN else sky
    )
    for dim, dim_labels in known.items():
        if not has_parameter(dim, dim_labels):
            asked.take(link_key(dim, dim_labels), labels, dim, _label, dim_labels)
    values |= {"labels": labels} if labels else {}
    asked.take("statistic", values, "statistic", _one_of, _statistics(catalogue, known))
    asked.take("view", values, "view", _one_of, views)
    for key in KEYS:
        asked.take(key, values, key, _value, Parameters.param[key])
    if step and values.get("family") == step["family"]:
        values = step | values | {"options": step["options"] | values.get("options", {})}
    if not (refused := asked.refused | asked.unread):
        return values, ""
    parts = [f"{key[:30]}={refused[key][:30]}" for key in query if key in refused]
    of_sky = [key for key in MODEL if key in values] if "sky" in refused else []  # they suit no other sky
    with_sky = [f"{key}={as_text(values.pop(key))}" for key in of_sky]
    broken = [
        catalogue.broken[name]
        for key in ("family", "wavelet")
        if (name := refused.get(key, "")) in catalogue.broken
    ]
    return values, refusals.unusable_link(parts, refused.get("sky"), with_sky, broken)


def query_of(state: Parameters) -> str:
    """The query that restores a State: every parameter that is not at its default, and the selected case."""
    defaults = {key: Parameters.param[key].default for key in KEYS} | defaults_for(state, state.sky)
    case, family, catalogue = case_of(state), family_of(state), state.catalogue
    shown: dict[str, Any] = {"view": state.view, "sky": state.sky}
    if state.sky == OWN and state.own.uploaded:  # so that the server's own sky never stands in for it
        shown["uploaded"] = True
    if state.families or catalogue.together:
        shown["families"] = (
            "all" if tuple(state.families) == catalogue.everything else ",".join(state.families)
        )
    if state.families or {state.family, catalogue.first} != {defaults["family"]}:
        shown["family"] = state.family
    keys = {dim: link_key(dim, labels) for dim, labels in (labels_of(family) if family else {}).items()}
    selected = {keys.get(dim, dim): label for dim, label in case.items()}
    selected |= {"angle": state.angle} if "angle" in selected else {}
    shown |= {key: selected[key] for key in SELECTION if key in selected} | selected
    always = ("signal_lon", "signal_lat") if state.signal in PLACED else ()
    for key in KEYS:
        unusual = key not in ("family", *SELECTION) and getattr(state, key) != defaults[key]
        if key in always or unusual:
            shown[key] = "" if (value := getattr(state, key)) is None else value
    for name, choice in catalogue.choices.items():
        given, now = simple_options(choice), choice_of(state, name).simple
        for option, (_, value, _) in now.items():
            if (key := f"{name}.{option}") in given and value not in (None, given[key].value):
                shown[key] = value
    return urlencode({key: as_text(value) for key, value in shown.items()}, safe=",")
