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


def tuning_of(family: TunedFamily, model: Model, footprint: Footprint) -> Kept:
    """Get a family's tuning from the package or the cache, or else compute and cache it."""
    skies = PhysicalSkies(model, footprint, f"The family {family.name}")
    arrays = digest(footprint.mask, model.spectrum, model.beam, model.noise)
    key = hashed(ENGINE_VERSION, family.name, arrays, model.pixels, [step.record for step in footprint.steps])
    tuning = Kept(key, family.name, bundled.sky_of(model, footprint))
    if not tuning:
        tuning.add(family.tune(skies))
    return tuning


def tuned(family: Family, model: Model, footprint: Footprint) -> Family:
    """Return a family as it is to measure this model's skies. Most families need no change."""
    if not isinstance(family, TunedFamily):
        return family
    return family.tuned(dict(tuning_of(family, model, footprint)))
