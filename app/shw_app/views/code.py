"""The test that is on the page, as Python and as a command."""

from typing import Any

from shw_core.datasets.named import available

from ..live import fields
from ..session import code
from ..session.background.limits import Standing
from ..session.background.tilts import Tilted
from ..session.request.keys import KEYS
from ..texts import code as texts
from .base import View


def _of_command(shown: code.Shown) -> list[fields.Field]:
    if (command := code.command(shown)) is None:
        return [fields.html(texts.NO_COMMAND)]
    remark = texts.tests(with_paper=bool(shown.paper)) if "angle" in shown.case else ""
    return [fields.field("code", "command", texts.COMMAND, text=command), fields.html(remark, "faint")]


def _any_way_up(shown: code.Shown, sample: Tilted | None) -> list[fields.Field]:
    """The test of that tab, once the page has run it."""
    if not (sample and sample.result and sample.final) or shown.loading is None:
        return []
    shown = shown.any_way_up(len(sample.result.tried))
    program = fields.field("code", "tilt-python", texts.TILT_PYTHON, text=code.python_any_way_up(shown))
    commands = [
        fields.field("code", "tilt-command", texts.TILT_COMMAND, text=line) for line in code.commands(shown)
    ]
    return [fields.html(texts.ANY_WAY_UP), program, *commands]


def _how_much(standing: Standing) -> list[fields.Field]:
    """The limits of that tab, while they are those of the page's settings."""
    if not (standing.found and standing.is_current):
        return []
    program = fields.field("code", "limit-python", texts.LIMIT_PYTHON, text=code.python_limit(standing.found))
    commands = [
        fields.field("code", "limit-command", texts.LIMIT_COMMAND, text=line)
        for line in filter(None, [code.command_limit(standing.found)])
    ]
    return [fields.html(texts.HOW_MUCH), program, *commands]


class Code(View):
    """The page's test as a Python program and as a command, each with a button that copies it."""

    watches = ("result", "joint", "progress", "families", "labels", "sample", "limits", *KEYS)

    def _build(self) -> Any:
        return self._pane("form", "code", fields=[])

    def _draw(self, changed: set[str]) -> None:
        if (shown := code.shown_by(self.state)) is None:
            return self.layout.show(fields=[fields.html(f"{texts.ABOUT} {texts.WAITING}")])
        has_files = shown.loading and shown.loading[0]["source"] not in available()
        self.layout.show(
            fields=[
                fields.html(f"{texts.ABOUT} {texts.files(shown.files_apart)}" if has_files else texts.ABOUT),
                fields.field("code", "python", texts.PYTHON, text=code.python(shown)),
                *_of_command(shown),
                *_any_way_up(shown, self.state.sample),
                *_how_much(self.state.limits),
            ]
        )
