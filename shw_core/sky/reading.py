"""From a file or an array to a Sky, as it is stored."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..files import export, units
from ..files.columns import Column
from ..files.maps import reading_of
from ..files.reading import describe
from ..findings import of_skies
from . import saved
from .sky import Origin, Sky


def sky_of(column: Column, source: Any, unit: str | None, *, ordering_given: bool) -> Sky:
    """Make a Sky of the `column` that `read_map` read from `source`. Float32 stays so until it is degraded.

    `unit` overrules the file's own.
    """
    name, findings = describe(source), column.findings
    given = None if unit is None else units.temperature_option(unit, "unit")
    stated = units.parse_unit(column.unit)
    if given and stated and given != stated:
        findings.append(of_skies.header_overruled(name, stated, given))
    if not (given or stated) and units.is_dimensionless(column.name):
        column.assumed.add("unit")
        stated = units.DIMENSIONLESS
    if not (given or stated):
        column.assumed.add("unit")
        findings.append(of_skies.unit_assumed(name))
    if column.antenna:
        findings.append(of_skies.antenna_temperature(name))
    if column.frame is None:
        column.assumed.add("frame")
    column.unit, column.frame = given or stated or units.MICROKELVIN, column.frame or "galactic"
    reading = reading_of(column, source, "map", ordering_given=ordering_given and not column.placed)
    sky = Sky(
        column.values,
        np.isfinite(column.values),
        name,
        given or stated or "",
        column.frame,
        findings=tuple(findings),
        origin=Origin(inputs=(reading,)),
    )
    return saved.restored(sky, source, column) if export.ABOUT in column.saved and column.index == 0 else sky


def in_microkelvin(sky: Sky) -> Sky:
    """Convert a sky to float64, and a temperature to µK. Refuse one that has nothing to test."""
    if not sky.mask.any():
        raise ShwError(f"Every pixel of {sky.name} is masked.")
    where = True if sky.mask.all() else sky.mask
    low, high = sky.values.min(where=where, initial=np.inf), sky.values.max(where=where, initial=-np.inf)
    if low == high:
        raise ShwError(f"The values of {sky.name} are constant, so there is nothing to test.")
    if max(-float(low), float(high)) > limits.MAX_VALUE:
        raise ShwError(f"{sky.name} has values beyond ±{limits.MAX_VALUE:g}, which no sky has.")
    factor = units.IN_MICROKELVIN.get(sky.unit, 1)

    def converted(values: Any) -> Any:
        return values.astype(float, copy=False) if factor == 1 else np.multiply(values, factor, dtype=float)

    return replace(
        sky,
        values=converted(sky.values),
        unsmoothed=None if sky.unsmoothed is None else converted(sky.unsmoothed),
        unit=units.MICROKELVIN if sky.unit in units.IN_MICROKELVIN else sky.unit,
    )
