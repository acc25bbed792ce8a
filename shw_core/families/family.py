"""The base class of a family of statistics. The later stages know a family only through this interface."""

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
from ..sphere.rotation import Orientation as Orientation
from ..sphere.rotation import source_pixels
from . import settings

if TYPE_CHECKING:
    from .block import Layout

Measured = Mapping[str, Array]
Batch = Callable[[Array], tuple[Array, ...]]

RESERVED = ("haar", "hat", "needlet", "minkowski", "anomalies")  # a user's family may have any later name
BUILT_IN = (*RESERVED, "bispectrum")  # those of "all"
FAMILIES: dict[str, type["Family"]] = {}  # those that have been imported
SHIPPED: dict[str, type["Family"]] = {}  # shw's own, even where a user's has taken the name
_SHORT_CUTS = ("batch", "measure_turned", "scale_free")  # each holds only for the `measure` beside it


class Curve(NamedTuple):
    """The axis of one of a family's curves: the name of its dimension, and its labels."""

    dim: str
    labels: Sequence[float]


def _owner(cls: type, name: str) -> int:
    """Return the place, in a class's method resolution order, of the first class that defines `name`."""
    return next(at for at, ancestor in enumerate(cls.__mro__) if name in vars(ancestor))


@dataclass(frozen=True)
class Family(ABC):
    """A labelled set of statistics of a map, on one grid.

    To test statistics of your own, subclass it and pass the subclass as ``family=``. A subclass needs
    `labels` and `measure`, and all else is optional. Any dataclass fields that it adds are its options, which
    are given as keywords or flags, and which a null stores. ``Wavelet`` is an older name of this class.

    Parameters
    ----------
    nside
        The grid of the maps that it measures.

    Attributes
    ----------
    name : str
        Its name in options and files. The default is the class's name in lower case.
    title : str
        Its name in sentences. The default is `name`.
    summary : str
        A sentence that says what it measures.
    explanations : Mapping[str, str]
        A sentence for each statistic.
    units : Mapping[str, str]
        The unit of each statistic, in which ``"{unit}"`` stands for the map's.
    counted : str
        What the ``"count"`` of `measure` counts, in the plural.
    coefficient_unit : str
        The unit of its `coefficients`. The default is the map's.
    turns : bool
        Whether its statistics depend on the angle by which the sky is turned.
    version : str, int or None
        Its nulls are cached only if it has a version. Change it when any code that `measure` calls changes.
    tests_gaussianity : bool
        Whether its verdict may speak of a Gaussian sky.
    needs_spectrum : bool
        Whether a spectrum fitted to the map would absorb what it looks for, so that one must be given.
    caveat : str
        A sentence that is shown wherever its p is.
    min_nside : int
        The coarsest grid that it works on.
    needs_frame : bool
        Whether its values depend on the map's coordinate frame.
    scale_free : bool
        Whether every statistic is unchanged by the map's unit and mean. If so, `batch` may be given skies in
        any unit and with any mean.

    Examples
    --------
    >>> class Extremes(shw.Family):
    ...     labels = {"statistic": ["coldest", "hottest"]}
    ...
    ...     def measure(self, values, footprint):
    ...         pixels = values[footprint.mask] - np.nanmean(values)
    ...         return {"value": [pixels.min(), pixels.max()]}
    >>> sky = shw.load_sky("wmap-masked", nside=8)
    >>> shw.analyse(sky, family=Extremes, n=50, progress=False).n_statistics
    2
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
        """Register a subclass under its name.

        It inherits neither its parent's name, title and version, nor the fast paths of a `measure` that it
        overrides.
        """
        defined = vars(cls)
        cls.name = defined.get("name", cls.__name__.lower())
        if cls.name in RESERVED and not cls.is_built_in():
            cls.name = f"own-{cls.name}"
        cls.title, cls.version = defined.get("title", cls.name), defined.get("version")
        for name in _SHORT_CUTS:
            if _owner(cls, name) > _owner(cls, "measure"):
                setattr(cls, name, vars(Family)[name])
        FAMILIES[cls.name] = cls
        if cls.is_built_in():
            SHIPPED[cls.name] = cls

    @classmethod
    def is_built_in(cls) -> bool:
        """Tell whether the family is one of shw's own."""
        return cls.__module__.startswith("shw_core.")

    @property
    @abstractmethod
    def labels(self) -> dict[str, list[Any]]:
        """The labels along each dimension of the statistics: ``"statistic"``, any scale, then any others."""

    @abstractmethod
    def measure(self, values: Array, footprint: Footprint) -> Measured:
        """Compute the statistics of one map.

        Parameters
        ----------
        values
            A NESTED map in its own unit. It is turned already, and is NaN where it is masked.
        footprint
            The steps that the map took. Its ``mask`` is that of the map before it was turned, and its
            ``frame`` is the map's coordinate frame.

        Returns
        -------
        dict of numpy.ndarray
            Only ``"value"`` and the family's `curves` are required.

            ``"value"``
                The statistics, in the shape of `labels`, with NaN where one is undefined.
            ``"count"``
                The number of terms behind each value, in the same shape.
            ``"lon"``, ``"lat"``
                A Galactic position in degrees for each value, in the same shape.
            ``"variance"``
                The variance of what was measured, without the ``"statistic"`` axis. It serves to check the
                model.
            the name of each of `curves`
                The points of that curve.
        """

    @property
    def curves(self) -> Mapping[str, Curve]:
        """The axes of any further rows of numbers that `measure` returns, by name.

        A curve enters no p-value, but a null holds its envelopes. Like the variance, it is taken at the first
        angle.
        """
        return {}

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of labels along each dimension."""
        return tuple(map(len, self.labels.values()))

    @property
    def scale_dim(self) -> str:
        """The dimension after ``"statistic"``, or ``"statistic"`` itself if there is no other."""
        return list(self.labels)[:2][-1]

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        """Return the names of the family's options, which are its dataclass fields other than `nside`."""
        return tuple(field.name for field in dataclasses.fields(cls) if field.init and field.name != "nside")

    @property
    def settings(self) -> str:
        """The values of the family's options, as JSON."""
        return json.dumps(
            {name: getattr(self, name) for name in self.option_names()}, default=settings.encoded
        )

    def same_as(self, other: "Family") -> bool:
        """Tell whether another family has the same class, grid and options.

        Parameters
        ----------
        other
            The family to compare with this one.

        Returns
        -------
        bool
        """
        return (type(self), self.nside, self.settings) == (type(other), other.nside, other.settings)

    def describe(self, dim: str, label: Any) -> str:
        """Put one label into words, for tables and plots.

        Parameters
        ----------
        dim
            A dimension of `labels` or of a curve.
        label
            One of its labels.

        Returns
        -------
        str
            By default, such as ``"j = 4"``.
        """
        return f"{dim} = {label}"

    def axis_title(self, dim: str) -> str:
        """Give the title of a plot's axis.

        Parameters
        ----------
        dim
            A dimension of `labels` or of a curve.

        Returns
        -------
        str
            The dimension in words, with its unit. The default is its name.
        """
        return dim

    def case_text(self, case: Mapping[str, Any]) -> str:
        """Put one statistic into words.

        Parameters
        ----------
        case
            The statistic's label in each dimension.

        Returns
        -------
        str
            Such as ``"kurtosis at j = 4, m = 3"``.
        """
        where = ", ".join(self.describe(dim, case[dim]) for dim in list(self.labels)[1:])
        return f"{case['statistic']} at {where}" if where else str(case["statistic"])

    def picture(self, values: Array, footprint: Footprint, **case: Any) -> Any:
        """Make the picture that explains one statistic of a map.

        Parameters
        ----------
        values, footprint
            The map and its steps, as for `measure`.
        **case
            The statistic's label in each dimension, such as ``statistic="area", scale=320, threshold=1``.

        Returns
        -------
        numpy.ndarray, HoloViews object or None
            A NESTED map at any Nside, or a figure. The default is None, for no picture.
        """
        return None

    def responses(self, size: int) -> Array | None:
        """Estimate how much each multipole adds to the ``"variance"`` that `measure` returns.

        Parameters
        ----------
        size
            The number of multipoles, from l = 0.

        Returns
        -------
        numpy.ndarray or None
            Rough weights (scale, l). The default is None, for unknown.
        """
        return None

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        """Compute one map of the family's coefficients, such as a wavelet's at one scale.

        Parameters
        ----------
        values, footprint
            The map and its steps, as for `measure`.
        **labels
            The labels that choose the map, such as ``j=3, m=2`` or ``scale=300``.

        Returns
        -------
        numpy.ndarray
            A NESTED map in `coefficient_unit`, with NaN where a coefficient is dropped.

        Raises
        ------
        ShwError
            If the family has no such maps, which is the default.
        """
        raise ShwError(f"The family {self.name} has no maps of its coefficients.")

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[str | Finding]:
        """Say what a user should know about the mask's effect, such as a scale that it leaves empty.

        Parameters
        ----------
        counts
            The fewest terms behind a value at each scale, or of each statistic if the family has no scale.
        footprint
            The mask and the other steps that the map took.

        Returns
        -------
        sequence of str or Finding
            The notes to show with the result. By default there are none.
        """
        return []

    def revision_for(self, footprint: Footprint) -> int:
        """Count the times that shw has changed what the statistics mean, for maps that took these steps.

        Parameters
        ----------
        footprint
            The mask and the other steps that the map took.

        Returns
        -------
        int
            A null of another revision is not used. The default is 0.
        """
        return 0

    def measure_turned(
        self, values: Array, footprint: Footprint, orientations: Sequence[Orientation]
    ) -> list[Measured]:
        """Turn one map to each orientation, and `measure` it there.

        Parameters
        ----------
        values, footprint
            The unturned map and its steps.
        orientations
            Pairs of an angle and an axis, as `rotate` takes them.

        Returns
        -------
        list of dict
            What `measure` returns at each orientation.
        """
        return [
            self.measure(values.take(source_pixels(self.nside, angle, axis)) if angle else values, footprint)
            for angle, axis in progress.counted(orientations)
        ]

    def invariants(self, standardised: Array) -> Array:
        """Make the statistics fit to be averaged over all orientations.

        A symmetry of the grid may change a statistic's sign, or swap it with another. Over all orientations
        the first would average to zero, and the two others to the same number.

        Parameters
        ----------
        standardised
            The statistics less their null's mean, over its standard deviation. The last axes are those of
            `labels`. The array may be changed.

        Returns
        -------
        numpy.ndarray
            Numbers in the same shape that no symmetry of the grid changes. By default they are those given.
        """
        return standardised

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        """Build the function that measures a block of simulated skies.

        The default calls `measure` on each sky. A family overrides it for speed.

        Parameters
        ----------
        layout
            Where the observed pixels lie in a block. A block is a float32 array with a column for each sky, a
            row for each observed pixel in RING order, and a last row of zeros. ``layout.maps(block)`` yields
            its skies as NESTED maps.
        orientations
            The pairs of an angle and an axis at which to measure each sky.

        Returns
        -------
        callable
            It takes a block, which it may change. It returns a tuple of the values (sky, orientation, …), the
            variances (sky, …), and each of `curves` (sky, point). Several threads may call it at once.
        """

        def measure_block(block: Array) -> tuple[Array, ...]:
            skies = []
            for sky in layout.maps(block):
                with progress.share(1 / len(layout.width)):
                    skies.append(self.measure_turned(sky, layout.footprint, orientations))
            unknown = np.full(self.shape[1:], np.nan)
            values = np.array([[turned["value"] for turned in sky] for sky in skies], float)
            curves = (np.array([sky[0][name] for sky in skies]) for name in self.curves)
            return values, np.array([sky[0].get("variance", unknown) for sky in skies]), *curves

        measure_block.effort = 3.0  # type: ignore[attr-defined]
        return measure_block


def labels_of(family: Family) -> dict[str, list[Any]]:
    """A family's labels along each dimension, as a result's table has them but in Python's own types."""
    return {dim: np.array(list(labels)).tolist() for dim, labels in family.labels.items()}


Wavelet = Family
