"""What the commands say of their inputs, as text and as JSON."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core.base import Advice
from shw_core.base.provenance import PROVENANCE
from shw_core.findings import messages
from shw_core.sky.sky import readings
from shw_core.sphere import POLE
from shw_core.sphere.orientations import axis_text, orientations_in, turn_dim

from .terminal import show, tell, with_flags

_MOST_OF_A_KIND = 3  # findings of many maps that are printed


def read(sky: shw.Sky, model: shw.Model | None) -> dict[str, Any]:
    """The keys that every command has: what was read, the minimum coverage, the version and what to cite."""
    inputs = [reading.as_dict() for reading in readings(sky, model)]
    return {"inputs": inputs, "min_coverage": sky.min_coverage, **PROVENANCE}


def about(sky: shw.Sky, model: shw.Model | None = None) -> dict[str, Any]:
    content = {"sky": sky.label, "simulated": sky.simulated, "injected": sky.injected or None}
    return content | {"credit": sky.credit or None, "nside": sky.nside} | read(sky, model)


def named(family: str) -> dict[str, str]:
    return {"family": family, "wavelet": family}


def turned(sky: shw.Sky, tables: Iterable[xr.Dataset]) -> dict[str, Any]:
    """The key `axis` or `orientations`, from the first of some families' tables or nulls that has either."""
    for table in filter(turn_dim, tables):
        tried = orientations_in(table, sky.axis)
        return {"orientations": tried.vectors} if tried.is_set else {"axis": sky.axis}
    return {}


def skies_text(count: int, model: shw.Model) -> str:
    skies = "simulations" if model.simulations else "simulated Gaussian skies"
    return f"{count:,} {skies} ({model.description})"


def inputs(sky: shw.Sky, model: shw.Model | None) -> None:
    for reading in readings(sky, model):
        show(str(reading))
    if sky.axis != POLE:
        show(f"Turned about {axis_text(sky.axis)}.")


def heading(sky: shw.Sky, model: shw.Model | None = None) -> None:
    show(f"{sky.label}: Nside {sky.nside}, {sky.mask.mean():.0%} of the sky. {sky.credit}".strip())
    inputs(sky, model)


def findings_json(findings: Sequence[shw.Finding]) -> dict[str, Any]:
    """The keys `findings`, `warnings` and `notes`, with options spelt as flags."""
    listed = [
        {
            "code": finding.code,
            "severity": finding.severity,
            "message": with_flags(finding.message),
            "numbers": json.loads(
                json.dumps(finding.numbers), parse_constant=lambda _: None
            ),  # JSON has no inf
        }
        | ({"map": finding.map} if finding.map else {})
        for finding in findings
    ]
    warnings, notes = (list(map(with_flags, messages(findings, notes=notes))) for notes in (False, True))
    return {"findings": listed, "warnings": warnings, "notes": notes}


def remarks(findings: Sequence[shw.Finding]) -> None:
    for head, notes in (("Note: ", True), ("Warning: ", False)):
        for message in messages(findings, notes=notes):
            tell(Advice(head, message))


def some_remarks(findings: Sequence[shw.Finding]) -> None:
    """Print the findings, but only the first few of each kind."""
    counts, few = Counter[str](), []
    for finding in findings:
        counts[finding.code] += 1
        if counts[finding.code] <= _MOST_OF_A_KIND or not finding.map:
            few.append(finding)
    remarks(few)
    if len(few) < len(findings):
        tell(f"Note: {len(findings) - len(few):,} more findings are of those kinds. --json gives them all.")
