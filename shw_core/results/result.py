"""The outcome of testing a sky with one family."""

from collections.abc import Iterable
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import xarray as xr

from ..base import display
from ..families import Family
from ..findings import Finding, HasFindings, takes_sentences
from ..inference.comparison import LEVEL, Conclusion, conclude, count_defined, count_outside_99
from ..inference.null import family_of, model_of
from ..inference.p_values import Interval, expected_outliers
from ..model.model import Model
from ..sky.sky import Sky
from ..sphere.orientations import Orientations, orientations_in, turn_dim
from ..sphere.rotation import POLE, Axis
from . import wording
from .rows import rows_by_score

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation


@takes_sentences
@dataclass(frozen=True, eq=False, repr=False)
class Result(HasFindings):
    """The outcome of a test. Printing it gives the verdict, with its warnings and notes.

    Attributes
    ----------
    sky : Sky
        What was tested.
    null : xarray.Dataset
        What it was tested against.
    table : xarray.Dataset
        Each statistic's ``value``, ``count`` and ``percentile`` (0 to 100); ``outside``, the widest envelope
        that it is outside (0, 68, 95 or 99); and the envelopes' ``lower`` and ``upper`` ends; the
        ``null_mean`` and ``null_std``; and the two-sided ``local_p``.
    global_p, global_p_error : float
        The share of skies, the data among them, whose most extreme statistic is at least as extreme as the
        data's; and its Monte-Carlo standard error.
    global_p_interval : tuple of float
        The interval that, for 95% of nulls, holds the mean p of many nulls of that size.
    chance_of_any_outside_99 : float
        The share of simulated skies that have some statistic outside its 99% envelope.
    average : Result or None
        The same test of the statistics averaged over a set's orientations, or else over all angles about the
        pole, if the null has those.
    findings : tuple of Finding
        All that was assumed or doubted. `notes` and `warnings` are their messages.

    Examples
    --------
    >>> result = shw.analyse(shw.load_sky("wmap-masked"))
    >>> str(result.conclusion), result.n_statistics
    ('consistent', 99)
    >>> [finding.code for finding in result.findings]
    ['foregrounds', 'amplitude-differs']
    """

    sky: Sky
    null: xr.Dataset
    table: xr.Dataset
    global_p: float
    global_p_error: float
    chance_of_any_outside_99: float
    average: "Result | None" = None
    warnings: InitVar[Iterable[str]] = ()  # type: ignore[assignment]
    notes: InitVar[Iterable[str]] = ()  # type: ignore[assignment]
    findings: tuple[Finding, ...] = ()
    given_model: Model | None = None  # unlike the null's copy, it knows the files that it was read from
    given_family: Family | None = None
    global_p_interval: Interval = None  # type: ignore[assignment]

    def __post_init__(self, warnings: Iterable[str], notes: Iterable[str]) -> None:
        self._keep_sentences(notes, warnings)
        if self.global_p_interval is None:  # the constructor was released without it
            p, reach = self.global_p, 2 * self.global_p_error
            object.__setattr__(self, "global_p_interval", (max(p - reach, 0.0), min(p + reach, 1.0)))

    @property
    def conclusion(self) -> Conclusion:
        """``"consistent"``, ``"inconsistent"`` or ``"no-verdict"``, from p and the findings' severities."""
        return conclude(self.global_p, self.findings)

    @cached_property
    def model(self) -> Model:
        """The model of the null's skies."""
        return self.given_model or model_of(self.null)

    @cached_property
    def family(self) -> Family:
        """The family of statistics, with its options."""
        return self.given_family or family_of(self.null)

    @property
    def wavelet(self) -> Family:
        """The older name of `family`."""
        return self.family

    @property
    def n_simulations(self) -> int:
        """The number of skies in the null."""
        return int(self.null.attrs["n_simulations"])

    @property
    def n_statistics(self) -> int:
        """The number of statistics that are defined, over all orientations."""
        return count_defined(self.table)

    @property
    def n_outside_99(self) -> int:
        """The number of statistics outside their 99% envelopes."""
        return count_outside_99(self.table)

    @property
    def expected_outside_99(self) -> tuple[float, float] | None:
        """The mean and standard deviation of that number in simulated skies, for a set of orientations."""
        return expected_outliers(self.null) if turn_dim(self.table) == "orientation" else None

    @cached_property
    def tried(self) -> Orientations:
        """The orientations of the null, with their labels in the table."""
        return orientations_in(self.null, self.sky.axis)

    @property
    def axis(self) -> Axis | None:
        """The longitude and latitude about which the sky was turned, or None if it was about no one axis."""
        return self.sky.axis if turn_dim(self.null) == "angle" else None

    @property
    def is_tilted(self) -> bool:
        """Whether the sky was turned in any other way than about the pole, as the paper's was."""
        return self.family.turns and self.axis != POLE

    @property
    def orientations(self) -> "Rotation | None":
        """The rotations of the sky that were tried, in the table's order. None if the family has none."""
        return self.tried.rotations if self.family.turns else None

    @property
    def outliers(self) -> list[dict[str, Any]]:
        """The statistics outside their 99% envelopes, the most extreme first.

        Each is a dict of its labels, ``value`` and ``percentile``. Far out the percentiles tie, so the order
        is that of the fitted tails, as in the global p.
        """
        rows = rows_by_score(self.table, self.null, "average_" if self.is_average else "")
        return [row for row in rows if row["outside"] == 99]

    @property
    def is_average(self) -> bool:
        """Whether this is the test of the statistics averaged over orientations."""
        return self.family.turns and turn_dim(self.table) is None

    @property
    def plot(self) -> Any:
        """The figures, as HoloViews objects: ``result.plot.spectra()`` and so on."""
        return display.plots().ResultPlots(self)

    @property
    def verdict(self) -> str:
        """The conclusion and its evidence, in words."""
        chance = f"{wording.chance_text(self.chance_of_any_outside_99)} of {self.skies} have at least one"
        if expected := self.expected_outside_99:
            chance = f"where {self.skies} have {wording.count_text(*expected)}"
        evidence = (
            f"{self.n_outside_99} of {self.tried_text} {'is' if self.n_outside_99 == 1 else 'are'} outside "
            f"the 99% envelope, {chance}, and global p = {self.p_text}"
        )
        sentences = f"{self.headline}: {evidence}.", self.disagreement, self.family.caveat
        return " ".join(filter(None, sentences))

    @property
    def _null_kind(self) -> dict[str, bool]:
        return {"simulations": bool(self.model.simulations), "gaussian": self.family.tests_gaussianity}

    @property
    def headline(self) -> str:
        """The conclusion in words, without its evidence."""
        return wording.headline(self.conclusion, self.findings, **self._null_kind)

    @property
    def skies(self) -> str:
        """What the verdict calls the null's skies, such as ``"Gaussian skies"``."""
        return wording.skies_text(**self._null_kind)

    @property
    def p_text(self) -> str:
        """The global p with its error, as text."""
        return wording.p_text(self.global_p, self.global_p_error, self.global_p_interval, self.n_simulations)

    @property
    def tried_text(self) -> str:
        """How many statistics were tried, as text."""
        if turn_dim(self.table):
            return f"{self.n_statistics:,} statistics at {wording.orientations_text(self.tried)}"
        return f"{self.n_statistics:,} {'averaged' if self.is_average else self.family.title} statistics"

    @property
    def disagreement(self) -> str:
        """A sentence if the test of the averages falls on the other side of 5%, and otherwise ``""``."""
        if self.average is None or (fails := self.average.global_p <= LEVEL) == (self.global_p <= LEVEL):
            return ""
        average_p = f"global p = {self.average.p_text}"
        return wording.disagreement(
            wording.averaged_text(self.tried), average_p, average_fails=fails, **self._null_kind
        )

    def _repr_html_(self) -> str:
        return display.plots().result_html(self)

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.verdict]
        lines += wording.outliers(self.outliers, self.family)
        if self.average:
            lines.append(
                f"Averaged over {wording.averaged_text(self.tried)}: global p = {self.average.p_text}."
            )
        return wording.report(lines, self.warnings, self.notes)
