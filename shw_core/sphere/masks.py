"""Galactic cuts, and moving maps and masks between resolutions."""

from functools import lru_cache

import numpy as np

from ..base.advice import ShwError
from ..base.quantities import degrees
from . import frames, grid
from .grid import Array

# Flares beyond |b| = 20° that approximate DMR's custom cut: first and last longitude, latitude reached.
_DMR_FLARES = ((337, 17, 30), (158, 186, -33), (202, 214, -25))


def galactic_cut(nside: int, cut: float | str, frame: str = "galactic") -> Array:
    """Return a NESTED mask that is true outside a Galactic cut: a half-width in degrees, or "dmr"."""
    cut = degrees(cut, "The cut")
    if isinstance(cut, str) and cut != "dmr":
        raise ShwError(f"The cut must be a number of degrees or 'dmr', not {cut!r}.")
    width, flares = (20.0, _DMR_FLARES) if isinstance(cut, str) else (cut, ())
    if not 0 <= width < 90:
        raise ShwError(f"The cut must be at least 0 and below 90 degrees, not {width:g}.")
    return np.unpackbits(_packed_cut(nside, float(width), flares, frame), count=12 * nside**2).view(bool)


@lru_cache(maxsize=4)  # many maps often take one cut, which costs more than reading each
def _packed_cut(nside: int, width: float, flares: tuple[tuple[int, int, int], ...], frame: str) -> Array:
    keep = np.empty(12 * nside**2, bool)
    for part, vectors in grid.vector_chunks(nside):
        galactic = frames.convert(vectors, frame, "galactic")
        keep[part] = np.abs(galactic[:, 2]) >= np.sin(np.radians(width - 1e-9))
        if flares:
            lon, lat = grid.lonlat(galactic)
        for first, last, reach in flares:
            between = (lon - first) % 360 <= (last - first) % 360
            keep[part] &= ~(between & (lat * reach > 0) & (np.abs(lat) < abs(reach) - 1e-9))
    return np.packbits(keep)


def outside_disc(nside: int, lon: float, lat: float, radius: float) -> Array:
    """Return a NESTED mask that is true outside a disc. Its centre and radius are in degrees."""
    centre = grid.vector(lon, lat)
    return np.concatenate(
        [vectors @ centre < np.cos(np.radians(radius)) for _, vectors in grid.vector_chunks(nside)]
    )


def resize_mask(mask: Array, nside: int, min_coverage: float) -> Array:
    """Bring a NESTED mask to another Nside.

    A coarser pixel is kept if `min_coverage` of it is observed. A finer pixel copies its parent.
    """
    npix = 12 * nside**2
    if mask.size <= npix:
        return np.repeat(mask, npix // mask.size)
    return mask.reshape(npix, -1).sum(axis=1) >= min_coverage * (mask.size // npix)


def degrade(values: Array, observed: Array, nside: int) -> Array:
    """Average a NESTED map to a coarser Nside, over its `observed` pixels. Where there are none it is NaN."""
    npix = 12 * nside**2
    observed = observed.reshape(npix, -1)
    counts = observed.sum(axis=1)
    sums = values.reshape(npix, -1).sum(axis=1, where=observed, dtype=float)
    return sums / np.where(counts > 0, counts, np.nan)


def degrade_noise(sigma: Array, fine: int, coarse: int) -> Array:
    r"""Compute the noise of a map once it is averaged to a coarser grid.

    Each coarse pixel is the mean of n fine pixels with independent noise, so

    .. math:: \sigma_\mathrm{coarse} = \sqrt{\langle \sigma^2 \rangle / n}

    Parameters
    ----------
    sigma
        The standard deviation in a fine pixel: one number, or a NESTED map. The mean of its square leaves out
        any value that is not finite.
    fine, coarse
        The two Nsides, so that n = (fine / coarse)².

    Returns
    -------
    numpy.ndarray
        The standard deviation in a coarse pixel: one number, or a NESTED map.
    """
    if sigma.ndim:
        sigma = np.sqrt(degrade(sigma**2, np.isfinite(sigma), coarse))
    return np.asarray(sigma * coarse / fine)
