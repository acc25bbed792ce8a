"""Messages that name options, and the error that bad input raises.

An `Advice` is a string in which options read as Python keywords. The command line and the dashboard respell
those options through `render`. Nothing is ever matched in the text, so a file's name stays as it is.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Option:
    """A keyword of the public functions, with no value, the value to give it, or a tuple of choices."""

    name: str
    value: Any = None

    def values(self, spell: Callable[[Any], str] = str) -> str:
        """Spell the value, or list the choices as "a, b or c"."""
        *others, last = map(spell, self.value if isinstance(self.value, tuple) else (self.value,))
        return f"{', '.join(others)} or {last}" if others else last

    def __str__(self) -> str:
        return f"{self.name}={'…' if self.value is None else self.values(repr)}"


@dataclass(frozen=True)
class Fetch(Option):
    """A call that fetches the sky `name`: by download, or from a folder of the user's if `value` is true."""

    def __str__(self) -> str:
        return f"fetch({self.name!r}, FOLDER)" if self.value else f"fetch({self.name!r})"


@dataclass(frozen=True)
class Call(Option):
    """An option of the command line that in Python is a function of the same name, with the sky first."""

    def __str__(self) -> str:
        return f"{self.name}(sky)"


class Advice(str):
    """A message made of text and `Option`s, which are kept apart in `parts`."""

    __slots__ = ("parts",)
    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> "Advice":
        flat = tuple(inner for part in parts for inner in getattr(part, "parts", (part,)))
        advice = super().__new__(cls, "".join(map(str, flat)))
        advice.parts = flat
        return advice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts


def option_for(role: str, fact: str, value: Any = None) -> Option:
    """Return the option that settles one fact about one input, such as ``mask_column``."""
    return Option(fact if role == "map" else f"{role}_{fact}", value)


def render(message: str, spell: Callable[[Option], str]) -> str:
    """Return a message with each of its options spelt by `spell`. A plain string is unchanged."""
    return "".join(spell(part) if isinstance(part, Option) else part for part in Advice(message).parts)


class ShwError(ValueError):
    """The `ValueError` raised for input that shw cannot use.

    Its message names the cause and is fit to show to a user.

    Parameters
    ----------
    *parts
        The parts of the message, in order: text, and any options that it names.

    Attributes
    ----------
    advice : str
        The message, with its options spelt as Python keywords.

    Examples
    --------
    >>> try:
    ...     shw.load_sky("wmap", cut=95)
    ... except shw.ShwError as error:
    ...     print(error)
    The cut must be at least 0 and below 90 degrees, not 95.
    """

    def __init__(self, *parts: str | Option) -> None:
        self.advice = Advice(*parts)
        super().__init__(self.advice)
