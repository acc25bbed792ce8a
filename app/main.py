"""The dashboard, for `panel serve app`."""

from shw_app.page import TITLE, page

page().servable(title=TITLE)
