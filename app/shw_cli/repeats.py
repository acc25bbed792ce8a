"""What a flag does when it is given again: its values combine, or it is refused. None is ever dropped."""

import argparse
from typing import Any


def refuse_another(parser: argparse.ArgumentParser, flag: str | None, earlier: Any, value: Any) -> None:
    """Refuse a flag's second value, unless it only repeats the first."""
    if repr(earlier) != repr(value):
        parser.error(f"{flag} is given twice, with different values. It takes one, so leave out the other")


class Once(argparse.Action):
    """The action of every flag that names no other. A subclass says how two values combine."""

    def combined(self, parser: argparse.ArgumentParser, flag: str | None, earlier: Any, value: Any) -> Any:
        refuse_another(parser, flag, earlier, value)
        return value

    def __call__(self, parser: Any, args: Any, values: Any, flag: str | None = None) -> None:
        given = vars(parser).setdefault("given", set())  # a default cannot be told from a value
        if self.dest in given:
            values = self.combined(parser, flag, getattr(args, self.dest), values)
        given.add(self.dest)
        setattr(args, self.dest, values)


class Switch(Once):
    """A flag with no value that is true, and false in its form ``--no-…``."""

    def __init__(self, option_strings: list[str], dest: str, **options: Any) -> None:
        super().__init__(option_strings, dest, nargs=0, **options)

    def __call__(self, parser: Any, args: Any, values: Any, flag: str | None = None) -> None:
        super().__call__(parser, args, not str(flag).startswith("--no-"), self.option_strings[0])


class Several(Once):
    """A flag of which every value counts. They make a list, and so do lists of numbers, end to end."""

    def combined(self, parser: argparse.ArgumentParser, flag: str | None, earlier: Any, value: Any) -> Any:
        return [item for part in (earlier, value) for item in (part if isinstance(part, list) else [part])]


class Names(Once):
    """A flag whose value is a list with commas, which a repeat makes longer."""

    def combined(self, parser: argparse.ArgumentParser, flag: str | None, earlier: Any, value: Any) -> Any:
        return ",".join(filter(None, (earlier, value)))
