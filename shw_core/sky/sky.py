"""A sky: a map, and the steps that it and its simulations go through."""

from collections.abc import Iterable
from dataclasses import InitVar, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base import display
from ..base.advice import ShwError
from ..families import Wanted, choose, either, kind_of
from ..files import export
from ..files.reading import Reading
from ..findings import Cause, Finding, HasFindings, takes_sentences
from ..model.model import Model
from ..model.signals import Mark
from ..sphere import dipole, grid
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.missing import UNSEEN
from ..sphere.orientations import after, one_turn, turned_text
from ..sphere.rotation import POLE, Axis, rotate
from ..sphere.steps import Average, Smooth, Step, digest

if TYPE_CHECKING:
    import holoviews as hv
    from scipy.spatial.transform import Rotation

# The fields that a saved file keeps beside the map, its unit and its frame; and the names of its arrays.
SAVED = ("name", "credit", "simulated", "injected", "min_coverage", "remove_dipole", "axis")
SAVED_STEP, SAVED_UNSMOOTHED = "SHWSTEP{}", "SHWBEFORE"


class Drawn(NamedTuple):
    """How shw drew a sky: from which model, through which steps, and its a_lm before the beam."""

    model: Model
    footprint: Footprint
    alm: Array


class Origin(NamedTuple):
    """Where a sky came from."""

    inputs: tuple[Reading, ...] = ()  # what was read
    dataset: str = ""  # the name of a named sky
    model: Model | None = None  # a named sky's own
    alm: Array | None = None  # of a sky that shw drew, before beam and noise
    pixels: str | None = None  # "averaged" or "sampled", if that is known of the file
    drawn: Drawn | None = None  # unlike `alm`, it outlasts any later step


class Injection(NamedTuple):
    """The signals that `inject` added to a sky, and its `values` and `injected` before them."""

    values: Array
    injected: str
    signals: tuple[tuple[str, tuple[Mark, ...]], ...] = ()  # the kind of each, and where it lies


