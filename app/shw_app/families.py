"""What a family of statistics can show. The app asks here, and never which family it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import shw_core as shw
from shw_core import families
from shw_core.families import labels_of as labels_of
from shw_core.limiting import COMPARED, SUITED

Case = dict[str, Any]  # one label for each dimension of a result's table
Labels = dict[str, list[Any]]

DEFAULT = "haar"
_REMOVE_THE_DIPOLE = (
    families.Isotropic,
    families.Minkowski,
    families.Anomalies,
    families.BandPowers,
    families.Bispectrum,
    families.KSW,
)
_MOST_MAPS = 64  # of coefficients, that a page is sent


@dataclass(frozen=True)
class Opening:
    """How the live views open on a family."""

    first: Mapping[str, Any] = field(default_factory=dict)  # labels for a selection that has none it can use
    statistic: str | None = None  # the one whose oddest case a visitor sees first; None for any
    at: Mapping[str, Any] = field(default_factory=dict)  # labels to prefer, if they have an outlier


_OPENINGS = {
    # The histogram beside it explains a kurtosis, and at j = 3 the eye can follow the cells.
    "haar": Opening({"statistic": "kurtosis"}, "kurtosis", {"j": 3}),
    "hat": Opening({"statistic": "kurtosis", "scale": 300}),
    "needlet": Opening({"statistic": "kurtosis", "scale": 4}),
    "minkowski": Opening({"statistic": "genus", "scale": 320, "threshold": 1}),
    "bispectrum": Opening({"l1": 4, "l2": 16, "l3": 16}),
}


def opening(family: shw.Family) -> Opening:
    return _OPENINGS.get(family.name, Opening())


@dataclass(frozen=True)
class Abilities:
    """What the views can show of a family. The page's scripts get it as ``test.can``.

    The defaults stand for a family that is not known yet.
    """

    turns: bool = False  # its statistics depend on the angle
    cells: bool = False  # it is a pyramid of cells by j and m, and the page can repeat their calculation
    sums: bool = False  # its statistics are Haar's own, which the page can compute from those cells
    coefficients: bool = False  # it has maps of coefficients
    maps: bool = False  # the page has every one of those maps
    profile: bool = False  # it is round, and has a cross-section at each scale
    dipole: bool = True  # a map's monopole and dipole may matter to it
    relative: bool = False  # its variance is a ratio to the model's, and has no unit
    picture: bool = False  # each case has a picture
    floods: bool = False  # the picture is a smoothed map, which the page floods to a threshold by itself
    anomalies: bool = False  # the picture is one of the five in `plots/anomalies.py`
    triples: bool = False  # the picture is three bands and their product, which the page works out by itself
    curves: tuple[str, ...] = ()  # the dimensions after "statistic" that have several labels


def abilities(family: shw.Family | None) -> Abilities:
    if family is None:
        return Abilities()
    kind, (_, *dims), (_, *sizes) = type(family), family.labels, family.shape
    cells = kind.coefficients is families.Haar.coefficients and dims == ["j", "m"]
    coefficients = kind.coefficients is not shw.Family.coefficients
    floods = kind.measure is families.Minkowski.measure
    triples = kind.measure is families.Bispectrum.measure
    along = dims[:1] if triples else dims  # beside any two bands, only the first has more than two places
    maps = cells or floods or (coefficients and not kind.turns and len(dims) == 1 and sizes[0] <= _MOST_MAPS)
    return Abilities(
        turns=kind.turns,
        cells=cells,
        sums=cells and kind.measure is families.Haar.measure,
        coefficients=coefficients,
        maps=maps,
        relative=isinstance(family, families.KSW),
        profile=isinstance(family, families.Isotropic) and dims == ["scale"],
        dipole=not isinstance(family, _REMOVE_THE_DIPOLE),
        picture=kind.picture is not shw.Family.picture or (coefficients and not maps),
        floods=floods,
        anomalies=kind.measure is families.Anomalies.measure,
        triples=triples,
        curves=tuple(dim for dim, size in zip(along, sizes, strict=False) if size > 1),
    )


def longest_dim(family: shw.Family) -> str:
    """The dimension after "statistic" with the most labels, or "statistic" if there is no other."""
    return max(list(family.labels)[1:], key=lambda dim: len(family.labels[dim]), default="statistic")


def is_ordered(labels: list[Any]) -> bool:
    """Whether a line from one label to the next means anything."""
    return len(labels) > 1 and not isinstance(labels[0], str | bool)


def compared_for(kind: str) -> list[str]:
    """The families whose limits on a signal stand side by side, with the one that suits it first."""
    return list(dict.fromkeys([SUITED[kind], *(name for name in COMPARED if name != SUITED["fnl"])]))
