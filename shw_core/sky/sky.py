"""A sky: a map, and the steps that it and its simulations go through."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base import display
from ..base.advice import ShwError
from ..families import choose
from ..files.reading import Reading
from ..model.model import Model
from ..sphere import dipole, grid
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.missing import UNSEEN
from ..sphere.rotation import POLE, Axis, rotate
from ..sphere.steps import Step, digest

# What a saved file keeps beside the map, its unit and its frame.
SAVED = ("name", "credit", "simulated", "injected", "min_coverage", "remove_dipole", "axis")


class Mark(NamedTuple):
    """A circle around an injected signal, in degrees and in the sky's own frame."""

    lon: float
    lat: float
    radius: float


@dataclass(frozen=True, eq=False, repr=False)
class Sky:
    """A map ready for analysis. Get one from `load_sky`; it never changes.

    `values` are NESTED, in `unit` ("µK" for any temperature, "" if unknown). `mask` is true where they
    are used. `inputs` say what was read, `notes` what was assumed; `warnings` put any verdict in doubt.
    A map that is `turned` by some degrees about its `axis` is no longer in its `frame`.
    """

    values: Array
    mask: Array
    name: str
    unit: str = ""
    frame: str = "galactic"
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    credit: str = ""
    simulated: bool = False
    injected: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[Reading, ...] = ()
    model: Model | None = None  # a named sky's own
    alm: Array | None = None  # a simulated sky before beam and noise
    marks: tuple[Mark, ...] = ()
    uninjected: "Sky | None" = None
    steps: tuple[Step, ...] = ()  # those that lowered the resolution
    unsmoothed: "Sky | None" = None  # the sky before it was smoothed, which is what a model describes
    artefacts: tuple[str, ...] = ()  # warnings of what was seen before those steps
    pixels: str | None = None  # "averaged" or "sampled", if that is known of the file
    turned: float = 0.0

    def __post_init__(self) -> None:
        grid.frozen(self.values)
        grid.frozen(self.mask)

    @property
    def nside(self) -> int:
        return grid.nside_of(self.values.size)

    @property
    def label(self) -> str:
        """The name, with any injected signal."""
        return f"{self.name} + injected {self.injected}" if self.injected else self.name

    @property
    def footprint(self) -> Footprint:
        return Footprint(self.mask, self.min_coverage, self.remove_dipole, self.axis, self.frame, self.steps)

    @property
    def without_injection(self) -> "Sky":
        return self.uninjected or self

    @property
    def without_smoothing(self) -> "Sky":
        return self.unsmoothed or self

    @cached_property
    def checksum(self) -> str:
        """Of the values, to single precision, so that a change of unit and back keeps it."""
        return digest(np.nan_to_num(self.values / np.nanmax(np.abs(self.values))).astype(np.float32))

    @property
    def reading(self) -> Reading:
        """How the map itself was read. A named sky has nothing to say."""
        return next((one for one in self.inputs if one.role == "map"), Reading("map", self.name))

    @cached_property
    def observed(self) -> Array:
        """The map as it is analysed: NaN under the mask, and without its dipole if that was asked for."""
        values = self.values if self.mask.all() else np.where(self.mask, self.values, np.nan)
        return grid.frozen(dipole.remove(values, self.mask) if self.remove_dipole else values)

    def coefficients(
        self,
        wavelet: Any = "haar",
        *,
        angle: float = 0,
        min_energy: float | None = None,
        **labels: Any,
    ) -> "Sky":
        """One map of wavelet coefficients, as a Sky to plot or export.

        Give `j` and `m` for Haar's details γ/μ (or `j` alone for the approximation), and `scale` otherwise.
        """
        family = choose(wavelet, self.nside, min_energy=min_energy)
        turned = rotate(self.observed, angle, axis=self.axis) if angle else self.observed
        values = family.coefficients(turned, self.footprint, **labels)
        where = [family.describe(dim, label) for dim, label in labels.items() if label is not None]
        name = (
            f"{family.title} coefficients of {self.name} "
            f"({', '.join(where + [f'turned by {angle:g}°'] * bool(angle))})"
        )
        unit = family.coefficient_unit
        unit = "" if "{unit}" in unit and not self.unit else unit.replace("{unit}", self.unit)
        plain = Sky(values, np.isfinite(values), name, unit, self.frame, axis=self.axis)
        plain = replace(plain, turned=float(self.turned + angle))
        return replace(plain, credit=self.credit, simulated=self.simulated, injected=self.injected)

    def to_healpy(self) -> Any:
        """The map as it is analysed, as a `healpy.ma` masked array in RING order."""
        try:
            import healpy
        except ImportError:
            raise ShwError(
                "healpy is not installed; it has no wheel for Windows. Sky.save works without it."
            ) from None
        return healpy.ma(grid.to_ring(np.where(self.mask, self.observed, UNSEEN)))

    def save(self, path: str | Path) -> None:
        """Write a HEALPix FITS file, with UNSEEN under the mask. `load_sky` gives this Sky back."""
        from .saved import save

        save(self, path)

    def plot(self, angle: float = 0, *, title: str | None = None) -> Any:
        """The map in Mollweide projection, as a HoloViews object."""
        return display.plots().sky_map(self, angle, title=title)

    def _repr_html_(self) -> str:
        return display.plots().sky_html(self)

    def __repr__(self) -> str:
        head = f"<Sky {self.label}: Nside {self.nside}, {self.mask.mean():.0%} observed>"
        return "\n".join([head, *map(str, self.inputs), *self.notes, *self.warnings])


def check_sky(sky: Any, function: str) -> Sky:
    if not isinstance(sky, Sky):
        given = repr(str(sky)) if isinstance(sky, str | Path) else "values, ordering=…"
        raise ShwError(f"{function} takes a Sky, not {type(sky).__name__}. Load it first: load_sky({given}).")
    return sky


def sources_of(sky: Sky, model: Model | None) -> list[object]:
    """The files and sets of simulations that a sky and its model were read from."""
    sources: list[object] = [reading.path for reading in sky.inputs]
    if isinstance(model, Model):
        sources += [reading.path for reading in model.inputs]
        sources += [maps.source for maps in (model.simulations, model.noise_simulations) if maps]
    return sources
