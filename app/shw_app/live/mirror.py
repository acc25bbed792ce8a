"""A State's link: what the page is sent of it, and what the page may ask of it."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from shw_core.base import Advice

from ..session.address import history, tour
from ..session.background.joint import names_for
from ..session.request.selection import LABELS, as_sent
from ..session.request.settings import family_of
from ..session.state import State
from ..texts import refusals, status
from . import library, offline
from .link import Link
from .payloads import payloads, tilted

# A link and its State keep each other alive, so the State's id is its own for as long as it is here.
_links: WeakValueDictionary[int, Link] = WeakValueDictionary()


def waiting(state: State) -> str:
    """HTML that says why there is no scene or no result."""
    return status.waiting(state.problem, state.ahead, has_scene=state.scene is not None)


def link_of(state: State) -> Link:
    """The link of a State, which all its views share."""
    if (link := _links.get(id(state))) is None:
        offline.use_local_stylesheets()
        link = _links[id(state)] = _mirror(state)
    return link


def check_enlarged(state: State) -> None:
    """Refuse a link's enlarged panel, if none of the views that were built for that link has its name."""
    if state.enlarged not in {"", *(pane.panel for pane in link_of(state).panes if pane.visible)}:
        refusal = refusals.no_panel(state.enlarged)
        state.param.update(enlarged="", notice=Advice(state.notice, " " if state.notice else "", refusal))


def _is_tilting(state: State) -> bool:
    """Whether the envelope of the globe's orientation is on its way, or soon will be."""
    test = state.tilt or state.sample
    return bool(test and test.is_running)


def _shown(state: State) -> dict[str, Any]:
    """The values that the page is sent beside the State's settable parameters."""
    family = family_of(state)
    selected = as_sent(family, state.case) if family else {}
    values = {name: label for name, label in selected.items() if name.startswith(LABELS)}
    return values | {
        "waiting": waiting(state),
        "tilting": _is_tilting(state),
        "skyLabel": state.scene.sky.label if state.scene else "",
        "unfinished": state.progress is not None or state.work.lags or _is_tilting(state),
    }


def _retry(state: State) -> None:
    state.work.retry()
    state.tilts.retry()


def _test_together(state: State, names: list[str]) -> None:
    state.families = names
    state.work.retry()


def _send_tilted(link: Link, state: State, name: str) -> None:
    """Keep the link's copy of one of the State's tests of orientations up to date. Progress changes none."""
    sent: list[Any] = [None, None, None]

    def send(*events: Any) -> None:
        test = getattr(state, name)
        now = [test.scene, test.table, test.is_running] if test else [None, None, None]
        if any(map(operator.is_not, now, sent)):
            sent[:] = now
            link.publish(**{name: tilted(test)})

    send()
    state.param.watch(send, name, precedence=1, onlychanged=False)


def _mirror(state: State) -> Link:
    actions: dict[str, Callable[[Any], Any]] = {
        "cancel": lambda _: state.cancel(),
        "retry": lambda _: _retry(state),
        "dismiss": lambda _: state.param.update(notice=""),
        "together": lambda _: _test_together(state, list(dict.fromkeys([*names_for(state), state.family]))),
        "ping": lambda _: None,  # its answer tells the page that Python is there
        "everything": lambda _: _test_together(state, list(state.catalogue.everything)),
        "apart": lambda _: state.param.update(families=[]),
        "tour": lambda number: tour.go_to_step(state, number),
        "revisit": lambda query: history.revisit(state, query),
    }
    link = Link(state, actions, partial(_shown, state))
    link.publish(code=library.code(), **payloads(state.scene, state.result))
    for name in ("sample", "tilt"):
        _send_tilted(link, state, name)
    state.param.watch(
        lambda *_: link.publish(**payloads(state.scene, state.result)),
        ["scene", "result", "problem", "ahead"],
        precedence=1,
    )
    return link
