"""`shw serve`."""

import panel as pn

from shw_core import ShwError, limits

from .page import page
from .scene import Source


def serve(first: Source | str | None, address: str, port: int, origins: list[str], *, show: bool) -> None:
    limits.check_whole("The port", port, 1, 65535)
    allowed = [f"{host}:{port}" for host in dict.fromkeys(("localhost", "127.0.0.1", address))] + origins
    try:
        server = pn.serve(
            {"/": lambda: page(first)},
            title="shw: is this sky Gaussian?",
            address=address,
            port=port,
            websocket_origin=allowed,
            start=False,
            show=False,
            verbose=False,
            # A closed tab's simulation and uploads end within about this long.
            unused_session_lifetime_milliseconds=8000,
            check_unused_sessions_milliseconds=2000,
        )
    except OSError as error:
        raise ShwError(f"Cannot listen on {address}:{port} ({error.strerror}). Try another --port.") from None
    print(f"The dashboard is at http://{address}:{port}/ (Ctrl-C stops it)", flush=True)
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.run_until_shutdown()
