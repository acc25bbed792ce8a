"""The flooded map of the Minkowski functionals, and their formulas for a Gaussian sky."""

from typing import Any

import numpy as np

import shw_core as shw
from shw_core.sphere import Array

from ..families import Case
from ..style import theme
from ..texts import pictures as texts
from .maps import Marked, Picture

POINTS = 51  # of a formula, from the first threshold to the last


def flooded(sky: shw.Sky, family: shw.Family, case: Case) -> Picture:
    values = family.coefficients(sky.observed, sky.footprint, scale=case["scale"])
    ends, colours = (-theme.FLOOD_SIGMAS, theme.FLOOD_SIGMAS), theme.flood_colours(case["threshold"])
    return Picture((Marked(values, "σ", ends=ends, colours=colours),), about=texts.flooded(case["threshold"]))


def formulas(result: shw.Result) -> Array:
    """The functionals that a Gaussian sky has on average, for the median μ of the simulated skies.

    The axes are the statistic, the scale and POINTS thresholds. A statistic with no formula is NaN.
    """
    family: Any = result.family
    labels, mu = family.labels, shw.envelopes(result.null, curve="mu")["median"].values
    thresholds = np.linspace(labels["threshold"][0], labels["threshold"][-1], POINTS)
    return np.asarray(family.gaussian(mu, thresholds).reindex(statistic=labels["statistic"]).values)
