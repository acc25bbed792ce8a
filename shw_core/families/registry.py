"""Finding a family by its name, and giving it its options."""

import dataclasses
import inspect
from collections.abc import Mapping, Sequence
from importlib.metadata import entry_points
from typing import Any

from ..base.advice import Option, ShwError
from . import validation
from .family import BUILT_IN, FAMILIES, Family

GROUP = "shw.families"
ALL = "all"
Wanted = str | type[Family] | Family


def names() -> tuple[str, ...]:
    """shw's own families, and those that installed packages offer."""
    return tuple(dict.fromkeys((*BUILT_IN, *sorted(one.name for one in entry_points(group=GROUP)))))


def _load(name: str) -> Any:
    for point in entry_points(group=GROUP):
        try:
            if point.name == name:
                return point.load()
        except Exception as error:
            raise ShwError(
                f"The family {name} ({point.value}) cannot be loaded: {type(error).__name__}: {error}"
            ) from error
    return None


def kind_of(wanted: Wanted) -> type[Family]:
    kind: Any = (FAMILIES.get(wanted) or _load(wanted)) if isinstance(wanted, str) else wanted
    kind = type(kind) if isinstance(kind, Family) else kind
    if not (isinstance(kind, type) and issubclass(kind, Family)):
        known = dict.fromkeys(
            (*names(), *(name for name, one in FAMILIES.items() if not inspect.isabstract(one)))
        )
        raise ShwError(
            f"There is no wavelet {wanted!r}, nor any other family of that name. Give ",
            Option("family", tuple(known)),
            ".",
        )
    if inspect.isabstract(kind):
        raise ShwError(f"The family {kind.name} lacks {' and '.join(sorted(kind.__abstractmethods__))}.")
    own = set(inspect.get_annotations(kind))
    if own and "__dataclass_fields__" not in vars(kind) and not own & {*dir(Family), "name", "title"}:
        dataclasses.dataclass(frozen=True)(kind)  # its options were declared without the decorator
    return kind


def for_stored(name: str) -> type[Family]:
    """The family that a null names. Its entry point may have another name than it has itself."""
    for point in () if name in FAMILIES else (name, *names()):
        try:
            if name not in FAMILIES:
                _load(point)
        except ShwError:
            continue
    if name not in FAMILIES:
        raise ShwError(
            f"The null is of the family {name!r}. Install its package, or import the code that defines it "
            "first."
        )
    return kind_of(name)


def _idle(kinds: Sequence[type[Family]], name: str) -> ShwError:
    able = tuple(one for one in BUILT_IN if name in kind_of(one).option_names())
    others = (", or give ", Option("family", able)) if able else ()
    subject = f"The family {kinds[0].name} has" if len(kinds) == 1 else "These families have"
    return ShwError(f"{subject} no use for ", Option(name), ". Leave it out", *others, ".")


def choose(wanted: Wanted, nside: int, /, **options: Any) -> Family:
    """A family on this grid, with its labels checked. Options that are None are not given."""
    kind = kind_of(wanted)
    (given,) = share_out([kind], options)
    if nside < kind.min_nside:
        raise ShwError(
            f"The family {kind.name} needs Nside {kind.min_nside} or more, and the map has {nside}."
        )
    if isinstance(wanted, Family):
        if wanted.nside == nside and not given:
            return validation.labelled(wanted)
        given = {name: getattr(wanted, name) for name in kind.option_names()} | given
    fields = {one.name: one for one in dataclasses.fields(kind)}
    for name in kind.option_names():
        if name not in given and fields[name].default is fields[name].default_factory is dataclasses.MISSING:
            raise ShwError(f"The family {kind.name} needs ", Option(name), ".")
    return validation.labelled(kind(nside, **given))


def share_out(kinds: Sequence[type[Family]], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The options of each family. One is for all that take it, or as FAMILY.OPTION for that family alone."""
    found: list[dict[str, Any]] = [{} for _ in kinds]
    for key, value in sorted(options.items(), key=lambda item: "." in item[0]):
        if value is not None:
            family, _, name = key.rpartition(".")
            takers = [
                at
                for at, kind in enumerate(kinds)
                if family in ("", kind.name) and name in kind.option_names()
            ]
            if not takers:
                raise _idle(kinds, key)
            if key == "scales" and len(takers) > 1:
                raise ShwError(
                    "Each family has scales of its own, so ",
                    Option("scales"),
                    " goes with one wavelet only. Name it, as in ",
                    Option(f"{kinds[takers[0]].name}.scales"),
                    ".",
                )
            for at in takers:
                found[at][name] = value
    return found


def is_several(wanted: Any) -> bool:
    return isinstance(wanted, list | tuple) or (
        isinstance(wanted, str) and wanted not in FAMILIES and (wanted == ALL or "," in wanted)
    )


def listed(wanted: Wanted | Sequence[Wanted]) -> list[Wanted]:
    """Each family of a list, of "all", or of names with commas between them."""
    if isinstance(wanted, str):
        parts = [wanted] if wanted in FAMILIES else [part.strip() for part in wanted.split(",")]
        return list(dict.fromkeys(one for part in parts for one in (names() if part == ALL else [part])))
    if not isinstance(wanted, list | tuple):
        return [wanted]  # type: ignore[list-item]
    if not wanted:
        raise ShwError("Give at least one ", Option("family"), ".")
    found = [one for part in wanted for one in listed(part)]
    return [one for at, one in enumerate(found) if not (isinstance(one, str) and one in found[:at])]


def either(family: Any, wavelet: Any) -> Any:
    """`wavelet` is the older name of the option `family`."""
    if family is not None and wavelet not in (None, "haar", family):
        raise ShwError(
            "Give ", Option("family"), " or ", Option("wavelet"), ", which is its older name, not both."
        )
    return family if family is not None else "haar" if wavelet is None else wavelet
