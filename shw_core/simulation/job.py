"""A simulation job: everything that determines a null, and how it is cut into batches."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import grid, limits
from .errors import ShwError
from .model import Model
from .rotation import POLE, Axis, check_angles
from .sky import Footprint, Sky, footprint_of

# Raise this when a seed's numbers change, so that old checkpoints and cache entries are not mixed in.
ENGINE_VERSION = 1


def block_size(nside: int) -> int:
    """Skies that share one random stream and go through the kernel side by side."""
    return min(16, max(1, 16 * 512**2 // nside**2))


@dataclass(frozen=True, eq=False)
class Job:
    footprint: Footprint
    model: Model
    n: int
    angles: tuple[float, ...]
    seed: int
    average: bool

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
        scales = len(grid.tested_scales(self.footprint.nside))
        fields = [
            ("value", "f4", (len(self.angles), 3, scales, 3)),
            ("variance", "f8", (scales, 3)),
            ("pixel", "f4", (2,)),
        ]
        return np.dtype([*fields, ("average", "f4", (3, scales, 3))] if self.average else fields)

    @cached_property
    def batch_size(self) -> int:
        nside = self.footprint.nside
        return block_size(nside) * (4 if nside <= 64 else 1)

    @property
    def batches(self) -> range:
        return range(math.ceil(self.n / self.batch_size))

    def skies_of(self, batch: int) -> range:
        return range(batch * self.batch_size, min((batch + 1) * self.batch_size, self.n))

    @cached_property
    def key(self) -> str:
        """A name that two jobs share only if they give the same null."""
        footprint, model = self.footprint, self.model
        settings = (ENGINE_VERSION, self.n, self.angles, self.seed, self.average, model.fitted, model.parts)
        steps = (footprint.min_coverage, footprint.remove_dipole, footprint.axis)
        digest = hashlib.sha256(repr((settings, steps)).encode())
        for array in (footprint.mask, model.spectrum, model.beam, model.noise):
            digest.update(repr(array.shape).encode())
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]


def make_job(sky: Sky, model: Model, n: int, angles: ArrayLike, seed: int, average: bool) -> Job:
    """Check a request against the limits. The average comes free with every degree about the pole."""
    n = limits.check_whole("The number of skies", n, limits.MIN_SKIES, limits.MAX_SKIES)
    angles = check_angles(angles)
    if model.noise.shape not in ((), sky.mask.shape):
        raise ShwError("The model's noise map is for another Nside. Make the model for this sky.")
    average = average or (sky.axis == POLE and set(limits.EVERY_DEGREE) <= set(angles))
    job = Job(footprint_of(sky), model, n, angles, limits.check_seed(seed), bool(average))
    what = f"The table of {n:,} skies at {len(angles)} angles"
    limits.check_bytes(what, n * job.record.itemsize, limits.MAX_SAMPLE_BYTES)
    return job
