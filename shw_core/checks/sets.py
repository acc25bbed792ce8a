"""Signs that a set of the user's simulations cannot stand for the data."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..base import limits
from ..base.advice import ShwError
from ..files import listing, units
from ..files.columns import Column
from ..files.listing import Member
from ..findings import Finding, of_models, of_skies
from ..model import fingerprints
from ..model.sets import Loader, SkySet
from ..sky.sky import Sky
from ..sphere import dipole, grid, masks
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from . import contrasts
from .artefacts import check_artefacts

_SHARED = 0.5  # the correlation from which maps have more in common than of their own
_SAME_SKY = 0.95  # that of two maps' large scales, if they hold one sky under different noise
_COMPARED = 6  # maps of each series
_UNLIKE = 1.5  # a ratio of the fine contrasts of two series


def _fine_contrasts(values: Array, mask: Array) -> Array:
    """Compute the curvature in each wholly observed cell of four pixels."""
    return np.asarray(values.reshape(-1, 4)[mask.reshape(-1, 4).all(axis=1)] @ grid.CURVATURE)


def _check_antenna(skies: SkySet, column: Column, name: str) -> list[Finding]:
    """Warn if a file states the other kind of temperature than the data's, unless the user overruled it."""
    stated = column.antenna or units.parse_unit(column.unit) in units.IN_MICROKELVIN
    differ = stated and column.antenna != skies.antenna and "unit" not in dict(skies.given)
    return [of_models.simulations_antenna(skies.role, name, skies.antenna)] if differ else []


def _check_map(values: Array, mask: Array, role: str, name: str, footprint: Footprint) -> list[Finding]:
    """Make a sky's checks of one simulation. The dipole of noise is weighed against no sky, and so is not."""
    findings = []
    for finding in check_artefacts(Sky(values, mask, name)):
        numbers = finding.numbers
        if finding.is_a(of_skies.region_filled):
            findings.append(of_models.simulations_filled(role, name, numbers["value"], numbers["share"]))
        elif finding.is_a(of_skies.pixels_repeated):
            findings.append(of_models.simulations_upgraded(role, name, numbers["nside"]))
    if role == "simulations" and not footprint.remove_dipole and dipole.dominates(values, mask):
        findings.append(of_models.simulations_dipole(name))
    return findings


def _check_detail(signs: Sequence[Array], role: str) -> list[Finding]:
    """Warn if every two maps are alike in the signs of their finest contrasts, which no Galaxy decides."""
    pairs = [(first * second)[(first * second) != 0] for first, second in itertools.combinations(signs, 2)]
    if len(pairs) < 3 or (fewest := min(pair.size for pair in pairs)) < 100:
        return []
    correlation = float(np.sin(np.pi / 2 * min(pair.mean() for pair in pairs)))
    return (
        [of_models.simulations_share_detail(role, correlation)]
        if correlation > _SHARED + fewest**-0.5
        else []
    )


def examine(skies: SkySet, members: Sequence[Member], footprint: Footprint) -> list[Finding]:
    """Check a few maps of a set as the data were checked, and for a structure that all of them hold.

    A defect counts if most of them have it: among several Gaussian skies, one may seem to have any.
    """
    load, of_headers, of_maps, signs = Loader(footprint), list[Finding](), list[Finding](), []
    for member in members:
        values = np.zeros(load.mask.size)
        for term, part in skies.terms_of(member):
            column = term.read(part)
            of_headers += _check_antenna(term, column, part.name)
            values += load(term, part, column)
        of_maps += _check_map(values, load.mask, skies.role, member.name, footprint)
        signs.append(np.sign(_fine_contrasts(dipole.remove(values, load.mask), load.mask)).astype(np.int8))
    counts = Counter(finding.code for finding in of_maps)
    first = {
        finding.code: finding for finding in reversed(of_maps) if 2 * counts[finding.code] > len(members)
    }
    return [*of_headers[:1], *(first.values() or _check_detail(signs, skies.role))]


