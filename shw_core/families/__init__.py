"""Families of statistics: their base class, their registry, and shw's own with their fast paths."""

from .anomalies import Anomalies
from .bandpowers import BandPowers
from .bispectrum import Bispectrum
from .family import BUILT_IN, FAMILIES, Family, labels_of
from .haar import Haar
from .haar.pyramid import CHILDREN, STENCILS, stencil_text
from .isotropic import Isotropic, pixel_arcminutes
from .ksw import KSW
from .minkowski import Minkowski
from .moments import MIN_CELLS
from .registry import ALL, Wanted, choose, either, is_several, kind_of, listed, names, share_out
