"""One function for each command."""

import contextlib
import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

import shw_core as shw
from shw_core import analysis, families
from shw_core.base import limits
from shw_core.checks.results import input_findings
from shw_core.inference import joint_null
from shw_core.inference.crossings import as_given, crossing_table
from shw_core.inference.envelopes import count_statistics
from shw_core.inference.p_values import monte_carlo_error
from shw_core.nulls import run_simulation
from shw_core.planning import model_for, plan_for, sky_for
from shw_core.request import Request
from shw_core.results.rows import rows_of
from shw_core.results.wording import orientations_text
from shw_core.sensitivity import run_power
from shw_core.sphere.orientations import Orientations

from . import given, tables, telling
from .fetching import fetch as fetch
from .measuring import stats as stats
from .terminal import show, show_json, with_flags

_COUNTS = ("n_statistics", "n_outside_99", "chance_of_any_outside_99", "global_p", "global_p_error")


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
    content |= telling.findings_json(result.findings)
    if isinstance(result, shw.Result):
        average = result.average and _summary(result.average)
        return content | telling.named(result.family.name) | _summary(result) | {"average": average}
    content |= {name: getattr(result, name) for name in (*_COUNTS, "chance_of_any_failing")}
    content["left_out"] = {name: with_flags(reason) for name, reason in result.left_out.items()}
    return content | {"families": {name: _as_json(alone) for name, alone in result.families.items()}}


def test(args: Namespace) -> None:
    result = analysis.run(given.request(args), given.execution(args))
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


def _opened(args: Namespace) -> tuple[Request, shw.Sky, shw.Model]:
    """The request with its sky and its model made, and those two. Their findings are printed at once."""
    request = given.request(args)
    model = model_for(sky := sky_for(request), request, True)
    telling.remarks(input_findings(sky, model))
    return replace(request, sky=sky, model=model), sky, model


def simulate(args: Namespace) -> None:
    request, sky, model = _opened(args)
    null = run_simulation(request, given.execution(args), args.output)
    n, count, chance = null.attrs["n_simulations"], count_statistics(null), shw.chance_of_any_outside_99(null)
    error = monte_carlo_error(chance, n)
    if args.json:
        content = {"n_simulations": n, "n_statistics": count, "chance_of_any_outside_99": chance}
        content |= {"chance_error": error, "model": model.description, "nside": sky.nside}
        content |= telling.turned(sky, joint_null.split(null).values())
        show_json(content | telling.read(sky, model) | telling.findings_json(input_findings(sky, model)))
    else:
        telling.inputs(sky, model)
        show(f"Wrote {args.output}: {telling.skies_text(n, model)}.")
        show(f"Chance that any of the {count:,} statistics is outside 99%: {chance:.3f} ± {error:.3f}.")


def power(args: Namespace) -> None:
    request, sky, model = _opened(args)
    jointly, execution = families.is_several(args.family), given.execution(args)
    curves = run_power(
        request, execution, args.amplitudes, args.trials, jointly=jointly, refine=not args.no_refine
    )
    if args.json:
        parts = {
            "rows": as_given(curves)[["power", "error"]].rename(approach="method"),
            "response": as_given(curves)[["response"]],
        }
        rows = {
            key: part.to_dataframe().dropna().reset_index().to_dict("records") for key, part in parts.items()
        }
        needed = crossing_table(curves).rename(approach="method").to_dataframe(["method", "sign"])
        rows["needed"] = needed.reset_index().replace({math.nan: None}).to_dict("records")
        content = {**curves.attrs, "simulated": True, **rows}
        if args.orientations is not None:
            content["orientations"] = Orientations.asked(args.orientations).vectors
        show_json(content | telling.read(sky, model) | telling.findings_json(input_findings(sky, model)))
    else:
        telling.inputs(sky, model)
        show(f"Fraction of {curves.attrs['trials']:,} simulated skies with injected {args.inject} that")
        show(f"are detected at a global 5% level ({model.description}).\n")
        tables.show_power(curves)


def _any_turns(request: Request) -> bool:
    for name in families.listed(request.family or "haar"):
        with contextlib.suppress(shw.ShwError):  # the test itself says what is wrong with it
            if families.kind_of(name).turns:
                return True
    return False


def report(args: Namespace) -> None:
    from shw_app.serving.report import write

    request = given.request(args)
    if request.null is None and args.angles is None and args.orientations is None and _any_turns(request):
        request = replace(request, sampling=replace(request.sampling, angles=limits.EVERY_DEGREE))
    result = analysis.run(request, given.execution(args))
    write(result, args.output, given.execution(args) if request.null is None else None)
    telling.inputs(result.sky, result.model)
    show(f"Wrote {args.output}. {result.verdict}")
    telling.remarks(result.findings)


def serve(args: Namespace) -> None:
    from shw_app.serving.server import serve as run_server
    from shw_app.session.request.catalogue import installed
    from shw_app.session.request.sources import first_sky

    request = given.request(args)
    first, sky = first_sky(request)  # loading it now refuses a bad sky before the server starts
    plan_for(sky, request)
    catalogue = installed().asked(request.family or "haar").given(request.options)
    origins = args.allow_origin or []
    opening = first if args.sky or not isinstance(first, str) else None
    run_server(opening, catalogue, args.address, args.port, origins, args.prefix, show=not args.no_browser)
