"""From the parsed arguments to a sky, a model, a signal, families and a stored null."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core import ShwError, families, files
from shw_core.base import limits, shown
from shw_core.datasets.cobe import default_sky
from shw_core.inference.joint_null import select, split
from shw_core.inference.null import family_of, holds_model, model_of
from shw_core.sky.measure import angles_for

from .parser import MODEL_OPTIONS, SKY_OPTIONS
from .terminal import tell

_SLOW_NSIDE = 512


def values(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def sky(args: Namespace) -> shw.Sky:
    if "preset" in args and (args.preset is None) == (args.sky is None):
        raise ShwError("Give either a SKY or --preset paper.")
    source = "gaussian" if getattr(args, "preset", None) else args.sky or default_sky()
    return shw.load_sky(source, seed=args.sky_seed, **values(args, SKY_OPTIONS))


def model(args: Namespace, sky: shw.Sky) -> shw.Model:
    # Refuse a bad run before a fit, which takes long on a large map.
    if args.n is not None:
        limits.check_skies(args.n)
    if sky.nside >= _SLOW_NSIDE:
        tell(f"Note: simulating at Nside {sky.nside} is slow. --nside 128 or a smaller -n is much faster.")
    with shown("Fitting a model"):
        return shw.make_model(sky, **values(args, MODEL_OPTIONS))


def signal(args: Namespace) -> shw.Signal | None:
    if args.inject is None:
        if values(args, ("amplitude", "position", "size", "sources")):
            raise ShwError(
                "--amplitude, --position, --size and --sources describe a signal: add --inject KIND."
            )
        return None
    if "amplitude" in args and args.amplitude is None:
        raise ShwError("--inject needs an --amplitude.")
    count = {} if args.sources is None else {"count": args.sources}
    return shw.Signal(args.inject, args.position, args.size, **count)


def check_output(args: Namespace) -> None:
    inputs = ("sky", "mask", "noise", "spectrum", "beam", "null", "simulations", "noise_simulations")
    files.check_output(args.output, values(args, inputs).values())


def family(args: Namespace) -> Any:
    return families.either(args.family, args.wavelet)


def family_options(args: Namespace) -> dict[str, Any]:
    return values(args, ("scales", "min_energy")) | (args.options or {})


def stored_null(args: Namespace, sky: shw.Sky, average: bool) -> xr.Dataset:
    """The null of `--null`, which no other option may contradict."""
    null = shw.load_null(args.null)
    for flag, asked, held in (("-n", args.n, "n_simulations"), ("--seed", args.seed, "seed")):
        if asked not in (None, null.attrs[held]):
            raise ShwError(f"The null was made with {flag} {null.attrs[held]}, not {asked}.")
    if values(args, MODEL_OPTIONS) and not holds_model(null, model(args, sky)):
        stored = model_of(null).description
        raise ShwError(f"The null is of another model ({stored}) than the options give.")
    nulls = split(null)
    if (args.family or args.wavelet) not in (None, "all"):
        nulls = select(null, [families.kind_of(one).name for one in families.listed(family(args))])
    own = [family_of(one) for one in nulls.values()]
    for one, options in zip(own, families.share_out(list(map(type, own)), family_options(args)), strict=True):
        if not families.choose(one, one.nside, **options).same_as(one):
            raise ShwError(
                f"The null is of another wavelet or family ({one.name}, {one.settings}) than the options "
                "give."
            )
    angles_for(sky, max(own, key=lambda one: one.turns), args.angles, average)
    if average and not any("average_order" in one for one in nulls.values()):
        raise ShwError("The null has no averaged statistics. Simulate it with --average.")
    return null
