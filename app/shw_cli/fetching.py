"""The command `fetch` and its arguments. The parser imports this, so nothing heavy is imported at the top."""

from argparse import ArgumentParser, Namespace

HELP = "download a real sky map"
SKIES = {
    "cobe": "COBE-DMR, the paper's data",
    "wmap-ilc": "WMAP's 9-year ILC map, 50 MB",
    "planck": "Planck's 2018 SMICA map, 2.2 GB",
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("dataset", choices=tuple(SKIES), help="; ".join(f"{name}: {text}" for name, text in SKIES.items()))
    add("--from", dest="source", metavar="FOLDER", help="use files that you have, and leave them as they are")
    add("--url", metavar="MIRROR", help="the address of a folder that holds the archive's files")


def fetch(args: Namespace) -> None:
    import shw_core as shw

    from .terminal import show, tell

    try:
        folder = shw.fetch(args.dataset, args.source, url=args.url)
    except KeyboardInterrupt:
        tell("shw: interrupted. The same command resumes the download where it stopped.")
        raise SystemExit(130) from None
    sky = shw.load_sky(args.dataset)
    show(f"{sky.label}: Nside {sky.nside}, {sky.mask.mean():.0%} of the sky. {sky.credit}")
    kept = "The files are" if args.dataset == "cobe" else "The copy is"
    show(f"{kept} in {folder}. Next: shw test {args.dataset}, or shw serve {args.dataset}")
