"""The dashboard, for `panel serve app`."""

from shw_app.serving import collector

collector.collect_rarely()

from shw_app.serving.page import page  # noqa: E402
from shw_app.texts.tabs import TITLE  # noqa: E402

page().servable(title=TITLE, location=False)
