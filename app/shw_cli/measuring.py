"""`shw stats`: one map or many, with no null."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import xarray as xr

import shw_core as shw
from shw_core import ShwError, families
from shw_core.base import share, shown
from shw_core.checks.visibility import check_coverage, check_signals
from shw_core.files.listing import Member
from shw_core.findings import Severity
from shw_core.inference.tuning import tuned
from shw_core.inputs.many import load_member, members_of
from shw_core.planning import Entry, Plan, plan_for, testable
from shw_core.request import Request
from shw_core.results.joint import left_out_findings
from shw_core.results.rows import rows_of
from shw_core.sky.tables import check_table_path, stacked

from . import given, tables, telling
from .terminal import show, show_json


class _Measured(NamedTuple):
    """One map, with each family's table of statistics and the findings about them."""

    sky: shw.Sky
    plan: Plan
    tables: dict[str, xr.Dataset]
    findings: list[shw.Finding]


def _measure(request: Request, member: Member, progress: bool) -> _Measured:
    assert not isinstance(request.sky, shw.Sky)
    sky = load_member(member, request.sky)
    if request.signal:
        sky = shw.inject(sky, request.signal, request.amplitude)
    plan = plan_for(sky, request)

    def table_for(entry: Entry) -> xr.Dataset:
        family = tuned(entry.family, sky.model, sky.footprint) if sky.model else entry.family
        return testable(sky, family, entry.orientations)

    with shown("Measuring the map", progress):
        by_family = plan.each(table_for)
    findings = [*sky.findings, *left_out_findings(plan.left_out), *check_signals(sky)]
    for name, entry in plan.entries.items():
        findings += check_coverage(sky, by_family[name], entry.family)
    return _Measured(sky, plan, by_family, findings)


def _show(measured: _Measured) -> None:
    telling.heading(measured.sky)
    for name, entry in measured.plan.entries.items():
        if measured.plan.several:
            show(f"\n{name}")
        tables.show_statistics(measured.tables[name], entry.family)


def _of_one(args: Namespace, request: Request, member: Member) -> None:
    measured = _measure(request, member, True)
    if args.json:
        each = {
            name: telling.named(name) | {"rows": rows_of(table)} for name, table in measured.tables.items()
        }
        content: Any = {"families": each} if measured.plan.several else each.popitem()[1]
        content |= telling.turned(measured.sky, measured.tables.values())
        show_json(telling.about(measured.sky) | content | telling.findings_json(measured.findings))
    else:
        _show(measured)
    telling.remarks(measured.findings)


def _of_many(args: Namespace, request: Request, members: list[Member]) -> None:
    """Measure many maps.

    The inputs and notes are told for the first alone, and each warning names its map.
    """
    if families.is_several(request.family):
        raise ShwError("Each family has a table of its own shape, so give one --family at a time.")
    first: list[shw.Sky] = []
    findings: list[shw.Finding] = []

    def each() -> Iterator[tuple[shw.Sky, xr.Dataset]]:
        for member in members:
            with share(1 / len(members)):
                measured = _measure(request, member, False)
            for finding in measured.findings:
                if finding.severity != Severity.NOTE:
                    findings.append(replace(finding, map=measured.sky.name))
                elif not first:
                    findings.append(finding)
            first[:] = first or [measured.sky]
            if not (args.output or args.json):
                _show(measured)
            yield measured.sky, measured.tables.popitem()[1]

    with shown("Measuring the maps", bool(args.output or args.json)):
        table = stacked(each())
    if args.output:
        shw.save_statistics(table, args.output)
    if args.json:
        maps = table[["simulated", "injected", "credit"]].reset_coords().to_dataframe().reset_index()
        content = {"nside": first[0].nside, "maps": maps.to_dict("records"), "rows": rows_of(table)}
        content |= telling.named(table.attrs["wavelet"]) | telling.read(first[0], None)
        content |= telling.turned(first[0], [table])
        show_json(content | telling.findings_json(findings))
    elif args.output:
        telling.inputs(first[0], None)
        noun = "map" if len(members) == 1 else "maps"
        show(f"Wrote {args.output}: the statistics of {len(members):,} {noun}.")
    telling.remarks(findings)


def stats(args: Namespace) -> None:
    members = members_of(args.sky, args.column)
    if args.output:
        check_table_path(args.output)
    if args.output or len(members) > 1:
        _of_many(args, given.request(args), members)
    else:
        _of_one(args, given.request(args), members[0])
