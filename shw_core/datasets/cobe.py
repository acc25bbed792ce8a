"""The sky `cobe`: the inverse-variance sum of DMR's 53 and 90 GHz channels, from NASA LAMBDA's files."""

import math
from pathlib import Path

import numpy as np

from ..base.advice import Fetch, ShwError
from ..files import storage, units
from ..files.columns import Column
from ..files.maps import read_map
from ..findings import of_skies
from ..sky.sky import Origin, Sky
from ..sphere import dipole, grid, masks
from ..sphere.grid import Array
from .presets import named_model

CHANNELS = tuple(f"dmr_{channel}_imap_4yr.fits" for channel in ("53a", "53b", "90a", "90b"))
CUT = "dmr_gal_mask_4yr.fits"
FILES = (*CHANNELS, CUT)
NSIDE = 32
CREDIT = "Data: NASA / COBE Science Working Group, from LAMBDA."
_GIGAHERTZ = {"53": 53.0, "90": 90.0}
_PLANCK_OVER_KT = 0.0479924 / 2.7255  # h / kT, for each GHz
_PLAUSIBLE_NOISE = (20, 2000)  # µK a pixel; channel 53A has about 140


def folder() -> Path:
    return storage.cache_folder() / "cobe"


def is_fetched() -> bool:
    return all((folder() / name).is_file() for name in FILES)


def default_sky() -> str:
    """Name the sky to open when none is asked for."""
    return "cobe" if is_fetched() else "wmap-masked"


def _read(path: Path, column: str | None, role: str) -> Column:
    stored = read_map(path, role=role, column=column, largest=NSIDE)
    if stored.values.size != 12 * NSIDE**2 or stored.frame not in (None, "galactic"):
        raise ShwError(f"{path.name} is not a Galactic map at Nside {NSIDE}, as LAMBDA's DMR files are.")
    return stored


def read_cut(path: Path) -> Array:
    values = _read(path, "N_OBS", "mask").values
    if not np.isin(values, (0, 1)).all() or not 0.3 < values.mean() < 0.9:
        raise ShwError(f"The N_OBS column of {path.name} is not a Galactic cut of zeros and ones.")
    return values == 1


def read_channel(path: Path) -> tuple[Array, Array]:
    r"""Read one DMR channel, and estimate its noise.

    The files do not state the noise :math:`\sigma_0` of one observation. For four sibling pixels a, b, c and
    d (south, east, west and north), this difference cancels the beam-smoothed sky and its gradient, and is no
    Haar detail:

    .. math:: \langle (a - b - c + d)^2 \rangle = \sigma_0^2 \sum 1 / N_\mathrm{obs}

    An antenna temperature is multiplied by :math:`(e^x - 1)^2 / (x^2 e^x)`, with :math:`x = h\nu / k T_0`.

    Parameters
    ----------
    path
        The file, under LAMBDA's name for it.

    Returns
    -------
    temperature, weight : numpy.ndarray
        The map in thermodynamic µK, and :math:`N_\mathrm{obs} / \sigma_0^2`. Both are 0 where unobserved.
    """
    channel = _read(path, None, "map")
    unit = units.parse_unit(channel.unit) or "mK"  # LAMBDA's DMR maps are in thermodynamic mK
    if unit not in units.IN_MICROKELVIN:
        raise ShwError(f"{path.name} is in {unit!r}, which is not a temperature.")
    values = channel.values.astype(float) * units.IN_MICROKELVIN[unit]
    if channel.antenna:
        x = _GIGAHERTZ[path.name[4:6]] * _PLANCK_OVER_KT
        values *= math.expm1(x) ** 2 / (x**2 * math.exp(x))  # to thermodynamic temperature
    observations = _read(path, "N_OBS", "noise").values.astype(float)
    good = np.isfinite(values) & (observations > 0)
    if good.mean() < 0.5:
        raise ShwError(f"Less than half of the sky is observed in {path.name}.")
    usable = np.where(good & masks.galactic_cut(NSIDE, "dmr"), observations, np.nan)
    scatter = (values.reshape(-1, 4) @ grid.CURVATURE) ** 2 / (1 / usable).reshape(-1, 4).sum(axis=1)
    variance = np.ma.masked_invalid(scatter).mean() if np.isfinite(scatter).any() else 0.0
    typical = float(np.sqrt(variance / np.median(observations[good])))
    if not _PLAUSIBLE_NOISE[0] < typical < _PLAUSIBLE_NOISE[1]:
        raise ShwError(f"{path.name} has {typical:.3g} µK of noise a pixel, which is not a DMR channel's.")
    return np.where(good, values, 0), np.where(good, observations / variance, 0)


def check_file(path: Path) -> None:
    """Raise ShwError unless the file is what its name promises."""
    (read_cut if path.name == CUT else read_channel)(path)


def find_files(source: Path) -> dict[str, Path]:
    if missing := [name for name in FILES if not (source / name).is_file()]:
        raise ShwError(f"The folder {source} lacks the DMR files {', '.join(missing)}.")
    return {name: source / name for name in FILES}


def load(source: Path | None = None) -> Sky:
    """Open the sky ``cobe``, from the cache or from a folder of DMR files."""
    if source is None and not is_fetched():
        raise ShwError("The COBE-DMR maps are not downloaded yet. Use ", Fetch("cobe"), ".")
    paths = find_files(source or folder())
    values, weights = np.swapaxes([read_channel(paths[name]) for name in CHANNELS], 0, 1)
    weight = np.where(weights.any(axis=0), weights.sum(axis=0), np.nan)
    summed = (values * weights).sum(axis=0) / weight
    mask = read_cut(paths[CUT]) & np.isfinite(summed)
    has_dipole = dipole.dominates(summed, mask)
    findings = [of_skies.dmr_dipole_removed()] if has_dipole else []
    if antenna := [name for name in CHANNELS if _read(paths[name], None, "map").antenna]:
        findings.append(of_skies.dmr_antenna_converted(antenna))
    model = named_model("scdm", 7, grid.frozen(np.nan_to_num(weight**-0.5)), "DMR noise map")
    return Sky(
        summed,
        mask,
        "COBE-DMR 4-year 53+90 GHz",
        units.MICROKELVIN,
        remove_dipole=has_dipole,
        credit=CREDIT,
        findings=tuple(findings),
        origin=Origin(dataset="cobe", model=model),
    )
