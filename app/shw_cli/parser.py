"""The command line's arguments. Nothing heavy is imported here, so `shw --help` is instant."""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from shw_core.base import limits
from shw_core.base.provenance import VERSION

from . import fetching, options
from .repeats import Names, Once, Several, Switch

_SKY_HELP = (
    "a HEALPix map (FITS, .npy or text), a folder of DMR files, or wmap-masked, wmap, "
    "gaussian, cobe, wmap-ilc or planck"
)
_SIGNALS = "spot, sources, string, quadratic, modulation or fnl"


class _Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviations, drops no value, reads negative lists, and errs in one line."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # an abbreviation would break when a flag is added
        self._negative_number_matcher = re.compile(r"^-\.?\d")  # so that --angles -30,0 is a value
        for name in (None, "store"):
            self.register("action", name, Once)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"shw: error: {message} (see {self.prog} --help)\n")


def _numbers(text: str) -> list[float]:
    """Read a comma-separated list, or START:STOP:STEP with STOP left out."""
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        start, stop, step = (float(part) for part in text.split(":"))
        count = math.ceil((stop - start) / step - 1e-9)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list like 0,30,60 or a range like 0:90:1"
        ) from None
    if not 1 <= count <= limits.MAX_ANGLES:
        raise argparse.ArgumentTypeError(f"{text!r} must give from 1 to {limits.MAX_ANGLES} values")
    return [start + index * step for index in range(count)]


def _skies(text: str) -> int | str:
    try:
        return text if text == limits.AUTO else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of skies or 'auto'") from None


