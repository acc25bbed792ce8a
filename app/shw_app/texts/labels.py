"""A family, its dimensions and their labels, in words. The words that a family supplies are plain text."""

import re
from collections.abc import Callable
from typing import Any

import shw_core as shw
from shw_core import sphere
from shw_core.results.wording import turn_text

from ..families import Case, abilities, labels_of
from .glossary import GLOSSARY, term

_HAARS = {"j": "Scale", "m": "Type of detail"}
_NAMES = {"s_half": "S½", "north_variance": "northern variance", "f_nl": "f_NL"}  # of shw's own families
_BANDS = {"l1": "First band", "l2": "Second band", "l3": "Third band"}
# What a scale means on the sky.
_SIZES: dict[str, Callable[[Any], str]] = {
    "haar": lambda j: f"{sphere.cell_degrees(int(j)):.2g}° cells",
    "hat": lambda scale: f"{scale / 60:.3g}°",
    "minkowski": lambda scale: f"{scale / 60:.3g}°",
    "needlet": lambda band: f"l near {2**band}",
}


def capital(text: str) -> str:
    """Capitalise text that starts with a word, but not with a symbol such as r, µ or fNL."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{3,}(?![A-Z0-9])", text) else text


def _spaced(name: str) -> str:
    """Part the words that underscores join, but leave a symbol such as f_NL as it is."""
    return name.replace("_", " ") if re.fullmatch(r"[a-z]{2,}(_[a-z0-9]+)+", name) else name


def title(family: shw.Family | type[shw.Family]) -> str:
    """A family's name, as it stands by itself."""
    return "Anomalies" if family.name == "anomalies" else capital(str(family.title))


def dimension(family: shw.Family, dim: str) -> str:
    """The label of a dimension's control."""
    if abilities(family).triples:
        return _BANDS.get(dim, capital(dim))
    return _HAARS[dim] if dim in _HAARS and abilities(family).cells else capital(_spaced(dim))


def noun(family: shw.Family, dim: str) -> str:
    """A dimension's name within a sentence, as in "at every …"."""
    return "scale" if dim == "j" and abilities(family).cells else _spaced(dim)


def dimension_tip(family: shw.Family, dim: str) -> str:
    can = abilities(family)
    if dim == "statistic" or can.cells or can.profile or (can.floods and dim == "threshold"):
        return GLOSSARY[dim]
    if can.triples:
        return GLOSSARY["triple"]
    return f"The {axis_title(family, dim)} of the selected statistic."


def axis_title(family: shw.Family, dim: str) -> str:
    if dim == "statistic":
        return dim
    return "scale j" if dim == "j" and abilities(family).cells else str(family.axis_title(dim))


def statistic(family: shw.Family, label: Any) -> str:
    return _NAMES[label] if family.is_built_in() and label in _NAMES else _spaced(str(label))


def observed(sky: shw.Sky) -> str:
    """The observed share of the sky, which reads 100% only if nothing is masked."""
    share = float(sky.mask.mean())
    return f"{share:.0%}" if share < 0.995 or share == 1 else f"{min(share, 0.999):.1%}"


def shown_unit(stated: str) -> str:
    """The unit to show for a map. Arbitrary text from a file's header is never shown as one."""
    return stated if stated in ("µK", "µK·rad", "σ") else "map units"


def map_unit(sky: shw.Sky) -> str:
    return shown_unit(sky.unit)


def unit(family: shw.Family, label: Any, sky_unit: str) -> str:
    return str(family.units.get(label, "")).replace("{unit}", sky_unit)


def statistic_axis(family: shw.Family, label: Any, sky_unit: str) -> str:
    name, measured_in = statistic(family, label), unit(family, label, sky_unit)
    return f"{name} ({measured_in})" if measured_in else name


def counted(family: shw.Family, label: Any) -> str:
    """The things that a statistic's count counts, such as cells or pixels."""
    can = abilities(family)
    if can.cells:
        return "pairs of cells" if label == "correlation" else "cells"
    if can.floods:
        return "squares of pixels" if label in ("boundary", "genus") else "pixels"
    return str(family.counted)


def explanation(family: shw.Family, label: Any) -> str:
    """The sentence that explains a statistic. A family from outside shw keeps its own over the glossary's."""
    can = abilities(family)
    usual = GLOSSARY.get(label) if can.cells or can.profile else None
    return str(usual if usual and family.is_built_in() else family.explanations.get(label, usual or ""))


def summary(kind: type[shw.Family]) -> str:
    return GLOSSARY[kind.name] if kind.is_built_in() and kind.name in GLOSSARY else str(kind.summary)


def tick(family: shw.Family, dim: str, label: Any) -> str:
    if dim == "statistic":
        return statistic(family, label)
    return str(label) if isinstance(label, str | bool) else f"{label:g}"


def ticks(family: shw.Family, dim: str) -> list[str]:
    return [tick(family, dim, label) for label in labels_of(family)[dim]]


def further_ticks(family: shw.Family, count: int) -> list[str]:
    """Ticks for the dimension beside the statistic and the scale. They are blank unless there are few."""
    dims = [dim for dim in family.labels if dim not in ("statistic", family.scale_dim)]
    if len(dims) > 1 or count > 4:
        return [""] * count
    first, *others = (tick(family, dims[0], label) for label in family.labels[dims[0]])
    return [f"{dims[0]}={first}" if abilities(family).cells else first, *others]


def short(family: shw.Family, dim: str, label: Any) -> str:
    return capital(statistic(family, label)) if dim == "statistic" else str(family.describe(dim, label))


def long(family: shw.Family, dim: str, label: Any) -> str:
    size = _SIZES.get(family.name) if dim == family.scale_dim else None
    return short(family, dim, label) + (f" ({size(label)})" if size else "")


def in_words(family: shw.Family, case: Case) -> str:
    """A whole case, without its angle, as it stands within a sentence."""
    return str(family.case_text(case)).replace(
        str(case["statistic"]), statistic(family, case["statistic"]), 1
    )


def case_text(family: shw.Family, case: Case) -> str:
    return capital(in_words(family, case)) + turn_text(case, family)


def where(family: shw.Family, case: Case) -> list[str]:
    """The labels of a case other than its statistic, in words."""
    return [
        short(family, dim, label) if dim in family.labels else turn_text({dim: label}, family).lstrip(", ")
        for dim, label in case.items()
        if dim != "statistic"
    ]


def coefficients_title(family: shw.Family) -> str:
    return "The smoothed sky" if abilities(family).floods else f"{title(family)} coefficients"


def what_it_does(family: shw.Family) -> str:
    can = abilities(family)
    if can.cells:
        return f"This {term('wavelet')} takes differences between neighbouring cells."
    return f"This {term('wavelet')} compares each spot with the ring around it." if can.profile else ""
