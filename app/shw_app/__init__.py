"""The dashboard and its views. Each view embeds alone, and views given one `State` move together.

    from shw_app import AngleCurve, Controls, State

    state = State("wmap")
    Controls(state)
    AngleCurve(state)

The names in `__all__` are the public API; the modules behind them are not.
"""

from .dashboard import Dashboard
from .report import write_report
from .state import State
from .views.controls import Controls, Injection
from .views.downloads import Downloads
from .views.elsewhere import FalseAlarms, HeatMap
from .views.maps import CoefficientMaps, SkyMap
from .views.method import Method
from .views.model import ModelEditor
from .views.power import Power
from .views.spectra import Spectra
from .views.statistic import AngleCurve, Distribution, Verdict
from .views.upload import Upload

__all__ = [
    "AngleCurve",
    "CoefficientMaps",
    "Controls",
    "Dashboard",
    "Distribution",
    "Downloads",
    "FalseAlarms",
    "HeatMap",
    "Injection",
    "Method",
    "ModelEditor",
    "Power",
    "SkyMap",
    "Spectra",
    "State",
    "Upload",
    "Verdict",
    "write_report",
]
