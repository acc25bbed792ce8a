"""Tuning a family to a model, once."""

from ..families import Family
from ..families.tuned import TunedFamily
from ..model.model import Model
from ..model.physical import PhysicalSkies
from ..simulation.job import ENGINE_VERSION
from ..simulation.source import hashed
from ..sphere.footprint import Footprint
from ..sphere.steps import digest
from . import bundled
from .kept import Kept


def _kept(family: Family, model: Model, footprint: Footprint) -> Kept:
    arrays = digest(footprint.mask, model.spectrum, model.beam, model.noise)
    key = hashed(ENGINE_VERSION, family.name, arrays, model.pixels, [step.record for step in footprint.steps])
    return Kept(key, family.name, bundled.sky_of(model, footprint))


def is_tuned(family: Family, model: Model, footprint: Footprint) -> bool:
    """Tell whether a family can measure this model's skies with no simulation."""
    return not isinstance(family, TunedFamily) or bool(_kept(family, model, footprint))


def tuning_of(family: TunedFamily, model: Model, footprint: Footprint) -> Kept:
    """Get a family's tuning from the package or the cache, or else compute and cache it."""
    skies = PhysicalSkies(model, footprint, f"The family {family.name}")
    if not (tuning := _kept(family, model, footprint)):
        tuning.add(family.tune(skies))
    return tuning


def tuned(family: Family, model: Model, footprint: Footprint) -> Family:
    """Return a family as it is to measure this model's skies. Most families need no change."""
    if not isinstance(family, TunedFamily):
        return family
    return family.tuned(dict(tuning_of(family, model, footprint)))
