"""Keeping what passes between the server and a browser whole and in order."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import panel as pn


def is_served() -> bool:
    """Whether this code runs for a server's visitor, and not in a notebook or a script."""
    document = pn.state.curdoc
    return document is not None and document.session_context is not None


def together() -> AbstractContextManager[Any]:
    """Send a block's changes as one message, through Panel's queue. Change a Bokeh figure only in here.

    Bokeh would otherwise send the change itself, and overtake messages that wait for a busy socket. Panel
    drops what is held before the page has loaded, or in a notebook, so nothing is held there.
    """
    return pn.io.hold() if is_served() and pn.state.loaded else nullcontext()


class Locked:
    """A mixin for every widget that sends events: clicks, the Enter key, messages.

    An event that comes within 50 ms of a change to any widget makes Panel handle both at once, without the
    document's lock. Bokeh then refuses every change to a figure, and both are lost.
    """

    @pn.io.with_lock
    async def _event_coroutine(self, doc: Any, event: Any) -> None:
        await super()._event_coroutine(doc, event)  # type: ignore[misc]
