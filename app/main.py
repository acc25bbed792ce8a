"""The dashboard, for `panel serve app`."""

from shw_app.page import page

page().servable(title="shw: is this sky Gaussian?")
