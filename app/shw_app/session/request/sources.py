"""The sky and the model that some settings ask for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

import shw_core as shw
from shw_core.base import limits
from shw_core.sphere import POLE, Axis

from ...texts import refusals

MAX_NSIDE = 256
MAX_SKIES = 20_000

Options = dict[str, Any]
# Reads a sky's file again with some options changed, and gives the options of its model too.
Reader = Callable[[Options], tuple[shw.Sky, Options]]


def read_file(path: Any, options: Options, changes: Options | None = None) -> shw.Sky:
    """A file's sky, at an Nside that the views can show. A cut among the `changes` adds to any other."""
    cuts = [cut for one in (options, changes or {}) if (cut := one.get("cut")) is not None]
    options = options | (changes or {}) | {"cut": max(cuts, default=None)}
    if options.get("nside", MAX_NSIDE + 1) <= MAX_NSIDE:
        return shw.load_sky(path, **options)
    # The smoothing waits until the grid is known, since it is far quicker on a coarser one.
    sky, smooth = shw.load_sky(path, **options | {"smooth": None}), options.get("smooth")
    return (
        shw.load_sky(sky, nside=min(sky.nside, MAX_NSIDE), smooth=smooth)
        if smooth or sky.nside > MAX_NSIDE
        else sky
    )


@dataclass(frozen=True, eq=False)
class Source:
    """A user's own sky with its model, the options that made that, and perhaps a finished test."""

    sky: shw.Sky
    model: shw.Model
    options: Options = field(default_factory=dict)
    result: shw.Result | shw.JointResult | None = None
    reader: Reader | None = None

    @classmethod
    def of(
        cls,
        sky: shw.Sky,
        model: shw.Model | None = None,
        options: Options | None = None,
        reader: Reader | None = None,
    ) -> "Source":
        if sky.nside > MAX_NSIDE:
            if model is not None:
                raise refusals.too_fine(MAX_NSIDE)
            sky = shw.load_sky(sky, nside=MAX_NSIDE)
        return cls(sky, model or shw.make_model(sky, **options or {}), options or {}, reader=reader)

    @classmethod
    def read(cls, reader: Reader) -> "Source":
        sky, options = reader({})
        return cls.of(sky, options=options, reader=reader)

    @property
    def results(self) -> Mapping[str, shw.Result]:
        """Those that are finished, by their family's name."""
        if isinstance(self.result, shw.Result):
            return {self.result.family.name: self.result}
        return self.result.families if self.result else {}

    @cached_property
    def count(self) -> int | None:
        """The number of skies, if a finished test or a set of simulations fixes that."""
        if self.result:
            return self.result.n_simulations
        return self.model.simulations.size if self.model.simulations else None


@dataclass(frozen=True)
class Settings:
    """Everything that fixes the sky and its simulated skies. None means the sky's own."""

    source: str | Source
    sky_seed: int = 0
    cut: float | None = None
    min_coverage: float = 1.0
    remove_dipole: bool = False
    axis: Axis = POLE
    spectrum: str | None = None
    beam: float | None = None
    noise: float | None = None
    n_skies: int = limits.DEFAULT_SKIES

    @property
    def seed(self) -> int:
        """Of the simulated skies. Further families take that of a test that was given."""
        results = self.source.results.values() if isinstance(self.source, Source) else ()
        return next((int(result.null.attrs["seed"]) for result in results), 0)


def sky_and_model(settings: Settings) -> tuple[shw.Sky, shw.Model]:
    changes: Options = {
        name: value
        for name in ("spectrum", "beam", "noise")
        if (value := getattr(settings, name)) is not None
    }
    if isinstance(settings.source, str):
        sky = _named(settings.source, settings)
        return sky, shw.make_model(sky, **changes)
    return _own(settings.source, settings, changes)


def _named(name: str, settings: Settings) -> shw.Sky:
    sky = shw.load_sky(
        name,
        seed=settings.sky_seed if name == "gaussian" else None,
        cut=settings.cut,
        min_coverage=settings.min_coverage,
        remove_dipole=settings.remove_dipole or None,
        axis=settings.axis,
    )
    if name == "wmap-masked" and settings.cut is not None:  # it must stay what its name says
        cloud = shw.load_sky("wmap").mask & ~shw.load_sky(name).mask
        sky = shw.load_sky(replace(sky, mask=sky.mask & ~cloud))
    return sky


def _with_cut(own: shw.Sky, cut: float) -> shw.Sky:
    """A cut adds to the user's own mask. It comes before any smoothing, which would spread what it hides."""
    plain = own.without_smoothing
    sky = shw.load_sky(plain, cut=cut)
    sky = replace(sky, mask=sky.mask & plain.mask, inputs=plain.inputs)
    if plain is own:
        return sky
    for step in own.steps[len(plain.steps) :]:
        sky = shw.load_sky(sky, smooth=step.record.get("fwhm"), nside=step.nside)
    return replace(
        own, values=sky.values, mask=sky.mask & own.mask, steps=sky.steps, unsmoothed=sky.unsmoothed
    )


def _refitted(sky: shw.Sky, source: Source, changes: Options) -> shw.Model:
    """A model that was fitted keeps what it was given, and its uneven noise if that is all that is known."""
    model, given = source.model, source.options
    if not given and model.noise.ndim:
        given = {"noise": model.noise, "noise_kind": "sigma", "noise_ordering": "nested", "noise_unit": "uK"}
    kept = {name: one for name, one in given.items() if name.split("_")[0] not in changes}
    options: Options = {"spectrum": "fit", **kept, **changes}
    return shw.make_model(sky, base=model, **options)


def _own(source: Source, settings: Settings, changes: Options) -> tuple[shw.Sky, shw.Model]:
    own, cut, coverage = source.sky.without_injection, settings.cut, settings.min_coverage
    if source.reader and own.steps and (cut is not None or coverage != own.min_coverage):
        sky, options = source.reader({"cut": cut, "min_coverage": coverage})  # both act on the file's pixels
        source, cut = Source.of(sky, options=options), None
        own = source.sky
    steps: Options = {
        "min_coverage": coverage,
        "remove_dipole": settings.remove_dipole,
        "axis": settings.axis,
    }
    sky = shw.load_sky(own if cut is None else _with_cut(own, cut), **steps)
    remasked = not np.array_equal(sky.mask, own.mask)
    if source.sky is not own:
        values, given = sky.values + (source.sky.values - own.values), source.sky
        sky = replace(sky, values=values, injected=given.injected, marks=given.marks, uninjected=sky)
    if source.model.fitted and (changes or remasked):
        return sky, _refitted(sky, source, changes)
    return sky, shw.make_model(sky, base=source.model, **changes) if changes else source.model
