"""The wavelet families: each one's coefficients, labelled statistics and fast path for simulations."""

from .family import FAMILIES, Wavelet, choose
from .haar import Haar
from .haar.pyramid import CHILDREN, STENCILS, stencil_text
from .isotropic import Isotropic, pixel_arcminutes
from .moments import MIN_CELLS
