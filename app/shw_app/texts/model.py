"""The model's controls, and the headings of its pictures."""

import shw_core as shw

from .advice import MODEL_LABELS
from .advice import SPECTRA as _SPECTRA
from .glossary import GLOSSARY
from .labels import capital, observed
from .markup import Caption

INTRODUCTION = "<h2>Model</h2>A change simulates the null again."
OF_SIMULATIONS = "<h2>Model</h2>The null is of your own simulations. A change measures them again."
CAPTIONS = {name: Caption(label) for name, label in MODEL_LABELS.items()} | {
    "axis_lon": Caption("Axis longitude (°)", GLOSSARY["axis"]),
    "axis_lat": Caption(MODEL_LABELS["axis"], GLOSSARY["axis"]),
    "noise": Caption("Noise (µK a pixel)"),
    "n_skies": Caption(MODEL_LABELS["n"]),
}
_OPTIONS = {
    "min_energy": Caption(MODEL_LABELS["min_energy"], GLOSSARY["min_energy"]),
    "p": Caption("Power in the correlation", "The correlation multiplies details raised to this power."),
}
SPECTRA = {"own": "The sky's own"} | _SPECTRA
UNCHANGED = "the sky's own"
RESET = Caption("Reset the model", "Goes back to the model that this sky comes with.")
NEW_SKY = Caption("New Gaussian sky", "Draws another simulated sky of the paper's model.")

# Why a setting does nothing.
AT_THE_POLE = "No effect: at a pole, every longitude is the same axis."
BEAM_IN_FIT = "No effect: a fitted spectrum already holds the beam. Choose another spectrum to use it."
BEAM_OF_SIGNALS = "This blurs only an injected signal. Your simulations have their own beam."
CUT_WITHIN_MASK = "No effect: the mask is the same without this cut."
COVERAGE_UNUSED = "No effect: no pixel or cell of this test is partly masked."


def unused_by(family: type[shw.Family]) -> str:
    return f"No effect: the {family.title} test does not use this."


def variances(sky: shw.Sky | None) -> str:
    """The heading of the variances. They leave out an injected signal, which is no fault of the model."""
    when = ", before the signal" if sky and sky.injected else ""
    return f"Does the model have the map's variance{when}?"


def option(family: type[shw.Family], name: str, help_text: str) -> Caption:
    """The caption of a family's option. `help_text` is what the family says of it, if anything."""
    if family.is_built_in() and name in _OPTIONS:
        return _OPTIONS[name]
    return Caption(capital(name.replace("_", " ")), help_text or f"An option of the {family.title} test.")


def spectrum(*, fitted: bool) -> str:
    return "The fitted spectrum" if fitted else "The spectrum"


def noise(sky: shw.Sky | None, model: shw.Model | None) -> str:
    when = ", before smoothing" if sky and sky.unsmoothed is not None else ""
    besides = ", besides your noise maps" if model and model.noise_simulations else ""
    return f"The noise of a pixel{when}{besides}"


def mask(sky: shw.Sky | None) -> str:
    return f"The mask: {observed(sky)} is kept" if sky else "The mask"
