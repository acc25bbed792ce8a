"""A simulation job: everything that determines one family's null."""

import hashlib
import secrets
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import Option, ShwError
from ..families import Family, choose, validation
from ..model.model import Model
from ..sky.measure import angles_for, averages
from ..sky.sky import Sky
from ..sphere.footprint import Footprint
from ..sphere.rotation import POLE, Axis
from ..sphere.steps import digest
from .drawn import DrawnSkies
from .source import SkySource
from .stored import StoredSkies

# Raise this when a seed's numbers or the null's format change, so that old checkpoints and cache
# entries are not mixed in.
ENGINE_VERSION = 4


def source_of(model: Model, footprint: Footprint, n: int | None) -> SkySource:
    return (StoredSkies if model.simulations else DrawnSkies)(
        model, footprint, n if n is None else limits.check_skies(n)
    )


@dataclass(frozen=True, eq=False)
class Job:
    footprint: Footprint
    family: Family
    model: Model
    n: int
    angles: tuple[float, ...]
    seed: int
    average: bool
    listed: SkySource | None = None  # its source, if that has been made

    @cached_property
    def orientations(self) -> list[tuple[float, Axis]]:
        """The job's own angles, then any others that the average needs."""
        own = [(angle, self.footprint.axis) for angle in self.angles]
        return list(dict.fromkeys(own + [(angle, POLE) for angle in limits.EVERY_DEGREE if self.average]))

    @cached_property
    def averaged_orientations(self) -> list[int]:
        return [self.orientations.index((angle, POLE)) for angle in limits.EVERY_DEGREE]

    @cached_property
    def record(self) -> np.dtype:
        """What is kept of one sky."""
        shape = self.family.shape
        fields = [
            ("value", "f4", (len(self.angles), *shape)),
            ("variance", "f8", shape[1:]),
            ("pixel", "f4", (2,)),
            *((f"{name}_curve", "f4", (len(one.labels),)) for name, one in self.family.curves.items()),
            *self.source.fields,
        ]
        return np.dtype([*fields, ("average", "f4", shape)] if self.average else fields)

    @cached_property
    def source(self) -> SkySource:
        return self.listed or source_of(self.model, self.footprint, self.n)

    @cached_property
    def probe(self) -> list[float | None]:
        """What tells an outside family from an edited one."""
        return [] if self.family.is_built_in() else validation.probe(self.family, self.footprint)

    @property
    def repeatable(self) -> bool:
        """Whether its skies and its null may be kept for another run."""
        return self.source.repeatable and (self.family.is_built_in() or self.family.version is not None)

    @cached_property
    def _code(self) -> str:
        if self.family.is_built_in():
            return ""
        return (
            repr((self.family.version, validation.code_of(self.family), self.probe))
            if self.repeatable
            else secrets.token_hex(8)
        )

    def named(self, skies: str) -> str:
        """A name for the job, from one for its skies."""
        footprint, family = self.footprint, self.family
        run = (ENGINE_VERSION, self.angles, self.seed, self.average, family.name, family.settings, self._code)
        steps = [step.record for step in footprint.steps]
        turns = (
            digest(footprint.mask),
            footprint.min_coverage,
            footprint.remove_dipole,
            footprint.axis,
            footprint.frame,
        )
        return hashlib.sha256(repr((run, steps, turns, skies)).encode()).hexdigest()[:32]

    @cached_property
    def key(self) -> str:
        """A name that two jobs share only if they give the same null."""
        return self.named(self.source.key)


def check_model(family: Family, model: Model) -> None:
    if family.needs_spectrum and model.fitted:
        raise ShwError(
            f"The family {family.name} tests the spectrum too, and one fitted to the map would absorb "
            "what it looks "
            "for. Give ",
            Option("spectrum", "lcdm"),
            " or a file, with the map's ",
            Option("beam"),
            "; or ",
            Option("simulations"),
            ".",
        )


def make_job(
    sky: Sky,
    model: Model,
    n: int | None,
    angles: ArrayLike | None,
    seed: int,
    average: bool,
    family: Family | str = "haar",
    source: SkySource | None = None,
) -> Job:
    """Check a request against the limits. Jobs that are to run together share one `source`."""
    family = choose(family, sky.nside)
    check_model(family, model)
    angles = angles_for(sky, family, angles, average)
    average = averages(sky, angles, average)
    source = source or source_of(model, sky.footprint, n)
    job = Job(sky.footprint, family, model, source.n, angles, limits.check_seed(seed), bool(average), source)
    what = f"The table of {job.n:,} skies at {len(angles)} angles"
    limits.check_bytes(what, job.n * job.record.itemsize, limits.MAX_SAMPLE_BYTES)
    return job
