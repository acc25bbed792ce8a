"""The test that is on the page, as Python and as a command."""

from typing import Any

from shw_core.datasets.named import available

from ..live import fields
from ..session import code
from ..session.request.keys import KEYS
from ..texts import code as texts
from .base import View


def _of_command(shown: code.Shown) -> list[fields.Field]:
    if (command := code.command(shown)) is None:
        return [fields.html(texts.NO_COMMAND)]
    remark = texts.tests(with_paper=bool(shown.paper)) if "angle" in shown.case else ""
    return [fields.field("code", "command", texts.COMMAND, text=command), fields.html(remark, "faint")]


class Code(View):
    """The page's test as a Python program and as a command, each with a button that copies it."""

    watches = ("result", "joint", "progress", "families", "labels", *KEYS)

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
            ]
        )
