"""The files that ship in the package."""

from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np

from ..sphere import grid
from ..sphere.grid import Array

SPECTRA = {"scdm": "standard CDM spectrum", "lcdm": "Planck 2018 ΛCDM spectrum"}


def path(name: str) -> Path:
    return Path(str(resources.files("shw_data") / name))


@cache
def spectrum(name: str) -> Array:
    """Return one of the `SPECTRA` as C_l in µK², from l = 0. Its file holds l(l+1)C_l/2π from l = 2."""
    ell, power = np.loadtxt(path(f"{name}.txt"), encoding="utf-8").T
    return grid.frozen(np.concatenate([[0, 0], 2 * np.pi * power / (ell * (ell + 1))]))
