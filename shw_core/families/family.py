"""What a family of statistics is. Everything above this folder works from its labels and its own words."""

import dataclasses
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..base import limits, progress
from ..base.advice import ShwError
from ..findings import Finding
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.rotation import Axis, source_pixels
from . import settings

if TYPE_CHECKING:
    from .block import Layout

Orientation = tuple[float, Axis]
Measured = Mapping[str, Array]
Batch = Callable[[Array], tuple[Array, ...]]

BUILT_IN = ("haar", "hat", "needlet", "minkowski", "anomalies")
FAMILIES: dict[str, type["Family"]] = {}  # those that have been imported
_SHORT_CUTS = ("batch", "measure_turned", "scale_free")  # each holds only for the `measure` beside it


class Curve(NamedTuple):
    """The axis of a curve."""

    dim: str
    labels: Sequence[float]


def _owner(cls: type, name: str) -> int:
    return next(at for at, one in enumerate(cls.__mro__) if name in vars(one))


@dataclass(frozen=True)
class Family(ABC):
    """A labelled set of statistics of a map, on one grid. Subclass it, and pass that as `family=`.

    It needs `labels` and `measure`. Further dataclass fields are its options, which are given as keywords or
    flags and which a null stores. All else is optional:

    name, title, summary
        Its name in options and files (the class's, in lower case); in sentences; and a sentence on what it
        is.
    explanations, units, counted
        A sentence and a unit for each statistic, where "{unit}" is the map's; and what "count" counts.
    coefficient_unit
        That of its `coefficients`, if it is not the map's.
    turns
        Whether its statistics depend on the angle.
    version
        Its nulls are cached only if it has one. Change it when anything changes that `measure` calls.
    tests_gaussianity, needs_spectrum, caveat
        Whether a verdict may speak of a Gaussian sky; whether a fitted spectrum would absorb what it looks
        for; and a sentence to stand wherever its p does.
    min_nside, needs_frame
        The coarsest grid that it works on; and whether its values depend on the footprint's frame.
    scale_free
        That no statistic changes with the map's unit or mean, so that `batch` may take the skies in any.
    """

    nside: int

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str] = ""
    explanations: ClassVar[Mapping[str, str]] = {}
    units: ClassVar[Mapping[str, str]] = {}
    counted: ClassVar[str] = "terms"
    coefficient_unit: ClassVar[str] = "{unit}"
    turns: ClassVar[bool] = False
    version: ClassVar[str | int | None] = None
    tests_gaussianity: ClassVar[bool] = True
    needs_spectrum: ClassVar[bool] = False
    caveat: ClassVar[str] = ""
    min_nside: ClassVar[int] = limits.MIN_NSIDE
    needs_frame: ClassVar[bool] = False
    scale_free: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """A subclass inherits neither its parent's name and version, nor a fast path to other numbers."""
        own = vars(cls)
        cls.name = own.get("name", cls.__name__.lower())
        if cls.name in BUILT_IN and not cls.is_built_in():
            cls.name = f"own-{cls.name}"
        cls.title, cls.version = own.get("title", cls.name), own.get("version")
        for name in _SHORT_CUTS:
            if _owner(cls, name) > _owner(cls, "measure"):
                setattr(cls, name, vars(Family)[name])
        FAMILIES[cls.name] = cls

    @classmethod
    def is_built_in(cls) -> bool:
        return cls.__module__.startswith("shw_core.")

    @property
    @abstractmethod
    def labels(self) -> dict[str, list[Any]]:
        """The dimensions of the statistics and their labels: "statistic", then any scale, then any others."""

    @abstractmethod
    def measure(self, values: Array, footprint: Footprint) -> Measured:
        """Measure one NESTED map in its own unit. It is turned already, and is NaN where it is masked.

        "value" has the shape of `labels`, with NaN where it is undefined. So may "count", of the terms behind
        each value, and "lon" and "lat", of a Galactic place. "variance", if given, is that of what was
        measured, has no "statistic" axis, and is used to check the model. Each of `curves` is under its name.
        """

    @property
    def curves(self) -> Mapping[str, Curve]:
        """Further rows of numbers that `measure` gives, by name. They enter no p, but a null has envelopes.

        Like the variance, they are taken at the first angle.
        """
        return {}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.labels.values()))

    @property
    def scale_dim(self) -> str:
        """The dimension after "statistic"; or that itself, if there is no other."""
        return list(self.labels)[:2][-1]

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        return tuple(one.name for one in dataclasses.fields(cls) if one.init and one.name != "nside")

    @property
    def settings(self) -> str:
        """Its options as JSON."""
        return json.dumps(
            {name: getattr(self, name) for name in self.option_names()}, default=settings.encoded
        )

    def same_as(self, other: "Family") -> bool:
        return (type(self), self.nside, self.settings) == (type(other), other.nside, other.settings)

    def describe(self, dim: str, label: Any) -> str:
        """One label in words."""
        return f"{dim} = {label}"

    def axis_title(self, dim: str) -> str:
        """A dimension in words, with its unit."""
        return dim

    def case_text(self, case: Mapping[str, Any]) -> str:
        """One statistic in words, such as "kurtosis at j = 4, m = 3"."""
        where = ", ".join(self.describe(dim, case[dim]) for dim in list(self.labels)[1:])
        return f"{case['statistic']} at {where}" if where else str(case["statistic"])

    def picture(self, values: Array, footprint: Footprint, **case: Any) -> Any:
        """What explains one statistic of a map: a NESTED map at any Nside, or a HoloViews object; or None."""
        return None

    def responses(self, size: int) -> Array | None:
        """Roughly how much of each l < size goes into each scale's variance: (scale, l)."""
        return None

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        """One NESTED map of coefficients in the unit of the sky, NaN where they are dropped."""
        raise ShwError(f"The family {self.name} has no maps of its coefficients.")

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[str | Finding]:
        """What to tell a user about the fewest terms that each scale had; with no scale, each statistic."""
        return []

    def measure_turned(
        self, values: Array, footprint: Footprint, orientations: Sequence[Orientation]
    ) -> list[Measured]:
        return [
            self.measure(values.take(source_pixels(self.nside, *one)) if one[0] else values, footprint)
            for one in progress.counted(orientations)
        ]

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        """A function from a field of skies to values (sky, orientation, …) and variances (sky, …).

        Each of `curves` follows those, as (sky, point). Threads share the function, and it may change the
        field. This plain one calls `measure`; a family overrides it for speed.
        """

        def measure_field(field: Array) -> tuple[Array, ...]:
            found = []
            for sky in layout.maps(field):
                with progress.share(1 / len(layout.width)):
                    found.append(self.measure_turned(sky, layout.footprint, orientations))
            unknown = np.full(self.shape[1:], np.nan)
            values = np.array([[one["value"] for one in sky] for sky in found], float)
            curves = (np.array([sky[0][name] for sky in found]) for name in self.curves)
            return values, np.array([sky[0].get("variance", unknown) for sky in found]), *curves

        measure_field.effort = 3.0  # type: ignore[attr-defined]
        return measure_field


Wavelet = Family
