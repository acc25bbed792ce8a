"""The view that takes a visitor's files, and downloads COBE-DMR's."""

from html import escape

import shw_core as shw
from shw_core.checks.results import input_findings
from shw_core.findings import messages

from .advice import FETCH_COBE, MODEL_LABELS, UPLOAD_LABELS, advice_html, warnings_html
from .markup import Caption, progress
from .skies import inputs_html

FILES = {
    "map": "Map",
    "mask": "Mask (optional; 1 = keep)",
    "noise": "Noise map (optional)",
    "spectrum": "Spectrum file (optional)",
    "beam": "Beam file (optional)",
}
# Each summary, and how the names of the options that are folded under it start.
MORE = {
    "More about the mask": ("mask_",),
    "More about the noise": ("noise_",),
    "More about the spectrum and beam": ("spectrum_", "beam_"),
}
NOT_GIVEN = "not given"
ANALYSE = Caption("Analyse this map")
UNDO = Caption("Undo the changes", "Fills the form again with the files and options that were analysed.")
EARLIER = Caption(
    "Go back to an earlier map", "The last few maps are kept, each with its files and its model."
)
READING = "Reading the files and making the model…"
INCOMPLETE = "Wait until the upload is complete."
NO_MAP = "Choose a map file first."
THE_FILE = "The file"
EMPTY = "The file is empty."
NO_ROOM = "The server has no room for this file now. Try again later."
BROKE_OFF = "The upload broke off. Choose the file again."
UNREADABLE = "The browser could not read the file."
TWO_BEAMS = "There is both a beam file and a “Beam FWHM (°)”. Remove one of them."
NOT_STORED = "The server could not store the file."

ABOUT_COBE = (
    "<h2>The paper's data</h2>Five small files from NASA LAMBDA: DMR's 53 and 90 GHz channels and its "
    "Galactic cut. Nothing else on this page uses the internet. To add WMAP's or Planck's cleaned map to the "
    "list of skies, run “shw fetch wmap-ilc” or “shw fetch planck” in a terminal, and reload this page."
)
FETCH = Caption(FETCH_COBE)
CONNECTING = "Connecting…"
FETCHED = "The COBE-DMR maps are ready. See them under Explore."

_LABELS = MODEL_LABELS | UPLOAD_LABELS | {"beam_fwhm": "Beam FWHM (°)"}
_TIPS = {
    "column": "A name, or an index from 0. In a FITS file, TABLE:COLUMN also chooses the table.",
    "ordering": "The order of the HEALPix pixels in the file.",
    "unit": "The unit of the numbers in the file. For a spectrum or a variance, the unit that is squared.",
    "frame": "The coordinates that the file is in.",
    "nside": "Averages the map down to a coarser grid, which is much faster.",
    "smooth": "Smooths the map by a Gaussian, with its noise. The simulated skies are smoothed alike.",
    "pixels": "Whether each pixel of the file is a mean over its area, or a sample of the sky at its centre.",
    "threshold": "A mask with soft edges keeps the pixels at or above this value.",
    "kind": "What the numbers in the file are.",
    "sigma0": "The noise is this over the root of the hits. Left empty, it is fitted to the map.",
    "lmin": "Where a spectrum with no column of l starts.",
    "fwhm": "A Gaussian beam for the spectrum file, in place of a beam file.",
}


def introduction(most_bytes: int) -> str:
    return (
        "<h2>Your own map</h2>A HEALPix map as FITS (plain or gzip), .npy or text, up to "
        f"{most_bytes >> 30} GB. Without a spectrum file, its null is fitted to the map. Uploads are removed "
        "when this tab closes. To test against simulations of your own, start the server with “shw serve MAP "
        "--simulations FOLDER”."
    )


def option(name: str) -> Caption:
    return Caption(_LABELS[name], _TIPS.get(name.rpartition("_")[2]))


def unchosen(name: str, finest: int) -> str:
    """What an option's empty choice means."""
    return {"nside": f"Only if above {finest}", "pixels": "As the map looks"}.get(name, "As the file states")


def use(role: str, *, shown: bool, replaced: bool) -> str:
    """What a file of the analysed map does now."""
    if replaced:
        return f"is not in use: the {role} that is set under Model replaces it."
    return "is in use." if shown else "belongs to your map, which is not the sky shown."


def arriving(received: int, size: int) -> str:
    return (
        f"is uploading: {100 * received // size}%."
        if received < size
        else "is uploaded, and not analysed yet."
    )


def still_used(name: str, use: str) -> str:
    return f"Until you analyse, {name} {use}"


def file_refused(role: str) -> str:
    return f"The {role} file was refused. Choose another, or remove it."


def edited(name: str) -> str:
    return f"The changes to this form are not analysed yet. The page still shows {name} as it was."


def not_shown(name: str) -> str:
    return f"<p>The page shows another sky now. Your map, {escape(name)}, is in the list under Sky.</p>"


def kept(place: int, sky: shw.Sky, others: list[str]) -> str:
    """An entry in the list of analysed maps. `others` are the names of the files that came with the map."""
    files = f"{sky.name} with {', '.join(others)}" if others else sky.name
    return f"{place + 1}. {files} (Nside {sky.nside}, {sky.mask.mean():.0%} of the sky)"


def loaded(sky: shw.Sky, model: shw.Model) -> str:
    head = f"Loaded {escape(sky.name)}: Nside {sky.nside}, {sky.mask.mean():.0%} of the sky."
    notes = "".join(f"<p>{advice_html(note)}</p>" for note in (*sky.notes, *model.notes))
    warnings = warnings_html(messages(input_findings(sky, model), notes=False))
    return f"<p><b>{head} See it under Explore.</b></p>{inputs_html(sky, model)}{notes}{warnings}"


def downloading(name: str, done: int, total: int) -> str:
    return progress(f"Downloading {escape(name)}", "Download", done, total or done)
