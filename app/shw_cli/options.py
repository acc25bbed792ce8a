"""A family's own options as flags. Each is read by the type of its default, or else as it looks."""

import argparse
import contextlib
import dataclasses
import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from .repeats import Names, refuse_another

_SEQUENCES = ("tuple", "list", "Sequence", "rray")


def _literal(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except ValueError:
        with contextlib.suppress(ValueError):
            return float(text)
        return text


def value_of(field: dataclasses.Field[Any], text: str) -> Any:
    """Read an option's value from text, as the type of its default. Commas part the items of a sequence."""
    import numpy as np

    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    declared, value = str(field.type), _literal(text)
    several = isinstance(default, tuple | list | np.ndarray) or any(word in declared for word in _SEQUENCES)
    if not several and (isinstance(default, str) or field.type in (str, "str")):
        return text
    if not several and isinstance(default, int | float):
        if not isinstance(value, int | float) or (isinstance(default, bool) and value not in (0, 1)):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not {'true or false' if isinstance(default, bool) else 'a number'}"
            )
        return type(default)(value) if isinstance(default, bool | float) else value
    if not isinstance(value, list) and (several or "," in text):
        value = [_literal(part) for part in text.split(",")]
    if not isinstance(value, list):
        return value
    return np.array(value) if isinstance(default, np.ndarray) or "rray" in declared else tuple(value)


def _fields_of(wanted: str | None) -> Iterator[tuple[str, dataclasses.Field[Any]]]:
    """The options of the families that are named. One that cannot be loaded is reported later."""
    if wanted is not None:
        from shw_core import ShwError, families

        for name in families.listed(wanted):
            with contextlib.suppress(ShwError):
                kind = families.kind_of(name)
                for field in dataclasses.fields(kind):
                    if field.name in kind.option_names():
                        yield kind.name, field


class _Collect(argparse.Action):
    """Gathers the flags of the families' options in the dict ``args.options``."""

    def __call__(self, parser: Any, args: Any, values: Any, flag: str | None = None) -> None:
        refuse_another(parser, flag, (args.options or {}).get(self.const, values), values)
        args.options = {**(args.options or {}), self.const: values}


def add_flags(parser: argparse.ArgumentParser, wanted: str | None) -> None:
    """Add ``--FAMILY.NAME`` for every option, and ``--NAME`` too if no other flag has that name."""
    add = parser.add_argument_group("options of the chosen families").add_argument
    parser.set_defaults(options=None)
    for family, field in _fields_of(wanted):
        default = (
            "" if field.default is None or field.default is dataclasses.MISSING else f" ({field.default})"
        )
        text = f"{field.metadata.get('help', f'an option of {family}')}{default}".replace("%", "%%")
        for key in (field.name, f"{family}.{field.name}"):
            with contextlib.suppress(argparse.ArgumentError):
                how: dict[str, Any] = {"action": _Collect, "const": key, "type": partial(value_of, field)}
                add(f"--{key.replace('_', '-')}", dest="options", metavar="VALUE", help=text, **how)


def named_in(argv: Sequence[str]) -> str | None:
    """The families that a command line names, before it is parsed."""
    scout = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    scout.add_argument("--family", "--wavelet", nargs="?", action=Names)
    return scout.parse_known_args(argv)[0].family
