"""The picture of a bispectrum: the maps of its three bands, and their product."""

from typing import Any

import numpy as np

import shw_core as shw

from ..families import Case
from ..texts import pictures as texts
from .maps import Marked, Picture

SIGMAS = 3.0  # at each end of the colours, in all four maps


def multiplied(sky: shw.Sky, family: Any, case: Case) -> Picture:
    factors, ends = family.factors(sky.observed, sky.footprint, case), (-SIGMAS, SIGMAS)
    titles = [family.describe(dim, case[dim]) for dim in list(family.labels)[1:]]
    bands = [Marked(values, "σ", title, ends=ends) for values, title in zip(factors, titles, strict=True)]
    product = Marked(np.prod(factors, axis=0), "σ³", texts.PRODUCT, ends=ends)
    return Picture((*bands, product), about=texts.BISPECTRUM)
