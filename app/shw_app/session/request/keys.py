"""The names of a State's parameters, by what they decide. They are also the keys of a link."""

from collections.abc import Callable
from typing import Any

from shw_core import families
from shw_core.model.signals import DEFAULT_SIZES
from shw_core.sphere.orientations import COMPONENTS

SELECTION = ("angle", "j", "m", "scale", "threshold", "statistic")  # dimensions of shw's own families
ROTATION = COMPONENTS  # of the globe
WITHIN = {"j": "cell"}  # a cell's number means nothing at another j
MODEL = (
    "cut",
    "min_coverage",
    "min_energy",
    "remove_dipole",
    "axis_lon",
    "axis_lat",
    "spectrum",
    "beam",
    "noise",
    "n_skies",
)
SIGNAL = ("signal", "amplitude", "signal_lon", "signal_lat", "signal_size")
PAGE = ("drivers", "tour", "enlarged")  # what the page shows of a test, which changes no number
DRAWN = ("sky_seed", "simulated_like")  # which simulated sky is shown
LIMIT = ("limit_signal", "belt")
KEYS = ("view", "family", *SELECTION, *ROTATION, "cell", "normalise", *DRAWN, *MODEL, *SIGNAL, *LIMIT, *PAGE)
OWN = "own"  # the key of a user's own sky, and the spectrum that a sky comes with
BUNDLED = ("wmap-masked", "wmap", "gaussian")  # the skies whose nulls ship with shw
PLACED = (*DEFAULT_SIZES, "modulation")  # the signals that have a place or a direction

J_BOUNDS, SCALE_BOUNDS, THRESHOLD_BOUNDS = (2, 11), (1, 3600), (-10, 10)
_HOLDS: dict[str, Callable[[Any], bool]] = {
    "statistic": lambda label: isinstance(label, str),
    "j": lambda label: type(label) is int and J_BOUNDS[0] <= label <= J_BOUNDS[1],
    "m": lambda label: type(label) is int and label in families.STENCILS,
    "scale": lambda label: type(label) in (int, float) and SCALE_BOUNDS[0] <= label <= SCALE_BOUNDS[1],
    "threshold": lambda label: type(label) in (int, float) and abs(label) <= THRESHOLD_BOUNDS[1],
}


def has_parameter(dim: str, labels: list[Any]) -> bool:
    """Whether the parameter of a dimension's name can hold its labels. If not, `State.labels` does."""
    return dim in _HOLDS and all(map(_HOLDS[dim], labels))


def link_key(dim: str, labels: list[Any]) -> str:
    """A dimension's key in a link: its name, with an underscore if that means something else there."""
    taken = dim in (*KEYS, "sky", "uploaded", "wavelet", "families") and not has_parameter(dim, labels)
    return f"{dim}_" if taken else dim


def as_text(value: Any) -> str:
    """A label or an option, as a link and the page have it."""
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")
