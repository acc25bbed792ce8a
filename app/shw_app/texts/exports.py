"""What a file says of its test, since it is read away from the page. These are plain text."""

import textwrap

import shw_core as shw
from shw_core import sphere
from shw_core.base.provenance import CITE
from shw_core.findings import Severity

from ..families import Case
from . import figures, joint, labels
from .nulls import AnyResult

FROM_PYTHON = "made in Python"


def _conditions(sky: shw.Sky) -> str:
    parts = [f"{labels.observed(sky)} of the sky is used, at Nside {sky.nside}"]
    parts.append(f"minimum coverage {sky.min_coverage:g}")
    if sky.remove_dipole:
        parts.append("dipole removed")
    if sky.axis != sphere.POLE:
        parts.append(f"axis ({sky.axis[0]:g}°, {sky.axis[1]:g}°)")
    return f"{'; '.join(parts)}."


def _doubts(result: AnyResult) -> str:
    codes = dict.fromkeys(found.code for found in result.findings if found.severity != Severity.NOTE)
    return f"{result.headline}. Warnings: {', '.join(codes)}." if codes else ""


def set_corner(tested: shw.SetResult) -> str:
    """What the file of a set's figure says in its corner."""
    row = next(row for row in tested.rows if not row.error)
    told = f"Model: {row.model}. Minimum coverage {row.min_coverage:g}.", f"Seed {tested.seed}. Cite {CITE}."
    return "\n".join(filter(None, [figures.set_credit(tested), *told]))


def corner(result: AnyResult, case: Case | None = None) -> str:
    """What the file of a figure says in its corner: the credit, the test's conditions, and any doubts."""
    credit = figures.credit(result, case) if isinstance(result, shw.Result) else joint.credit(result)
    seed = "" if result.model.simulations else f"Seed {result.null.attrs['seed']}. "
    told = f"{figures.model(result.model)}.", _conditions(result.sky), _doubts(result), f"{seed}Cite {CITE}."
    return "\n".join([credit, *(textwrap.fill(line, 100, break_on_hyphens=False) for line in told if line)])


def limit_corner(found: shw.LimitResult) -> str:
    """What the file of a limit's figure says in its corner."""
    sky, belt = found.sky, f"{found.n_simulations:,} simulated skies: {found.model.description}."
    told = f"{sky.label}. {sky.credit}", belt, _conditions(sky), f"Seed {found.seed}. Cite {CITE}."
    return "\n".join(textwrap.fill(line, 100, break_on_hyphens=False) for line in told)
