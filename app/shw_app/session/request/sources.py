"""A user's own sky, and the part of a request that the page's settings spell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import shw_core as shw
from shw_core.base import limits
from shw_core.datasets.named import available
from shw_core.inputs.keywords import BeamFile, MapFile, ModelRequest, NoiseFile, SkyRequest, SpectrumFile
from shw_core.inputs.loading import open_sky
from shw_core.inputs.modelling import open_model
from shw_core.request import Request
from shw_core.sphere import POLE

from ...texts import refusals

MAX_NSIDE = 256
MAX_SKIES = 20_000
_MODEL_PARTS: dict[str, Any] = {"spectrum": SpectrumFile, "beam": BeamFile, "noise": NoiseFile}


@dataclass(frozen=True, eq=False)
class OwnSky:
    """A user's own sky and its model, the requests that made them, and perhaps a finished test.

    The request for a sky that was made in Python has that `Sky` as its source. A model that was made there
    has no request.
    """

    sky: shw.Sky
    model: shw.Model
    sky_request: SkyRequest
    model_request: ModelRequest | None = None
    result: shw.Result | shw.JointResult | None = None
    uploaded: bool = False  # by a visitor, and so not the sky that the server was given

    @classmethod
    def read(cls, of_sky: SkyRequest, of_model: ModelRequest) -> "OwnSky":
        """Load a sky at an Nside that the views can show, and make its model."""
        if (of_sky.steps.nside or 0) > MAX_NSIDE:
            of_sky = of_sky.changed(nside=MAX_NSIDE)
        sky = open_sky(of_sky, MAX_NSIDE)
        if sky.steps and sky.nside == MAX_NSIDE:
            of_sky = of_sky.changed(nside=MAX_NSIDE)
        return cls(sky, open_model(sky, of_model), of_sky, of_model)

    @classmethod
    def of(cls, given: shw.Sky | shw.Result | shw.JointResult, model: shw.Model | None = None) -> "OwnSky":
        """Wrap a sky or a result that was made in Python."""
        if not isinstance(given, shw.Sky):
            return cls(given.sky, given.model, SkyRequest(MapFile(given.sky)), result=given)
        if given.nside > MAX_NSIDE:
            if model is not None:
                raise refusals.too_fine(MAX_NSIDE)
            given = shw.load_sky(given, nside=MAX_NSIDE)
        request = SkyRequest(MapFile(given))
        if model:
            return cls(given, model, request)
        return cls(given, shw.make_model(given), request, ModelRequest())

    @property
    def results(self) -> Mapping[str, shw.Result]:
        """The finished results, by their family's name."""
        if isinstance(self.result, shw.Result):
            return {self.result.family.name: self.result}
        return self.result.families if self.result else {}

    @cached_property
    def count(self) -> int | None:
        """The number of skies, if a finished test or a set of simulations fixes that."""
        if self.result:
            return self.result.n_simulations
        return self.model.simulations.size if self.model.simulations else None


def first_sky(request: Request) -> tuple[str | OwnSky, shw.Sky]:
    """The sky that a server opens on, as a name from its list or an `OwnSky`; and that sky loaded."""
    assert isinstance(request.sky, SkyRequest) and isinstance(request.model, ModelRequest)
    name = request.sky.map.source
    if name in available() and list(request.sky.given() | request.model.given()) == ["source"]:
        return name, open_sky(request.sky)
    own_sky = OwnSky.read(request.sky, request.model)
    return own_sky, own_sky.sky


@dataclass(frozen=True)
class Settings:
    """A sky, and the keywords of `load_sky` and `make_model` that the page's controls have changed."""

    source: str | OwnSky
    of_sky: tuple[tuple[str, Any], ...] = ()
    of_model: tuple[tuple[str, Any], ...] = ()
    n_skies: int = limits.DEFAULT_SKIES
    simulated_like: int | None = None  # the seed of a sky from the model, which then takes the map's place

    @property
    def seed(self) -> int:
        """The seed of the simulated skies. If a test was given, further families take its seed."""
        results = self.source.results.values() if isinstance(self.source, OwnSky) else ()
        return next((int(result.null.attrs["seed"]) for result in results), 0)

    @property
    def is_tilted(self) -> bool:
        """Whether the sky turns about another axis than the pole."""
        usual = self.source.sky.axis if isinstance(self.source, OwnSky) else POLE
        return (self.sky_request.steps.axis or usual) != POLE

    @property
    def sky_request(self) -> SkyRequest:
        usual = (
            self.source.sky_request if isinstance(self.source, OwnSky) else SkyRequest(MapFile(self.source))
        )
        changes, source = dict(self.of_sky), usual.map.source
        if "cut" in changes and isinstance(source, shw.Sky):
            changes["mask"] = source  # its own mask could not be laid again, so the cut adds to it
        elif "cut" in changes and source == "wmap-masked" and not {"mask", "cut"} & set(usual.given()):
            changes["mask"] = "lmc"  # it must stay what its name says
        return usual.changed(**changes)

    def model_request(self, sky: shw.Sky) -> ModelRequest | shw.Model:
        """The request for the model of the `sky` that these settings gave, or the model if it is ready.

        A control replaces all that was given for its part of the model.
        """
        own_sky = self.source if isinstance(self.source, OwnSky) else None
        changes = {name: _MODEL_PARTS[name](value) for name, value in self.of_model}
        usual = own_sky.model_request if own_sky else ModelRequest()
        if own_sky and usual is None:
            refitted = own_sky.model.fitted and not np.array_equal(sky.mask, own_sky.sky.mask)
            if not (changes or refitted):
                return own_sky.model
            usual = ModelRequest(base=own_sky.model)
            if own_sky.model.fitted and own_sky.model.noise.ndim:  # a new fit keeps the uneven noise
                usual = replace(
                    usual, noise=NoiseFile(own_sky.model.noise, kind="sigma", unit="uK", ordering="nested")
                )
        assert usual is not None
        if "spectrum" in changes and usual.simulations.source is not None:
            usual = ModelRequest(beam=usual.beam)
        return replace(usual, **changes)

    def opened(self) -> tuple[shw.Sky, shw.Model]:
        """Load the sky and make its model, as far as that has not been done."""
        if self.simulated_like is not None:
            of_map = replace(self, simulated_like=None).opened()
            return shw.simulated_like(*of_map, seed=self.simulated_like), of_map[1]
        own_sky = self.source if isinstance(self.source, OwnSky) else None
        if own_sky and not (self.of_sky or self.of_model):
            return own_sky.sky, own_sky.model
        sky = own_sky.sky if own_sky and not self.of_sky else open_sky(self.sky_request)
        model = self.model_request(sky)
        return sky, model if isinstance(model, shw.Model) else open_model(sky, model)
