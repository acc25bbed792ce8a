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
from ..sky.measure import ABOUT_THE_POLE, averages, orientations_for
from ..sky.sky import Sky
from ..sphere.footprint import Footprint
from ..sphere.orientations import Orientations
from ..sphere.rotation import Orientation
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
    """The simulation of one family's null: which skies, which steps and which orientations."""

    footprint: Footprint
    family: Family
    model: Model
    n: int
    orientations: Orientations
    seed: int
    average: bool
    listed: SkySource | None = None  # its source, if that has been made

    @property
    def averages_about_pole(self) -> bool:
        """Whether each sky's record has its mean over every degree. A set is averaged only in its null."""
        return self.average and not self.orientations.is_set

    @cached_property
    def turns(self) -> list[Orientation]:
        """The job's own orientations, then any others that the average needs."""
        own = self.orientations.turns
        return [*own, *(turn for turn in ABOUT_THE_POLE if self.averages_about_pole and turn not in own)]

    @cached_property
    def averaged_turns(self) -> list[int]:
        return [self.turns.index(turn) for turn in ABOUT_THE_POLE]

    @cached_property
    def record(self) -> np.dtype:
        """The dtype of what is kept of one sky."""
        shape = self.family.shape
        fields = [
            ("value", "f4", (len(self.orientations), *shape)),
            ("variance", "f8", shape[1:]),
            ("pixel", "f4", (2,)),
            *((f"{name}_curve", "f4", (len(curve.labels),)) for name, curve in self.family.curves.items()),
            *self.source.fields,
        ]
        return np.dtype([*fields, ("average", "f4", shape)] if self.averages_about_pole else fields)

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
        turns = self.orientations.vectors if self.orientations.is_set else self.orientations.labels
        run = (ENGINE_VERSION, turns, self.seed, self.average, family.name, family.settings, self._code)
        steps = [step.record for step in footprint.steps]
        steps += [{"revision": revision}] if (revision := family.revision_for(footprint)) else []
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
    angles: Orientations | ArrayLike | None,
    seed: int,
    average: bool,
    family: Family | str = "haar",
    source: SkySource | None = None,
) -> Job:
    """Make a job, and check it against the limits. Jobs that are to run together share one `source`."""
    family = choose(family, sky.nside)
    check_model(family, model)
    turns = (
        angles if isinstance(angles, Orientations) else orientations_for(sky, family, angles, None, average)
    )
    average = averages(turns, average)
    source = source or source_of(model, sky.footprint, n)
    job = Job(sky.footprint, family, model, source.n, turns, limits.check_seed(seed), bool(average), source)
    what = f"The table of {job.n:,} skies at {len(turns)} {turns.dim}s"
    limits.check_bytes(what, job.n * job.record.itemsize, limits.MAX_SAMPLE_BYTES)
    return job
