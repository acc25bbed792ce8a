"""Signs that a model's noise or pixels do not suit the map."""

import numpy as np

from ..files.columns import Column
from ..findings import Finding, of_models
from ..model import noise, pixel_kinds
from ..model.model import Pixels
from ..model.sets import SkySet
from ..sky.sky import Sky
from ..sphere.grid import Array
from .ordering import check_ordering

_FEW_NOISE_MAPS = 20


def check_noise(sky: Sky, sigma: Array, column: Column, kind: str) -> list[Finding]:
    """Check the ordering of a noise map's `column`, and that the map is noisier where `sigma` is larger."""
    stored = np.where(column.values > 0, column.values, np.nan)
    if not column.placed and (scrambled := check_ordering(np.log(stored), str(column.ordering), "noise")):
        return scrambled
    slope, error = noise.scatter_slope(sky.observed, sigma**2)
    return [of_models.noise_inverted(kind)] if slope < -6 * error else []


def check_noise_maps(maps: SkySet) -> list[Finding]:
    """Warn if there are too few simulated noise maps to show how the noise varies."""
    sizes = (term.size for term in maps.terms or (maps,) if term.source is not None)
    count = min(filter(None, sizes), default=None)
    too_few = count is not None and count < _FEW_NOISE_MAPS
    return [of_models.few_noise_maps(count or 0, _FEW_NOISE_MAPS)] if too_few else []


def check_pixels(chosen: Pixels, misfits: dict[Pixels, float]) -> list[Finding]:
    """Warn if the user said that the pixels are of one kind, and the other kind fits clearly better."""
    (other,) = set(pixel_kinds.KINDS) - {chosen.kind}
    return [of_models.pixels_doubted(chosen.kind, other)] if pixel_kinds.is_contrary(chosen, misfits) else []
