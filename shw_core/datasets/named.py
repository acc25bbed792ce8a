"""The skies that have names, and which of them can be opened now."""

from typing import NamedTuple

from . import cobe, copies, presets
from .archives import ARCHIVES

NAMES = ("wmap-masked", "wmap", "cobe", "gaussian")  # all but the archives' cleaned maps
ALL_NAMES = (*NAMES, *ARCHIVES)


class Named(NamedTuple):
    """What is shown of a named sky before it is opened."""

    title: str
    credit: str
    min_coverage: float = 1.0  # the sky's own default


def available() -> dict[str, Named]:
    """List the names that `load_sky` can open now. No map is read."""
    skies = {
        "wmap-masked": Named("WMAP 7-year", presets.WMAP_CREDIT),
        "wmap": Named("WMAP, with foregrounds", presets.WMAP_CREDIT),
    }
    for name, archive in ARCHIVES.items():
        if copies.exists(archive):
            skies[name] = Named(archive.title, archive.credit, archive.min_coverage)
    if cobe.is_fetched():
        skies["cobe"] = Named("COBE-DMR 53+90 GHz", cobe.CREDIT)
    return skies | {"gaussian": Named("Simulated Gaussian sky", "Simulated data.")}
