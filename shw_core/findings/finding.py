"""A finding is something that shw noticed: a code, a severity and the numbers behind it.

Each kind of finding is declared once, by decorating the function that writes its sentence. Calling that
function gives a `Finding`. The sentence is written only when somebody asks for `message`, and no code reads
it.
"""

import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, Generic, ParamSpec, TypeVar

from ..base.advice import Advice, Option

Numbers = ParamSpec("Numbers")
Class = TypeVar("Class")
Sentence = str | tuple[str | Option, ...]


class Severity(StrEnum):
    """What a finding does to the conclusion."""

    NOTE = "note"  # nothing
    WARNING = "warning"  # a small p gives no verdict
    NO_VERDICT = "no-verdict"  # no p gives a verdict


class Cause(Enum):
    """What a warning points to. Later checks use this to decide what is still worth looking for."""

    OTHER = auto()
    MISREADING = auto()  # an input may have been read wrongly
    DEFECT = auto()  # the map or its null has a defect that would fail any test by itself


@dataclass(frozen=True)
class Finding:
    """Something that shw noticed about a sky, a model or a test.

    Attributes
    ----------
    code : str
        What was found, such as ``"dipole-left-in"``. The manual lists every code.
    severity : str
        ``"note"``, ``"warning"`` or ``"no-verdict"``.
    numbers : dict
        The measurements and names behind it, in types that JSON can hold.
    map : str or None
        The map that it is about, where several were read.
    """

    code: str
    severity: Severity
    numbers: Mapping[str, Any] = field(hash=False)
    map: str | None = None

    @property
    def message(self) -> str:
        """The finding in words. The wording may change between releases, and the code will not."""
        sentence = KINDS[self.code].sentence(**self.numbers)
        parts = (sentence,) if isinstance(sentence, str) else sentence
        return Advice(f"{self.map}: " if self.map else "", *parts)

    @property
    def cause(self) -> Cause:
        """What the finding points to: a misreading, a defect or anything else."""
        return KINDS[self.code].cause

    def is_a(self, *kinds: "Kind[...]") -> bool:
        """Tell whether the finding is of any of these kinds."""
        return any(self.code == kind.code for kind in kinds)

    def as_record(self) -> dict[str, Any]:
        """Give the finding as a file stores it."""
        return {"code": self.code, "numbers": dict(self.numbers)}

    @staticmethod
    def from_record(record: Mapping[str, Any]) -> "Finding":
        """Read `as_record`'s result. A damaged one raises KeyError, TypeError or ValueError."""
        finding = KINDS[record["code"]](**record["numbers"])
        assert finding.message is not None  # numbers of the wrong type fail here, and not in a report
        return finding


def _plain(value: Any) -> Any:
    """Convert a value to what would come back from JSON, so that a stored finding equals the original."""
    if isinstance(value, str):  # an Advice keeps its options
        return value
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


@dataclass
class Kind(Generic[Numbers]):
    """One kind of finding. Call it with the finding's numbers."""

    code: str
    severity: Severity
    cause: Cause
    sentence: Callable[Numbers, Sentence]

    def __post_init__(self) -> None:
        self._signature = inspect.signature(self.sentence)

    def __call__(self, *args: Numbers.args, **kwargs: Numbers.kwargs) -> Finding:
        numbers = self._signature.bind(*args, **kwargs).arguments
        return Finding(self.code, self.severity, {name: _plain(value) for name, value in numbers.items()})


KINDS: dict[str, Kind[...]] = {}


class _Declare:
    """A decorator that declares a kind of finding. Its code is the function's name, with hyphens."""

    def __init__(self, severity: Severity, cause: Cause = Cause.OTHER) -> None:
        self._severity, self._cause = severity, cause

    def __call__(self, sentence: Callable[Numbers, Sentence]) -> Kind[Numbers]:
        code = sentence.__name__.replace("_", "-")
        KINDS[code] = kind = Kind(code, self._severity, self._cause, sentence)
        return kind


note = _Declare(Severity.NOTE)
warning = _Declare(Severity.WARNING)
warning_of_misreading = _Declare(Severity.WARNING, Cause.MISREADING)
warning_of_defect = _Declare(Severity.WARNING, Cause.DEFECT)
no_verdict = _Declare(Severity.NO_VERDICT, Cause.DEFECT)


@note
def other_note(text: str) -> Sentence:
    return text


@warning
def other_warning(text: str) -> Sentence:
    return text


def distinct(*groups: Iterable[Finding]) -> tuple[Finding, ...]:
    """Join the findings of several groups in order, each once."""
    return tuple(dict.fromkeys(finding for group in groups for finding in group))


def messages(findings: Iterable[Finding], *, notes: bool) -> tuple[str, ...]:
    """Write the sentences of the notes, or else of all the graver findings."""
    return tuple(finding.message for finding in findings if (finding.severity == Severity.NOTE) == notes)


class HasFindings:
    """A base for classes that have `findings`. It adds their sentences, as `notes` and `warnings`."""

    findings: tuple[Finding, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The messages of the findings that do not bear on the conclusion."""
        return messages(self.findings, notes=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of the findings that put a verdict in doubt."""
        return messages(self.findings, notes=False)

    def _keep_sentences(self, notes: Iterable[str], warnings: Iterable[str] = ()) -> None:
        given = (*map(other_note, notes), *map(other_warning, warnings))
        object.__setattr__(self, "findings", (*self.findings, *given))


def takes_sentences(cls: type[Class]) -> type[Class]:
    """Let a dataclass take `notes` and `warnings` as InitVars, and still inherit those properties.

    The released constructors of `Sky`, `Model` and `Result` have these arguments. They are not fields, so
    `dataclasses.replace` must not copy them.
    """
    for name in {"notes", "warnings"} & set(vars(cls)):
        delattr(cls, name)
        del vars(cls)["__dataclass_fields__"][name]
    return cls
