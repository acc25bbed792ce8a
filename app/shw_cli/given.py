"""From the parsed arguments to the core's request."""

from argparse import Namespace
from pathlib import Path
from typing import Any, TypeVar

import shw_core as shw
from shw_core import ShwError, families, files
from shw_core.datasets.cobe import default_sky
from shw_core.files import stacks
from shw_core.files.listing import Member, sets_in
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from shw_core.inputs.many import members_of
from shw_core.request import Execution, Request, Sampling

Part = TypeVar("Part", SkyRequest, ModelRequest)


def _values(args: Namespace, *names: str) -> dict[str, Any]:
    """The values of those options among `names` that the command has and the user gave."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _filled(part: Part, args: Namespace) -> Part:
    return part.changed(**_values(args, *part.keywords()))


def _sky(args: Namespace) -> SkyRequest:
    if "preset" in args and (args.preset is None) == (args.sky is None):
        raise ShwError("Give either a SKY or --preset paper.")
    source = "gaussian" if getattr(args, "preset", None) else args.sky or default_sky()
    source = source[0] if isinstance(source, list) else source  # each of many is loaded in its turn
    return _filled(SkyRequest(), args).changed(source=source, seed=args.sky_seed)


def _model(args: Namespace) -> ModelRequest:
    request = _filled(ModelRequest(), args)
    noise, of_columns = request.noise_simulations, request.simulations.column is not None
    if isinstance(noise, list) and len(sets_in(noise, of_columns=of_columns)) == 1:
        return request.changed(
            noise_simulations=[[path] for path in noise]
        )  # each flag is a set, of one file
    return request


def _shaped(kind: str, args: Namespace) -> shw.Signal:
    count = {} if args.sources is None else {"count": args.sources}
    return shw.Signal(kind, args.position, args.size, **count)


def _signal(args: Namespace) -> shw.Signal | None:
    if not _values(args, "inject"):
        shape = () if "signal" in args else ("position", "size", "sources")
        if _values(args, "amplitude", *shape):
            raise ShwError(
                "--amplitude, --position, --size and --sources describe a signal: add --inject KIND."
            )
        return None
    if "amplitude" in args and args.amplitude is None:
        raise ShwError("--inject needs an --amplitude.")
    return _shaped(args.inject, args)


def sought(args: Namespace) -> shw.Signal:
    """The signal to limit. The flags of a signal's shape are its own, unless another kind is injected."""
    if args.inject not in (None, args.signal):
        return shw.Signal(args.signal)
    if args.sources is not None and args.signal != "sources":
        raise ShwError(f"--sources counts point sources, so the signal {args.signal} has no use for it.")
    return _shaped(args.signal, args)


def _selection(args: Namespace) -> dict[str, list[str]] | None:
    select: dict[str, list[str]] = {}
    for text in getattr(args, "select", None) or ():
        dim, _, labels = text.partition("=")
        if not labels:
            raise ShwError(f"--select takes a dimension and its labels, as in j=2,3, not {text}.")
        select.setdefault(dim.strip(), []).extend(label.strip() for label in labels.split(","))
    return select or None


def request(args: Namespace) -> Request:
    """The request that any command's arguments spell. Its output, if it has one, is checked first."""
    if getattr(args, "output", None):
        inputs = ("sky", "mask", "noise", "spectrum", "beam", "null", "simulations", "noise_simulations")
        files.check_output(args.output, _values(args, *inputs).values())
    named = args.family is not None or args.wavelet is not None
    return Request(
        _sky(args),
        _model(args),
        families.either(args.family, args.wavelet) if named else None,
        _values(args, "scales", "min_energy") | (args.options or {}),
        Sampling(**_values(args, "n", "angles", "orientations", "seed", "average", "keep_samples")),
        _signal(args),
        getattr(args, "amplitude", None) or 0.0,
        shw.load_null(args.null) if _values(args, "null") else None,
        _selection(args),
        getattr(args, "simulated_like", None),
    )


def members(args: Namespace) -> list[Member]:
    """The maps that the arguments name. One file's few columns are fields, of which one must be chosen."""
    listed = members_of(args.sky, args.column)
    is_one_file = len(args.sky) == 1 and Path(args.sky[0]).expanduser().is_file()
    return [Member("", 0, args.sky[0])] if is_one_file and len(listed) <= stacks.FEW else listed


def figure_format(args: Namespace) -> str:
    """The format of the file that --plot names, which is checked as an output."""
    if (file_format := Path(args.plot).suffix.lower().removeprefix(".")) not in ("pdf", "svg", "png"):
        raise ShwError(f"A figure is written as PDF, SVG or PNG, so {args.plot} must end in one of those.")
    files.check_output(args.plot, args.sky)
    return file_format


def execution(args: Namespace) -> Execution:
    return Execution(args.workers, args.scheduler)
