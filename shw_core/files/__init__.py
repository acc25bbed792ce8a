"""Bytes to arrays, and safe writing. Each producer's quirks are absorbed here and nowhere else."""

from .outputs import check_output
from .reading import Reading
from .shipped import SPECTRA
from .storage import write_output
