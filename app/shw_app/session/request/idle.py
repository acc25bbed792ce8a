"""The model's settings that were changed and yet do nothing, each with the reason."""

from dataclasses import replace

import numpy as np

import shw_core as shw
from shw_core.inputs.loading import open_sky

from ...families import abilities
from ...texts import model as texts
from .parameters import Parameters
from .settings import defaults_for, family_of, shares_energy
from .sources import OwnSky, Settings


def of_family(state: Parameters) -> set[str]:
    """The settings for which the shown family has no use."""
    if (family := family_of(state)) is None:
        return set()
    can = abilities(family)
    uses = {"remove_dipole": can.dipole, "axis_lon": can.turns, "axis_lat": can.turns}
    uses["min_energy"] = shares_energy(state.catalogue.choices[state.family])
    return {name for name, used in uses.items() if not used}


def of_model(state: Parameters, model: shw.Model | None) -> dict[str, str]:
    """The idle settings that are known without reading a map."""
    idle = {"axis_lon": texts.AT_THE_POLE} if abs(state.axis_lat) == 90 else {}
    idle |= dict.fromkeys(of_family(state), texts.unused_by(state.catalogue.choices[state.family].kind))
    if model and model.fitted and state.beam is not None:
        idle["beam"] = texts.BEAM_IN_FIT
    usual = defaults_for(state, state.sky)
    return {name: why for name, why in idle.items() if name == "beam" or getattr(state, name) != usual[name]}


def of_mask(settings: Settings, sky: shw.Sky, *, has_cells: bool) -> dict[str, str]:
    """A cut or a coverage without which `sky` would have the same mask. This may read the map again.

    The coverage also decides which cells are kept, in a family that has cells and on a sky that has a mask.
    """
    reasons = {"cut": texts.CUT_WITHIN_MASK}
    if sky.mask.all() or not has_cells:
        reasons["min_coverage"] = texts.COVERAGE_UNUSED
    changes = dict(settings.of_sky)
    return {
        name: why
        for name, why in reasons.items()
        if changes.get(name) is not None and np.array_equal(sky.mask, _mask_without(name, settings))
    }


def _mask_without(name: str, settings: Settings) -> np.ndarray:
    others = tuple(change for change in settings.of_sky if change[0] != name)
    if isinstance(settings.source, OwnSky) and not others:
        return settings.source.sky.mask
    return open_sky(replace(settings, of_sky=others).sky_request).mask
