"""The controls beside the tabs. Each tab has only those that change something on it."""

from ..live import fields
from ..texts.tabs import TABS
from ..views.controls import Controls
from ..views.injection import Injection


def has_case(tab: str) -> bool:
    """Whether a case is selected on a tab. A user's own tab has all the controls."""
    return tab in ("explore", "elsewhere", "tilt", "download") or tab not in TABS


def _has_family(tab: str) -> bool:
    """Whether a tab shows a family's test, and so the injected signal."""
    return has_case(tab) or tab in ("spectra", "model")


class TabControls(Controls):
    """Those controls of the sky, the family and the case that matter to the open tab."""

    watches = (*Controls.watches, "view")

    def _fields(self) -> list[fields.Field]:
        family = self._family() if _has_family(self.state.view) else []
        if self.state.view == "tilt":  # the globe stands in for the angle
            return self._sky() + family + [field for field in self._selection() if field["name"] != "angle"]
        return self._sky() + family + (self._case() if has_case(self.state.view) else [])


class TabInjection(Injection):
    """The controls of the injected signal, on the tabs that show it."""

    watches = (*Injection.watches, "view")

    def _draw(self, changed: set[str]) -> None:
        self.layout.visible = _has_family(self.state.view) or self.state.view == "limit"
        super()._draw(changed)

    @property
    def _offers_a_sky(self) -> bool:
        return bool(self.state.view != "limit")  # that tab has the same buttons
