"""Changing the cut, the model and the number of skies."""

from functools import partial
from typing import Any

import panel as pn

from ..state import OWN
from ..widgets import NumberField, bound, button, text
from .base import View
from .controls import Status

_SPECTRA = {
    "The sky's own": OWN,
    "Standard CDM": "scdm",
    "ΛCDM (Planck 2018)": "lcdm",
    "Fitted to the map": "fit",
}


class ModelEditor(View):
    """Cut, coverage, spectrum, beam, noise, axis and number of skies. A change simulates the null again."""

    def _build(self) -> Any:
        state = self.state
        number = partial(bound, NumberField, state, step=1)
        own = partial(number, placeholder="the sky's own")
        self.status = Status(state)
        return pn.Column(
            text("<h3>Model</h3><br>A change simulates the null again."),
            own("cut", "Galactic cut (°)"),
            number("min_coverage", "Minimum coverage", step=0.05),
            bound(pn.widgets.Checkbox, state, "remove_dipole", "Remove monopole and dipole", margin=8),
            bound(pn.widgets.Select, state, "spectrum", "Spectrum", options=_SPECTRA),
            own("beam", "Beam FWHM (°)"),
            own("noise", "Noise (µK a pixel)", step=10),
            number("axis_lon", "Axis longitude (°)", step=5),
            number("axis_lat", "Axis latitude (°)", step=5),
            bound(pn.widgets.IntInput, state, "n_skies", "Simulated skies", step=1000),
            button("Reset the model", lambda: state.param.update(state.defaults_for(state.sky))),
            button("New Gaussian sky", self._new_sky),
            self.status,
            width=250,
        )

    def _new_sky(self) -> None:
        state = self.state
        state.param.update(sky="gaussian", sky_seed=state.sky_seed + 1)
