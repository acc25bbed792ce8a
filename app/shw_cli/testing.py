"""`shw test`: one map, or many and then their set."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import shw_core as shw
from shw_core import ShwError, files, pipeline
from shw_core.base import Advice
from shw_core.base.provenance import PROVENANCE
from shw_core.files import storage
from shw_core.files.listing import Member
from shw_core.inputs.keywords import SkyRequest
from shw_core.inputs.many import Skies
from shw_core.maps import run_maps
from shw_core.request import Request
from shw_core.results.maps import Row
from shw_core.results.rows import rows_of
from shw_core.results.wording import orientations_text
from shw_core.sky.tables import check_table_path

from . import given, tables, telling
from .terminal import show, show_json, tell, with_flags

_COUNTS = (
    "n_statistics",
    "n_outside_99",
    "chance_of_any_outside_99",
    "global_p",
    "global_p_error",
    "global_p_interval",
)


def _summary(result: shw.Result) -> dict[str, Any]:
    content = {name: getattr(result, name) for name in _COUNTS}
    if expected := result.expected_outside_99:
        content["expected_outside_99"] = dict(zip(("mean", "std"), expected, strict=True))
    return content | {"rows": rows_of(result.table)}


def _each(result: shw.Result | shw.JointResult) -> list[shw.Result]:
    return [result] if isinstance(result, shw.Result) else list(result.families.values())


def _as_json(result: shw.Result | shw.JointResult) -> dict[str, Any]:
    content = telling.about(result.sky, result.model) | {"model": result.model.description}
    content |= {name: getattr(result, name) for name in ("n_simulations", "conclusion", "verdict")}
    content |= telling.turned(result.sky, (alone.table for alone in _each(result)))
    content |= {"seed": int(_each(result)[0].null.attrs["seed"])} | telling.findings_json(result.findings)
    if isinstance(result, shw.Result):
        average = result.average and _summary(result.average)
        return content | telling.named(result.family.name) | _summary(result) | {"average": average}
    content |= {name: getattr(result, name) for name in (*_COUNTS, "chance_of_any_failing")}
    content["left_out"] = {name: with_flags(reason) for name, reason in result.left_out.items()}
    return content | {"families": {name: _as_json(alone) for name, alone in result.families.items()}}


def _of_one(args: Namespace, request: Request) -> None:
    result = pipeline.run(request, given.execution(args))
    if args.json:
        show_json(_as_json(result))
    else:
        telling.heading(result.sky, result.model)
        show(f"Null: {telling.skies_text(result.n_simulations, result.model)}.\n")
        if isinstance(result, shw.Result):
            tables.show_test(result)
        else:
            tables.show_families(result)
        show(f"\n{result.verdict}")
        for alone in _each(result):
            if average := alone.average:
                counts = f"{average.n_outside_99} of {average.n_statistics} outside 99%"
                over = orientations_text(alone.tried) if alone.tried.is_set else "all angles about the pole"
                show(f"Averaged over {over}: {counts}, global p = {average.p_text}.")
    telling.remarks(result.findings)


def _write_figure(tested: shw.SetResult, args: Namespace) -> None:
    from shw_app.plots.export import render
    from shw_app.texts.exports import set_corner

    files.check_output(args.plot, tested.sources)
    storage.write_output(
        args.plot, render(tested.plot.distribution(), given.figure_format(args), set_corner(tested))
    )


def _of_many(args: Namespace, request: Request, members: Sequence[Member]) -> None:
    assert isinstance(request.sky, SkyRequest)
    objects: list[dict[str, Any]] = []
    nulls: set[str] = set()

    def hear(row: Row, result: shw.Result | shw.JointResult | None) -> None:
        if args.json:
            objects.append(
                (_as_json(result) if result else {"error": with_flags(row.error)}) | {"sky": row.map}
            )
        elif result:
            if not nulls:
                show("The first map was read as follows.")
                telling.heading(result.sky, result.model)
            nulls.add(result.model.description)

    maps = Skies(members, request.sky).remaining()
    tested = run_maps(request, maps, len(maps), given.execution(args), hear)
    if args.json:
        content = {
            name: getattr(tested, name) for name in ("set_p", "conclusion", "verdict", "difference", "seed")
        }
        show_json(content | PROVENANCE | {"maps": objects} | telling.findings_json(tested.findings))
    else:
        show(f"Null: {nulls.pop()}.\n" if len(nulls) == 1 else "Each map has a model of its own.\n")
        tables.show_maps(tested)
        show(f"\n{tested.verdict}")
    telling.some_remarks(tested.findings)
    for name, error in tested.failed.items():
        tell(Advice(f"Failed: {name}: ", error))
    if args.output:
        tested.save(args.output)
    if args.plot:
        _write_figure(tested, args)
    if tested.failed:
        raise ShwError(f"{len(tested.failed):,} of the {len(maps):,} maps could not be tested.")


def test(args: Namespace) -> None:
    if args.output:
        check_table_path(args.output)
    if args.plot:
        given.figure_format(args)
    request, members = given.request(args), given.members(args)
    if len(members) > 1 or args.output:
        return _of_many(args, request, members)
    if args.plot:
        raise ShwError("--plot draws the test of a set, so it needs several maps. For one, try shw report.")
    assert isinstance(request.sky, SkyRequest)
    _of_one(args, replace(request, sky=request.sky.changed(source=members[0].source)))
