"""Small inputs with the quirks of researchers' own files. Every sky is simulated, from a fixed seed.

The skies come from healpy, so that they do not change with shw's own engine.
"""

import atexit
import functools
import shutil
import tempfile
from pathlib import Path

import healpy
import numpy as np
from astropy.io import fits

NSIDE = 32
PIXELS = np.arange(12 * NSIDE**2)
VECTORS = np.transpose(healpy.pix2vec(NSIDE, PIXELS))  # everything here is in RING order
BEAM = healpy.gauss_beam(np.radians(4), 300)


def power(ell):
    """D_l in µK², which is 940 at l = 30."""
    return 880 + ell**2 / 15


def beyond(degrees):
    return np.abs(VECTORS[:, 2]) > np.sin(np.radians(degrees))


def gaussian_sky(rng):
    ell, m = healpy.Alm.getlm(3 * NSIDE - 1)
    sigma = np.sqrt(2 * np.pi * power(ell) / np.maximum(ell * (ell + 1), 1)) * BEAM[ell] * (ell >= 2)
    real, imaginary = rng.standard_normal((2, ell.size))
    return healpy.alm2map(sigma * np.where(m == 0, real, (real + 1j * imaginary) / np.sqrt(2)), NSIDE)


def _save(path, columns, units=None, frame=None, dtype=np.float32):
    """As healpy writes it. `columns` is one map, or a dictionary of them."""
    names, maps = (list(columns), list(columns.values())) if isinstance(columns, dict) else (None, columns)
    healpy.write_map(
        path, np.array(maps, float), column_names=names, column_units=units, coord=frame, dtype=dtype
    )


def _maps(folder, sky, rng):
    _save(folder / "sky.fits", sky, "uK", "G")
    in_millikelvin = np.where(np.isin(PIXELS, (7, 4000, 12_000)), healpy.UNSEEN, sky / 1000)
    _save(folder / "unseen_scaled.fits", 1000 * in_millikelvin, "uK", dtype=float)

    _save(folder / "map_and_beam.fits", sky, "uK")
    with fits.open(folder / "map_and_beam.fits", "append") as hdus:
        hdus.append(fits.BinTableHDU(np.rec.fromarrays([BEAM], names="INT_BEAM")))

    with_sources = sky + 300 * (rng.permutation(PIXELS) < 40)
    stokes = np.transpose([with_sources, *(0.05 * gaussian_sky(rng) for _ in "QU")])
    np.savetxt(folder / "iqu_title.txt", stokes, "%.4f", header="Simulated CMB map")
    np.savetxt(
        folder / "directions.txt", np.column_stack([VECTORS, sky])[beyond(20)], "%.7f", header="x y z T"
    )

    parts = fits.HDUList([fits.PrimaryHDU(np.arange(48)), fits.ImageHDU(sky, name="SPARSE")])
    for part, nside in zip(parts, (2, NSIDE), strict=True):
        part.header.update(PIXTYPE="HEALSPARSE", NSIDE=nside)
    parts.writeto(folder / "sparse.fits")

    np.save(path := folder / "damaged.npy", sky)
    sound = path.read_bytes()
    path.write_bytes(sound[:8] + (40).to_bytes(2, "little") + sound[10:])  # the length of the header


def _galaxy_and_masks(folder, sky, rng):
    band = 55 * np.exp(-((VECTORS[:, 2] / 0.087) ** 2)) * rng.lognormal(0, 0.5, PIXELS.size)
    in_galactic = VECTORS @ healpy.Rotator(coord="CG").mat.T
    _save(folder / "galaxy.fits", sky + band, "uK", "G")
    _save(folder / "galaxy_equatorial.fits", sky + band[healpy.vec2pix(NSIDE, *in_galactic.T)], "uK", "C")
    np.save(folder / "galaxy_nested.npy", (sky + band)[healpy.nest2ring(NSIDE, PIXELS)])

    np.save(folder / "mask_ring.npy", beyond(20).astype(np.uint8))
    _save(folder / "mask_no_frame.fits", beyond(20))
    _save(folder / "mask_with_nobs.fits", {"TEMPERATURE": beyond(20), "N_OBS": np.ones(PIXELS.size)})
    cuts = {"GAL020": 53, "GAL040": 37, "GAL060": 23, "GAL070": 17}
    _save(folder / "mask_set.fits", {name: beyond(cut) for name, cut in cuts.items()}, frame="G")
    taper = np.where(beyond(20), 2 - np.abs(VECTORS[:, 2]), 0)
    _save(folder / "mask_weights.fits", 0.434 * taper / taper.max())


def _noise(folder, sky, rng):
    sigma = 6 + 24 * VECTORS[:, 2] ** 2
    noisy = rng.normal(sky, sigma)
    _save(folder / "noisy.fits", noisy, "uK")
    _save(folder / "sigma.fits", sigma, "uK")
    _save(folder / "inverse_variance.fits", 1 / sigma**2, "uK^-2")
    _save(
        folder / "noisy_nobs.fits",
        {"TEMPERATURE": noisy / 1000, "N_OBS": 3000**2 / sigma**2},
        ["mK", "counts"],
    )


def _spectra(folder):
    def table(name, header, *columns):
        np.savetxt(folder / name, np.transpose(columns), "%.7g", header=header)

    ell = np.arange(2, 301)
    table("spectrum_title.txt", "D_l in uK^2\nTT spectrum", ell, power(ell))

    edges = np.array([2, 3, 4, 5, 7, 10, *range(15, 300, 10)])
    first, last = edges[:-1], edges[1:] - 1
    centre = (first + last) // 2
    about = (
        "Binned l(l+1)C_l/2pi in uK^2.\nEach row has the centre and ends of a bin, its power and the error."
    )
    table("bandpowers.txt", about, centre, first, last, power(centre), 0.08 * power(centre))

    ell = np.arange(2, 2500)
    damped = power(np.minimum(ell, 300)) / (1 + (ell / 900) ** 4)
    table("measured_spectrum.txt", "l Dl", ell, np.where(ell == 2302, -15, damped))

    rows = [f'{degree},"{value:,.2f}"' for degree in range(2, 50) for value in [1090 + 4 * degree]]
    (folder / "thousands.csv").write_text("\n".join(["ell,Dl", *rows]))


@functools.cache
def built():
    """The folder of all of them, which lasts as long as the process."""
    folder, rng = Path(tempfile.mkdtemp(prefix="shw-faults-")), np.random.default_rng(0)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    sky = gaussian_sky(rng)
    for write in (_maps, _galaxy_and_masks, _noise):
        write(folder, sky, rng)
    _spectra(folder)
    return folder
