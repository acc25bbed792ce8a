"""The outcome of a limit: how much of a signal a map allows, by each family."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..base import display
from ..base.provenance import PROVENANCE
from ..families import Family
from ..findings import Finding, HasFindings
from ..inference.belts import LEVELS, Interval, NeymanBelt, UpperBelt, holds
from ..model.model import Model
from ..model.signals import PURE_AMPLITUDES, SIGNED, Signal
from ..sky.sky import Sky
from ..sky.tables import write_table
from . import wording

_COLUMNS = ("estimate", "sigma", *(f"{end}_{level}" for level in LEVELS for end in ("low", "high")))


@dataclass(frozen=True, eq=False)
class Limit:
    """One family's limit on a signal.

    Attributes
    ----------
    estimate, sigma : float or None
        The estimate of the amplitude, and its standard deviation in skies with no signal. An upper limit has
        neither.
    interval_68, interval_95 : tuple or None
        The amplitudes that the map allows. An end is None if the interval does not close. The whole is None
        if the family is `blind`, or if no amplitude fits the map.
    """

    family: Family = field(repr=False)
    estimate: float | None = None
    sigma: float | None = None
    interval_68: Interval | None = None
    interval_95: Interval | None = None
    simulated: NeymanBelt | UpperBelt | None = field(default=None, repr=False)
    of_map: float = field(default=math.nan, repr=False)  # its estimate or its score

    @classmethod
    def of(cls, family: Family, belt: NeymanBelt | UpperBelt, of_map: float) -> "Limit":
        """Read a map's intervals off a belt."""
        estimate, sigma = (of_map, belt.sigma) if isinstance(belt, NeymanBelt) else (None, None)
        return cls(
            family, estimate, sigma, belt.interval(of_map, 68), belt.interval(of_map, 95), belt, of_map
        )

    @property
    def blind(self) -> bool:
        """Whether the family cannot see the signal, and so gives no limit."""
        return self.simulated is None

    @property
    def intervals(self) -> dict[int, Interval | None]:
        """The two intervals, by their level."""
        return {68: self.interval_68, 95: self.interval_95}

    @property
    def is_closed(self) -> bool:
        """Whether both intervals have both their ends."""
        return all(interval and None not in interval for interval in self.intervals.values())

    @property
    def excludes_zero(self) -> bool:
        """Whether the 95% interval leaves out a sky with no signal."""
        return not (self.blind or holds(self.interval_95, 0))

    @property
    def belt(self) -> xr.Dataset | None:
        """Where the intervals come from, by ``amplitude``; or None if the family is blind.

        For a signal with a sign it has the ``median`` of the simulated estimates, and by ``level`` the
        ``lower`` and ``upper`` end of their central part. For an upper limit it has the ratio ``cls``.
        """
        belt = self.simulated
        if belt is None:
            return None
        if isinstance(belt, UpperBelt):
            ratios = {"cls": ("amplitude", belt.ratios(self.of_map))}
            return xr.Dataset(ratios, {"amplitude": belt.amplitudes.copy()})
        lower, upper = np.stack([belt.edges[level] for level in LEVELS], axis=1)
        edges = {"lower": (("level", "amplitude"), lower), "upper": (("level", "amplitude"), upper)}
        coords = {"amplitude": belt.fine.copy(), "level": list(LEVELS)}
        return xr.Dataset({"median": ("amplitude", belt.edges[0][0].copy()), **edges}, coords)

    def numbers(self) -> list[float]:
        """List the estimate, σ and the intervals' ends. What is missing is NaN, and an open end infinite."""
        numbers = [math.nan if number is None else number for number in (self.estimate, self.sigma)]
        for interval in self.intervals.values():
            low, high = interval or (math.nan, math.nan)
            numbers += [-math.inf if low is None else low, math.inf if high is None else high]
        return numbers


def amplitude_unit(signal: Signal, sky: Sky) -> str:
    return "" if signal.kind in PURE_AMPLITUDES else sky.unit or "map units"


def rounded(number: float, scale: float) -> str:
    """Write a number to the digit that gives `scale` two or three figures."""
    decimals = 1 - math.floor(math.log10(scale))
    if decimals > 6:
        return f"{number:.2g}".replace("-", "−")
    return f"{round(number, max(decimals, 0)) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def interval_text(limit: Limit, level: int) -> str:
    """Write one of a limit's intervals, as in "−330 to 140" or "below 85"."""
    if (interval := limit.intervals[level]) is None:
        return "none"
    low, high = (None if end is None else rounded(end, limit.sigma or end or 1) for end in interval)
    if limit.sigma is None or low is None:
        return f"below {high}" if high else "unbounded"
    return f"{low} to {high}" if high else f"above {low}"


def estimate_text(limit: Limit) -> str:
    """Write an estimate with its standard deviation, or nothing for an upper limit."""
    if limit.estimate is None or limit.sigma is None:
        return ""
    return f"{rounded(limit.estimate, limit.sigma)} ± {rounded(limit.sigma, limit.sigma)}"


