"""What the numbers of a power spectrum or a beam mean."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import Option, ShwError
from ..findings import of_models
from ..sphere.grid import Array
from . import units
from .curves import MultipoleTable, read_curve

KINDS = {"cl": "C_l", "dl": "D_l"}
_SAYS_DL = re.compile(
    r"(?<![a-z])d_?\{?\\?(?:el)?l(?![a-su-z])|(?:el)?l\s*\*?\s*\(\s*\\?(?:el)?l\s*\+\s*1\s*\)", re.I
)
_SAYS_CL = re.compile(r"(?<![a-z])c_?\{?\\?(?:el)?l(?![a-su-z])", re.I)
_SQUARED_UNIT = re.compile(
    r"[\[(]?(?<![a-z])(?:(?:micro|milli|mu)[- ]?|[uµμm])?K(?:elvin)?(?:_?CMB)?[\])]?"
    r"(?:\^\{?2|\*\*2|²|2|[- ]squared)",
    re.I,
)
_MOSTLY_POSITIVE = 0.3  # a cross-spectrum's negative part is more than this share of its positive part
_BAND = 20  # values, over which a signal stands out from noise


def _kind_of(curve: MultipoleTable) -> str:
    """Return "cl" or "dl", from the file's own words or from its producer's convention."""
    for text in (curve.label, curve.text):
        if _SAYS_DL.search(text):
            return "dl"
        if _SAYS_CL.search(text) and not _SAYS_DL.search(curve.text):
            return "cl"
    curve.assume("kind")
    if curve.names[:3] in (("L", "TT", "EE"), ("L", "TT", "TE")):  # CAMB's output files, and Planck's theory
        return "dl"
    # CAMB's arrays hold D_l unless raw_cl was set. From l = 2 to 20 only C_l falls steeply.
    if curve.camb and curve.values[2:21][-1] > curve.values[2] / 3:
        curve.findings.append(of_models.spectrum_kind_assumed(curve.name))
        return "dl"
    if curve.healpix and curve.ell is None:
        return "cl"
    raise ShwError(
        f"It is not stated whether {curve.name} holds C_l or D_l = l(l+1)C_l/2π. Give ",
        Option("spectrum_kind", tuple(KINDS)),
        ".",
    )


def _unit_of(curve: MultipoleTable, unit: str | None) -> tuple[str, float]:
    """Return the name of a spectrum's unit, and the factor that takes its values to µK²."""
    if "dimensionless" in (curve.text if unit is None else str(unit)).lower():  # as CLASS writes
        return "(ΔT/T)²", units.CMB_MICROKELVIN**2
    if unit is not None:
        root = units.parse_squared(unit) or units.temperature_option(unit, "spectrum_unit")
    else:
        stated = _SQUARED_UNIT.search(f"{curve.label} {curve.text}")
        parsed = units.parse_squared(curve.text) or (units.parse_squared(stated[0]) if stated else None)
        if parsed is None and curve.healpix and units.parse_unit(curve.text):
            wrong = f"The unit of {curve.name} is {curve.text!r}, not the square of a temperature. See "
            raise ShwError(wrong, Option("spectrum_unit"), ".")
        if parsed is None:
            curve.assume("unit")
            curve.findings.append(of_models.spectrum_unit_assumed(curve.name))
        root = parsed or units.MICROKELVIN
    return f"{root}²", units.IN_MICROKELVIN[root] ** 2


