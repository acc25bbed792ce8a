"""Rebuild scdm.txt and lcdm.txt with CAMB:  python data/scripts/build_spectra.py"""

import math
from pathlib import Path
from typing import Any

import camb
import numpy as np

LMAX = 6200  # beyond 3 Nside at Nside 2048
DATA = Path(__file__).resolve().parents[1]
COSMOLOGIES: dict[str, dict[str, Any]] = {
    "scdm": {"H0": 50, "ombh2": 0.05 * 0.25, "omch2": 0.95 * 0.25, "mnu": 0, "tau": 0, "ns": 1},
    "lcdm": {
        "H0": 67.36,
        "ombh2": 0.02237,
        "omch2": 0.1200,
        "mnu": 0.06,
        "tau": 0.0544,
        "As": 2.1e-9,
        "ns": 0.9649,
    },
}


def temperature_power(**parameters: Any) -> np.ndarray:
    """Lensed l(l+1)C_l/2π in µK², from l = 0."""
    results = camb.get_results(camb.set_params(lmax=LMAX + 300, lens_potential_accuracy=1, **parameters))
    return results.get_cmb_power_spectra(CMB_unit="muK")["total"][: LMAX + 1, 0]


def write(name: str, title: str, power: np.ndarray) -> None:
    rows = np.column_stack([np.arange(power.size), power])[2:]
    header = f"{title}\nComputed with CAMB {camb.__version__}. D_l = l(l+1)C_l/2pi in uK^2.\nl D_l"
    np.savetxt(DATA / f"{name}.txt", rows, fmt=["%d", "%.6g"], header=header)


def main() -> None:
    scdm = temperature_power(**COSMOLOGIES["scdm"])
    quadrupole = 4 * math.pi / 5 * 18**2
    scdm *= 6 * quadrupole / (2 * math.pi) / scdm[2]
    write("scdm", "Standard CDM: Omega_m = 1, Omega_b = 0.05, h = 0.5, n = 1, Q_rms-ps = 18 uK.", scdm)
    lcdm = temperature_power(**COSMOLOGIES["lcdm"])
    write("lcdm", "LCDM with the Planck 2018 parameters (TT,TE,EE+lowE+lensing).", lcdm)


if __name__ == "__main__":
    main()
