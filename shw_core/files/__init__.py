"""Reading maps, spectra and beams, and writing files safely. Each producer's quirks are handled here."""

from .outputs import check_output
from .shipped import SPECTRA
from .storage import write_output
