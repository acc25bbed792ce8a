"""`shw limit`: how much of a signal one map allows, or each of many."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import shw_core as shw
from shw_core import ShwError, files
from shw_core.base import Advice
from shw_core.base.provenance import PROVENANCE
from shw_core.files import storage
from shw_core.files.listing import Member
from shw_core.inputs.keywords import SkyRequest
from shw_core.inputs.many import Skies
from shw_core.limiting import Limiter, run_limits
from shw_core.model.signals import SIGNED
from shw_core.request import Request
from shw_core.results.limits import Limit, amplitude_unit, estimate_text, interval_text
from shw_core.sky.sky import sources_of
from shw_core.sky.tables import check_table_path

from . import given, telling
from .terminal import show, show_json, show_table, tell, with_flags


def _limit_json(limit: Limit, signed: bool) -> dict[str, Any]:
    names = ("estimate", "sigma", "interval_68", "interval_95") if signed else ("interval_68", "interval_95")
    return {name: getattr(limit, name) for name in names} | {"blind": limit.blind}


def _as_json(found: shw.LimitResult) -> dict[str, Any]:
    content = telling.about(found.sky, found.model) | {"model": found.model.description}
    content |= {"signal": found.signal.kind, "unit": amplitude_unit(found.signal, found.sky) or None}
    content |= {"n_simulations": found.n_simulations, "seed": found.seed, "bound": found.bound}
    signed = found.signal.kind in SIGNED
    content["limits"] = {name: _limit_json(limit, signed) for name, limit in found.limits.items()}
    content["left_out"] = {name: with_flags(reason) for name, reason in found.left_out.items()}
    return content | telling.findings_json(found.findings)


def _rows(found: shw.LimitResult) -> list[list[str]]:
    """A row for each family: its name, any estimate, and its two intervals."""
    estimates = found.signal.kind in SIGNED
    return [
        [name, "blind", *[""] * (1 + estimates)]
        if limit.blind
        else [
            name,
            *([estimate_text(limit)] if estimates else []),
            *(interval_text(limit, at) for at in (68, 95)),
        ]
        for name, limit in found.limits.items()
    ]


def _titles(signal: shw.Signal) -> list[str]:
    return ["family", *(["estimate"] if signal.kind in SIGNED else []), "68%", "95%"]


def _write_figure(found: shw.LimitResult, args: Namespace) -> None:
    from shw_app.plots.export import render
    from shw_app.texts.exports import limit_corner

    files.check_output(args.plot, sources_of(found.sky, found.model))
    storage.write_output(
        args.plot, render(found.plot.limits(), given.figure_format(args), limit_corner(found))
    )


def _of_one(args: Namespace, request: Request, signal: shw.Signal) -> None:
    found = Limiter(signal, given.execution(args))(request)
    if args.json:
        show_json(_as_json(found))
    else:
        telling.heading(found.sky, found.model)
        show(f"Model: {found.model.description}.\n\n{found.headline}")
        if found.limits:
            show()
            show_table([_titles(signal), *_rows(found)])
        if found.bound_text:
            show(f"\n{found.bound_text}")
    telling.remarks(found.findings)
    if args.plot:
        _write_figure(found, args)


def _of_many(args: Namespace, request: Request, signal: shw.Signal, members: Sequence[Member]) -> None:
    assert isinstance(request.sky, SkyRequest)
    objects, rows, headlines = [], list[list[str]](), list[str]()

    def hear(name: str, found: shw.LimitResult | ShwError) -> None:
        if isinstance(found, ShwError):
            objects.append({"error": with_flags(found.advice), "sky": name})
            return
        objects.append(_as_json(found) | {"sky": name})
        if not (rows or args.json):
            show("The first map was read as follows.")
            telling.heading(found.sky, found.model)
        none = ["no limit", *[""] * (len(_titles(signal)) - 1)]
        rows.extend([name, *row] for row in _rows(found) or [none])
        headlines.extend([found.headline] if found.limits else [])

    maps = Skies(members, request.sky).remaining()
    limits = run_limits(request, signal, maps, len(maps), given.execution(args), hear)
    if args.json:
        content = {"signal": signal.kind, "seed": request.sampling.seed or 0, **PROVENANCE, "maps": objects}
        show_json(content | telling.findings_json(limits.findings))
    else:
        show("\n".join(["", *dict.fromkeys(headlines), ""]))
        show_table([["map", *_titles(signal)], *rows])
    telling.some_remarks(limits.findings)
    for name, error in limits.failed.items():
        tell(Advice(f"Failed: {name}: ", error))
    if args.output:
        limits.save(args.output)
    if limits.failed:
        raise ShwError(f"{len(limits.failed):,} of the {len(maps):,} maps could not be measured.")


def limit(args: Namespace) -> None:
    if args.output:
        check_table_path(args.output)
    request, signal, members = given.request(args), given.sought(args), given.members(args)
    as_table = len(members) > 1 or args.output
    if args.plot:
        given.figure_format(args)
        if as_table:
            raise ShwError("--plot draws the intervals of one map, and goes with neither more maps nor -o.")
    if as_table:
        return _of_many(args, request, signal, members)
    assert isinstance(request.sky, SkyRequest)
    _of_one(args, replace(request, sky=request.sky.changed(source=members[0].source)), signal)
