"""One function for each command."""

import contextlib
import math
from argparse import Namespace
from dataclasses import replace

import shw_core as shw
from shw_core import families, pipeline
from shw_core.base import limits
from shw_core.checks.results import input_findings
from shw_core.inference import joint_null
from shw_core.inference.crossings import as_given, crossing_table
from shw_core.inference.envelopes import count_statistics
from shw_core.inference.p_values import monte_carlo_error
from shw_core.nulls import run_simulation
from shw_core.planning import model_for, plan_for, sky_for
from shw_core.request import Request
from shw_core.sensitivity import run_power
from shw_core.sphere.orientations import Orientations

from . import given, tables, telling
from .fetching import fetch as fetch
from .limiting import limit as limit
from .measuring import stats as stats
from .terminal import show, show_json
from .testing import test as test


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
        content["seed"] = int(null.attrs["seed"])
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
    result = pipeline.run(request, given.execution(args))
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
