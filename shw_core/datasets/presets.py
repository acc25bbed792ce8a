"""The named skies that need no network: `wmap`, `wmap-masked`, and `gaussian` (the preset `paper`)."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..files import shipped
from ..files.maps import read_map
from ..files.units import MICROKELVIN
from ..findings import of_skies
from ..model.model import AVERAGED, SKY_STREAM, Model, draw, generator
from ..sky.sky import Drawn, Origin, Sky
from ..sphere import frames, grid, harmonics, masks
from ..sphere.footprint import Footprint
from ..sphere.grid import Array

PAPER_NSIDE, _WMAP_NSIDE = 64, 32
# Galactic (l, b) of two things that the wavelets find in WMAP's map.
LANDMARKS = {"the Large Magellanic Cloud": (280.5, -32.9), "the Cold Spot": (209.0, -57.0)}
_CLOUD_RADIUS, _PLANE = 5.0, 5.0  # degrees from its centre, and of latitude
WMAP_CREDIT = "Data: NASA / WMAP Science Team."
WMAP_FILE = "wmap7_n32.fits"
_WMAP_NAME, _WMAP_MASKED_NAME = "WMAP 7-year (V+W)/2", "WMAP 7-year (V+W)/2, Magellanic Cloud masked"

# DMR's relative depth against ecliptic latitude, south to north, measured from its 53 GHz noise map.
_LATITUDES = np.arange(-85, 86, 10)
_DEPTH_NORTH = (0.70, 0.74, 0.80, 0.88, 1.06, 1.45, 1.58, 1.28, 1.17)
_DEPTH_SOUTH = (0.70, 0.75, 0.85, 0.96, 1.19, 1.76, 1.95, 1.57, 1.44)
_DMR_NOISE = 182.0  # µK in an Nside 64 pixel of depth 1, for the 53+90 GHz sum
_WMAP_FWHM = 0.28  # degrees: between the V band's 0.35 and the W band's 0.22


def named_model(spectrum: str, fwhm: float, noise: Array, noise_source: str) -> Model:
    power = shipped.spectrum(spectrum)
    parts = (shipped.SPECTRA[spectrum], f"{fwhm:g}° beam", noise_source)
    return Model(power, harmonics.gaussian_beam(fwhm, power.size), noise, parts)


def paper_model(nside: int = PAPER_NSIDE) -> Model:
    """Make the preset ``paper``: standard CDM, a 7° beam, and noise that follows DMR's depth."""
    noise = np.empty(12 * nside**2)
    for part, vectors in grid.vector_chunks(nside):
        latitude = grid.lonlat(frames.convert(vectors, "galactic", "ecliptic"))[1]
        depth = np.interp(latitude, _LATITUDES, _DEPTH_SOUTH[::-1] + _DEPTH_NORTH)
        noise[part] = _DMR_NOISE * nside / PAPER_NSIDE / np.sqrt(depth)
    return named_model("scdm", 7, noise, "DMR-like uneven noise")


def outside_cloud(nside: int) -> Array:
    return masks.outside_disc(nside, *LANDMARKS["the Large Magellanic Cloud"], _CLOUD_RADIUS)


@cache
def own_mask(name: str) -> Array:
    """Make a preset's mask, which is DMR's cut. In ``wmap-masked`` the Large Magellanic Cloud is cut too."""
    mask = masks.galactic_cut(PAPER_NSIDE if name == "gaussian" else _WMAP_NSIDE, "dmr")
    if name == "wmap-masked":
        mask &= outside_cloud(_WMAP_NSIDE)
    return grid.frozen(mask)


def gaussian(seed: int, nside: int = PAPER_NSIDE) -> Sky:
    model = paper_model(nside)
    values, alm = draw(model, nside, generator(seed, SKY_STREAM))
    drawn = Drawn(model, Footprint(np.ones(values.size, bool)), grid.frozen(alm))
    return Sky(
        values,
        masks.galactic_cut(nside, "dmr"),
        f"Simulated Gaussian DMR sky (seed {seed})",
        MICROKELVIN,
        credit="Simulated data: standard CDM, a 7° beam and DMR-like noise.",
        simulated=True,
        origin=Origin(dataset="gaussian", model=model, alm=alm, drawn=drawn),
    )


def wmap_mask() -> Array:
    return read_map(shipped.path(WMAP_FILE), role="mask").values > 0


def described(sky: Sky) -> Sky:
    """Give WMAP's sky a name and a note that say what its present mask covers. Any other is left alone."""
    if sky.steps or sky.origin.dataset not in ("wmap", "wmap-masked"):
        return sky
    plane_masked = not sky.mask[~masks.galactic_cut(sky.nside, _PLANE)].any()
    cloud_masked = not sky.mask[~outside_cloud(sky.nside)].any()
    others = (finding for finding in sky.findings if not finding.is_a(of_skies.foregrounds))
    sky = replace(sky, findings=(of_skies.foregrounds(plane_masked, cloud_masked), *others))
    if sky.name not in (_WMAP_NAME, _WMAP_MASKED_NAME):  # the user has renamed it
        return sky
    return replace(sky, name=_WMAP_MASKED_NAME if cloud_masked else _WMAP_NAME)


def wmap(name: str) -> Sky:
    """Open the sky ``wmap`` or ``wmap-masked``. Its pixels were averaged from Nside 512."""
    from astropy.io import fits

    path = shipped.path(WMAP_FILE)
    noise = float(fits.getval(path, "NOISE", ext=1))
    model = replace(named_model("lcdm", _WMAP_FWHM, np.array(noise), f"{noise:g} µK noise"), pixels=AVERAGED)
    origin = Origin(dataset=name, model=model, pixels="averaged")
    values = read_map(path).values.astype(float)
    return Sky(values, own_mask(name), _WMAP_NAME, MICROKELVIN, credit=WMAP_CREDIT, origin=origin)
