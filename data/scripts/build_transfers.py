"""Rebuild transfers_scdm.npz and transfers_lcdm.npz with CAMB:  python data/scripts/build_transfers.py

They hold the radial functions α and β of `shw_core.model.primordial`, for each of a few highest multipoles.
"""

import math

import camb
import numpy as np
from build_spectra import COSMOLOGIES, DATA
from scipy.special import spherical_jn

from shw_core.files import shipped
from shw_core.model.primordial import TABLES, triangles

STEP, BEYOND = 15.0, 600.0  # Mpc between the radii, and past last scattering
MOST_K = 0.5  # per Mpc
TOLERANCE = 0.005  # of the bispectrum, as its signal-to-noise ratio weighs the triangles
_BESSEL_STEP = 0.05
_PAIRS = 600  # of (l2, l3), for each l1, that the fit is made to


def radial_functions(name: str) -> tuple[np.ndarray, np.ndarray]:
    """Compute r² α dr and β, as (l, radius) on evenly spaced radii, for the bundled spectrum of this name."""
    lmax = max(TABLES)
    parameters = camb.set_params(lmax=lmax + 300, DoLensing=False, NonLinear=0, **COSMOLOGIES[name])
    parameters.max_eta_k = MOST_K * 14_500
    parameters.Accuracy.lSampleBoost = 50  # every l
    parameters.Accuracy.BessIntBoost = 4  # low l too go to the highest k
    parameters.Accuracy.IntkAccuracyBoost = 2
    results = camb.get_transfer_functions(parameters)
    found = results.get_cmb_transfer_data("scalar")
    kept = found.q < MOST_K
    k, transfer = found.q[kept], np.zeros((lmax + 1, kept.sum()))
    transfer[2:] = 5 / 3 * parameters.TCMB * 1e6 * found.delta_p_l_k[0, : lmax - 1][:, kept]
    assert found.L[lmax - 2] == lmax
    distance = results.tau0 - results.tau_maxvis
    transfer *= -np.sign(transfer[10] @ spherical_jn(10, k * distance))  # so that T = −Φ/3 on large scales

    measure = 2 / math.pi * k**2 * np.gradient(k)
    potential = 9 / 25 * 2 * math.pi**2 * parameters.scalar_power(k) / k**3
    # Standard CDM is scaled to COBE's quadrupole. For ΛCDM this factor is 1 to within 0.1%.
    potential *= np.mean(shipped.spectrum(name)[2:30] / (transfer[2:30] ** 2 @ (measure * potential)))

    radii = np.arange(STEP, distance + BEYOND, STEP)
    below, beyond = np.divmod(np.outer(radii, k) / _BESSEL_STEP, 1)
    below = below.astype(np.int32)
    alpha, beta = np.zeros((2, lmax + 1, radii.size))
    for ell in range(2, lmax + 1):
        table = spherical_jn(ell, _BESSEL_STEP * np.arange(below.max() + 2))
        bessel = table[below] + beyond * np.diff(table)[below]
        # The radii cannot follow shorter waves, which would alias.
        alpha[ell] = bessel @ (measure * transfer[ell] * np.exp(-((k * STEP / 2.5) ** 4)))
        beta[ell] = bessel @ (measure * transfer[ell] * potential)
    return alpha * radii**2 * STEP, beta


def compressed(alpha: np.ndarray, beta: np.ndarray, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Choose a few radii, and refit α so that they give the same sums Σ α_l1 β_l2 β_l3 over all triangles.

    The radii are chosen one by one, each as the one that most lowers the weighted squares of what is left.
    """
    rng, size = np.random.default_rng(0), len(alpha)
    whitened = beta / np.sqrt(spectrum[:size].clip(1e-30))[:, None]
    order = np.arange(beta.shape[1])
    candidates = order[
        (order > order[-1] - 2 * BEYOND / STEP) | (order % 8 == 0)
    ]  # most near last scattering
    designs, targets = [], []
    for ell in range(2, size):
        weights = triangles(ell, size).ravel()
        pairs = rng.choice(weights.size, _PAIRS, p=(chance := _chances(weights, size)))
        second, third = np.divmod(pairs, size)
        scale = np.sqrt(weights[pairs] / chance[pairs] / spectrum[ell])
        products = scale[:, None] * whitened[second] * whitened[third]
        designs.append(products[:, candidates])
        targets.append(products @ alpha[ell])
    left, unused = np.array(targets), np.array(designs)
    total, chosen = np.sum(left**2), list[int]()
    floor = 1e-12 * np.einsum("lpr,lpr->lr", unused, unused) + 1e-300
    while np.sum(left**2) > TOLERANCE**2 * total:
        gains = np.einsum("lp,lpr->lr", left, unused) ** 2 / (
            np.einsum("lpr,lpr->lr", unused, unused) + floor
        )
        chosen.append(best := int(gains.sum(axis=0).argmax()))
        for residual, columns, least in zip(left, unused, floor, strict=True):
            unit = columns[:, best] / math.sqrt(columns[:, best] @ columns[:, best] + least[best])
            residual -= unit * (unit @ residual)
            columns -= np.outer(unit, unit @ columns)
    refitted = np.zeros((size, len(chosen)))
    for ell, (design, target) in enumerate(zip(designs, targets, strict=True), start=2):
        refitted[ell] = np.linalg.lstsq(design[:, chosen], target, rcond=1e-6)[0]
    return refitted, beta[:, candidates[chosen]]


def _chances(weights: np.ndarray, size: int) -> np.ndarray:
    """Give each triangle's chance to enter the fit. It favours the squeezed ones, which hold the signal."""
    shortest = np.minimum(*np.divmod(np.arange(weights.size), size)).clip(1)
    chances = (weights > 0) / shortest**1.5
    return np.asarray(chances / chances.sum())


def main() -> None:
    for name in COSMOLOGIES:
        alpha, beta = radial_functions(name)
        spectrum, tables = shipped.spectrum(name), {}
        error = np.abs((alpha * beta).sum(axis=1)[2:] / spectrum[2 : len(alpha)] - 1)
        print(f"{name}: ∫ r² α β dr is within {error.max():.1%} of C_l, and mostly {np.median(error):.1%}.")
        for lmax in TABLES:
            tables[f"lmax_{lmax}"] = np.array(compressed(alpha[: lmax + 1], beta[: lmax + 1], spectrum))
            print(f"  {tables[f'lmax_{lmax}'].shape[-1]} radii serve l ≤ {lmax}.")
        np.savez(DATA / f"transfers_{name}.npz", **tables)  # type: ignore[arg-type]


if __name__ == "__main__":
    main()
