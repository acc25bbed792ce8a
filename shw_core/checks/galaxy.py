"""Whether the mask leaves our own Galaxy in a map."""

import numpy as np

from ..findings import Finding, of_results
from ..sky.sky import Sky
from ..sphere import frames, grid, masks

_FINEST = 128
_NEAR, _FAR = 25.0, 30.0  # degrees of latitude
_NEAREST = 0.1  # of the observed pixels
_FEWEST = 50
_BRIGHT = 3.0  # in the mean square; fewer than 1% of Gaussian ΛCDM skies reach it


def check_galaxy(sky: Sky) -> Finding | None:
    """Suspect the Galaxy, if the observed sky nearest its plane is far brighter than the rest."""
    if sky.turned or (sky.simulated and sky.model):
        return None
    nside = min(sky.nside, _FINEST)
    values = masks.degrade(sky.observed, sky.mask, nside)
    pixels = np.flatnonzero(np.isfinite(values))
    directions = frames.convert(grid.base(nside).pix2vec(pixels), sky.frame, "galactic")
    latitudes, values = np.abs(grid.lonlat(directions)[1]), values[pixels]
    edge = min(float(np.quantile(latitudes, _NEAREST)), _NEAR)
    near, far = values[latitudes <= edge], values[latitudes > _FAR]
    if min(near.size, far.size) < _FEWEST or not np.ptp(far):
        return None
    ratio = np.mean((near - far.mean()) ** 2) / far.var()
    return of_results.galaxy_suspected(edge, ratio**0.5) if ratio >= _BRIGHT else None
