"""Lowering a sky's resolution. Each step is kept on the sky, so that its simulations take it too."""

from dataclasses import replace
from numbers import Real

import numpy as np

from ..base.advice import Option, ShwError
from ..base.quantities import degrees
from ..findings import of_skies
from ..sphere import grid, masks, steps
from ..sphere.grid import Array
from ..sphere.steps import Average, Smooth
from .sky import Sky, with_findings, with_origin

_PIXELS_IN_A_WIDTH = 2.5  # a grid this fine holds a Gaussian to a few parts in a thousand
_WIDEST = 60.0  # degrees


def check_width(fwhm: float) -> float:
    fwhm = degrees(fwhm, "The width of the smoothing")
    if not (isinstance(fwhm, Real) and 0 <= float(fwhm) <= _WIDEST):
        raise ShwError(Option("smooth"), f" is a FWHM in degrees, from 0 to {_WIDEST:g}, not {fwhm}.")
    return float(fwhm)


def pixel_degrees(nside: int) -> float:
    return grid.cell_degrees(grid.scale_of(nside))


def _last_average(sky: Sky) -> Average | None:
    return sky.steps[-1] if sky.steps and isinstance(sky.steps[-1], Average) else None


def _weights(sky: Sky) -> Array:
    """Give the observed share of each pixel that is used, and 0 for the others."""
    last = _last_average(sky)
    return last.coverage * sky.mask if last else sky.mask.astype(np.float32)


def _covered(sky: Sky) -> Sky:
    """Mask the averaged pixels of which too little is observed."""
    return replace(sky, mask=_weights(sky) >= sky.min_coverage) if _last_average(sky) else sky


def _averaged(sky: Sky, nside: int) -> Sky:
    """Average a sky to a coarser grid, and keep every pixel that is observed at all.

    Two averagings in a row are recorded as one step, from the first grid.
    """
    step = Average(sky.mask, nside)
    values, earlier, model = step(sky.values), sky.steps, sky.model
    if last := _last_average(sky):
        values = step(sky.values * last.coverage) / step(last.coverage)
        observed = last.observed
        if last.coverage[~sky.mask].any():
            observed = observed & masks.resize_mask(sky.mask, last.takes, 1)
        step, earlier = Average(observed, nside), earlier[:-1]
    if model is not None and sky.unsmoothed is None:
        model = replace(model, noise=masks.degrade_noise(model.noise, sky.nside, nside))
    sky = with_origin(sky, model=model, alm=None)
    return replace(sky, values=values, mask=step.coverage > 0, steps=(*earlier, step))


def _smoothed(sky: Sky, fwhm: float) -> Sky:
    step = Smooth(grid.frozen(_weights(sky)), fwhm)
    values = step(sky.values.astype(float))
    if np.isnan(values).all():
        raise ShwError(
            f"Smoothing by {fwhm:g}° leaves nothing of {sky.name}: nowhere is {steps.KEPT_FROM:.0%} of so "
            "wide an area observed. Give a smaller ",
            Option("smooth"),
            ".",
        )
    unsmoothed = sky.values if sky.unsmoothed is None else sky.unsmoothed
    sky = with_findings(with_origin(sky, alm=None), of_skies.smoothed(fwhm, steps.KEPT_FROM))
    return replace(
        sky, values=values, mask=np.isfinite(values), steps=(*sky.steps, step), unsmoothed=unsmoothed
    )


def lowered(sky: Sky, nside: int | None, fwhm: float) -> Sky:
    """Smooth a sky by `fwhm` degrees, if that is not 0, and bring it to the grid `nside`.

    The smoothing is done on the coarsest grid that resolves it, which may be finer than the one asked for.
    """
    before, nside = sky.nside, nside or sky.nside
    if nside > before:
        raise ShwError(
            f"{sky.name} has Nside {before}; ",
            Option("nside"),
            f" can lower that, but not raise it to {nside}.",
        )
    if fwhm:
        if fwhm < pixel_degrees(before):
            narrow = f"The pixels of {sky.name} are {pixel_degrees(before):.2g}° wide, so "
            raise ShwError(narrow, Option("smooth"), f" must be at least that, not {fwhm:g}°.")
        fine = nside
        while fine < before and _PIXELS_IN_A_WIDTH * pixel_degrees(fine) > fwhm:
            fine *= 2
        sky = _smoothed(sky if fine == before else _averaged(sky, fine), fwhm)
    if nside == before:
        return _covered(sky)
    if nside == sky.nside:
        return with_findings(sky, of_skies.degraded(before, nside, None))
    return with_findings(_covered(_averaged(sky, nside)), of_skies.degraded(before, nside, sky.min_coverage))
