"""One p for several families that measured the same skies. Each has an equal say."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..base import display
from ..base.advice import NoVerdict
from ..inference import joint_null, p_values
from ..model.model import Model
from ..sky.sky import Sky
from ..sphere.grid import Array
from .result import LEVEL, Result, chance_text, p_text


def smallest_p(simulated: Sequence[Array], own: Sequence[float] | None = None) -> Array:
    """Each simulated sky's smallest global p, from each family's lowest scores.

    Where the data have the p in `own`, they count among the skies of which each p is a share.
    """
    found = []
    for at, scores in enumerate(simulated):
        step = 1 / (scores.size + 1)
        p = p_values.p_of(scores, scores) - step  # each counts itself already
        found.append(p if own is None else p + step * (p > own[at] - step / 2))
    return np.min(found, axis=0)


def p_of(least: Any, smallest: Array) -> Array:
    """The joint p, from a sky's smallest global p and the simulated skies'. Ties may round apart."""
    return p_values.p_of(least * (1 + 1e-9), smallest)


@dataclass(frozen=True, eq=False, repr=False)
class JointResult:
    """The outcome of testing several families on the same skies. Printing it gives the verdicts.

    `families` maps each name to its own `Result`, and `left_out` each that could not run to the reason.
    `global_p` is the joint p: the share of skies, the data among them, whose smallest global p is at most the
    data's. `chance_of_any_failing` is the share of simulated skies that at least one family fails at 5%.
    """

    families: Mapping[str, Result]
    left_out: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def leader(self) -> Result:
        """The result with the smallest global p."""
        return min(self.families.values(), key=lambda result: result.global_p)

    @property
    def sky(self) -> Sky:
        return self.leader.sky

    @property
    def model(self) -> Model:
        return self.leader.model

    @property
    def n_simulations(self) -> int:
        return self.leader.n_simulations

    @property
    def n_statistics(self) -> int:
        return sum(result.n_statistics for result in self.families.values())

    @property
    def n_outside_99(self) -> int:
        return sum(result.n_outside_99 for result in self.families.values())

    @cached_property
    def null(self) -> xr.Dataset:
        return joint_null.joined([result.null for result in self.families.values()], self.left_out)

    @cached_property
    def smallest(self) -> Array:
        """Each simulated sky's smallest global p."""
        scores = [
            p_values.lowest_scores(p_values.simulated_scores(one.null)) for one in self.families.values()
        ]
        return smallest_p(scores, [one.global_p for one in self.families.values()])

    def _p_at(self, smallest: float) -> float:
        return float(p_of(smallest, self.smallest))

    @property
    def global_p(self) -> float:
        return max(self._p_at(self.leader.global_p), self.leader.global_p)

    @property
    def global_p_error(self) -> float:
        p, error = self.leader.global_p, self.leader.global_p_error
        carried = max(abs(self._p_at(p + sign * error) - self._p_at(p)) for sign in (1, -1))
        return max(carried, p_values.monte_carlo_error(self.global_p, self.n_simulations))

    @property
    def chance_of_any_failing(self) -> float:
        return float(np.mean(self.smallest <= LEVEL))

    @property
    def chance_of_any_outside_99(self) -> float:
        return p_values.chance_in_any([one.null for one in self.families.values()])

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for result in self.families.values() for text in result.warnings))

    @property
    def notes(self) -> tuple[str, ...]:
        own = [text for result in self.families.values() for text in result.notes]
        return tuple(dict.fromkeys((*joint_null.left_out_notes(self.left_out), *own, *self._cautions())))

    def _cautions(self) -> list[str]:
        count, n = len(self.families), self.n_simulations
        if (floor := count / (n + 1)) > LEVEL:  # each other family has a sky with the least p, too
            return [
                f"With {n:,} skies, one family of {count} cannot alone bring the joint p below about "
                f"{floor:.2g}. To reach 5% takes {math.ceil(count / LEVEL) - 1} skies."
            ]
        if abs(self.global_p - LEVEL) < self.global_p_error < LEVEL:
            return ["The joint p is within its error of 5%, so other skies could put it on the other side."]
        return []

    @property
    def caveats(self) -> str:
        return " ".join(dict.fromkeys(filter(None, (one.family.caveat for one in self.families.values()))))

    @property
    def conclusion(self) -> str:
        """A failure is what the family with the smallest p would call it."""
        if self.global_p <= LEVEL or any(isinstance(warning, NoVerdict) for warning in self.warnings):
            return (
                self.leader.conclusion
                if self.leader.warnings or not self.warnings
                else f"{self.leader.conclusion}, but see the warnings"
            )
        gaussian = all(result.family.tests_gaussianity for result in self.families.values())
        what = (
            "the simulations"
            if self.model.simulations
            else "a Gaussian sky"
            if gaussian
            else "the model's skies"
        )
        return f"Consistent with {what}" + ", but see the warnings" * bool(self.warnings)

    @property
    def verdict(self) -> str:
        leader, count = self.leader, len(self.families)
        own = p_text("global p", leader.global_p, leader.global_p_error, self.n_simulations)
        joint = p_text("joint p", self.global_p, self.global_p_error, self.n_simulations)
        evidence = (
            f"of {count} famil{'ies' if count > 1 else 'y'}, {leader.family.name} has the smallest {own}; "
            f"{chance_text(self.chance_of_any_failing)} of {leader.skies} fail at least one at 5%, and "
            f"the {joint}"
        )
        return f"{self.conclusion}: {evidence}. {self.caveats}".strip()

    @property
    def plot(self) -> Any:
        """The figures, as HoloViews objects: `result.plot.ladder()`."""
        return display.plots().JointPlots(self)

    def _repr_html_(self) -> str:
        return display.plots().joint_html(self)

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.verdict]
        for name, one in self.families.items():
            own = p_text("global p", one.global_p, one.global_p_error, one.n_simulations)
            lines.append(f"  {name}: {one.n_outside_99} of {one.n_statistics:,} outside 99%, {own}")
        lines += [f"Warning: {text}" for text in self.warnings] + [f"Note: {text}" for text in self.notes]
        return "\n".join(lines)
