"""Finding a family by its name, and giving it its options."""

import contextlib
import dataclasses
import inspect
from collections.abc import Mapping, Sequence
from importlib.metadata import entry_points
from typing import Any

from ..base.advice import Option, ShwError
from . import validation
from .family import BUILT_IN, FAMILIES, RESERVED, SHIPPED, Family

GROUP = "shw.families"
ALL = "all"
Wanted = str | type[Family] | Family


def _installed() -> list[str]:
    return sorted(point.name for point in entry_points(group=GROUP))


def _is_users(name: str) -> bool:
    return name in FAMILIES and not FAMILIES[name].is_built_in()


def names() -> tuple[str, ...]:
    """Return the names that "all" stands for: those of `BUILT_IN`, and those of installed packages.

    One of shw's own steps aside if a user's family has its name, which only loading a package can show.
    """
    installed = _installed()
    for name in installed:
        with contextlib.suppress(ShwError, SystemExit):  # whoever asks for that family is told
            _named(name)
    return tuple(dict.fromkeys((*(name for name in BUILT_IN if not _is_users(name)), *installed)))


def _load(name: str) -> Any:
    """Import the family of the entry point with this name, or return None if there is no such entry point."""
    for point in entry_points(group=GROUP):
        try:
            if point.name == name:
                return point.load()
        except Exception as error:
            raise ShwError(
                f"The family {name} ({point.value}) cannot be loaded: {type(error).__name__}: {error}"
            ) from error
    return None


def _named(name: str) -> Any:
    """Find the family of a name. A package keeps one that shw has since given to a family of its own."""
    known = FAMILIES.get(name)
    return known if known and (name in RESERVED or not known.is_built_in()) else _load(name) or known


def kind_of(wanted: Wanted) -> type[Family]:
    """Return the class of a family that is given as a name, a class or an instance."""
    kind: Any = _named(wanted) if isinstance(wanted, str) else wanted
    kind = type(kind) if isinstance(kind, Family) else kind
    if not (isinstance(kind, type) and issubclass(kind, Family)):
        known = dict.fromkeys(
            (*names(), *(name for name, family in FAMILIES.items() if not inspect.isabstract(family)))
        )
        raise ShwError(
            f"There is no wavelet {wanted!r}, nor any other family of that name. Give ",
            Option("family", tuple(known)),
            ".",
        )
    if inspect.isabstract(kind):
        raise ShwError(f"The family {kind.name} lacks {' and '.join(sorted(kind.__abstractmethods__))}.")
    annotated = set(inspect.get_annotations(kind))
    if (
        annotated
        and "__dataclass_fields__" not in vars(kind)
        and not annotated & {*dir(Family), "name", "title"}
    ):
        dataclasses.dataclass(frozen=True)(kind)  # its options were declared without the decorator
    return kind


def for_stored(name: str, *, by_user: bool) -> type[Family]:
    """Return the class of the family that a null names, whose entry point may have another name.

    `by_user` tells a user's family from one of shw's own that has the same name.
    """
    if name in SHIPPED and (name in RESERVED or not by_user):
        return SHIPPED[name]
    for point in () if _is_users(name) else (name, *_installed()):
        with contextlib.suppress(ShwError):
            if not _is_users(name):
                _load(point)
    if not _is_users(name):
        raise ShwError(
            f"The null is of the family {name!r}. Install its package, or import the code that defines it "
            "first."
        )
    return kind_of(name)


def _unused_option(kinds: Sequence[type[Family]], name: str) -> ShwError:
    able = tuple(family for family in BUILT_IN if name in SHIPPED[family].option_names())
    others = (", or give ", Option("family", able)) if able else ()
    subject = f"The family {kinds[0].name} has" if len(kinds) == 1 else "These families have"
    return ShwError(f"{subject} no use for ", Option(name), ". Leave it out", *others, ".")


def choose(wanted: Wanted, nside: int, /, **options: Any) -> Family:
    """Build a family on this grid, and check its labels. An option that is None counts as not given."""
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
    fields = {field.name: field for field in dataclasses.fields(kind)}
    for name in kind.option_names():
        if name not in given and fields[name].default is fields[name].default_factory is dataclasses.MISSING:
            raise ShwError(f"The family {kind.name} needs ", Option(name), ".")
    return validation.labelled(kind(nside, **given))


def share_out(kinds: Sequence[type[Family]], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Divide the options among some families.

    An option goes to every family that takes it, or as ``FAMILY.OPTION`` to that family alone.
    """
    by_family: list[dict[str, Any]] = [{} for _ in kinds]
    for key, value in sorted(options.items(), key=lambda option: "." in option[0]):
        if value is not None:
            family, _, name = key.rpartition(".")
            takers = [
                at
                for at, kind in enumerate(kinds)
                if family in ("", kind.name) and name in kind.option_names()
            ]
            if not takers:
                raise _unused_option(kinds, key)
            if key == "scales" and len(takers) > 1:
                raise ShwError(
                    "Each family has scales of its own, so ",
                    Option("scales"),
                    " goes with one wavelet only. Name it, as in ",
                    Option(f"{kinds[takers[0]].name}.scales"),
                    ".",
                )
            for at in takers:
                by_family[at][name] = value
    return by_family


def is_several(wanted: Any) -> bool:
    """Tell whether ``family=`` asks for a joint test: by a list, by "all", or by names with commas."""
    return isinstance(wanted, list | tuple) or (
        isinstance(wanted, str) and wanted not in FAMILIES and (wanted == ALL or "," in wanted)
    )


def listed(wanted: Wanted | Sequence[Wanted]) -> list[Wanted]:
    """Return each family of a list, of "all", or of names with commas between them. No name comes twice."""
    if isinstance(wanted, str):
        parts = [wanted] if wanted in FAMILIES else [part.strip() for part in wanted.split(",")]
        return list(
            dict.fromkeys(family for part in parts for family in (names() if part == ALL else [part]))
        )
    if not isinstance(wanted, list | tuple):
        return [wanted]  # type: ignore[list-item]
    if not wanted:
        raise ShwError("Give at least one ", Option("family"), ".")
    families = [family for part in wanted for family in listed(part)]
    return [
        family
        for at, family in enumerate(families)
        if not (isinstance(family, str) and family in families[:at])
    ]


def either(family: Any, wavelet: Any) -> Any:
    """Return the family given as `family`, or under the older keyword `wavelet`. The default is Haar."""
    if family is not None and wavelet not in (None, "haar", family):
        raise ShwError(
            "Give ", Option("family"), " or ", Option("wavelet"), ", which is its older name, not both."
        )
    return family if family is not None else "haar" if wavelet is None else wavelet
