"""Whether an injected signal can be seen at all."""

import numpy as np

from ..sky.sky import Sky
from ..sphere import grid, masks

_FINEST = 128


def hidden(sky: Sky) -> list[str]:
    """A note if most of an injected spot or string is under the mask. Other signals have no one place."""
    if len(sky.marks) != 1 or not sky.injected.startswith(("spot", "string")):
        return []
    ((lon, lat, radius),), nside = sky.marks, min(sky.nside, _FINEST)
    inside = ~masks.outside_disc(nside, lon, lat, radius)
    inside[grid.base(nside).vec2pix(grid.vector(lon, lat)[None])] = True
    observed = float(np.mean(sky.mask.reshape(inside.size, -1)[inside]))
    if observed >= 0.5:
        return []
    share = "All" if observed == 0 else f"{1 - observed:.0%}"
    return [
        f"The tests see little of the injected signal. {share} of the circle round it lies under the mask."
    ]
