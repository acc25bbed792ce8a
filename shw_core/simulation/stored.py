"""The source of skies that are the user's own simulations, and the noise maps that may go with any source."""

import secrets
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..base import limits, progress
from ..base.advice import Option, ShwError
from ..files import listing
from ..findings import Finding, of_models
from ..model import fingerprints
from ..model.model import Model
from ..model.sets import Loader, SkySet
from ..sphere import steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .source import Block, Blocks, hashed

if TYPE_CHECKING:
    from ..families.block import Layout

_KEPT_NOISE_BYTES = 256 * 2**20
_EXAMINED = 4  # maps of a set


class ListedSet:
    """A set of the user's maps as it was when a run began. A map's stamp changes when the map does."""

    def __init__(self, skies: SkySet, count: int) -> None:
        self.skies, self.members = skies, skies.members(count)
        self.repeatable = not skies.is_endless
        self.options = (skies.role, skies.given, skies.columns, skies.ordering, skies.unit)
        once = secrets.token_hex(8)  # nothing tells whether a function gives the same skies again
        self.stamps = [
            hashed(skies.stamp(member) if self.repeatable else (once, member.number))
            for member in self.members
        ]

    def doubts(self, used: Sequence[int], footprint: Footprint) -> tuple[Finding, ...]:
        """Check a few maps, from all over those whose indices are `used`, as the data were checked."""
        chosen = sorted({used[at * (len(used) - 1) // (_EXAMINED - 1)] for at in range(_EXAMINED)})
        taken = [step.record for step in footprint.steps], footprint.remove_dipole, footprint.frame
        state = hashed([self.stamps[at] for at in chosen], steps.digest(footprint.mask), taken)
        return self.skies.doubts([self.members[at] for at in chosen], footprint, state)


class NoiseMaps(ListedSet):
    """A set of noise maps, paired with the skies by number. `places` has the index of each sky's map."""

    def __init__(self, skies: SkySet, numbers: Sequence[int], load: Loader) -> None:
        super().__init__(skies, max(numbers) + 1)
        self.places = listing.pair(numbers, [member.number for member in self.members])
        self._numbers, self._load, self._kept = numbers, load, dict[int, Array]()

    def __call__(self, sky: int) -> Array:
        return self._load(self.skies, self.members[self.places[sky]])

    def kept(self, sky: int) -> Array:
        """Load a sky's noise in float32. As many maps as fit in a fixed room are kept, and so read once."""
        values = self._kept.get(self.places[sky])
        if values is None:
            values = self(sky).astype(np.float32)
            if (len(self._kept) + 1) * values.nbytes <= _KEPT_NOISE_BYTES:
                self._kept[self.places[sky]] = values
        return values

    @cached_property
    def fingerprints(self) -> Array:
        """The fingerprint of each noise map that is used."""
        skies = np.unique(self.places, return_index=True)[1].tolist()
        return np.array([fingerprints.of(self.kept(sky).astype(float), self._load.mask) for sky in skies])

    def pairing(self, first_sky: str, last_sky: str, numbered: bool = True) -> tuple[Finding, ...]:
        """Note the first and the last pair, whether any noise map serves twice, and any doubts about them.

        `numbered` tells whether the skies have numbers of their own, and not just positions.
        """
        taken, used = [self.members[place] for place in self.places], sorted(set(self.places))
        by_number = numbered and any(
            member.numbered and member.number == number
            for member, number in zip(taken, self._numbers, strict=True)
        )
        findings = [of_models.noise_paired([first_sky, last_sky], [taken[0].name, taken[-1].name], by_number)]
        terms = zip(*(self.skies.terms_of(self.members[place]) for place in used), strict=True)
        fewest = min(len({member.number for _, member in term}) for term in terms)
        if fewest < len(taken):
            findings.append(of_models.noise_reused(fewest, len(taken)))
        return *findings, *self.doubts(used, self._load.footprint)


class StoredSkies:
    """A `SkySource` of the user's own simulations.

    Each sky is a block and a batch of its own, so a run resumes at the very file where it stopped.
    """

    width = batch_size = 1

    def __init__(self, model: Model, footprint: Footprint, asked: int | None) -> None:
        assert model.simulations
        self._footprint, self._loader = footprint, Loader(footprint)
        if asked is None and callable(model.simulations.source):
            raise ShwError("Say how many skies to take from the function, with ", Option("n"), ".")
        self._skies = ListedSet(model.simulations, asked or 0)
        self.n = size = len(self._skies.members)
        if asked is not None:
            if asked > size:
                there = f"There are {size:,} simulations in {model.simulations.label}, so "
                raise ShwError(there, Option("n"), f" cannot be {asked:,}. Leave it out to take all.")
            self.n = asked
        self._members = self._skies.members[: limits.check_skies(self.n)]
        numbers, noise_maps = [member.number for member in self._members], model.noise_simulations
        self._noise = NoiseMaps(noise_maps, numbers, self._loader) if noise_maps else None
        self.repeatable = all(maps.repeatable for maps in (self._skies, self._noise) if maps)
        first, last = self._members[0], self._members[-1]
        of_noise = self._noise.pairing(first.name, last.name, first.numbered) if self._noise else ()
        self.findings = self._skies.doubts(range(self.n), footprint) + of_noise
        self.groups = np.array(self._noise.places) if self._noise else None
        self.fields = [("fingerprint", "f8", (3, fingerprints.SIZE))]

    @cached_property
    def plan(self) -> str:
        return hashed(self._skies.options, self._noise and self._noise.options, self._footprint.frame)

    def stamp(self, skies: range) -> str:
        noise = self._noise and self._noise.stamps[self._noise.places[skies.start]]
        return hashed(self._skies.stamps[skies.start], noise)

    @cached_property
    def key(self) -> str:
        return hashed(self.plan, [self.stamp(range(at, at + 1)) for at in range(self.n)])

    def _sky(self, number: int) -> tuple[Array, Array]:
        """Load a sky and take it through every step. Also fingerprint its map, its noise and their sum."""
        load, member = self._loader, self._members[number]
        values = load(self._skies.skies, member)
        load.refuse_constant(values, member.name)
        parts = [values] * 3
        if self._noise:
            noise = self._noise(number)
            parts = [values, noise, values + noise]
        prints = np.array([fingerprints.of(part, load.mask) for part in parts])
        return steps.apply(self._footprint.later_steps, parts[-1]), prints

    def open(self, layout: "Layout", seed: int) -> Blocks:
        return _Blocks(self, layout, self._loader.mask.size, self._footprint.file_nside)

    def trial(self, number: int, rng: np.random.Generator) -> tuple[Array, Array | None]:
        return np.where(self._footprint.mask, self._sky(number)[0], np.nan), None

    def fingerprints(self) -> Array:
        return np.array([self._sky(number)[1][-1] for number in progress.counted(range(self.n))])

    def check(self, records: Array) -> None:
        names = [member.name for member in self._members]
        fingerprints.check_set(records["fingerprint"][:, 0], names, "simulations")
        if self._noise:
            places, firsts = np.unique(self._noise.places, return_index=True)
            names = [self._noise.members[place].name for place in places]
            fingerprints.check_set(records["fingerprint"][firsts, 1], names, "noise simulations")


class _Blocks:
    """The user's simulations as blocks of one sky each, standardised so that float32 holds them well."""

    def __init__(self, source: StoredSkies, layout: "Layout", pixels: int, file_nside: int) -> None:
        self._source, self._layout = source, layout
        self.shared_bytes, self.thread_bytes = 0, 6 * 12 * file_nside**2 + 48 * pixels

    def __call__(self, number: int) -> Block:
        values, prints = self._source._sky(number)
        values, block = values[self._layout.pixels], self._layout.new_block()
        offset, unit = float(values.mean()), float(values.std()) or 1.0
        block[:-1, 0] = (values - offset) / unit
        return Block(block, unit, offset, {"fingerprint": prints})
