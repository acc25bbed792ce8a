"""Whether a map has the band powers of its null's skies."""

import json

import numpy as np
import xarray as xr

from ..families.bandpowers import octaves
from ..findings import Finding, of_runs
from ..inference import band_powers
from ..sky.sky import Sky

_CHANCE = 0.001  # that a sky of the null's own model gets the note
_LEAST = 0.03  # no spectrum, beam or calibration is known better than this share of the power
_EMPTY = 1e-4  # of the strongest band's power: a weaker one holds mostly leakage and rounding


@np.errstate(all="ignore")
def check_amplitude(sky: Sky, null: xr.Dataset) -> list[Finding]:
    r"""Note if a map's power differs from that of the null's skies, in one band or in all together.

    Each band's power is divided by the skies' mean. One further ratio is the mean of those, weighted by their
    inverse variances. A cube root x of such a ratio is nearly Gaussian (Wilson and Hilferty 1931), so
    against n skies with the mean m and the standard deviation s,

    .. math:: t = \frac{x - m}{s \sqrt{1 + 1 / n}}

    nearly follows Student's distribution with n − 1 degrees of freedom.

    Parameters
    ----------
    sky
        The map, without any injected signal.
    null
        Its null. One without band powers is not checked.

    Returns
    -------
    list of Finding
        A note on the ratio with the largest t, if chance does not explain it.
    """
    if "band_powers" not in null.attrs:
        return []
    powers = np.array([band_powers.of_map(sky.observed), *json.loads(null.attrs["band_powers"])])
    mean, n = powers[1:].mean(axis=0), len(powers) - 1
    used = (mean > _EMPTY * mean.max()) & (np.ptp(powers[1:], axis=0) > 0)
    if not used.any():
        return []
    ends = np.array(list(octaves(min(sky.nside, band_powers.NSIDE)).items()))[used]
    ratios = (powers / mean)[:, used]
    overall = np.average(ratios, axis=1, weights=1 / ratios[1:].var(axis=0))
    ratios, ends = np.column_stack([ratios, overall]), [*ends.tolist(), [ends.min(), ends.max()]]
    roots = np.cbrt(ratios)
    t = np.abs(roots[0] - roots[1:].mean(axis=0)) / (roots[1:].std(axis=0, ddof=1) * np.sqrt(1 + 1 / n))
    t = np.where(np.isfinite(t) & (np.abs(ratios[0] - 1) >= _LEAST), t, 0)
    worst = int(t.argmax())
    if t[worst] < 3 or t[worst] < _threshold(n, t.size):  # the first spares most maps SciPy's import
        return []
    first, last = ends[worst]
    return [of_runs.amplitude_differs(first, last, float(ratios[0, worst]), float(t[worst]))]


def _threshold(skies: int, tries: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(skies - 1, 1 - _CHANCE / (2 * tries)))
