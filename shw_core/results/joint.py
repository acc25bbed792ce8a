"""The outcome of testing a sky with several families."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..base import display
from ..checks.results import check_joint
from ..findings import Finding, HasFindings, distinct, of_results, of_runs
from ..inference import joint_null, p_values
from ..inference.comparison import LEVEL, Conclusion, conclude
from ..model.model import Model
from ..sky.sky import Sky
from ..sphere.grid import Array
from . import wording
from .result import Result


def left_out_findings(left_out: Mapping[str, str]) -> list[Finding]:
    return [of_results.family_left_out(name, reason) for name, reason in left_out.items()]


@dataclass(frozen=True, eq=False, repr=False)
class JointResult(HasFindings):
    """The outcome of testing several families on the same skies. Printing it gives the verdicts.

    Attributes
    ----------
    families : dict
        Each family's own `Result`, by its name.
    left_out : dict
        Why each other family that was asked for could not run.

    Examples
    --------
    >>> joint = shw.analyse(shw.load_sky("wmap-masked"), family="haar,hat")
    >>> list(joint.families), str(joint.conclusion)
    (['haar', 'hat'], 'consistent')
    """

    families: Mapping[str, Result]
    left_out: Mapping[str, str] = field(default_factory=dict)

    @property
    def global_p(self) -> float:
        """The joint p: the share of skies, the data among them, whose smallest p is at most the data's."""
        return max(self._p_at(self.leader.global_p), self.leader.global_p)

    @property
    def global_p_error(self) -> float:
        """The Monte-Carlo standard error of the joint p."""
        p, error = self.leader.global_p, self.leader.global_p_error
        carried = (self._p_at(p + error) - self._p_at(p - error)) / 2
        return max(carried, p_values.monte_carlo_error(self.global_p, self.n_simulations))

    @property
    def global_p_interval(self) -> p_values.Interval:
        """The 95% interval of the joint p. It carries those of the families, whose smallest p may change."""
        ends = np.min([result.global_p_interval for result in self.families.values()], axis=0)
        low, high = p_values.wilson(self.global_p, self.n_simulations, 95)
        return max(min(low, self._p_at(ends[0])), 0.0), min(max(high, self._p_at(ends[1])), 1.0)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:  # type: ignore[override]
        """The findings of every family, and of the joint test itself."""
        joint = check_joint(self.global_p_interval, self.n_simulations, len(self.families))
        each = (finding for result in self.families.values() for finding in result.findings)
        of_the_joint_p = (finding for finding in each if not finding.is_a(of_runs.borderline))
        return distinct(left_out_findings(self.left_out), of_the_joint_p, joint)

    @property
    def conclusion(self) -> Conclusion:
        """``"consistent"``, ``"inconsistent"`` or ``"no-verdict"``, from p and the findings' severities."""
        return conclude(self.global_p, self.findings)

    @property
    def chance_of_any_failing(self) -> float:
        """The share of simulated skies that at least one family fails at 5%."""
        return float(np.mean(self.smallest <= LEVEL))

    @property
    def chance_of_any_outside_99(self) -> float:
        """The share of simulated skies that have some statistic of some family outside 99%."""
        return p_values.chance_in_any([result.null for result in self.families.values()])

    @cached_property
    def leader(self) -> Result:
        """The result with the smallest global p."""
        return min(self.families.values(), key=lambda result: result.global_p)

    @property
    def sky(self) -> Sky:
        """The sky that was tested."""
        return self.leader.sky

    @property
    def model(self) -> Model:
        """The model of the null's skies."""
        return self.leader.model

    @cached_property
    def null(self) -> xr.Dataset:
        """The families' nulls as one dataset."""
        return joint_null.joined([result.null for result in self.families.values()], self.left_out)

    @property
    def n_simulations(self) -> int:
        """The number of skies in the null."""
        return self.leader.n_simulations

    @property
    def n_statistics(self) -> int:
        """The number of statistics that are defined, in all the families."""
        return sum(result.n_statistics for result in self.families.values())

    @property
    def n_outside_99(self) -> int:
        """The number of statistics outside their 99% envelopes."""
        return sum(result.n_outside_99 for result in self.families.values())

    @cached_property
    def smallest(self) -> Array:
        """Each simulated sky's smallest global p."""
        results = self.families.values()
        scores = [p_values.lowest_scores(p_values.simulated_scores(result.null)) for result in results]
        return p_values.smallest_p(scores, [result.global_p for result in results])

    def _p_at(self, smallest: float) -> float:
        return float(p_values.joint_p(smallest, self.smallest))

    @property
    def plot(self) -> Any:
        """The figures, as HoloViews objects: ``result.plot.ladder()``."""
        return display.plots().JointPlots(self)

    @property
    def verdict(self) -> str:
        """The conclusion and its evidence, in words."""
        leader, count = self.leader, len(self.families)
        turned = (result for result in self.families.values() if result.is_tilted)
        how = "".join(
            f" {alone.family.title} was tried at {wording.orientations_text(alone.tried)}."
            for alone in turned
        )
        evidence = (
            f"of {count} {'family' if count == 1 else 'families'}, {leader.family.name} has the smallest "
            f"global p = {leader.p_text}; {wording.chance_text(self.chance_of_any_failing)} of "
            f"{leader.skies} fail at least one at 5%, and the joint p = {self.p_text}"
        )
        return f"{self.headline}: {evidence}.{how} {self.caveats}".strip()

    @property
    def headline(self) -> str:
        """The conclusion in words, without its evidence."""
        # A pass speaks for every family, and a failure for the one with the smallest p.
        speaking = self.families.values() if self.conclusion == Conclusion.CONSISTENT else [self.leader]
        gaussian = all(result.family.tests_gaussianity for result in speaking)
        simulations = bool(self.model.simulations)
        return wording.headline(self.conclusion, self.findings, simulations=simulations, gaussian=gaussian)

    @property
    def p_text(self) -> str:
        """The joint p with its error, as text."""
        return wording.p_text(self.global_p, self.global_p_error, self.global_p_interval, self.n_simulations)

    @property
    def caveats(self) -> str:
        """The families' cautions on how to read their p, each once."""
        caveats = (result.family.caveat for result in self.families.values())
        return " ".join(dict.fromkeys(filter(None, caveats)))

    def _repr_html_(self) -> str:
        return display.plots().joint_html(self)

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.verdict]
        for name, result in self.families.items():
            outside = f"{result.n_outside_99} of {result.n_statistics:,} outside 99%"
            lines.append(f"  {name}: {outside}, global p = {result.p_text}")
        return wording.report(lines, self.warnings, self.notes)
