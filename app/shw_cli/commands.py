"""One function for each command."""

from argparse import Namespace
from typing import Any

import shw_core as shw
from shw_core.base import limits, shown
from shw_core.datasets.named import available
from shw_core.inference.null import count_statistics, model_of
from shw_core.inference.p_values import monte_carlo_error
from shw_core.results.result import global_p_text
from shw_core.results.rows import rows_of
from shw_core.sky.measure import angles_for, families_for

from . import given, tables, telling
from .fetching import fetch as fetch
from .measuring import stats as stats
from .parser import MODEL_OPTIONS, SKY_OPTIONS
from .terminal import show, show_json, with_flags

_RUN_OPTIONS = ("n", "angles", "seed", "workers", "scheduler")
_COUNTS = ("n_statistics", "n_outside_99", "chance_of_any_outside_99", "global_p", "global_p_error")


def _run_options(args: Namespace, *more: str) -> dict[str, Any]:
    return given.values(args, (*_RUN_OPTIONS, "family", "wavelet", *more)) | given.family_options(args)


def _result(args: Namespace, average: bool, angles: Any = None) -> Any:
    """`angles` stand in for the default when there is no stored null."""
    signal, sky = given.signal(args), given.sky(args)
    null = None if args.null is None else given.stored_null(args, sky, average)
    turns = null is None and _check_families(args, sky, args.angles, average)
    model = given.model(args, sky) if null is None else model_of(null)
    if signal:
        sky = shw.inject(sky, signal, args.amplitude, model=model)
    if null is not None:
        with shown("Measuring the map"):
            return shw.compare(sky, null, args.angles, family=args.family or args.wavelet)
    options: dict[str, Any] = {"angles": angles if turns else None} | _run_options(args)
    return shw.analyse(sky, model, average=average, **options)


def _check_families(args: Namespace, sky: shw.Sky, angles: Any = None, average: bool = False) -> bool:
    """Refuse a bad choice before a fit, which takes long on a large map. Returns whether any family turns."""
    _, families, _ = families_for(sky, given.family(args), given.family_options(args))
    turning = max(families, key=lambda one: one.turns)
    angles_for(sky, turning, angles, average)
    return turning.turns


def _summary(result: shw.Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in _COUNTS} | {"rows": rows_of(result.table)}


def _as_json(result: Any) -> dict[str, Any]:
    content = telling.about(result.sky, result.model)
    content |= {
        "model": result.model.description,
        "n_simulations": result.n_simulations,
        "verdict": result.verdict,
    }
    content |= {key: list(map(with_flags, getattr(result, key))) for key in ("warnings", "notes")}
    if isinstance(result, shw.Result):
        average = result.average and _summary(result.average)
        return content | telling.named(result.family.name) | _summary(result) | {"average": average}
    content |= {name: getattr(result, name) for name in (*_COUNTS, "chance_of_any_failing")}
    content["left_out"] = {name: with_flags(reason) for name, reason in result.left_out.items()}
    return content | {"families": {name: _as_json(one) for name, one in result.families.items()}}


def _show_average(result: shw.Result) -> None:
    if result.average:
        counts = f"{result.average.n_outside_99} of {result.average.n_statistics} outside 99%"
        show(f"Averaged over all angles about the pole: {counts}, {global_p_text(result.average)}.")


def test(args: Namespace) -> None:
    result = _result(args, args.average)
    if args.json:
        show_json(_as_json(result))
    else:
        telling.heading(result.sky, result.model)
        show(f"Null: {telling.skies_text(result.n_simulations, result.model)}.\n")
        if isinstance(result, shw.Result):
            tables.show_statistics(result.table, result.family)
        else:
            tables.show_families(result)
        show(f"\n{result.verdict}")
        for one in [result] if isinstance(result, shw.Result) else result.families.values():
            _show_average(one)
    telling.remarks(result.warnings, result.notes)


def simulate(args: Namespace) -> None:
    given.check_output(args)
    sky = given.sky(args)
    model = given.model(args, sky)
    telling.remarks_on(sky, model)
    options = _run_options(args, "average", "keep_samples", "output")
    null = shw.simulate(sky, model, **options)
    n, count, chance = (
        null.attrs["n_simulations"],
        count_statistics(null),
        shw.chance_of_any_outside_99(null),
    )
    error = monte_carlo_error(chance, n)
    if args.json:
        content = {"n_simulations": n, "n_statistics": count, "chance_of_any_outside_99": chance}
        show_json(
            content
            | {"chance_error": error, "model": model.description, "nside": sky.nside}
            | telling.read(sky, model)
        )
    else:
        telling.inputs(sky, model)
        show(f"Wrote {args.output}: {telling.skies_text(n, model)}.")
        show(f"Chance that any of the {count:,} statistics is outside 99%: {chance:.3f} ± {error:.3f}.")


def power(args: Namespace) -> None:
    signal, sky = given.signal(args), given.sky(args)
    assert signal is not None
    model = given.model(args, sky)
    telling.remarks_on(sky, model)
    found = shw.power(sky, signal, args.amplitudes, model=model, **_run_options(args, "trials"))
    if args.json:
        frames = {
            "rows": found[["power", "error"]].rename(approach="method"),
            "response": found[["response"]],
        }
        rows = {
            key: part.to_dataframe().dropna().reset_index().to_dict("records") for key, part in frames.items()
        }
        show_json({**found.attrs, "simulated": True, **rows} | telling.read(sky, model))
    else:
        telling.inputs(sky, model)
        show(f"Fraction of {found.attrs['trials']:,} simulated skies with injected {signal.kind} that")
        show(f"are detected at a global 5% level ({model.description}).\n")
        tables.show_power(found)


def report(args: Namespace) -> None:
    from shw_app.serving.report import write_report

    given.check_output(args)
    result = _result(args, False, limits.EVERY_DEGREE)
    write_report(result, args.output)
    telling.inputs(result.sky, result.model)
    show(f"Wrote {args.output}. {result.verdict}")
    telling.remarks(result.warnings, result.notes)


def serve(args: Namespace) -> None:
    from shw_app.serving.server import serve as run_server
    from shw_app.session.origins import Served
    from shw_app.session.request.catalogue import installed
    from shw_app.session.request.sources import Source, read_file

    sky, source = given.sky(args), args.sky  # loading first refuses a bad sky before the server starts
    _check_families(args, sky)
    of_sky, of_model = given.values(args, SKY_OPTIONS), given.values(args, MODEL_OPTIONS)
    if source not in (None, *available()) or of_sky or of_model or args.sky_seed is not None:
        again = sky.reading.path and not isinstance(args.cut, str)  # a visitor's cut can be added to a number
        reader = (lambda changes: (read_file(args.sky, of_sky, changes), of_model)) if again else None
        seeded = of_sky | ({} if args.sky_seed is None else {"seed": args.sky_seed})
        source = Served.named(Source.of(sky, options=of_model, reader=reader), args.sky, seeded, of_model)
    offer = installed().asked(given.family(args)).given(given.family_options(args))
    origins = args.allow_origin or []
    run_server(source, offer, args.address, args.port, origins, args.prefix, show=not args.no_browser)
