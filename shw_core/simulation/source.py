"""A source of skies. Batches, threads, Dask, checkpoints, the cache and the power know nothing else of it."""

import hashlib
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ..findings import Finding
from ..sphere.grid import Array

if TYPE_CHECKING:
    from ..families.block import Layout


def hashed(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Block(NamedTuple):
    """Skies side by side that have taken the data's steps. Their values are `offset` + `unit` × `skies`."""

    skies: Array
    unit: float
    offset: float = 0.0
    kept: Mapping[str, Array] = MappingProxyType({})  # the values of the source's own `fields`


class Blocks(Protocol):
    """A source that has been opened, and makes blocks of skies for several threads at once."""

    shared_bytes: int  # the memory that it takes once
    thread_bytes: int  # and in each thread

    def __call__(self, number: int) -> Block:
        """Make the block of this number. The next call in the same thread may overwrite it."""


class SkySource(Protocol):
    """Where the skies of a null come from. A source must be picklable, since it goes to Dask's workers."""

    n: int
    findings: tuple[Finding, ...]
    width: int  # the skies in a block
    batch_size: int  # the skies that are run and stored together: a whole number of blocks
    repeatable: bool  # whether the same key gives the same skies in another run, so that they may be kept
    groups: Array | None  # skies of one group are not independent
    fields: list[Any]  # what it adds to each sky's record

    @property
    def key(self) -> str:
        """A name that two sources share only if they give the same skies."""

    @property
    def plan(self) -> str:
        """A name like `key` that outlasts a change of `n` or of a file. `stamp` tells which batches hold."""

    def stamp(self, skies: range) -> str:
        """Make a name for one batch's skies, which changes if any of their files does."""

    def open(self, layout: "Layout", seed: int) -> Blocks:
        """Build the tables that making blocks needs."""

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        """Make a NESTED sky to hide a signal in, and give its a_lm before the beam if they are known."""

    def check(self, records: Array) -> None:
        """Raise ShwError if the finished skies, taken together, make no null."""

    def fingerprints(self) -> Array | None:
        """Read the user's maps that go into the skies, and give a fingerprint of each, or None if none do."""