@takes_sentences
@dataclass(frozen=True, eq=False, repr=False)
class Sky(HasFindings):
    """A map that is ready for analysis. Get one from `load_sky`; it never changes.

    Attributes
    ----------
    values : numpy.ndarray
        The map in NESTED order, also under the mask. `observed` is the map as it is analysed.
    mask : numpy.ndarray
        True where a pixel is used.
    name, credit : str
        What the map is called, and whom to credit for it.
    unit : str
        ``"µK"`` for any temperature, and ``""`` if it is unknown.
    frame : str
        ``"galactic"``, ``"ecliptic"`` or ``"equatorial"``.
    min_coverage, remove_dipole, axis
        As they were given to `load_sky`.
    simulated : bool
        Whether shw drew the map.
    injected : str
        The signals that were added to it, in words.
    findings : tuple of Finding
        What was assumed or doubted while it was loaded. `notes` and `warnings` are their messages.
    turned : float
        The degrees by which the map was turned about `axis`. It is then no longer in its `frame`.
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
    notes: InitVar[Iterable[str]] = ()  # type: ignore[assignment]
    warnings: InitVar[Iterable[str]] = ()  # type: ignore[assignment]
    findings: tuple[Finding, ...] = ()
    origin: Origin = Origin()  # noqa: RUF009 (it is a tuple)
    injection: Injection | None = None
    steps: tuple[Step, ...] = ()  # those that lowered the resolution
    unsmoothed: Array | None = None  # the values that went into the first smoothing
    turned: float = 0.0

    def __post_init__(self, notes: Iterable[str], warnings: Iterable[str]) -> None:
        self._keep_sentences(notes, warnings)
        grid.frozen(self.values)
        grid.frozen(self.mask)

    @property
    def nside(self) -> int:
        """The HEALPix resolution: the map has 12 × Nside² pixels."""
        return grid.nside_of(self.values.size)

    @property
    def label(self) -> str:
        """The name, with any injected signal."""
        return f"{self.name} + injected {self.injected}" if self.injected else self.name

    @cached_property
    def observed(self) -> Array:
        """The map as it is analysed: NaN under the mask, and without its dipole if that was asked for."""
        values = self.values if self.mask.all() else np.where(self.mask, self.values, np.nan)
        return grid.frozen(dipole.remove(values, self.mask) if self.remove_dipole else values)

    @property
    def footprint(self) -> Footprint:
        """The mask and the other steps that this map took, and that its simulated skies take too."""
        return Footprint(self.mask, self.min_coverage, self.remove_dipole, self.axis, self.frame, self.steps)

    @property
    def model(self) -> Model | None:
        """A named sky's own model."""
        return self.origin.model

    @property
    def inputs(self) -> tuple[Reading, ...]:
        """What was read for the map and its mask."""
        return self.origin.inputs

    @property
    def pixels(self) -> str | None:
        """Whether the file's pixels are ``"averaged"`` or ``"sampled"``, if that is known."""
        return self.origin.pixels

    @property
    def reading(self) -> Reading:
        """How the map itself was read. For a named sky it holds only the name."""
        return next((reading for reading in self.inputs if reading.role == "map"), Reading("map", self.name))

    @property
    def marks(self) -> tuple[Mark, ...]:
        """The circles round the injected signals."""
        signals = self.injection.signals if self.injection else ()
        return tuple(mark for _, marks in signals for mark in marks)

    @property
    def without_injection(self) -> "Sky":
        """The sky before `inject` added anything."""
        return self._uninjected if self.injection else self

    @cached_property
    def _uninjected(self) -> "Sky":
        assert self.injection
        return replace(self, values=self.injection.values, injected=self.injection.injected, injection=None)

    @property
    def without_smoothing(self) -> "Sky":
        """The sky before it was smoothed, which is what a model describes."""
        return self if self.unsmoothed is None else self.without_injection._before_smoothing

    @cached_property
    def _before_smoothing(self) -> "Sky":
        assert self.unsmoothed is not None
        at, smooth = next((at, step) for at, step in enumerate(self.steps) if isinstance(step, Smooth))
        before = replace(self, values=self.unsmoothed, mask=smooth.weights > 0, unsmoothed=None)
        return replace(before, steps=self.steps[:at], remove_dipole=False)

    @cached_property
    def checksum(self) -> str:
        """A checksum of the values, in single precision so that a change of unit and back keeps it."""
        return digest(np.nan_to_num(self.values / np.nanmax(np.abs(self.values))).astype(np.float32))

    def coefficients(
        self,
        wavelet: Wanted | None = None,
        *,
        family: Wanted | None = None,
        angle: "float | Rotation" = 0,
        **labels: Any,
    ) -> "Sky":
        """Compute one map of wavelet coefficients.

        Parameters
        ----------
        family, wavelet
            The family, under its present name or its older one. The default is Haar.
        angle
            The degrees by which to turn the sky first, about its axis; or a SciPy `Rotation`.
        **labels
            Which map: ``j`` and ``m`` for Haar's details γ/μ, ``j`` alone for its approximation, and
            ``scale`` for the other families. The family's options, such as ``min_energy``, go here too.

        Returns
        -------
        Sky
            The coefficients, masked where they are dropped, to plot or to save.

        Examples
        --------
        >>> shw.load_sky("wmap").coefficients(j=3, m=2).nside
        4
        """
        wanted = either(family, wavelet)
        names = {*kind_of(wanted).option_names(), "min_energy"}
        chosen = choose(wanted, self.nside, **{name: labels.pop(name) for name in names & set(labels)})
        degrees, axis = turn = one_turn(angle, self.axis)
        turned = rotate(self.observed, degrees, axis=axis) if degrees else self.observed
        values = chosen.coefficients(turned, self.footprint, **labels)
        where = [chosen.describe(dim, label) for dim, label in labels.items() if label is not None]
        if degrees:
            where.append(turned_text(*turn))
        degrees, axis = after((self.turned, self.axis), turn)
        unit = chosen.coefficient_unit
        return Sky(
            values,
            np.isfinite(values),
            f"{chosen.title} coefficients of {self.name} ({', '.join(where)})",
            "" if "{unit}" in unit and not self.unit else unit.replace("{unit}", self.unit),
            self.frame,
            axis=axis,
            credit=self.credit,
            simulated=self.simulated,
            injected=self.injected,
            turned=degrees,
        )

    def to_healpy(self) -> np.ma.MaskedArray:
        """Convert the map, as it is analysed, for healpy.

        Returns
        -------
        numpy.ma.MaskedArray
            A ``healpy.ma`` array in RING order.
        """
        try:
            import healpy
        except ImportError:
            raise ShwError(
                "healpy is not installed; it has no wheel for Windows. Sky.save works without it."
            ) from None
        return healpy.ma(grid.to_ring(np.where(self.mask, self.observed, UNSEEN)))

    def save(self, path: str | Path) -> None:
        """Write a HEALPix FITS file, which healpy reads as a plain map and `load_sky` as this sky.

        Parameters
        ----------
        path
            The file. Masked pixels are UNSEEN in it.

        Examples
        --------
        >>> shw.load_sky("wmap-masked", nside=16).save("sky.fits")
        >>> shw.load_sky("sky.fits").nside
        16
        """
        about = {key: getattr(self, key) for key in (*SAVED, "unit", "pixels")}
        about["steps"] = [step.record for step in self.steps]
        about["findings"] = [
            finding.as_record() for finding in self.findings if finding.cause == Cause.DEFECT
        ]
        if self.turned:
            about |= {"turned": self.turned, "unturned": self.frame}
        arrays = {
            SAVED_STEP.format(at): np.packbits(step.observed) if isinstance(step, Average) else step.weights
            for at, step in enumerate(self.steps)
        }
        if self.unsmoothed is not None:
            arrays[SAVED_UNSMOOTHED] = self.unsmoothed
        export.write_map(path, self.values, self.mask, self.unit, self.frame, about, arrays)

    def plot(self, angle: "float | Rotation" = 0, *, title: str | None = None) -> "hv.Overlay":
        """Draw the map in Mollweide projection.

        Parameters
        ----------
        angle
            The degrees by which to turn it first, about its axis; or a SciPy `Rotation`.
        title
            A title in place of the sky's name.

        Returns
        -------
        holoviews.Overlay
        """
        return display.plots().sky_map(self, angle, title=title)

    def _repr_html_(self) -> str:
        return display.plots().sky_html(self)

    def __repr__(self) -> str:
        head = f"<Sky {self.label}: Nside {self.nside}, {self.mask.mean():.0%} observed>"
        return "\n".join([head, *map(str, self.inputs), *self.notes, *self.warnings])


