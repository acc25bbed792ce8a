"""The core's advice names command-line flags. In a view it names the controls instead."""

from html import escape

# Whole phrases, so that a flag in a user's file name stays as it is.
_PHRASES = {
    "Try --remove-dipole": "Under Model, tick “Remove monopole and dipole”",
    "lower --min-coverage": "lower “Minimum coverage”",
    "use --spectrum fit": "choose the spectrum “Fitted to the map” under Model",
    "Give one with --spectrum": "Keep more of the sky, or choose another spectrum",
    "give a noise map with --noise": "upload a noise map",
    "give a --mask": "upload a mask",
    "leave out --axis": "set “Axis latitude” to 90° under Model",
    "Try --ordering": "Upload it with “Ordering” set to",
    "it is: --ordering": "it is: set “Ordering” to",
    "it is: --mask-ordering": "it is: set “Mask ordering” to",
    "Choose one with --column": "Give one in “Column”",
    "; --unit says otherwise": "; set “Unit” on upload to say otherwise",
    "(see --frame)": "(see “Frame” on upload)",
    "; --nside can lower": "; “Degrade to Nside” can lower",
    "or less with --nside": "or less with “Degrade to Nside”",
}


def advice_html(message: str) -> str:
    for flag, control in _PHRASES.items():
        message = message.replace(flag, control)
    return escape(message)
