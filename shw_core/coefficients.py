"""A map's Haar coefficients as something to edit: the transform, and the way back."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .arrays import from_nested, ordering_of, to_nested, warn_if_scrambled
from .base import display
from .base.advice import ShwError
from .families.haar.pyramid import STENCILS, Level, check_coverage, descend, finest, refine
from .sky.sky import Sky
from .sphere import grid
from .sphere.grid import Array
from .sphere.missing import as_pixels

if TYPE_CHECKING:
    import holoviews as hv

_SQUARES = (np.array(list(STENCILS.values())) ** 2).sum(axis=1, keepdims=True)


class Origin(NamedTuple):
    """The map that was transformed, in NESTED order and NaN where masked, and how it was given."""

    pixels: Array
    min_coverage: float = 1.0
    ordering: str = "nested"
    sky: Sky | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Coefficients:
    """The spherical Haar coefficients of a map, as `transform` returns them.

    At scale j there are 12 × 4^(j-1) cells, in NESTED order. The map itself is at scale J, and the coarsest
    scale is j0. Edit the details, or the coarsest approximation, and `inverse` gives the map that results.

    Attributes
    ----------
    approximations : dict of int to numpy.ndarray
        For each j = j0 … J, the mean λ of the observed pixels under each cell, or NaN if there are none.
    details : dict of int to numpy.ndarray
        For each j = j0 … J - 1, the details γ with shape (3, cells), for the types m = 1, 2, 3. They are in
        the map's unit times steradians, and are NaN in dropped cells.
    is_orthonormal : bool
        Whether both are scaled as `orthonormal` scales them.

    Examples
    --------
    >>> coefficients = shw.transform(shw.load_sky("wmap"))
    >>> sorted(coefficients.details), coefficients.details[2].shape
    ([1, 2, 3, 4, 5], (3, 48))
    """

    approximations: dict[int, Array]
    details: dict[int, Array]
    is_orthonormal: bool = False
    origin: Origin | None = None

    @property
    def _top(self) -> int:
        """The map's own scale, J."""
        if self.origin:
            return grid.scale_of(grid.nside_of(self.origin.pixels.size))
        return max([*self.approximations, *(j + 1 for j in self.details)])

    def _scaled(self, *, orthonormal: bool) -> "Coefficients":
        power, top = int(orthonormal) - int(self.is_orthonormal), self._top
        return replace(
            self,
            approximations={
                j: np.asarray(means) * 2.0 ** (power * (top - j)) for j, means in self.approximations.items()
            },
            details={
                j: np.asarray(details) * (2 ** (top - j - 1) / grid.cell_area(j + 1) / _SQUARES**0.5) ** power
                for j, details in self.details.items()
            },
            is_orthonormal=orthonormal,
        )

    def copy(self) -> "Coefficients":
        """Copy the coefficients, so that an edit to one leaves the other as it is."""
        return self._scaled(orthonormal=self.is_orthonormal)

    def orthonormal(self) -> "Coefficients":
        r"""Copy the coefficients in the form in which one threshold suits every scale and type.

        With n = 4^(J - j) pixels under a cell, and μ the area of one of its children,

        .. math::
            \lambda' = \sqrt{n}\, \lambda, \quad \gamma_1' = \frac{\sqrt{n}}{4 \mu} \gamma_1, \quad
            \gamma_{2, 3}' = \frac{\sqrt{n / 8}}{\mu} \gamma_{2, 3}

        All are then in the map's unit. White noise of σ in a pixel is σ in each of them, or somewhat more in
        a cell that is partly masked. On a whole sky, the squares of the details and of the coarsest
        approximation add up to the squares of the pixels.

        Returns
        -------
        Coefficients
            `inverse` takes this form too.

        Examples
        --------
        Keep only the details that stand out from noise of 1:

        >>> noisy = 5.0 * (np.arange(3072) < 1024) + np.random.default_rng(0).normal(size=3072)
        >>> coefficients = shw.transform(noisy).orthonormal()
        >>> for details in coefficients.details.values():
        ...     details[abs(details) < 4] = 0
        >>> bool(shw.inverse(coefficients)[:1024].std() < 0.2)
        True
        """
        return self._scaled(orthonormal=True)

    def to_xarray(self) -> xr.Dataset:
        """Lay out the cells of all scales that have details, along one dimension.

        Returns
        -------
        xarray.Dataset
            ``approximation`` by ``cell``, and ``detail`` by ``m`` and ``cell``. Each cell has its ``j``, by
            which ``sel(j=3)`` selects, its NESTED ``number`` at that scale, and its centre's ``lon`` and
            ``lat``. It is a copy.

        Examples
        --------
        >>> shw.transform(shw.load_sky("wmap")).to_xarray().sel(j=2)["detail"].shape
        (3, 48)
        """
        scales = sorted(self.details)
        numbers = [np.arange(12 * 4 ** (j - 1)) for j in scales]
        centres = [grid.base(2 ** (j - 1)).pix2vec(cells) for j, cells in zip(scales, numbers, strict=True)]
        lon, lat = grid.lonlat(np.concatenate(centres))
        of_cells = {"j": np.repeat(scales, list(map(len, numbers))), "number": np.concatenate(numbers)}
        sky = self.origin and self.origin.sky
        about = {"sky": sky.label, "credit": sky.credit, "unit": sky.unit, "frame": sky.frame} if sky else {}
        return xr.Dataset(
            {
                "approximation": ("cell", np.concatenate([self.approximations[j] for j in scales])),
                "detail": (("m", "cell"), np.concatenate([self.details[j] for j in scales], axis=1)),
            },
            {"m": list(STENCILS)}
            | {name: ("cell", values) for name, values in (of_cells | {"lon": lon, "lat": lat}).items()},
            about | {"orthonormal": int(self.is_orthonormal)},
        ).set_xindex("j")

    def plot(self, j: int, m: int | None = None, *, title: str | None = None) -> "hv.Overlay":
        """Draw the coefficients of one scale and type in Mollweide projection, as they are now.

        Parameters
        ----------
        j
            The scale.
        m
            The type of detail: 1, 2 or 3. The default is the approximation.
        title
            A title in place of the default one.

        Returns
        -------
        holoviews.Overlay
        """
        scales = sorted(self.approximations if m is None else self.details)
        if j not in scales or m not in (None, *STENCILS):
            raise ShwError(
                f"These coefficients have j = {', '.join(map(str, scales))}, and m = 1, 2, 3 or none."
            )
        return display.plots().haar_coefficients(self, j, m, title=title)

    def __repr__(self) -> str:
        sky = self.origin and self.origin.sky
        kind, whose = "orthonormal Haar" if self.is_orthonormal else "Haar", f" of {sky.label}" if sky else ""
        kept = sum(int(np.isfinite(details).sum()) for details in self.details.values())
        total, j0 = sum(map(np.size, self.details.values())), min(self.approximations)
        return f"<Coefficients{whose}: {kind}, j = {j0} to {self._top}, {kept:,} of {total:,} details kept>"


