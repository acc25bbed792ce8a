"""The method in short, with pictures, and the sky's provenance."""

from functools import cache
from typing import Any

import numpy as np

from shw_core import families

from ..live.panes import box
from ..plots import cases
from ..style import stencils
from ..style.sketches import sketch
from ..texts import method as texts
from ..texts.skies import provenance
from .base import View

_BESIDE = (
    ":host { display: grid !important; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), "
    "1fr)); gap: 0 20px; }"
)


@cache
def method_html() -> str:
    z = np.linspace(-4, 4, 121)
    gaussian, shifted = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), (2 * z + 4).clip(0)
    shapes = {  # a gamma and a Laplace distribution, each of mean 0 and variance 1
        texts.SKEWED: shifted**3 * np.exp(-shifted) / 3,
        texts.PEAKED: np.exp(-np.sqrt(2) * np.abs(z)) / np.sqrt(2),
    }
    curves = {
        texts.HAT: cases.profile(families.choose("hat", 32), 300),
        texts.NEEDLET: cases.profile(families.choose("needlet", 32), 4),
    }
    return texts.prose(
        stencils=stencils.gallery(),
        shapes="".join(sketch(title, z, 1.4 * y, 1.4 * gaussian) for title, y in shapes.items()),
        profiles="".join(sketch(title, x, y, 0 * y) for title, (x, y) in curves.items()),
    )


class Method(View):
    """The method with pictures and formulas, and where the sky and its model came from.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("scene", "result")

    def _build(self) -> Any:
        self._sky = self._pane("text", "provenance", html="")
        return box(_BESIDE, self._pane("text", "method", html=method_html()), self._sky)

    def _draw(self, changed: set[str]) -> None:
        scene = self.state.scene
        self._sky.show(html=provenance(scene.sky, scene.model, self.state.result) if scene else "")
