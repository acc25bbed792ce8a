"""The dashboard, for `panel serve app`."""

from shw_app import collector

collector.collect_rarely()

from shw_app.page import TITLE, page  # noqa: E402

page().servable(title=TITLE)
