"""The server that ``shw serve`` runs."""

from functools import partial

import panel as pn

from shw_core.base import limits

from ..live import drawing, sharing
from ..session.background.tasks import DRAWING
from ..session.request.catalogue import Catalogue
from ..session.request.sources import OwnSky
from ..texts import refusals
from ..texts.server import listening
from ..texts.tabs import TITLE
from .page import page


def _warm_up() -> None:
    """Draw the first screen's figures while the browser starts."""
    for name in ("histogram", "distribution", "angle_curve"):
        sharing.once(drawing.blank, name, partial(drawing.documents, partial(drawing.blank, name)))


def serve(
    first: OwnSky | str | None,
    catalogue: Catalogue,
    address: str,
    port: int,
    origins: list[str],
    prefix: str = "",
    *,
    show: bool,
) -> None:
    limits.check_whole("The port", port, 1, 65535)
    allowed = [f"{host}:{port}" for host in dict.fromkeys(("localhost", "127.0.0.1", address))] + origins
    try:
        server = pn.serve(
            {"/": lambda: page(first, catalogue)},
            title=TITLE,
            address=address,
            port=port,
            prefix=prefix,
            websocket_origin=allowed,
            location=False,  # it would move the stylesheets of later widgets out from under the prefix
            start=False,
            show=False,
            verbose=False,
            # A closed tab's simulation and uploads end within about this long.
            unused_session_lifetime_milliseconds=8000,
            check_unused_sessions_milliseconds=2000,
        )
    except OSError as error:
        raise refusals.cannot_listen(address, port, error.strerror) from None
    print(listening(address, port, prefix), flush=True)
    DRAWING.submit(_warm_up)
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.run_until_shutdown()
