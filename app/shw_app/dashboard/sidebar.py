"""The controls beside the tabs. Each tab has only those that change something on it."""

from ..live import fields
from ..views.controls import Controls
from ..views.injection import Injection

WITH_CASE = ("explore", "elsewhere", "download")
_WITH_FAMILY = (*WITH_CASE, "spectra", "model")  # and with the injected signal


class TabControls(Controls):
    """Those controls of the sky, the family and the case that matter to the open tab."""

    watches = (*Controls.watches, "view")

    def _fields(self) -> list[fields.Field]:
        family = self._family() if self.state.view in _WITH_FAMILY else []
        return self._sky() + family + (self._case() if self.state.view in WITH_CASE else [])


class TabInjection(Injection):
    """The controls of the injected signal, on the tabs that show it."""

    watches = (*Injection.watches, "view")

    def _draw(self, changed: set[str]) -> None:
        self.layout.visible = self.state.view in _WITH_FAMILY
        super()._draw(changed)
