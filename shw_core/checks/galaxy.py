"""Whether the mask leaves our own Galaxy in a map."""

import numpy as np

from ..base.advice import Advice, Option
from ..sky.sky import Sky
from ..sphere import frames, grid, masks

_FINEST = 128
_NEAR, _FAR = 25.0, 30.0  # degrees of latitude
_NEAREST = 0.1  # of the observed pixels
_FEWEST = 50
_BRIGHT = 3.0  # in the mean square; fewer than 1% of Gaussian ΛCDM skies reach it


def suspicion(sky: Sky) -> Advice | None:
    """Advice to mask the Galaxy, if the observed sky nearest its plane is far brighter than the rest."""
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
    if ratio < _BRIGHT:
        return None
    return Advice(
        f"The Galaxy is the likeliest cause: within {edge:.0f}° of its plane the map is {ratio**0.5:.2g} "
        "times as strong as elsewhere. Leave it out with a wider ",
        Option("cut"),
        " or with ",
        Option("mask"),
        ".",
    )
