"""Standard CDM with the two parameters by which the paper gives its spectrum."""

from numbers import Real

import numpy as np

from ..base.advice import Option, ShwError
from ..files import shipped, units
from ..sphere.grid import Array

PAPER_Q, PAPER_N = 18.0, 1.0  # those of the spectrum "scdm"
_RANGES = {"spectrum_q": (0.001, 1e6, " µK"), "spectrum_n": (0, 2, "")}


def _checked(option: str, value: object) -> float:
    low, high, unit = _RANGES[option]
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise ShwError(Option(option), f" must be a number from {low:g} to {high:,.0f}{unit}, not {value!r}.")
    return float(value)


def standard_cdm(q: float | None, n: float | None) -> tuple[Array, str]:
    r"""Give standard CDM another quadrupole Q and spectral index n.

    The tilt is that of the Sachs-Wolfe plateau, so at high l it goes as :math:`\ell^{n-1}`:

    .. math::
        C_\ell = C_\ell^{\rm scdm} \left(\frac{Q}{18\,\mu K}\right)^2 \frac{S_\ell(n)}{S_\ell(1)}, \quad
        S_\ell(n) = \prod_{k=2}^{\ell-1} \frac{2k + n - 1}{2k + 5 - n}

    Parameters
    ----------
    q
        Q_rms-ps in µK, for which :math:`C_2 = 4\pi Q^2/5`. None is the paper's 18.
    n
        The index of the primordial spectrum. None is the paper's 1.

    Returns
    -------
    spectrum : numpy.ndarray
        C_l in µK², from l = 0.
    description : str
    """
    q = _checked("spectrum_q", PAPER_Q if q is None else units.in_microkelvin(q, "The quadrupole Q"))
    n = _checked("spectrum_n", PAPER_N if n is None else n)
    plain = shipped.spectrum("scdm")
    k = np.arange(2, plain.size - 1)
    steps = (2 * k + n - 1) * (2 * k + 4) / ((2 * k + 5 - n) * 2 * k)
    spectrum = plain * (q / PAPER_Q) ** 2 * np.append(np.ones(3), np.cumprod(steps))
    return spectrum, f"{shipped.SPECTRA['scdm']} with Q = {q:g} µK and n = {n:g}"
