"""The test that is on the page, as Python and as a command."""

from typing import Any

from shw_core.datasets.named import available

from ..live import fields
from ..session import code
from ..session.recipe import Recipe, recipe_of
from ..session.request.keys import KEYS
from ..texts import code as texts
from ..texts.advice import warnings_html
from .base import View


def _of_command(recipe: Recipe) -> list[fields.Field]:
    if (command := code.command(recipe)) is None:
        return [fields.html(texts.NO_COMMAND)]
    remarks = [texts.CLOUD] * recipe.hides_cloud + [texts.TWO_TESTS] * ("angle" in recipe.case)
    return [
        fields.field("code", "command", texts.COMMAND, text=command),
        fields.html(" ".join(remarks), "faint"),
    ]


class Code(View):
    """Each has a button that copies it."""

    watches = ("result", "joint", "progress", "families", "labels", *KEYS)

    def _build(self) -> Any:
        return self._piece("form", "code", fields=[])

    def _draw(self, changed: set[str]) -> None:
        if (recipe := recipe_of(self.state)) is None:
            return self.layout.show(fields=[fields.html(f"{texts.ABOUT} {texts.WAITING}")])
        doubts = [texts.INEXACT] * (not recipe.loading.exact) + [texts.LOSES_FAMILIES] * recipe.loses_families
        has_files = recipe.loading.sky not in (None, *available())
        self.layout.show(
            fields=[
                fields.html(texts.ABOUT + f" {texts.FILES}" * has_files + warnings_html(doubts)),
                fields.field("code", "python", texts.PYTHON, text=code.python(recipe)),
                *_of_command(recipe),
            ]
        )
