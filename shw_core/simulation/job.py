"""A simulation job: everything that determines one family's null."""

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
from .source import SkySource, hashed
from .stored import StoredSkies

# Raise this when a seed's numbers or the null's format change, so that old checkpoints and cache
# entries are not mixed in.
ENGINE_VERSION = 4


def source_of(model: Model, footprint: Footprint, n: int | None) -> SkySource:
    """Make the source of a model's skies: the user's own simulations, or else drawn ones."""
    kind = StoredSkies if model.simulations else DrawnSkies
    return kind(model, footprint, None if n is None else limits.check_skies(n))


@dataclass(frozen=True, eq=False)
class Job:
    """The simulation of one family's null: which skies, which steps and which angles."""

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
        asked = [(angle, self.footprint.axis) for angle in self.angles]
        return list(dict.fromkeys(asked + [(angle, POLE) for angle in limits.EVERY_DEGREE if self.average]))

    @cached_property
    def averaged_orientations(self) -> list[int]:
        return [self.orientations.index((angle, POLE)) for angle in limits.EVERY_DEGREE]

    @cached_property
    def record(self) -> np.dtype:
        """The dtype of what is kept of one sky."""
        shape = self.family.shape
        fields = [
            ("value", "f4", (len(self.angles), *shape)),
            ("variance", "f8", shape[1:]),
            ("pixel", "f4", (2,)),
            *((f"{name}_curve", "f4", (len(curve.labels),)) for name, curve in self.family.curves.items()),
            *self.source.fields,
        ]
        return np.dtype([*fields, ("average", "f4", shape)] if self.average else fields)

    @cached_property
    def source(self) -> SkySource:
        return self.listed or source_of(self.model, self.footprint, self.n)

    @cached_property
    def probe(self) -> list[float | None]:
        """An outside family's values on a fixed map, which change if its code is edited."""
        return [] if self.family.is_built_in() else validation.probe(self.family, self.footprint)

    @property
    def repeatable(self) -> bool:
        """Whether its skies and its null may be kept for another run."""
        return self.source.repeatable and (self.family.is_built_in() or self.family.version is not None)

    @cached_property
    def _code(self) -> str:
        if self.family.is_built_in():
            return ""
        if not self.repeatable:
            return secrets.token_hex(8)
        return repr((self.family.version, validation.code_of(self.family), self.probe))

    def named(self, skies: str) -> str:
        """Make a name for the job, from a name for its skies."""
        footprint, family = self.footprint, self.family
        run = (ENGINE_VERSION, self.angles, self.seed, self.average, family.name, family.settings, self._code)
        steps = [step.record for step in footprint.steps]
        options = (footprint.min_coverage, footprint.remove_dipole, footprint.axis, footprint.frame)
        return hashed(run, steps, (digest(footprint.mask), *options), skies)

    @cached_property
    def key(self) -> str:
        """A name that two jobs share only if they give the same null."""
        return self.named(self.source.key)


def check_model(family: Family, model: Model) -> None:
    """Refuse a fitted spectrum for a family that tests the spectrum."""
    if family.needs_spectrum and model.fitted:
        raise ShwError(
            f"The family {family.name} tests the spectrum too, and one fitted to the map would absorb "
            "what it looks for. Give ",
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
    """Make a job, and check it against the limits. Jobs that are to run together share one `source`."""
    family = choose(family, sky.nside)
    check_model(family, model)
    angles = angles_for(sky, family, angles, average)
    average = averages(sky, angles, average)
    source = source or source_of(model, sky.footprint, n)
    job = Job(sky.footprint, family, model, source.n, angles, limits.check_seed(seed), bool(average), source)
    what = f"The table of {job.n:,} skies at {len(angles)} angles"
    limits.check_bytes(what, job.n * job.record.itemsize, limits.MAX_SAMPLE_BYTES)
    return job
