"""Galactic, ecliptic and equatorial (J2000) coordinates."""

import ducc0
import numpy as np

from . import grid, harmonics
from .grid import Array

FRAMES = ("galactic", "ecliptic", "equatorial")


def _equatorial_to_galactic() -> Array:
    pole = grid.vector(192.85948, 27.12825)
    centre = grid.vector(266.40499, -28.93617)
    centre -= pole * (pole @ centre)
    centre /= np.linalg.norm(centre)
    return np.array([centre, np.cross(pole, centre), pole])


def _ecliptic_to_equatorial() -> Array:
    obliquity = np.radians(23.4392911)
    cos, sin = np.cos(obliquity), np.sin(obliquity)
    return np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


_TO_GALACTIC = {
    "galactic": np.eye(3),
    "equatorial": _equatorial_to_galactic(),
    "ecliptic": _equatorial_to_galactic() @ _ecliptic_to_equatorial(),
}


def parse_frame(text: object) -> str | None:
    """Return the frame that a header or option names, or None if it names none of `FRAMES`."""
    word = str(text).strip().lower()
    if word == "g" or word.startswith("gal"):
        return "galactic"
    if word == "e" or word.startswith("ecl"):
        return "ecliptic"
    # HEALPix writes C (celestial) or Q for equatorial, and keeps E for ecliptic.
    if word in ("c", "q", "icrs", "fk5", "j2000", "radec") or word.startswith(("cel", "equ")):
        return "equatorial"
    return None


def matrix(source: str, target: str) -> Array:
    """Return the rotation matrix that takes column vectors from one frame to another."""
    return _TO_GALACTIC[target].T @ _TO_GALACTIC[source]


def convert(vectors: Array, source: str, target: str) -> Array:
    """Express vectors (…, 3) of the frame `source` in the frame `target`."""
    return vectors if source == target else vectors @ matrix(source, target).T


def convert_map(values: Array, source: str, target: str) -> Array:
    """Resample a map in another frame, by the nearest pixel."""
    nside = grid.nside_of(values.size)
    converted = np.empty_like(values)
    for part, vectors in grid.vector_chunks(nside):
        converted[part] = values[grid.base(nside).vec2pix(convert(vectors, target, source))]
    return converted


def convert_sky(values: Array, source: str, target: str) -> Array:
    """Resample a sky in another frame, keeping its small-scale structure.

    The nearest-pixel rule alone would make some neighbours equal. So the part up to l = 3 Nside − 1 is
    rotated exactly, as a_lm, and only the rest goes by the nearest pixel.
    """
    from scipy.spatial.transform import Rotation

    nside, mean = grid.nside_of(values.size), np.nanmean(values, dtype=float)
    lmax, known = harmonics.band_limit(nside), np.nan_to_num(values - mean)
    rings = grid.rings(nside)
    alm = ducc0.sht.pseudo_analysis(
        map=grid.to_ring(known)[None], lmax=lmax, spin=0, maxiter=8, epsilon=1e-5, **rings
    )[0][0]
    rest = convert_map(values - harmonics.synthesize(alm, nside), source, target)
    turns = Rotation.from_matrix(matrix(source, target)).as_euler("zyz")
    return np.asarray(rest + harmonics.synthesize(ducc0.sht.rotate_alm(alm, lmax, *turns), nside))
