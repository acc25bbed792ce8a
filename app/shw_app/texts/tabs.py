"""The dashboard's title, and its tabs by their keys in a link."""

from .markup import Caption

TITLE = "shw: is this sky Gaussian?"
TABS = {
    "explore": Caption(
        "Explore", "The map, what the family sees in it, and one statistic against simulated skies."
    ),
    "spectra": Caption(
        "Which scale?", "Every statistic at every scale. For Haar wavelets this is the paper's own figure."
    ),
    "elsewhere": Caption(
        "Just chance?", "Everywhere we could have looked, and how often chance alone gives a detection."
    ),
    "tilt": Caption(
        "Any way up", "Tilt the sky under the grid, and get one answer over all its orientations."
    ),
    "power": Caption("What can it see?", "How strong a signal must be before each test notices it."),
    "limit": Caption("How much?", "How much of a signal, such as f_NL, this sky allows."),
    "model": Caption("Model", "Where the simulated skies come from."),
    "upload": Caption("Your map", "Test a HEALPix map of your own."),
    "method": Caption("Method", "How it all works, with pictures."),
    "download": Caption("Download", "The figures, tables and maps as files, and this test as code."),
}
