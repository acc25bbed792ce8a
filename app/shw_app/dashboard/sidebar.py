"""The controls beside the tabs. Each tab has only those that change something on it."""

from ..live import fields
from ..views.controls import Controls, Injection

WITH_CASE = ("explore", "elsewhere", "download")
_WITH_FAMILY = (*WITH_CASE, "spectra", "model")  # and with the injected signal


class TabControls(Controls):
    """Those controls of the sky, the family and the case that matter to the open tab."""

    watches = (*Controls.watches, "view")

    def _fields(self) -> list[fields.Field]:
        family = self._family() if self.state.view in _WITH_FAMILY else []
        return self._sky() + family + (self._case() if self.state.view in WITH_CASE else [])


class TabInjection(Injection):
    """Those controls of the injected signal that matter to the open tab."""

    watches = (*Injection.watches, "view")

    def _fields(self) -> list[fields.Field]:
        if self.state.view in _WITH_FAMILY:
            return super()._fields()
        if self.state.view == "power" and (size := self._size()):  # it measures a signal of the injected size
            return [self._kind(), *size]
        return []