def _is_cross_spectrum(power: Array) -> bool:
    """Tell whether much of a spectrum is negative, and not by noise alone about a positive signal."""
    if -power[power < 0].sum() <= _MOSTLY_POSITIVE * power[power > 0].sum():
        return False
    bands = power[: power.size // _BAND * _BAND].reshape(-1, _BAND)
    mean, margin = bands.mean(axis=1), 5 * bands.std(axis=1, ddof=1) / np.sqrt(_BAND)
    return bool((mean < -margin).any() or not (mean > margin).any())


def _clipped(curve: MultipoleTable, ell: Array, power: Array) -> Array:
    """Set negative power to 0 with a note, or refuse a spectrum that is not finite or is a cross-spectrum.

    A measured spectrum goes below zero where noise dominates, and where a mask hides the lowest l.
    """
    hopeless, why = ~np.isfinite(power), ""
    if not hopeless.any() and _is_cross_spectrum(power[ell >= 2]):
        hopeless = (power < 0) & (ell >= 2)
        why = " So much of it is negative that it looks like a cross-spectrum."
    if hopeless.any():
        at = np.flatnonzero(hopeless)[0]
        wrong = f"The power in {curve.name} is {curve.values[at]:g} at l = {ell[at]:g}; it must be "
        raise ShwError(
            wrong,
            f"finite and ≥ 0.{why} See ",
            Option("spectrum_column"),
            " if that column is not the temperature's.",
        )
    if (negative := np.isfinite(curve.values) & (curve.values < 0)).any():
        count, first = np.count_nonzero(negative), ell[negative][0]
        curve.findings.append(of_models.negative_power_clipped(curve.name, int(count), first))
    return power.clip(0)


@np.errstate(all="ignore")
def read_spectrum(
    source: Any,
    *,
    column: str | int | None = None,
    kind: str | None = None,
    lmin: int | None = None,
    unit: str | None = None,
) -> MultipoleTable:
    r"""Read a power spectrum, and convert it to C_l in µK² at every l.

    The source may hold either of

    .. math:: C_\ell \quad \text{or} \quad D_\ell = \frac{\ell (\ell + 1)}{2\pi}\, C_\ell

    Where it skips multipoles, :math:`D_\ell` is interpolated linearly.

    Parameters
    ----------
    source
        A file, an array or a table.
    column
        The column of values, as a name or an index. The default is the temperature's.
    kind
        ``"cl"`` or ``"dl"``. The default is what the source states or implies.
    lmin
        The first l, for a source with no column of l.
    unit
        The temperature unit of the values, or its square. The default is the source's, or else µK.

    Returns
    -------
    MultipoleTable
        Its `values` are C_l in µK² from l = 0, with no monopole.
    """
    if kind not in (None, *KINDS):
        raise ShwError(f"The spectrum kind must be 'cl' or 'dl', not {kind!r}.")
    curve = read_curve(source, "spectrum", column)
    kind, values, ell = kind or _kind_of(curve), curve.values, curve.ell
    if ell is None:
        if lmin is None and not curve.healpix and values[0] != 0:
            raise ShwError(
                f"{curve.name} has no l column. Say where it starts: ", Option("spectrum_lmin", (0, 2)), "."
            )
        ell = np.arange(values.size) + limits.check_whole("The spectrum's first l", lmin or 0, 0, 2)
    values = np.where((ell == 0) | ((ell < 2) & ~np.isfinite(values)), 0.0, values)  # 1/l² formulas give inf
    power = _clipped(curve, ell, values if kind == "dl" else values * ell * (ell + 1) / (2 * np.pi))
    every = np.arange(1, int(ell[-1]) + 1)
    if ell[0] > 2 or (np.diff(ell) != 1).any():
        curve.findings.append(of_models.spectrum_interpolated(curve.name))
    power = np.where((every >= 2) | (ell[0] <= 1), np.interp(every, ell, power), 0.0)
    unit, factor = _unit_of(curve, unit)
    curve.values = np.concatenate([[0], power * 2 * np.pi / (every * (every + 1))]) * factor
    if not curve.values.max() < limits.MAX_VALUE**2:
        raise ShwError(f"The power in {curve.name} is too large to be a sky's.")
    curve.reading = replace(curve.reading, unit=unit, kind=KINDS[kind])
    return curve


@np.errstate(all="ignore")
def read_beam(source: Any, column: str | int | None = None) -> MultipoleTable:
    """Read a beam window. The result's `values` are b_l at every l from 0, interpolated linearly."""
    curve = read_curve(source, "beam", column)
    ell = np.arange(curve.values.size) if curve.ell is None else curve.ell
    if (gaps := ell[~np.isfinite(curve.values)]).size:
        more = f", nor in {gaps.size - 1:,} more" if gaps.size > 1 else ""
        raise ShwError(f"{curve.name} has no finite value in the row of l = {gaps[0]:g}{more}. Fill it in.")
    curve.values = beam = np.interp(np.arange(int(ell[-1]) + 1), ell, curve.values)
    if not np.abs(beam).max() <= 10 or not 0.5 <= np.abs(beam[:5]).max() <= 1.5:
        raise ShwError(f"A beam window b_l is near 1 at low l and never far above, but {curve.name} is not.")
    curve.reading = replace(curve.reading, kind="b_l")
    return curve
