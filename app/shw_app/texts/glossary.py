"""What each term and control means, in plain words. The page shows these on hover, focus and touch."""

from html import escape

GLOSSARY = {
    "Gaussian": (
        "A Gaussian sky is random in the simplest way: a sum of independent waves, with no special places "
        "or shapes. The simplest models of the early universe predict one."
    ),
    "global p": (
        "The share of simulated skies whose most extreme statistic, among all that this family tries, is as "
        "extreme as this sky's. A discovery needs this, and not only a local p, to be below 0.05."
    ),
    "joint p": (
        "The share of simulated skies whose smallest global p, among all the families that were tried, is as "
        "small as this sky's. Every family measures the same skies."
    ),
    "local p": (
        "The share of simulated skies that are this extreme in this one statistic. It is fair only if the "
        "statistic was chosen before looking."
    ),
    "envelope": "The shaded envelopes hold the central 68%, 95% and 99% of the simulated skies.",
    "percentile": "The percentage of simulated skies that have a lower value.",
    "wavelet": (
        "A small pattern of plus and minus that is laid on the map, to measure the contrast at one place "
        "and size."
    ),
    "family": "A set of statistics that are tested together, and have one global p.",
    "haar": (
        "The paper's wavelet: differences between neighbouring cells of a grid. It depends on how the sky "
        "is turned."
    ),
    "hat": (
        "The Mexican hat: a round spot less the ring around it. It has no orientation, and it found the "
        "Cold Spot."
    ),
    "needlet": "Needlets: round wavelets that each keep one band of angular sizes.",
    "triple": (
        "A band keeps one octave of multipoles l, which are sizes of about 180°/l. Three bands must be in "
        "order and able to form a triangle, so choosing one may move the others."
    ),
    "sky": (
        "The map to test. WMAP's is the real microwave background; the simulated one is Gaussian until you "
        "inject a signal."
    ),
    "angle": (
        "Turns the sky about its pole under the wavelets' fixed grid. Nothing physical changes, but the "
        "statistics do."
    ),
    "play": "Turns the sky a degree at a time.",
    "j": "The scale j sets the size of the cells. Each step up halves their width.",
    "scale": (
        "The size of the wavelet. R is the Mexican hat's width in arcminutes (60′ is 1°); band j holds "
        "waves about 180° / 2^j wide."
    ),
    "m": (
        "The type m says which of a cell's four children are compared. Red ones are added and blue ones "
        "subtracted."
    ),
    "threshold": "The level of the water, in standard deviations of the smoothed map.",
    "Gaussian formula": (
        "The mean of this statistic for a Gaussian sky as rough as the simulated ones. Pixels and the mask "
        "move the simulations a little away from it."
    ),
    "statistic": "One number that sums up the map, to compare with the simulated skies'.",
    "skewness": (
        "Skewness measures lopsidedness. It is positive if large positive coefficients outweigh large "
        "negative ones."
    ),
    "kurtosis": (
        "Kurtosis measures the tails. It is above 0 if very large coefficients are commoner than for a "
        "Gaussian, and below 0 if they are rarer."
    ),
    "correlation": (
        "The scale-scale correlation is above 1 if large coefficients sit on top of large ones at the next "
        "finer scale."
    ),
    "coldest": "The lowest coefficient on the sky, in standard deviations.",
    "hottest": "The highest coefficient on the sky, in standard deviations.",
    "extreme": "Jumps to the statistic that is least like the simulated skies'.",
    "γ/μ": (
        "A detail γ is a difference between a cell's children, times their area μ. The maps show γ/μ, the "
        "plain difference."
    ),
    "approximation": "The approximation is the mean of a cell's four children: the map, blurred.",
    "σ": "The standard deviation of the coefficients at this scale.",
    "mask": "Grey parts are left out, such as the bright band of our own Galaxy.",
    "dropped": "A coefficient that reaches too far into the mask is left out.",
    "l, b": "Galactic longitude and latitude, on the sky itself and so before any turn.",
    "turned grid": (
        "The longitudes and latitudes on this map are the fixed grid's, under which the sky has turned. "
        "Point at the map for a Galactic position."
    ),
    "cell": "The number of the picked cell, in HEALPix's NESTED order. The arrow keys step through them.",
    "drivers": (
        "Each cell is left out in turn. The five that bring the statistic furthest back to the middle of the "
        "simulated skies' are outlined, and the strongest is picked."
    ),
    "tilted average": (
        "A second test, of each statistic's mean over the orientations. It hardly depends on the grid."
    ),
    "rotation vector": "The axis about which the sky is turned, as (x, y, z), times the angle of the turn.",
    "average": "The mean of this statistic over all 90 angles, with its envelopes at the right of the plot.",
    "signal": "Adds a made-up feature to the map, to see whether the test notices.",
    "amplitude": "The strength of the injected signal. A negative spot is cold.",
    "signal_place": "The injected signal's Galactic longitude l and latitude b.",
    "signal_size": "A spot's full width, or a string's length.",
    "cut": "Masks the band within this many degrees of the Galactic plane.",
    "min_coverage": (
        "The share of each child that must be observed for a Haar cell to be kept. Lower it for a mask "
        "with small holes."
    ),
    "min_energy": "The share of a round wavelet that must lie on observed sky for it to be kept.",
    "remove_dipole": "Subtracts the mean and the one-sided pattern that our own motion makes.",
    "spectrum": "How strong the simulated skies' waves are at each size.",
    "beam": "The blur of the telescope, as a full width at half maximum.",
    "noise": "The standard deviation of the instrument's noise in one pixel.",
    "axis": "The point about which the sky is turned. Latitude 90° is the pole.",
    "n_skies": "More skies give sharper envelopes and take longer.",
}


def term(word: str, shown: str | None = None) -> str:
    return f'<span class="term" tabindex="0" data-tip="{escape(GLOSSARY[word])}">{shown or word}</span>'
