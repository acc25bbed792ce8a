"""The outcome of testing many maps: a row for each, and the test of the whole set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..base import display
from ..base.provenance import PROVENANCE
from ..families import Family
from ..findings import Finding, HasFindings, of_runs
from ..inference.comparison import LEVEL, Conclusion, conclude
from ..inference.sets import SHUFFLES
from ..sky.tables import write_table
from ..sphere.grid import Array
from . import wording
from .extremes import most_extreme
from .joint import JointResult
from .result import Result

_MOST_LINES = 20


def own_findings(result: Result | JointResult) -> tuple[Finding, ...]:
    """Give a map's findings, without the note on its number of skies, which its row has."""
    return tuple(finding for finding in result.findings if not finding.is_a(of_runs.verdict_settled))


class Row(NamedTuple):
    """What is kept of one map's test. A map that could not be tested has only its name and the `error`."""

    map: str
    global_p: float = np.nan
    global_p_low: float = np.nan
    global_p_high: float = np.nan
    conclusion: str = ""
    n_simulations: int = 0
    n_statistics: int = 0
    n_outside_99: int = 0
    most_extreme: str = ""
    codes: str = ""
    error: str = ""
    simulated: bool = False
    injected: str = ""
    credit: str = ""
    model: str = ""
    min_coverage: float = np.nan

    @classmethod
    def of(cls, name: str, result: Result | JointResult) -> "Row":
        leader, sky = result.leader if isinstance(result, JointResult) else result, result.sky
        where = case_text(leader.family, most_extreme(leader))
        codes = " ".join(dict.fromkeys(finding.code for finding in own_findings(result)))
        return cls(
            name,
            result.global_p,
            *result.global_p_interval,
            conclusion=str(result.conclusion),
            n_simulations=result.n_simulations,
            n_statistics=result.n_statistics,
            n_outside_99=result.n_outside_99,
            most_extreme=where,
            codes=codes,
            simulated=sky.simulated,
            injected=sky.injected,
            credit=sky.credit,
            model=result.model.description,
            min_coverage=sky.min_coverage,
        )


def case_text(family: Family, case: Mapping[str, Any]) -> str:
    return family.case_text(case) + wording.turn_text(case, family)


@dataclass(frozen=True, eq=False)
class Difference:
    """The statistic in which a set differs most from its null, with its values in both."""

    family: Family
    case: Mapping[str, Any]
    moment: str
    of_set: Array
    of_null: Array
    unit: str  # the maps'

    def as_dict(self) -> dict[str, Any]:
        numbers = {
            f"{side}_{name}": float(number)
            for side, values in (("set", self.of_set), ("null", self.of_null))
            for name, number in (("mean", values.mean()), ("std", values.std(ddof=1)))
        }
        return {"family": self.family.name, "case": dict(self.case), "moment": self.moment, **numbers}

    @property
    def text(self) -> str:
        return f"the {self.moment} of the {self.family.title} {case_text(self.family, self.case)}"


@dataclass(frozen=True, eq=False, repr=False)
class SetResult(HasFindings):
    """The outcome of testing many maps, as `analyse` gives it. It holds none of the maps.

    Attributes
    ----------
    set_p : float or None
        The p of the whole set against the null, or None if there is no such test. A note then says why.
    findings : tuple of Finding
        Those of the set, and of its maps. One that not all maps share has its map's name as `map`.

    Examples
    --------
    >>> skies = [shw.load_sky("gaussian", nside=8, seed=seed) for seed in range(5)]
    >>> tested = shw.analyse(skies, n=200, progress=False)
    >>> tested.table.sizes["map"], str(tested.conclusion)
    (5, 'consistent')
    """

    rows: Sequence[Row]
    seed: int
    findings: tuple[Finding, ...] = ()
    set_p: float | None = None
    differs: Difference | None = None
    doubts: tuple[Finding, ...] = ()  # those findings of the inputs that bear on the set's conclusion
    sources: tuple[object, ...] = ()  # what was read, which `save` may not replace

    @cached_property
    def table(self) -> xr.Dataset:
        """A row for each ``map``: its p and 95% interval, its conclusion, and its findings' ``codes``."""
        columns = {name: ("map", [row[at] for row in self.rows]) for at, name in enumerate(Row._fields)}
        attrs = {"set_p": np.nan if self.set_p is None else self.set_p, "seed": self.seed, **PROVENANCE}
        return xr.Dataset(columns, attrs=attrs)

    @property
    def failed(self) -> dict[str, str]:
        """Why each map that could not be tested failed, by its name."""
        return {row.map: row.error for row in self.rows if row.error}

    @property
    def conclusion(self) -> Conclusion:
        """That of the set. It is ``"no-verdict"`` if there is no `set_p`."""
        return Conclusion.NO_VERDICT if self.set_p is None else conclude(self.set_p, self.doubts)

    @property
    def difference(self) -> dict[str, Any] | None:
        """The statistic that differs most, in its ``moment``, with the set's and the null's mean and std."""
        return self.differs.as_dict() if self.differs else None

    @property
    def verdict(self) -> str:
        """How many maps fail alone, and the conclusion on the set with its evidence, in words."""
        tested = [row for row in self.rows if not row.error]
        failing = sum(row.global_p <= LEVEL for row in tested)
        alone = f"{failing:,} of {len(tested):,} maps {'has' if failing == 1 else 'have'} p ≤ 0.05"
        if self.set_p is None or self.differs is None:
            return f"{alone}."
        p = f"{self.set_p:.2g}" + (
            ", the smallest that the shuffles allow" if self.set_p < 2 / SHUFFLES else ""
        )
        numbers = "{set_mean:.3g} ± {set_std:.3g} in the set, against {null_mean:.3g} ± {null_std:.3g}"
        return (
            f"{wording.set_headline(self.conclusion)}: set p = {p}. The largest difference is in "
            f"{self.differs.text}: {numbers.format(**self.differs.as_dict())} in "
            f"{self.differs.of_null.size:,} skies of the null. Alone, {alone}, where chance gives "
            f"{len(tested) * LEVEL:.2g}."
        )

    @property
    def plot(self) -> Any:
        """The figure, as a HoloViews object: ``tested.plot.distribution()``."""
        return display.plots().SetPlots(self)

    def save(self, path: str | Path) -> None:
        """Write the table as netCDF or CSV.

        Parameters
        ----------
        path
            The file. Its ending chooses the format: ``.nc`` or ``.csv``.
        """
        write_table(
            self.table, self.table.to_dataframe().reset_index().assign(**self.table.attrs), path, self.sources
        )

    def __repr__(self) -> str:
        lines = [
            f"  {row.map}: " + (row.error or f"global p = {row.global_p:.2g}, {row.conclusion}")
            for row in self.rows[:_MOST_LINES]
        ]
        if len(self.rows) > _MOST_LINES:
            lines.append(f"  and {len(self.rows) - _MOST_LINES:,} more, which are in the table")
        credits = dict.fromkeys(row.credit for row in self.rows if row.credit)
        return wording.report([*credits, self.verdict, *lines], self.warnings, self.notes)
