"""Writing a map as a standard HEALPix FITS file."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..sphere import grid
from ..sphere.grid import Array
from ..sphere.missing import UNSEEN
from . import storage

ABOUT = "SHWABOUT"  # a keyword of JSON, which keeps any text as ASCII
UNMASKED = "UNMASKED"  # a second column, if there are values under the mask
_FRAMES = {"galactic": "G", "ecliptic": "E", "equatorial": "C"}


def write_map(
    path: str | Path, values: Array, mask: Array, unit: str, frame: str, about: Mapping[str, Any]
) -> None:
    from astropy.io import fits

    storage.check_writable(path)
    known = np.isfinite(values)
    kept = {"TEMPERATURE": mask} | ({UNMASKED: known} if (known & ~mask).any() else {})
    spelt = unit.replace("µ", "u").encode("ascii", "replace").decode()[:60] or None
    columns = [
        fits.Column(name, "D", unit=spelt, array=grid.to_ring(np.where(where, values, UNSEEN)))
        for name, where in kept.items()
    ]
    table = fits.BinTableHDU.from_columns(columns)
    table.header.update(
        PIXTYPE="HEALPIX", ORDERING="RING", NSIDE=grid.nside_of(values.size), COORDSYS=_FRAMES[frame]
    )
    table.header.update(
        FIRSTPIX=0, LASTPIX=values.size - 1, INDXSCHM="IMPLICIT", OBJECT="FULLSKY", BAD_DATA=UNSEEN
    )
    # A quote or a space at the end of a continued card would not survive.
    table.header[ABOUT] = (
        json.dumps(about, separators=(",", ":")).replace("'", "\\u0027").replace(" ", "\\u0020")
    )
    for line in (
        about["credit"],
        "Simulated data." * about["simulated"],
        about["injected"] and "A signal is injected.",
    ):
        if line:
            table.header["COMMENT"] = "".join(
                one if " " <= one <= "~" else "?" for one in line.replace("°", " deg")
            )
    fits.HDUList([fits.PrimaryHDU(), table]).writeto(buffer := io.BytesIO())
    storage.write_output(path, buffer.getvalue())
