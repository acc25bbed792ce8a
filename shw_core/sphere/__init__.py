"""HEALPix geometry and harmonics. Every map inside shw is in NESTED order."""

from . import frames
from .footprint import Footprint
from .grid import Array, base, cell_area, cell_degrees, frozen, lonlat, nside_of, vector
from .harmonics import gaussian_beam, pixel_window
from .masks import degrade
from .rotation import POLE, Axis
from .steps import smoothing_width
