"""`shw stats`: one map or many, with no null."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core import ShwError, families, files
from shw_core.base import Advice, share, shown
from shw_core.inference.joint_null import left_out_notes
from shw_core.inputs.many import check_table_path, load_member, members_of, stacked
from shw_core.planning import Plan
from shw_core.results.rows import rows_of
from shw_core.sky.measure import coverage_notes

from . import given, tables, telling
from .parser import SKY_OPTIONS
from .terminal import show, show_json


def _measured(args: Namespace, member: Any, progress: bool) -> tuple[Plan, dict[str, xr.Dataset], list[str]]:
    signal, sky = (
        given.signal(args),
        load_member(member, seed=args.sky_seed, **given.values(args, SKY_OPTIONS)),
    )
    if signal:
        sky = shw.inject(sky, signal, args.amplitude)
    plan = Plan(sky, given.family(args), given.family_options(args), args.angles, False, progress)
    found = plan.measure()
    coverage = [note for one in plan.families for note in coverage_notes(sky, found[one.name], one)]
    return plan, found, [*sky.notes, *left_out_notes(plan.left_out), *coverage]


def _show(plan: Plan, found: dict[str, xr.Dataset]) -> None:
    telling.heading(plan.sky)
    for family in plan.families:
        if plan.several:
            show(f"\n{family.name}")
        tables.show_statistics(found[family.name], family)


def _of_one(args: Namespace, member: Any) -> None:
    plan, found, notes = _measured(args, member, True)
    if args.json:
        each = {name: telling.named(name) | {"rows": rows_of(table)} for name, table in found.items()}
        own: Any = {"families": each} if plan.several else next(iter(each.values()))
        show_json(telling.about(plan.sky) | own | {"warnings": plan.sky.warnings, "notes": notes})
    else:
        _show(plan, found)
    telling.remarks(plan.sky.warnings, notes)


def _of_many(args: Namespace, members: list[Any]) -> None:
    """What was read, and the notes, are told for the first map alone."""
    if families.is_several(given.family(args)):
        raise ShwError("Each family has a table of its own shape, so give one --family at a time.")
    first: list[tuple[shw.Sky, list[str]]] = []
    warnings: list[str] = []

    def each() -> Iterator[tuple[shw.Sky, xr.Dataset]]:
        for member in members:
            with share(1 / len(members)):
                plan, found, notes = _measured(args, member, False)
            first[:] = first or [(plan.sky, notes)]
            warnings.extend(Advice(f"{plan.sky.name}: ", warning) for warning in plan.sky.warnings)
            if not (args.output or args.json):
                _show(plan, found)
            yield plan.sky, next(iter(found.values()))

    with shown("Measuring the maps", bool(args.output or args.json)):
        table = stacked(each())
    ((sky, notes),) = first
    if args.output:
        shw.save_statistics(table, args.output)
    if args.json:
        maps = table[["simulated", "injected", "credit"]].reset_coords().to_dataframe().reset_index()
        about = {"nside": sky.nside, "maps": maps.to_dict("records")} | telling.named(table.attrs["wavelet"])
        show_json(
            about | telling.read(sky, None) | {"rows": rows_of(table), "warnings": warnings, "notes": notes}
        )
    elif args.output:
        telling.inputs(sky, None)
        show(f"Wrote {args.output}: the statistics of {len(members):,} map{'s' * (len(members) > 1)}.")
    telling.remarks(warnings, notes)


def stats(args: Namespace) -> None:
    members = members_of(args.sky, args.column)
    if args.output:
        check_table_path(args.output)
        files.check_output(args.output, [args.mask, *args.sky])
    if args.output or len(members) > 1:
        _of_many(args, members)
    else:
        _of_one(args, members[0])
