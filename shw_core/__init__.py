"""Test a HEALPix map for Gaussianity with spherical Haar wavelets.

    import shw_core as shw

    sky = shw.load_sky("map.fits", cut=20)
    print(shw.analyse(sky))

The names in `__all__` are the public API; the modules behind them are not. They are imported on first
use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis import analyse
    from .comparison import Result, compare
    from .errors import ShwError
    from .fetch import fetch_cobe
    from .haar import Coefficients, inverse, transform
    from .injection import Signal, inject
    from .loading import load_sky
    from .measure import statistics
    from .model import Model
    from .modelling import make_model
    from .netcdf import load_null, save_null
    from .null import chance_of_any_outside_99, envelopes
    from .rotation import rotate
    from .sensitivity import power
    from .simulation import simulate
    from .sky import Sky

__all__ = [
    "Coefficients",
    "Model",
    "Result",
    "ShwError",
    "Signal",
    "Sky",
    "analyse",
    "chance_of_any_outside_99",
    "compare",
    "envelopes",
    "fetch_cobe",
    "inject",
    "inverse",
    "load_null",
    "load_sky",
    "make_model",
    "power",
    "rotate",
    "save_null",
    "simulate",
    "statistics",
    "transform",
]

_HOMES = {
    "analysis": ("analyse",),
    "comparison": ("Result", "compare"),
    "errors": ("ShwError",),
    "fetch": ("fetch_cobe",),
    "haar": ("Coefficients", "inverse", "transform"),
    "injection": ("Signal", "inject"),
    "loading": ("load_sky",),
    "measure": ("statistics",),
    "model": ("Model",),
    "modelling": ("make_model",),
    "netcdf": ("load_null", "save_null"),
    "null": ("chance_of_any_outside_99", "envelopes"),
    "rotation": ("rotate",),
    "sensitivity": ("power",),
    "simulation": ("simulate",),
    "sky": ("Sky",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
