"""What keeps a page from asking any host but its own server."""

import panel as pn
from panel.io.resources import get_dist_path


def policy(*sources: str) -> str:
    """A tag that has the browser refuse all but the page's own contents and the `sources`."""
    allowed = " ".join([*sources, "data:", "blob:", "'unsafe-inline'", "'unsafe-eval'"])
    return f'<meta http-equiv="Content-Security-Policy" content="default-src {allowed}">'


def use_local_stylesheets() -> None:
    """Have a served session's components take Panel's stylesheets from this server.

    Panel arranges that only as it writes a session's HTML. If that session has expired by the time the page
    connects, the page gets a new one, which has no HTML and would name Panel's public server.
    """
    document = pn.state.curdoc
    if document is not None and document.session_context is not None:
        document.template_variables.setdefault("dist_url", get_dist_path())