@dataclass(frozen=True, eq=False, repr=False)
class LimitResult(HasFindings):
    """How much of a signal a map allows, as `limit` gives it. Printing it gives each family's intervals.

    Attributes
    ----------
    sky : Sky
        What was measured.
    signal : Signal
        What was looked for.
    model : Model
        What the simulated skies came from.
    limits : dict
        For each family's name, an object with ``estimate``, ``sigma``, ``interval_68``, ``interval_95``,
        ``blind`` and ``belt``. An upper limit has None for the first two, and its intervals start at 0. An
        end that does not close is None. It is empty if the map gets no verdict.
    bound : float or None
        For ``"fnl"``, the Cramér-Rao bound on σ.
    n_simulations : int
        The number of skies in each belt.
    left_out : dict
        Why each family that could not run was left out.
    findings : tuple of Finding
        All that was assumed or doubted. `notes` and `warnings` are their messages.

    Examples
    --------
    >>> found = shw.limit(shw.load_sky("wmap-masked"), "fnl")
    >>> low, high = found.limits["ksw"].interval_95
    >>> low < 0 < high
    True
    """

    sky: Sky
    signal: Signal
    model: Model
    limits: Mapping[str, Limit]
    bound: float | None
    n_simulations: int
    seed: int
    left_out: Mapping[str, str]
    findings: tuple[Finding, ...]

    @cached_property
    def table(self) -> xr.Dataset:
        """By ``family``: ``estimate``, ``sigma``, ``low_68``, ``high_68``, ``low_95`` and ``high_95``."""
        rows = np.reshape([limit.numbers() for limit in self.limits.values()], (-1, len(_COLUMNS)))
        about = {"sky": self.sky.label, "simulated": int(self.sky.simulated), "credit": self.sky.credit}
        return xr.Dataset(
            {name: ("family", column) for name, column in zip(_COLUMNS, rows.T, strict=True)},
            {"family": np.array(list(self.limits), str)},
            {"signal": self.signal.kind, "seed": self.seed, **about, **PROVENANCE},
        )

    @property
    def subject(self) -> str:
        """What is limited, in words."""
        if self.signal.kind == "fnl":
            return "f_NL of the local kind"
        unit = amplitude_unit(self.signal, self.sky)
        named = PURE_AMPLITUDES.get(self.signal.kind) or f"in {unit}"
        return f"the amplitude {named} of the signal {self.signal.kind}"

    @property
    def headline(self) -> str:
        """What the limits are of, or else why there are none."""
        if not self.limits:
            return "No limit, because the map and its model disagree (see the warnings)."
        kind = "Estimates of" if self.signal.kind in SIGNED else "Upper limits on"
        return f"{kind} {self.subject}, from {self.n_simulations:,} simulated skies."

    @property
    def bound_text(self) -> str:
        """A sentence on the Cramér-Rao bound, or ``""`` if there is none."""
        if not (self.bound and self.limits and math.isfinite(self.bound)):
            return ""
        return f"The Cramér-Rao bound for this map's multipoles is σ = {rounded(self.bound, self.bound)}."

    @property
    def plot(self) -> Any:
        """The figures, as HoloViews objects: ``found.plot.limits()`` and ``found.plot.belt()``."""
        return display.plots().LimitPlots(self)

    def _repr_html_(self) -> str:
        return display.plots().limit_html(self)

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.headline]
        for name, limit in self.limits.items():
            intervals = (f"{level}%: {interval_text(limit, level)}" for level in LEVELS)
            text = "blind" if limit.blind else "; ".join(filter(None, (estimate_text(limit), *intervals)))
            lines.append(f"  {name}: {text}")
        return wording.report([*lines, *filter(None, [self.bound_text])], self.warnings, self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class SetLimits(HasFindings):
    """The limits of many maps, as `limit` gives them. It holds none of the maps.

    Attributes
    ----------
    table : xarray.Dataset
        As `LimitResult`'s, with a first dimension ``map``. A map that gets no limit has NaN.
    failed : dict
        Why each map that could not be measured failed, by its name.
    findings : tuple of Finding
        Those of the maps. One that not all maps share has its map's name as `map`.

    Examples
    --------
    >>> skies = [shw.load_sky("gaussian", seed=seed) for seed in range(3)]
    >>> dict(shw.limit(skies, "fnl").table.sizes)
    {'map': 3, 'family': 1}
    """

    table: xr.Dataset
    failed: Mapping[str, str]
    findings: tuple[Finding, ...]
    sources: tuple[object, ...] = ()  # what was read, which `save` may not replace

    def save(self, path: str | Path) -> None:
        """Write the table as netCDF or CSV.

        Parameters
        ----------
        path
            The file. Its ending chooses the format: ``.nc`` or ``.csv``.
        """
        rows = self.table.to_dataframe().reset_index().assign(**self.table.attrs)
        write_table(self.table, rows, path, self.sources)

    def __repr__(self) -> str:
        credits = filter(None, dict.fromkeys(self.table["credit"].values.tolist()))
        rows = self.table[list(_COLUMNS)].reset_coords(drop=True).to_dataframe().to_string(max_rows=40)
        failed = (f"Failed: {name}: {error}" for name, error in self.failed.items())
        return wording.report([*credits, rows, *failed], self.warnings, self.notes)
