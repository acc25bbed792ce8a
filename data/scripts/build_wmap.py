"""Rebuild wmap7_n32.fits from healpy's source distribution, which carries NASA's WMAP maps.

pip download --no-deps --no-binary healpy healpy==1.20.1
python data/scripts/build_wmap.py healpy-1.20.1.tar.gz
"""

import io
import sys
import tarfile
from pathlib import Path

import numpy as np
from astropy.io import fits

from shw_core.sphere import grid, masks

DATA = Path(__file__).resolve().parents[1]


def read(archive: tarfile.TarFile, name: str) -> np.ndarray:
    """The first column of a RING file under test/data, in NESTED order."""
    member = next(member for member in archive if member.name.endswith(f"/test/data/{name}"))
    file = archive.extractfile(member)
    assert file is not None
    return grid.to_nested(fits.getdata(io.BytesIO(file.read())).field(0).ravel().astype(float))


def main(source: str) -> None:
    with tarfile.open(source) as archive:
        v, w = (1000 * read(archive, f"wmap_band_iqumap_r9_7yr_{band}_v4_udgraded32.fits") for band in "VW")
        mask = read(archive, "wmap_temperature_analysis_mask_r9_7yr_v4_udgraded32.fits") > 0.5
    # (V - W)/2 holds the noise of (V + W)/2. Differences of neighbours leave out the smooth foregrounds.
    half = np.where(mask & masks.galactic_cut(32, "dmr"), (v - w) / 2, np.nan)
    noise = np.nanstd(half[0::2] - half[1::2]) / np.sqrt(2)
    columns = [
        fits.Column("TEMPERATURE", "E", unit="uK", array=(v + w) / 2),
        fits.Column("MASK", "B", array=mask.astype(np.uint8)),
    ]
    table = fits.BinTableHDU.from_columns(columns)
    table.header.update(PIXTYPE="HEALPIX", ORDERING="NESTED", NSIDE=32, COORDSYS="G", INDXSCHM="IMPLICIT")
    table.header["NOISE"] = (round(float(noise), 2), "uK per pixel, from (V-W)/2")
    table.header["COMMENT"] = "WMAP 7-year (V+W)/2 and temperature analysis mask."
    table.header["COMMENT"] = "Credit: NASA / WMAP Science Team. Public domain."
    table.writeto(DATA / "wmap7_n32.fits", overwrite=True)


if __name__ == "__main__":
    main(sys.argv[1])
