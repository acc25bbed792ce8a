"""What the pictures of the statistics show. Only `head` and the keys are HTML."""

from html import escape

import shw_core as shw

from ..families import Case
from ..style import theme
from . import labels
from .advice import advice_html
from .keys import BANDS, THIS_SKY
from .markup import symbol

NONE = "This statistic has no picture."
DRAWING = "Drawing…"
NOT_IN_REPORT = "A report has room only for the pictures of the most extreme statistics."

S_HALF = "How alike two points are, by their separation. S½ sums the square of this curve beyond 60°."
PARITY = "The power at each multipole. The parity is the even ones' mean (dashed) over the odd ones'."
NORTH_VARIANCE = "The smoothed sky. The variance is that of the ecliptic's northern side."
ASYMMETRY = "The variance within 8° of each point, and the direction of the dipole that is fitted to it."
ALIGNMENT = (
    "Small circles are the multipole vectors, and large ones the axes normal to each pair of them. The "
    "alignment is high if the axes of l = 3 lie near that of l = 2."
)
BISPECTRUM = "The sky in three bands of multipoles. The statistic is the mean of their product."
PRODUCT = "Their product"
ECLIPTIC, NORTH, MORE, LESS = "ecliptic", "ecliptic north", "varies most", "varies least"
MULTIPOLES = {2: "Quadrupole, l = 2", 3: "Octopole, l = 3"}
CURVE_KEY = THIS_SKY + BANDS
PARITY_KEY = symbol(theme.DATA, "●", "even l") + symbol(theme.METHODS["minkowski"][0], "■", "odd l") + BANDS


def squared(sky: shw.Sky) -> str:
    return "µK²" if sky.unit == "µK" else "map units²"


def correlation(sky: shw.Sky) -> str:
    return f"C(θ) ({squared(sky)})"


def multipoles(sky: shw.Sky) -> str:
    return f"l(l+1) C_l ({squared(sky)})"


def flooded(threshold: float) -> str:
    return f"The smoothed sky. The blue sea lies below {threshold:g} σ.".replace("-", "−")


def head(family: shw.Family, case: Case, about: str) -> str:
    """The heading of a picture.

    `about` says what it shows, or why there is none. If it is empty, the statistic is explained.
    """
    what = advice_html(about) or escape(labels.explanation(family, case["statistic"]))
    return f"<h2>{escape(labels.case_text(family, case))}: the picture</h2><p>{what}</p>"
