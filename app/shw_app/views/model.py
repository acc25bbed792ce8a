"""Changing the model, and seeing what it is."""

from typing import Any

import shw_core as shw

from .. import plots
from ..families import abilities
from ..live import fields
from ..live.panes import box
from ..plots import cases
from ..session.request.choice import SimpleOption
from ..session.request.keys import OWN
from ..session.request.settings import defaults_for, family_of, shares_energy, simple_options
from ..session.request.sources import OwnSky
from ..texts import keys
from ..texts import model as texts
from ..texts.skies import inputs_html
from .base import View
from .controls import Status

# Two cards to a row where they fit, and an odd one takes a whole row.
_GRID = """
:host { flex-flow: row wrap !important; align-content: start; }
:host > :not(style, link) { flex: 1 1 max(340px, 34%) !important; }
:host > .shw-inputs:not(style, link) { flex-basis: 100% !important; }
"""
_MAP_WIDTH = 400


def _option(family: type[shw.Family], key: str, option: SimpleOption) -> fields.Field:
    name, caption = f"options.{key}", texts.option(family, key.rpartition(".")[2], option.help)
    if option.kind is bool:
        return fields.field("checkbox", name, caption)
    limits = {"low": -option.largest, "high": option.largest, "whole": option.kind is int}
    return fields.field("number", name, caption, optional=option.value is None, **limits)


class ModelEditor(View):
    """The controls for the mask, the axis, the model, the family's options and the number of skies.

    A change simulates the null again, in the background.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    """

    watches = ("family", "scene", "sky", "spectrum")

    def _build(self) -> Any:
        self._form, self.status = self._pane("form", fields=[], asks=True), Status(self.state)
        return box("", self._form, self.status.layout, width=250, sizing_mode=None)

    def _number(self, name: str, **more: Any) -> fields.Field:
        return fields.number(self.state, name, texts.CAPTIONS[name], **more)

    def _of_the_map(self, own_sky: OwnSky | None) -> list[fields.Field]:
        state, number, choice = self.state, self._number, self.state.catalogue.choices[self.state.family]
        can, averaged = abilities(family_of(state)), defaults_for(state, state.sky)["min_coverage"] < 1
        controls = [number("cut", placeholder=texts.UNCHANGED)]
        if can.dipole:
            controls.append(fields.field("checkbox", "remove_dipole", texts.CAPTIONS["remove_dipole"]))
        if can.cells or averaged or (own_sky and own_sky.sky.steps):
            controls.append(number("min_coverage", step=0.05))
        if can.turns:
            controls += [number("axis_lon", step=5), number("axis_lat", step=5)]
        if shares_energy(choice):
            controls.append(number("min_energy", step=0.01))
        return controls + [
            _option(choice.kind, key, option) for key, option in simple_options(choice).items()
        ]

    def _of_the_skies(self, own_sky: OwnSky | None, simulations: bool) -> list[fields.Field]:
        state, number = self.state, self._number
        if simulations:  # only a function has as many skies as it is asked for
            beam = fields.number(state, "beam", texts.SIGNALS_BEAM, placeholder=texts.UNCHANGED)
            return [beam, number("n_skies", step=100)] if own_sky and own_sky.count is None else [beam]
        fits = not state.catalogue.choices[state.family].kind.needs_spectrum or state.spectrum == "fit"
        spectra = {name: text for name, text in texts.SPECTRA.items() if fits or name != "fit"}
        return [
            fields.select("spectrum", texts.CAPTIONS["spectrum"], spectra),
            number("beam", placeholder=texts.UNCHANGED),
            number("noise", placeholder=texts.UNCHANGED, step=10),
            number("n_skies", step=1000),
        ]

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        own_sky = state.own if state.sky == OWN else None
        simulations = bool(own_sky and own_sky.model.simulations and state.spectrum == OWN)
        self._form.show(
            fields=[
                fields.html(texts.OF_SIMULATIONS if simulations else texts.INTRODUCTION),
                *self._of_the_map(own_sky),
                *self._of_the_skies(own_sky, simulations),
                fields.button(texts.RESET, "reset", resets=True),
                *([] if simulations else [fields.button(texts.NEW_SKY, "new_sky")]),
            ]
        )


class ModelPictures(View):
    """What was read, the spectrum beside the measured variances, and the mask and the noise."""

    watches = ("scene", "result", "progress", "problem")

    def _build(self) -> Any:
        self._inputs = self._pane("text", "inputs", html="")
        self._cards = {
            name: self._figure(name, height=275) for name in ("spectrum", "variances", "mask", "noise")
        }
        self._drawn: dict[str, Any] = {}
        return box(_GRID, self._inputs, *self._cards.values())

    def _card(self, name: str, owner: Any, title: str, make: Any, key: str = "") -> None:
        if owner is None or owner is not self._drawn.get(name):
            self._drawn[name] = owner
            head = f"<h2>{title}</h2>" + (self._waiting if owner is None else "")
            self._paint(self._cards[name], owner, name, lambda: [make()], head=head, key=key)

    def _draw(self, changed: set[str]) -> None:
        scene = self.state.scene
        result: Any = self.state.result if self.state.progress is None else None
        sky: Any = scene and scene.sky
        model: Any = scene and scene.model
        self._inputs.show(html=inputs_html(sky, model) if scene else "")
        if scene:
            self._cards["spectrum"].visible = self._cards["noise"].visible = not model.simulations
        fitted, drawn = bool(model and model.fitted), None if model and model.simulations else scene
        key = keys.spectrum(fitted=fitted, smoothed=bool(sky and sky.unsmoothed is not None))
        self._card(
            "spectrum", drawn, texts.spectrum(fitted=fitted), lambda: plots.model.spectrum(sky, model), key
        )
        if result:
            self._cards["variances"].visible = cases.has_variances(result)
            result = result if cases.has_variances(result) else None
        self._card(
            "variances", result, texts.variances(sky), lambda: plots.model.variances(result), keys.VARIANCES
        )
        self._card("mask", scene, texts.mask(sky), lambda: plots.model.mask_map(sky, width=_MAP_WIDTH))
        self._card(
            "noise",
            drawn,
            texts.noise(sky, model),
            lambda: plots.model.noise_map(sky, model, width=_MAP_WIDTH),
        )