def transform(
    values: ArrayLike | Sky,
    mask: ArrayLike | Sky | None = None,
    *,
    min_coverage: float | None = None,
    j0: int = 1,
    ordering: str | None = None,
) -> Coefficients:
    r"""Compute the spherical Haar transform of a map (Barreiro et al. 2000, section 2.1 and appendix).

    The map is the approximation at its own scale J, where Nside = 2^(J-1). Each cell at scale j has four
    children at scale j + 1: south, east, west and north. With a, b, c and d their approximations and μ their
    area, the cell's approximation and its three details are

    .. math::
        \lambda = \frac{a + b + c + d}{4}, \quad \gamma_1 = \mu (a + c - b - d), \quad
        \gamma_2 = \mu (b - d), \quad \gamma_3 = \mu (a - c)

    Under a mask, an approximation is the mean of the observed pixels under the cell. `shw_core.paper.details`
    is the plain version of this function.

    Parameters
    ----------
    values
        A map, or a `Sky`. UNSEEN and values that are not finite count as masked.
    mask
        A map in the same ordering that is true where the sky is observed, or a `Sky` whose mask to use.
    min_coverage
        The observed fraction that each of a cell's four children needs for the cell to keep its details. The
        default is a sky's own, or else 1: a cell with any masked pixel under it loses all three.
    j0
        The coarsest scale, from 1 to J.
    ordering
        ``"ring"`` or ``"nested"``, for an array. The default is NESTED; `Sky.to_healpy` gives RING. There is
        a warning if the map is clearly smoother in the other ordering. Cells are always in NESTED order.

    Returns
    -------
    Coefficients
        The approximations and the details, by scale.

    See Also
    --------
    inverse

    Examples
    --------
    The first cell of this map has the children a, b, c, d = 0, 1, 2, 3.

    >>> coefficients = shw.transform(np.arange(48.0))
    >>> float(coefficients.approximations[1][0])
    1.5
    >>> (coefficients.details[1][:, 0] / (4 * np.pi / 48)).tolist()
    [-2.0, -2.0, -2.0]
    """
    sky, order = values if isinstance(values, Sky) else None, ordering_of(values, ordering)
    coverage = check_coverage((sky.min_coverage if sky else 1.0) if min_coverage is None else min_coverage)
    pixels = as_pixels(values)
    if pixels.ndim != 1:
        raise ShwError(f"A map has one dimension, but this array has shape {pixels.shape}.")
    pixels, top = to_nested(pixels, order), grid.scale_of(grid.nside_of(pixels.size))
    if not 1 <= j0 <= top:
        raise ShwError(f"j0 must be from 1 to the map's own scale, {top}, not {j0}.")
    if mask is not None:
        kept = np.asarray(mask.mask if isinstance(mask, Sky) else mask)
        if kept.shape != pixels.shape:
            raise ShwError(f"The mask has shape {kept.shape}, but the map has {pixels.shape}.")
        kept = kept if isinstance(mask, Sky) else to_nested(kept, order)
        pixels = np.where(kept.astype(bool), pixels, np.nan)
    if sky is None:
        warn_if_scrambled(pixels, order)
    levels = list(descend(finest(pixels, top), j0, coverage))
    approximations = {top: pixels.copy()} | {level.j: level.means for level, _ in levels}
    details = {level.j: details for level, details in levels}
    return Coefficients(approximations, details, origin=Origin(pixels.copy(), coverage, order, sky))


