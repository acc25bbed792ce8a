"""Writing a map as a standard HEALPix FITS file."""

import io
import json
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.provenance import CITE, VERSION
from ..sphere import grid
from ..sphere.grid import Array
from ..sphere.missing import UNSEEN
from . import storage

ABOUT = "SHWABOUT"  # a keyword of JSON, which keeps any text as ASCII
UNMASKED = "UNMASKED"  # a second column, if there are values under the mask
_MOST_BYTES = 2**30
_IN_ASCII = str.maketrans({"µ": "u", "·": " ", "σ": "sigma"})
_FRAMES = {"galactic": "G", "ecliptic": "E", "equatorial": "C"}


def _frame_cards(frame: str, turned: float, axis: tuple[float, float]) -> dict[str, Any]:
    if not turned:
        return {"COORDSYS": _FRAMES[frame]}
    return {
        "TURNED": (turned, "[deg] the turn, right-handed about the axis"),
        "TURNLON": (axis[0], "[deg] longitude of the axis"),
        "TURNLAT": (axis[1], "[deg] latitude of the axis"),
        "TURNFROM": (_FRAMES[frame], "the frame before the turn"),
    }


def write_map(
    path: str | Path,
    values: Array,
    mask: Array,
    unit: str,
    frame: str,
    about: Mapping[str, Any],
    arrays: Mapping[str, Array],
) -> None:
    """Write a NESTED map as a HEALPix FITS table in RING order, with UNSEEN where it is masked.

    `about` goes into the header as JSON. The `arrays` follow the table, as images whose names start with SHW.
    """
    from astropy.io import fits

    storage.check_writable(path)
    known = np.isfinite(values)
    kept = {"TEMPERATURE": mask} | ({UNMASKED: known} if (known & ~mask).any() else {})
    spelt = unit.translate(_IN_ASCII).encode("ascii", "replace").decode()[:60] or None
    columns = [
        fits.Column(name, "D", unit=spelt, array=grid.to_ring(np.where(where, values, UNSEEN)))
        for name, where in kept.items()
    ]
    table = fits.BinTableHDU.from_columns(columns)
    table.header.update(PIXTYPE="HEALPIX", ORDERING="RING", NSIDE=grid.nside_of(values.size))
    table.header.update(_frame_cards(frame, about.get("turned", 0), about["axis"]))
    table.header.update(
        FIRSTPIX=0, LASTPIX=values.size - 1, INDXSCHM="IMPLICIT", OBJECT="FULLSKY", BAD_DATA=UNSEEN
    )
    # A quote or a space at the end of a continued card would not survive.
    table.header[ABOUT] = (
        json.dumps(about, separators=(",", ":")).replace("'", "\\u0027").replace(" ", "\\u0020")
    )
    table.header["CREATOR"] = f"shw {VERSION}"
    comments = [about["credit"]] if about["credit"] else []
    if about["simulated"]:
        comments.append("Simulated data.")
    if about["injected"]:
        comments.append("A signal is injected.")
    if about.get("turned"):
        comments.append(f"Turned by {about['turned']:g}°, and so in no standard frame.")
    for comment in (*comments, f"Cite {CITE}."):
        table.header["COMMENT"] = re.sub("[^ -~]", "?", comment.replace("°", " deg"))
    images = [fits.ImageHDU(np.array(array), name=name) for name, array in arrays.items()]
    fits.HDUList([fits.PrimaryHDU(), table, *images]).writeto(buffer := io.BytesIO())
    storage.write_output(path, buffer.getvalue())


def read_arrays(source: Any) -> dict[str, Array]:
    """Read the arrays that `write_map` put after the table, from its file or from an open HDUList."""
    from astropy.io import fits

    if isinstance(source, str | Path):
        with (
            warnings.catch_warnings(action="ignore"),
            fits.open(Path(source).expanduser(), memmap=False) as hdus,
        ):
            return read_arrays(hdus)
    images = [hdu for hdu in source if hdu.is_image and hdu.name.startswith("SHW")]
    limits.check_bytes("The record of the map's steps", sum(hdu.size for hdu in images), _MOST_BYTES)
    return {hdu.name: hdu.data.astype(hdu.data.dtype.newbyteorder("=")).ravel() for hdu in images}
