"""Whether the maps of a set are of different skies. Each map is kept only as a small sketch."""

from collections.abc import Sequence

import numpy as np

from ..findings import Finding, of_runs
from ..sky.sky import Sky
from ..sphere.grid import Array

_GRIDS = (8, 32)  # Nside. Maps of one sky may share only its large scales, if each has noise of its own.
_MOST_DETAILS = 1024  # on each grid
_SIGMAS, _LEAST = 6, 0.3  # a correlation must be this significant, and this large


def _details(observed: Array, nside: int) -> Array:
    """Average a map down to a grid, and take one difference between the children of some of its parents."""
    parts = observed.reshape(12 * nside**2, -1)
    counts = np.isfinite(parts).sum(axis=1)
    a, b, c, d = (np.nansum(parts, axis=1) / np.where(counts, counts, np.nan)).reshape(-1, 4).T
    details = np.concatenate([b - d, a - c])
    details = details[np.isfinite(details)]
    return details[:: 1 + details.size // _MOST_DETAILS]


def sketch(sky: Sky) -> list[Array]:
    """Give a map's details on two grids. Each has a mean of 0 and a length of 1, and no outlier sways it."""
    sketches = []
    for nside in dict.fromkeys(min(nside, sky.nside) for nside in _GRIDS):
        details = _details(sky.without_injection.observed, nside)
        if details.size:
            details = details - np.median(details)
            details = details.clip(*np.quantile(details, [0.05, 0.95]))
            details -= details.mean()
        sketches.append((details / (np.linalg.norm(details) or 1)).astype(np.float32))
    return sketches


def check_independence(names: Sequence[str], sketches: Sequence[list[Array]]) -> list[Finding]:
    """Note the first two maps that are more alike than chance allows. All must have one mask.

    Between independent skies, Fisher's transform of the correlation of N details scatters by about
    √(2 / N). The 2 allows for neighbouring details that are correlated, and for uneven noise.
    """
    for on_grid in map(np.array, zip(*sketches, strict=True)):
        limit = max(np.tanh(_SIGMAS * np.sqrt(2 / max(on_grid.shape[1], 1))), _LEAST)
        for later in range(1, len(names)):
            correlations = np.abs(on_grid[:later] @ on_grid[later])
            if correlations[earlier := int(correlations.argmax())] > limit:
                return [of_runs.maps_share_sky(names[earlier], names[later], float(correlations[earlier]))]
    return []
