"""A run: the jobs that share one set of skies, and how it is cut into batches. Each sky is made once."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..sphere.footprint import Footprint
from .job import Job
from .source import SkySource


@dataclass(frozen=True, eq=False)
class Run:
    """The jobs of several families that measure the same skies."""

    jobs: tuple[Job, ...]

    @property
    def source(self) -> SkySource:
        return self.jobs[0].source

    @property
    def footprint(self) -> Footprint:
        return self.jobs[0].footprint

    @property
    def n(self) -> int:
        return self.jobs[0].n

    @cached_property
    def record(self) -> np.dtype:
        """The dtype of what is kept of one sky: each job's record, under the name of its family."""
        return np.dtype([(job.family.name, job.record) for job in self.jobs])

    @property
    def repeatable(self) -> bool:
        return all(job.repeatable for job in self.jobs)

    @property
    def batch_size(self) -> int:
        return self.source.batch_size

    @property
    def batches(self) -> range:
        return range(math.ceil(self.n / self.batch_size))

    def skies_of(self, batch: int) -> range:
        return range(batch * self.batch_size, min((batch + 1) * self.batch_size, self.n))

    def _named(self, skies: str) -> str:
        return hashlib.sha256(repr([job.named(skies) for job in self.jobs]).encode()).hexdigest()[:32]

    @cached_property
    def key(self) -> str:
        """A name that two runs share only if they give the same records."""
        return self._named(self.source.key)

    @cached_property
    def plan(self) -> str:
        """The name of the run's checkpoint, in which a batch is named by its `stamp`."""
        return self._named(self.source.plan)

    def stamp(self, batch: int) -> str:
        """A name for one batch. A shorter run's last batch may be a part of it, and has another name."""
        return f"{self.source.stamp(skies := self.skies_of(batch))}-{len(skies)}"
