"""The core's advice, with its options spelt as the controls that set them."""

from collections.abc import Iterable
from html import escape

from shw_core.base import Fetch, Option, render

# The label of each option's control. The forms take their labels from here.
MODEL_LABELS = {
    "cut": "Galactic cut (°)",
    "min_coverage": "Minimum coverage",
    "min_energy": "Minimum energy",
    "remove_dipole": "Remove monopole and dipole",
    "spectrum": "Spectrum",
    "beam": "Beam FWHM (°)",
    "axis": "Axis latitude (°)",
    "n": "Simulated skies",
}
UPLOAD_LABELS = {
    "column": "Column",
    "ordering": "Ordering",
    "unit": "Unit",
    "frame": "Frame",
    "nside": "Degrade to Nside",
    "smooth": "Smooth by FWHM (°)",
    "pixels": "Pixels",
    "mask": "Mask",
    "mask_column": "Mask column",
    "mask_ordering": "Mask ordering",
    "mask_frame": "Mask frame",
    "mask_threshold": "Mask threshold",
    "noise": "Noise map",
    "noise_column": "Noise column",
    "noise_kind": "Kind of noise",
    "noise_sigma0": "Noise of one hit (µK)",
    "noise_unit": "Noise unit",
    "noise_ordering": "Noise ordering",
    "noise_frame": "Noise frame",
    "spectrum_column": "Spectrum column",
    "spectrum_kind": "Kind of spectrum",
    "spectrum_lmin": "First l",
    "spectrum_unit": "Spectrum unit",
    "beam_column": "Beam column",
}
FAMILY, TRIALS, FETCH_COBE = "Family", "Trials", "Download COBE-DMR"
DRAW_A_SKY = "Draw a simulated sky"
SPECTRA = {"scdm": "Standard CDM", "lcdm": "ΛCDM (Planck 2018)", "fit": "Fitted to the map"}

CONTROLS = {name: f"“{label}” (under Your map)" for name, label in UPLOAD_LABELS.items()}
CONTROLS |= {name: f"“{label}” (under Model)" for name, label in MODEL_LABELS.items()}
CONTROLS |= {
    "beam": "“Beam FWHM (°)” (under Model) or “Beam file” (under Your map)",
    "family": f"“{FAMILY}”",
    "wavelet": f"“{FAMILY}”",
    "scale": "“Scale”",
    "simulated_like": f"“{DRAW_A_SKY}”",
    "trials": f"“{TRIALS}” (under What can it see?)",
}
# A page cannot set these: it opens no path that a visitor typed, and it takes every angle by itself.
COMMANDS = {
    **dict.fromkeys(("simulations", "noise_simulations", "scales", "port"), "serve"),
    **dict.fromkeys(("label", "mask_invert", "spectrum_q", "spectrum_n"), "serve"),
    **{f"simulations_{fact}": "serve" for fact in ("column", "ordering", "unit", "frame")},
    **dict.fromkeys(("angles", "orientations", "average", "select"), "test"),
    "keep_samples": "simulate",
}


def fetch_command(fetch: Fetch) -> str:
    return f"shw fetch {fetch.name} --from FOLDER" if fetch.value else f"shw fetch {fetch.name}"


def _control(option: Option) -> str:
    """Name the control that sets an option. An option that has no control is named as a command's flag."""
    if isinstance(option, Fetch):
        has_button = option == Fetch("cobe")
        return (
            f"“{FETCH_COBE}” (under Your map)" if has_button else f"“{fetch_command(option)}” in a terminal"
        )
    value = "" if option.value is None or option.value is True else option.values()
    if option.name not in CONTROLS:
        flag = f"--{option.name.replace('_', '-')} {value}".strip()
        return f"“shw {COMMANDS.get(option.name, 'serve')} {flag}” in a terminal"
    if option.name == "spectrum":
        if not value:
            return f"{CONTROLS['spectrum']} or “Spectrum file” (under Your map)"
        value = option.values(lambda name: f"“{SPECTRA.get(name, name)}”")
    return f"{CONTROLS[option.name]} as {value}" if value else CONTROLS[option.name]


def advice_text(message: str) -> str:
    return render(message, _control)


def advice_html(message: str) -> str:
    return escape(advice_text(message))


def warnings_html(warnings: Iterable[str]) -> str:
    return "".join(f'<div class="warning">{advice_html(text)}</div>' for text in warnings)
