"""Gaussian skies that healpy makes, in files with the names and layouts of the archives' cleaned maps."""

import hashlib

import healpy
import numpy as np
from astropy.io import fits

from shw_core.datasets.archives import ARCHIVES
from shw_core.files import shipped
from shw_core.sphere import masks
from support import pixel_vectors, write_fits

NSIDE = 128
# Every angle is four times the real one for the ILC map, and sixteen times for Planck's.
SMALL = {
    "wmap-ilc": ARCHIVES["wmap-ilc"]._replace(beam=4.0, copy_nside=64, nside=16),
    "planck": ARCHIVES["planck"]._replace(beam=80 / 60, copy_nside=32, nside=16),
}
ILC_NOISE = 2500.0  # µK arcmin: a fifth of the variance at the beam's scale, as in the real map


def mask(nside=NSIDE):
    """A Galactic cut, and a hole at each of many point sources."""
    kept = masks.galactic_cut(nside, 13)
    for centre in np.random.default_rng(1).standard_normal((300, 3)):
        kept[healpy.query_disc(nside, centre, np.radians(1.0), nest=True)] = False
    return kept


def gaussian(archive, seed, nside=NSIDE, noise=None):
    """NESTED, in µK, with noise of `noise` µK arcmin that is 1.7 times lower towards two poles."""
    rng, lmax = np.random.default_rng(seed), 3 * nside - 1
    ell, m = healpy.Alm.getlm(lmax)
    real, imaginary = rng.standard_normal((2, ell.size))
    alm = np.where(m, (real + 1j * imaginary) / 2**0.5, real) * shipped.spectrum("lcdm")[ell] ** 0.5
    depth = 1 + 2 * healpy.reorder(pixel_vectors(nside)[:, 1], n2r=True) ** 6
    sigma = (noise or archive.noise or ILC_NOISE) / healpy.nside2resol(nside, arcmin=True)
    white = sigma * rng.standard_normal(depth.size) / np.sqrt(depth * np.mean(1 / depth))
    if archive.noise is None:
        alm, white = alm + healpy.map2alm(white, lmax, iter=0), 0
    window = healpy.gauss_beam(np.radians(archive.beam), lmax)
    window *= np.sinc(np.arange(lmax + 1) * healpy.nside2resol(nside) / (2 * np.pi))  # near the pixels' own
    return healpy.reorder(healpy.alm2map(healpy.almxfl(alm, window), nside) + white, r2n=True)


def write(folder, archive, values, kept):
    """Returns the archive with these files' sizes and sums. Bright foregrounds lie under the mask."""
    folder.mkdir(parents=True, exist_ok=True)
    paths, dirty = (folder / archive.map.name, folder / archive.mask.name), values + 300.0 * ~kept
    if archive.name == "planck":
        columns = {"I_STOKES": dirty / 1e6, "Q_STOKES": 0 * dirty, "U_STOKES": 0 * dirty, "TMASK": kept}
        write_fits(paths[0], columns, form="E", units={"I_STOKES": "K_CMB"}, COORDSYS="GALACTIC")
        beams = [fits.Column(name, "E", array=np.ones(400)) for name in ("INT_BEAM", "POL_BEAM")]
        fits.append(paths[0], fits.BinTableHDU.from_columns(beams).data)
        write_fits(paths[1], {"TMASK": kept}, form="E", COORDSYS="GALACTIC")
    else:
        units = {"TEMPERATURE": "mK, thermodynamic", "N_OBS": "counts"}
        write_fits(paths[0], {"TEMPERATURE": dirty / 1e3, "N_OBS": 1 + 0 * dirty}, form="E", units=units)
        write_fits(paths[1], {"TEMPERATURE": kept, "N_OBS": kept}, form="E", units=units)
    map_, mask_ = (
        file._replace(
            url=f"nowhere/{file.name}",  # so that no test can reach the real archive
            size=path.stat().st_size,
            sha256=hashlib.sha256(path.read_bytes()).hexdigest(),
        )
        for file, path in zip((archive.map, archive.mask), paths, strict=True)
    )
    return archive._replace(map=map_, mask=mask_)
