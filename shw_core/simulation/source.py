"""A source of skies. Batches, threads, Dask, checkpoints, the cache and the power know nothing else of it."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ..findings import Finding
from ..sphere.grid import Array

if TYPE_CHECKING:
    from ..families.block import Layout


class Block(NamedTuple):
    """Skies side by side that have taken the data's steps: `offset` + `unit` × `field`."""

    field: Array
    unit: float
    offset: float = 0.0
    kept: Mapping[str, Array] = MappingProxyType({})  # the values of the source's own `fields`


class Blocks(Protocol):
    """A source that is open. Threads share it, and it says what memory it takes, once and in each."""

    shared_bytes: int
    thread_bytes: int

    def __call__(self, number: int) -> Block:
        """The next call in this thread may overwrite it."""


class SkySource(Protocol):
    """It goes to Dask's workers as it is."""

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
        """The same, but it outlasts the mending of a file. `stamp` then tells which batches still hold."""

    def stamp(self, skies: range) -> str: ...

    def open(self, layout: "Layout", seed: int) -> Blocks: ...

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        """A sky to hide a signal in: NESTED, with its a_lm before the beam if they are known."""

    def check(self, records: Array) -> None:
        """Raise ShwError if the finished skies, taken together, make no null."""

    def fingerprints(self) -> Array | None:
        """Read the user's maps that go into the skies, and give a fingerprint of each.

        None if there are none.
        """
