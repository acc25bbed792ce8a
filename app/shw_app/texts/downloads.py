"""The view that hands out files."""

from .markup import Caption

FIGURES = {
    "sky": "The sky map",
    "coefficients": "The coefficient map",
    "picture": "The picture of the statistic",
    "histogram": "The histogram of the coefficients",
    "distribution": "The statistic on its distribution",
    "angle_curve": "The statistic against angle",
    "scale_curve": "The statistic against scale",
    "profile": "The wavelet's profile",
    "spectra": "Every statistic at every scale",
    "heat_map": "The heat map",
    "false_alarms": "The chance of a false detection",
    "ladder": "The ladder of the joint test",
    "spectrum": "The model's spectrum",
    "variances": "The variances",
    "mask": "The mask",
    "noise": "The noise",
    "power": "The power curves",
    "response": "The statistics that respond",
    "intervals": "The limits of each family",
    "belt": "The belt of a limit",
}
ABOUT_FIGURES = "<h2>Figures</h2>Each shows the selected case. PDF and SVG are vector files, fit for a paper."
FIGURE = Caption("Figure", "The figures of the power and the limits are offered once measured.")
TITLE = Caption("Title", "The source of the data stands in a corner, with or without a title.")
NO_TITLE = "none"
FORMATS = {"pdf": "PDF", "svg": "SVG", "png": "PNG"}
ABOUT_NUMBERS = (
    "<h2>Numbers</h2>The table has every statistic with its percentile, the conclusion, any warnings and all "
    "that was asked. The null is for xarray or a later test."
)
NUMBERS = {
    "table": "Table (CSV)",
    "null": "Null (netCDF)",
    "sky": "Sky (FITS)",
    "coefficients": "Coefficients (FITS)",
}
NOT_YET = "There is no result to save yet."


def curve(dim: str) -> str:
    return f"The statistic against {dim}"


def outdated(figure: str) -> str:
    return f"{figure} (out of date)"


def making(filenames: list[str]) -> str:
    return f"Making {', '.join(filenames)}…"