def refuse_several_series(skies: SkySet, members: Sequence[Member], footprint: Footprint) -> None:
    """Refuse files that repeat their numbers, if those of one number hold one sky or are of different kinds.

    Batches of different skies that each count from 0 are one set, so the names alone do not decide.
    """
    series = listing.series_of(members)
    if len(series) < 2:
        return
    load, (first, second, *others) = Loader(footprint), series.values()
    for other in (second, *others[-1:]):
        numbers = sorted(first.keys() & other.keys())[:_COMPARED]
        if len(numbers) > 2 and (
            why := _why_not_one_set(load, skies, [[files[k] for k in numbers] for files in (first, other)])
        ):
            names = ", ".join(list(series)[:8]) + (", …" if len(series) > 8 else "")
            raise ShwError(f"{skies.label} holds several series of maps, {why}: {names}. Give a pattern.")


def _why_not_one_set(load: Loader, skies: SkySet, two_series: Sequence[Sequence[Member]]) -> str | None:
    """Compare the maps of two series, number by number, and say what keeps them from being one set."""
    large_scales, roughness, cells = [], [], load.mask.reshape(-1, 4).all(axis=1).sum()
    for members in two_series:
        coarse, spreads = [], []
        for member in members:
            values = dipole.remove(load(skies, member), load.mask)
            coarse.append(masks.degrade(values, load.mask, min(load.nside, 16)))
            spreads.append(contrasts.spread(_fine_contrasts(values, load.mask)))
        large_scales.append(np.nan_to_num(coarse - np.mean(coarse, axis=0)).ravel())  # without what all share
        roughness.append(spreads)
    first, second = large_scales
    if first @ second > _SHARED * np.linalg.norm(first) * np.linalg.norm(second):
        return "which are of the same skies"
    smoother, rougher = sorted(roughness, key=min)
    return "which are of different kinds" if cells >= 30 and min(rougher) > _UNLIKE * max(smoother) else None


def _directions(patterns: Array) -> Array:
    return np.asarray(patterns / np.linalg.norm(patterns, axis=-1, keepdims=True).clip(1e-300))


def _count_skies(patterns: Array, most: int) -> int:
    """Count the different skies among the large-scale patterns of some maps, up to `most`."""
    left, count = _directions(patterns), 0
    while len(left) and count < most:
        left, count = left[1:][left[1:] @ left[0] < _SAME_SKY], count + 1
    return count


def check_shared_sky(sky: Sky, null: xr.Dataset) -> list[Finding]:
    """Look for simulations that all hold one sky, or one of a few, which the data do not hold.

    What the data hold too, such as a foreground, rightly belongs to their null.
    """
    if "fingerprint" not in null:
        return []
    mask, prints = sky.footprint.drawn_mask, null["fingerprint"].values
    of_data = fingerprints.of(sky.without_smoothing.values, mask)
    patterns = fingerprints.patterns(np.vstack([prints[:, 0], prints[:, -1], of_data]), mask)
    n = len(prints)
    alone, with_noise, data = patterns[:n], patterns[n:-1], patterns[-1]
    if np.sum(_directions(alone).mean(axis=0) ** 2) > _SHARED:
        common = with_noise.mean(axis=0)
        shares, distances = with_noise @ common, np.linalg.norm(with_noise - common, axis=1)
        held = (
            data @ common > shares.mean() - 4 * shares.std()
            and np.linalg.norm(data - common) < 2 * distances.max()
        )
        return [] if held else [of_models.simulations_share_sky(1, n)]
    enough = min(limits.MIN_SKIES, n // 2)
    if (count := _count_skies(alone, enough)) < enough and (
        _directions(with_noise) @ _directions(data)
    ).max() < _SAME_SKY:
        return [of_models.simulations_share_sky(count, n)]
    return []