def _pair(text: str) -> tuple[float, float]:
    try:
        lon, lat = (float(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not LON,LAT in degrees") from None
    return lon, lat


def _cut(text: str) -> float | str:
    try:
        return text if text == "dmr" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of degrees or 'dmr'") from None


def _prefix(text: str) -> str:
    """Read a URL's path, and give it a slash before it and none after.

    Few characters are allowed, because Tornado reads a route as a pattern.
    """
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise argparse.ArgumentTypeError(f"{text!r} is not a path like /class/sky")
    return "".join(f"/{part}" for part in parts)


def _sky_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("sky options").add_argument
    add(
        "--mask",
        metavar="FILE",
        action=Several,
        help="1 where the sky is kept, at any Nside; or 'wmap' or 'lmc', which are built in; repeatable",
    )
    add("--cut", metavar="DEGREES", type=_cut, help="mask Galactic |b| below this; 'dmr' is 20 with flares")
    add(
        "--column",
        metavar="NAME|INDEX",
        help="the map's column; indices start at 0, and TABLE:COLUMN picks a table",
    )
    add("--ordering", metavar="ring|nested", help="the pixel order, for files that state none")
    add("--mask-ordering", metavar="ring|nested", help="the mask's pixel order, if it differs")
    add("--mask-column", metavar="NAME|INDEX", help="the mask's column, in a file of several")
    add("--mask-frame", metavar="NAME", help="the mask's frame, if it states none (the map's)")
    add(
        "--mask-threshold",
        metavar="F",
        type=float,
        help="an apodised mask keeps pixels from this value (0.5)",
    )
    add("--mask-invert", "--no-mask-invert", action=Switch, help="whether 1 in the mask means masked")
    add("--unit", metavar="K|mK|uK", help="the map's unit")
    add("--frame", metavar="NAME", help="the map's frame: galactic, ecliptic or equatorial")
    add("--nside", metavar="N", type=int, help="degrade to this Nside, by the mean of the observed pixels")
    add("--smooth", metavar="FWHM_DEGREES", type=float, help="smooth the observed pixels by a Gaussian")
    add("--pixels", metavar="averaged|sampled", help="how the file's pixels were made (judged from the map)")
    add("--min-coverage", metavar="F", type=float, help="observed fraction that a cell's children need (1)")
    add("--remove-dipole", action="store_const", const=True, help="remove monopole and dipole on the cut sky")
    add("--axis", metavar="LON,LAT", type=_pair, help="turn about this axis, not the pole")
    add("--sky-seed", metavar="S", type=int, help="which 'gaussian' sky to draw (0)")
    add("--label", metavar="TEXT", help="the sky's name in titles, tables and files")


def _model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model options").add_argument
    add("--spectrum", metavar="scdm|lcdm|fit|FILE", help="default: a named sky's own, and fit for a file")
    add("--spectrum-q", metavar="MICROKELVIN", type=float, help="standard CDM with this quadrupole Q (18)")
    add("--spectrum-n", metavar="INDEX", type=float, help="standard CDM with this spectral index (1)")
    add("--beam", metavar="FWHM_DEGREES|FILE", help="a Gaussian beam's width, or a file of b_l")
    add("--noise", metavar="MICROKELVIN|COLUMN|FILE", help="a pixel's noise, or a map of it")
    add(
        "--noise-kind",
        metavar="KIND",
        help="sigma, variance, inverse-variance or hits, if the map does not say",
    )
    add("--noise-sigma0", metavar="MICROKELVIN", type=float, help="the noise of one hit (fitted)")
    add("--noise-unit", metavar="K|mK|uK", help="the unit of the noise map's standard deviation (the map's)")
    add("--noise-ordering", metavar="ring|nested", help="the noise map's pixel order")
    add("--noise-frame", metavar="NAME", help="the noise map's frame, if it states none (the map's)")
    for role in ("spectrum", "beam", "noise"):
        add(f"--{role}-column", metavar="NAME|INDEX", help=f"the column of the {role}'s file")
    add("--spectrum-kind", choices=("cl", "dl"), type=str.lower, help="for a spectrum file that does not say")
    add("--spectrum-lmin", metavar="0|2", type=int, help="the first l of a spectrum file with no l column")
    add(
        "--spectrum-unit",
        metavar="K|mK|uK",
        help="the unit whose square the spectrum is in, or dimensionless",
    )


def _simulations_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your own simulations").add_argument
    maps = "'PATTERN'|FOLDER|STACK"
    add("--simulations", metavar=maps, help="test against these maps, in place of Gaussian skies")
    add(
        "--noise-simulations",
        metavar=maps,
        action=Several,
        help="noise to add to each sky, paired by the number in its name; repeat it to add several sets",
    )
    add("--simulations-column", metavar="NAME|INDEX", help="their column (one like the map's)")
    add(
        "--simulations-ordering",
        metavar="ring|nested",
        help="their pixel order, if they state none (the map's)",
    )
    add("--simulations-unit", metavar="K|mK|uK", help="their unit, if they state none (the map's)")
    add("--simulations-frame", metavar="NAME", help="their frame, if they state none (the map's)")


def _family_options(parser: argparse.ArgumentParser, purpose: str) -> None:
    add = parser.add_argument_group("families of statistics").add_argument
    names = "haar, hat, needlet, minkowski, anomalies, bispectrum, bandpowers, ksw, or an installed one"
    add("--family", metavar="NAME[,NAME...]|all", action=Names, help=f"{names}; {purpose}")
    add("--wavelet", metavar="NAME", action=Names, help="the older name of --family")
    add(
        "--scales",
        metavar="LIST",
        type=_numbers,
        action=Several,
        help="in arcminutes, or the needlet bands j",
    )
    text = "share of a hat's or needlet's energy that must lie on observed sky (0.9)"
    add("--min-energy", metavar="F", type=float, help=text)


def _angles_option(add: Any, default: str = "0,30,60") -> None:
    text = f"in degrees; a range leaves STOP out ({default})"
    add("--angles", metavar="LIST|START:STOP:STEP", type=_numbers, action=Several, help=text)
    add(
        "--orientations",
        metavar="N",
        type=int,
        help="an even sample of all rotations, not angles about an axis",
    )


def _run_options(parser: argparse.ArgumentParser, *, of_belt: bool) -> None:
    add = parser.add_argument_group("run options").add_argument
    text = (
        f"skies to simulate ({limits.DEFAULT_SKIES}, or fewer if slow); auto stops a test once it is settled"
    )
    if of_belt:
        text = f"skies that carry the signal ({limits.BELT_SKIES}); or how many of your simulations to use"
    add("-n", metavar="SKIES|auto", type=_skies, help=text)
    _angles_option(add)
    add("--seed", metavar="S", type=int, help="the simulations' seed (0)")
    add("--workers", metavar="N", type=int, help="threads (all cores, within the memory budget)")
    add("--scheduler", metavar="ADDRESS", help="simulate on this Dask scheduler")


def _signal_options(parser: argparse.ArgumentParser, *, many: bool = False) -> None:
    add = parser.add_argument_group("injected signal").add_argument
    add("--inject", metavar="KIND", required=many, help=_SIGNALS)
    unit = "in uK; f for quadratic, A for modulation, f_NL for fnl"
    if many:
        add("--amplitudes", metavar="A,B,...", type=_numbers, action=Several, required=True, help=unit)
        add("--trials", metavar="N", type=int, help="skies that carry the signal (1000, or SKIES if fewer)")
        add("--no-refine", action="store_true", help="add no amplitudes to find where the power reaches 95%%")
    else:
        add("--amplitude", metavar="A", type=float, help=unit)
    add("--position", metavar="L,B", type=_pair, help="of a spot, string or modulation, Galactic (random)")
    add("--size", metavar="DEGREES", type=float, help="a spot's full width (10) or a string's length (60)")
    add("--sources", metavar="N", type=int, help="how many point sources (50)")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="shw",
        description="Is this sky Gaussian? A test with spherical wavelets, at any orientation.",
        epilog="Start with: shw serve, or shw test wmap-masked",
    )
    parser.add_argument("--version", action="version", version=f"shw {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text[0].upper() + text[1:])

    stats = command("stats", "print the statistics of a sky's wavelet coefficients")
    test = command("test", "compare a sky with Gaussian simulations and give a verdict")
    simulate = command("simulate", "simulate Gaussian skies and store the null as netCDF")
    power = command("power", "measure how often each method detects an injected signal")
    limit = command("limit", "say how much of a signal, such as f_NL, a sky allows")
    report = command("report", "write one self-contained web page about a sky")
    serve = command("serve", "open the dashboard")

    for subparser in (stats, test, limit):
        subparser.add_argument(
            "sky", metavar="SKY", nargs="+", help=f"{_SKY_HELP}; or many, as a pattern, folder or stack"
        )
        subparser.add_argument(
            "-o", "--output", metavar="FILE.nc|FILE.csv", help="write one table with a dimension 'map'"
        )
    test.add_argument(
        "--plot", metavar="FILE.pdf|svg|png", help="draw the statistic in which a set differs most"
    )
    limit.add_argument("--signal", metavar="KIND", default="fnl", help=f"what to limit: {_SIGNALS} (fnl)")
    limit.add_argument("--plot", metavar="FILE.pdf|svg|png", help="draw one map's intervals")
    for subparser in (test, limit, report):
        text = "put a Gaussian sky, drawn from the model with this seed (0), in the map's place"
        subparser.add_argument("--simulated-like", metavar="SEED", type=int, nargs="?", const=0, help=text)
    for subparser in (simulate, power, report, serve):
        subparser.add_argument("sky", metavar="SKY", nargs="?", help=_SKY_HELP)
    for subparser in (simulate, power):
        subparser.add_argument(
            "--preset", choices=("paper",), help="the paper's grid, model and cut, in place of SKY"
        )
    for subparser in (stats, test, simulate, power, limit):
        subparser.add_argument("--json", action="store_true", help="print one JSON object")
    for subparser in (test, simulate):
        subparser.add_argument(
            "--average",
            action="store_true",
            help="add statistics averaged over all angles, or the orientations",
        )
    for subparser in (test, report):
        subparser.add_argument("--null", metavar="FILE", help="use this stored null and do not simulate")
    select_help = "test only these labels, as in j=2,3; repeatable"
    test.add_argument("--select", metavar="DIM=A,B", action="append", help=select_help)
    for subparser in (simulate, report):
        subparser.add_argument("-o", "--output", metavar="FILE", required=True, help="the file to write")
    _angles_option(stats.add_argument)
    simulate.add_argument("--keep-samples", action="store_true", help="also store every simulated value")
    serve.add_argument("--port", type=int, default=5006, help="(5006)")
    serve.add_argument("--address", default="localhost", help="where to listen (localhost)")
    origin_help = "a name by which visitors reach the server"
    serve.add_argument("--allow-origin", metavar="HOST:PORT", action="append", help=origin_help)
    prefix_help = "serve the page under this path, as behind a proxy"
    serve.add_argument("--prefix", metavar="PATH", type=_prefix, default="", help=prefix_help)
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")

    purposes = {power: "each is set beside Haar", limit: "each gives a limit (the one that suits the signal)"}
    for subparser in (stats, test, simulate, power, limit, report, serve):
        _family_options(subparser, purposes.get(subparser, "several give a joint p (haar)"))
        _sky_options(subparser)
        if subparser is not stats:
            _model_options(subparser)
            _simulations_options(subparser)
    for subparser in (test, simulate, power, limit, report):
        _run_options(subparser, of_belt=subparser is limit)
    for subparser in (stats, test, report, power, limit):
        _signal_options(subparser, many=subparser is power)

    argv = sys.argv[1:] if argv is None else argv
    for name in set(argv[:1]) & set(commands.choices):
        options.add_flags(commands.choices[name], options.named_in(argv))

    fetching.add_arguments(command("fetch", fetching.HELP))
    args, others = parser.parse_known_args(argv)
    if others:
        expanded = getattr(args, "simulations", None) or getattr(args, "noise_simulations", None)
        message = f"unrecognized arguments: {' '.join(others[:5])}{' …' if len(others) > 5 else ''}"
        if expanded and not others[0].startswith("-"):
            message += ". Put a pattern in quotes, or the shell expands it"
        parser.error(message)
    return args
