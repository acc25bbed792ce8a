"""Bytes to arrays, and safe writing. Each producer's quirks are absorbed here and nowhere else."""

from .reading import Reading
from .shipped import SPECTRA
from .storage import check_writable, write_output