def with_findings(sky: Sky, *findings: Finding) -> Sky:
    return replace(sky, findings=(*sky.findings, *findings))


def with_origin(sky: Sky, **facts: Any) -> Sky:
    return replace(sky, origin=sky.origin._replace(**facts))


def check_sky(sky: object, function: str) -> Sky:
    """Return the argument of a public `function` if it is a Sky, and otherwise say how to get one."""
    if not isinstance(sky, Sky):
        given = repr(str(sky)) if isinstance(sky, str | Path) else "values, ordering=…"
        raise ShwError(f"{function} takes a Sky, not {type(sky).__name__}. Load it first: load_sky({given}).")
    return sky


def sources_of(sky: Sky, model: Model | None) -> list[object]:
    """List the files and the sets of simulations that a sky and its model were read from."""
    sources: list[object] = [reading.path for reading in sky.inputs]
    if isinstance(model, Model):
        sources += [reading.path for reading in model.inputs]
        sources += [maps.source for maps in (model.simulations, model.noise_simulations) if maps]
    return sources


def readings(sky: Sky, model: Model | None) -> tuple[Reading, ...]:
    """List what was read for a sky and its model, with the kind of pixels that the map was taken to have."""
    kind = sky.pixels or (model.pixels.kind if model and not model.simulations else None)
    of_map = replace(sky.reading, pixels=kind, pixels_assumed=bool(kind) and sky.pixels is None)
    of_sky = (of_map if reading.role == "map" else reading for reading in sky.inputs)
    return (*of_sky, *(model.inputs if model else ()))