def inverse(coefficients: Coefficients) -> Array:
    r"""Rebuild a map from its spherical Haar coefficients (Barreiro et al. 2000, appendix).

    From the coarsest approximation on, each cell's λ and details γ give its south, east, west and north
    children, whose area is μ:

    .. math::
        a, c = \lambda + \frac{\gamma_1}{4 \mu} \pm \frac{\gamma_3}{2 \mu}, \qquad
        b, d = \lambda - \frac{\gamma_1}{4 \mu} \pm \frac{\gamma_2}{2 \mu}

    In a partly masked cell, the four are shifted together so that λ stays the mean of the observed pixels. A
    dropped cell keeps the differences that the map had within it, unless you give it details. So every
    observed pixel comes back, at any `min_coverage`.

    Parameters
    ----------
    coefficients
        From `transform`, with any edits to the details and to the coarsest approximation. An edit that could
        not act is refused: one to a finer approximation, or to a cell that has no two observed children.

    Returns
    -------
    numpy.ndarray
        The map, with NaN where it was masked, in the ordering that it was given in.

    Examples
    --------
    >>> sky = shw.load_sky("wmap-masked")
    >>> np.allclose(shw.inverse(shw.transform(sky)), sky.observed, equal_nan=True)
    True
    """
    plain, top, j0 = (
        coefficients._scaled(orthonormal=False),
        coefficients._top,
        min(coefficients.approximations),
    )
    origin = coefficients.origin or Origin(plain.approximations.get(top, np.zeros(12 * 4 ** (top - 1))))
    levels: dict[int, Level] = {top: finest(origin.pixels, top)}
    dropped = {}
    for level, details in descend(levels[top], j0, origin.min_coverage):
        levels[level.j], dropped[level.j] = level, np.isnan(details)
    _refuse_idle_edits(plain, levels)
    values = plain.approximations[j0]
    for j, details in sorted(plain.details.items()):
        values = refine(values, details, ~(dropped[j] & np.isnan(details)), levels[j], levels[j + 1])
    return from_nested(values, origin.ordering)


def _refuse_idle_edits(coefficients: Coefficients, levels: dict[int, Level]) -> None:
    """Refuse what `inverse` would not use. `levels` are those of the original map."""
    j0 = min(coefficients.approximations)
    if sorted(coefficients.details) != list(range(j0, j0 + len(coefficients.details))):
        raise ShwError(f"The details must go on from j = {j0} with no gap. To drop a scale, set it to 0.")
    for j, means in coefficients.approximations.items():
        if coefficients.origin and j > j0 and not np.array_equal(means, levels[j].means, equal_nan=True):
            raise ShwError(
                f"The approximation at j = {j} was edited, which has no effect: the map is rebuilt from the "
                f"details and the approximation at j = {j0}. To edit it, transform with j0={j}."
            )
    for j, details in coefficients.details.items():
        if details.shape != (len(STENCILS), levels[j].means.size):
            raise ShwError(
                f"The details at j = {j} need the shape (3, {levels[j].means.size}), not {details.shape}."
            )
        observed = (levels[j + 1].counts.reshape(-1, 4) > 0).sum(axis=1)
        if (idle := np.flatnonzero(np.nan_to_num(details).any(axis=0) & (observed < 2))).size:
            raise ShwError(
                f"A detail was set in cell {idle[0]} at j = {j}, where it has no effect: the mask leaves "
                "that cell fewer than two children. Leave it as NaN, or set it to 0."
            )
