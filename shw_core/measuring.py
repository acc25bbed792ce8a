"""The public way to a sky's statistics with no null: `statistics`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from .base.advice import Option, ShwError
from .families import Wanted, choose, either, is_several
from .inference.tuning import tuned
from .sky.measure import orientations_for, table_of
from .sky.sky import Sky, check_sky
from .sky.tables import stacked
from .sphere.orientations import Rotations


def statistics(
    sky: Sky | Iterable[Sky],
    angles: ArrayLike | None = None,
    *,
    orientations: "Rotations | None" = None,
    family: Wanted | None = None,
    wavelet: Wanted | None = None,
    **options: Any,
) -> xr.Dataset:
    """Measure one family's statistics of a sky, with no null.

    Parameters
    ----------
    sky
        A `Sky`, or many, such as those of `load_skies`.
    angles
        The degrees by which to turn the sky, for a family that depends on them. The default is 0, 30 and 60.
    orientations
        Any rotations, in place of the angles: as SciPy's `Rotation` objects, or a count for an even sample of
        all rotations. The table then has a dimension ``orientation``, which counts from 0, with the rotation
        vectors in degrees as its coordinates ``rotation_x``, ``rotation_y`` and ``rotation_z``.
    family, wavelet
        The family, under its present name or its older one: a `Family`, its class, or one of these names.

        ``"haar"``, the default
            Skewness, kurtosis and scale-scale correlation, by angle, statistic, j and m.
        ``"hat"`` or ``"needlet"``
            Skewness, kurtosis, coldest and hottest, by statistic and scale.
        ``"minkowski"``
            Area, boundary, genus, maxima and minima, by statistic, scale and threshold.
        ``"anomalies"``
            s_half, parity, north_variance, asymmetry and alignment.
        ``"bispectrum"``
            The mean product of three octaves of l, by the bands' first multipoles l1, l2 and l3.
        ``"bandpowers"``
            The variance in each octave of l, by the band's first multipole l1.
        ``"ksw"``
            The estimate of f_NL. It weighs the map by a model, so here it needs a sky that has its own.
    **options
        The family's own. Haar has ``p`` (2), the power in its correlation. ``scales`` are in arcminutes for
        the hat and for Minkowski, and are the bands j for needlets. A coefficient of the hat or a needlet is
        kept if ``min_energy`` (0.9) of its wavelet's energy lies on observed sky.

    Returns
    -------
    xarray.Dataset
        ``value``, which is NaN where it is undefined, and the ``count`` of terms behind it. A statistic that
        has a place also has its Galactic ``lon`` and ``lat``. Many skies add a first dimension ``map``.

    Examples
    --------
    >>> table = shw.statistics(shw.load_sky("wmap-masked"))
    >>> dict(table.sizes)
    {'angle': 3, 'statistic': 3, 'j': 4, 'm': 3}
    """
    if is_several(wanted := either(family, wavelet)):
        raise ShwError(
            "Each family has a table of its own shape, so give one ", Option("family"), " at a time."
        )

    def table_for(sky: Any) -> xr.Dataset:
        chosen = choose(wanted, check_sky(sky, "statistics").nside, **options)
        chosen = tuned(chosen, sky.model, sky.footprint) if sky.model else chosen
        return table_of(sky, chosen, orientations_for(sky, chosen, angles, orientations))

    if isinstance(sky, Sequence | Iterator) and not isinstance(sky, str):
        return stacked((member, table_for(member)) for member in sky)
    return table_for(sky)
