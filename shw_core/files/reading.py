"""What was read from one input, so that a misread can be seen."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..findings import Finding

FACTS = ("table", "column", "unit", "ordering", "frame", "kind")


@dataclass(frozen=True)
class Reading:
    """The record of how one input was read: its file, table, column, unit, ordering and so on.

    `role` is "map", "mask", "noise", "spectrum" or "beam". `assumed` names the facts that nothing stated.
    """

    role: str
    file: str
    table: str | None = None
    column: str | None = None
    unit: str | None = None  # of the stored numbers
    ordering: str | None = None
    frame: str | None = None
    kind: str | None = None  # what the numbers mean
    assumed: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = field(default=(), repr=False)  # the warnings about this input
    path: Path | None = field(default=None, repr=False)
    ordering_given: bool = field(default=False, repr=False)  # then it also serves files that state none
    pixels: str | None = None  # "averaged" or "sampled", once the user or a model has said
    pixels_assumed: bool = False

    def as_dict(self) -> dict[str, Any]:
        names = ("role", "file", *FACTS, *(("pixels", "pixels_assumed") if self.pixels else ()))
        return {name: getattr(self, name) for name in names} | {"assumed": list(self.assumed)}

    def __str__(self) -> str:
        facts = []
        for name in (*FACTS, "pixels"):
            if (value := getattr(self, name)) is not None:
                fact = str(value) if name == "kind" else f"{name} {value}"
                assumed = self.pixels_assumed if name == "pixels" else name in self.assumed
                facts.append(f"{fact} (assumed)" if assumed else fact)
        return f"{self.role.capitalize()}: {', '.join([self.file, *facts])}"


def describe(source: Any, role: str = "map") -> str:
    """Return the name by which messages call an input."""
    if isinstance(source, str | Path):
        return Path(source).name
    return source.name if hasattr(source, "observed") else f"the {role} array"


def path_of(source: object) -> Path | None:
    """Return the absolute path of an input, or None for an object in memory."""
    return Path(source).expanduser().resolve() if isinstance(source, str | Path) else None
