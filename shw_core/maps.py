"""Testing many maps, one at a time: each against its null, and then all of them as a set."""

import json
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import xarray as xr

from .base.advice import ShwError
from .base.progress import share, shown
from .checks.independence import check_independence, sketch
from .checks.results import input_findings
from .findings import Finding, Severity, distinct, of_runs
from .inference.sets import set_test
from .inputs.many import Skies
from .nulls import Nulls
from .pipeline import judged, prepare
from .planning import Prepared
from .request import Execution, Request
from .results.joint import JointResult
from .results.maps import Difference, Row, SetResult, own_findings
from .results.result import Result
from .sky.sky import Sky, check_sky, sources_of
from .sphere.grid import Array
from .sphere.steps import digest

Map = tuple[str, Callable[[], Sky]]  # its name in case it fails, and the function that loads it
Listener = Callable[[Row, Result | JointResult | None], None]

_SET_SKIES = 1024  # of the null, that a set is compared with; or four for each map, if that is more
_KEPT_NULLS = 4


def null_key(prepared: Prepared) -> Hashable:
    """Make a key that two maps share only if one null serves both.

    The kind of pixels is no part of it where that was only judged from each map: the first one decides.
    """
    sky, model, footprint = prepared.sky, prepared.model, prepared.sky.footprint
    steps = json.dumps([step.record for step in footprint.steps])
    options = footprint.min_coverage, footprint.remove_dipole, footprint.axis, footprint.frame
    sets = (maps and (maps.label, maps.unit) for maps in (model.simulations, model.noise_simulations))
    arrays = digest(footprint.mask, model.spectrum, model.beam, model.noise)
    return steps, options, *sets, arrays, model.fitted, sky.pixels, tuple(prepared.plan.entries)


def listed_maps(skies: object, function: str) -> tuple[Iterable[Map], int] | None:
    """List the maps that a public `function` was given, with their number; or give None if it got one sky."""
    if isinstance(skies, Skies):
        return (maps := skies.remaining()), len(maps)
    if not isinstance(skies, Sequence | Iterator) or isinstance(skies, str):
        return None
    each = ((f"map {at}", partial(check_sky, sky, function)) for at, sky in enumerate(skies))
    return each, len(skies) if isinstance(skies, Sequence) else 2


def shared_and_own(names: Sequence[str], findings: Sequence[Sequence[Finding]]) -> list[Finding]:
    """Gather some maps' findings. One that they all share is given once, and any other names its map."""
    common = [finding for finding in findings[0] if all(finding in own for own in findings)]
    named = (
        replace(finding, map=name)
        for name, own in zip(names, findings, strict=True)
        for finding in own
        if finding not in common
    )
    return [*common, *named]


def _each(result: Result | JointResult) -> list[Result]:
    return [result] if isinstance(result, Result) else list(result.families.values())


@dataclass
class _Set:
    """What is gathered of the maps that have been tested. Of each it holds a few thousand numbers."""

    size: int
    nulls: dict[Hashable, Nulls] = field(default_factory=dict)  # the latest few
    keys: set[Hashable] = field(default_factory=set)
    names: list[str] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)
    sketches: list[list[Array]] = field(default_factory=list)
    findings: list[tuple[Finding, ...]] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    sources: list[object] = field(default_factory=list)
    first: Result | JointResult | None = None
    samples: Sequence[xr.Dataset] = ()  # each family's null, with the values of its skies

    def test(self, request: Request, execution: Execution) -> Result | JointResult:
        """Test one map, against the null of an earlier one if that serves."""
        prepared = prepare(request, False)
        nulls = self.nulls.pop(key := null_key(prepared), None) or Nulls(prepared)
        self.nulls = dict([*self.nulls.items(), (key, nulls)][-_KEPT_NULLS:])
        if self.first is None and self.size > 1 and not prepared.model.fitted:  # the whole null reuses these
            self.samples = list(nulls.sample(max(_SET_SKIES, 256 * -(-self.size // 64)), execution).values())
        result = judged(prepared.with_pixels_of(nulls.model), nulls, execution, tells=False)
        self.keys.add(key)
        return result

    def add(self, name: str, result: Result | JointResult) -> None:
        self.first = self.first or result
        self.names.append(name)
        self.findings.append(own_findings(result))
        self.sources += sources_of(result.sky, result.model)
        doubts = input_findings(result.sky, result.model)
        self.doubts += (finding for finding in doubts if finding.severity != Severity.NOTE)
        self.doubts += (finding for finding in result.findings if finding.severity == Severity.NO_VERDICT)
        self.sketches.append(sketch(result.sky))
        self.values.append(np.concatenate([alone.table["value"].values.ravel() for alone in _each(result)]))

    def obstacles(self) -> list[Finding]:
        """Say why the maps have no test as a set, if there is a reason."""
        assert self.first
        if self.first.model.fitted:
            return [of_runs.maps_have_fitted_null()]
        if len(self.keys) > 1:
            return [of_runs.maps_need_one_null(len(self.keys))]
        if shared := check_independence(self.names, self.sketches):
            return shared
        return [] if all("samples" in null for null in self.samples) else [of_runs.null_lacks_samples()]

    def difference(self, seed: int) -> tuple[float, Difference] | tuple[None, None]:
        """Test the set, and describe the statistic in which it differs most."""
        assert self.first
        # Skies that share a noise map are not independent, so only the first with each is taken.
        most = json.loads(self.samples[0].attrs["skies"])["set_sizes"].get("noise_simulations")
        by_family = [null["samples"].values[:most] for null in self.samples]
        of_set, of_null = (
            np.array(self.values),
            np.hstack([part.reshape(len(part), -1) for part in by_family]),
        )
        if (test := set_test(of_set, of_null, seed)) is None:
            return None, None
        results = _each(self.first)
        starts = np.cumsum([0, *(alone.table["value"].size for alone in results)])
        at = int(np.searchsorted(starts, test.column, "right")) - 1
        values = results[at].table["value"]
        cell = values[np.unravel_index(test.column - starts[at], values.shape)]
        case = {str(dim): cell[dim].item() for dim in values.dims}
        columns = of_set[:, test.column].copy(), of_null[:, test.column].astype(float)
        return test.p, Difference(results[at].family, case, test.moment, *columns, self.first.sky.unit)


def run_maps(
    request: Request, maps: Iterable[Map], size: int, execution: Execution, listener: Listener | None = None
) -> SetResult:
    """Test each of some maps as a request says, and then the set. One that fails gets a row with its error.

    `size` is the number of maps, or a guess of 2 if that is not known. The `listener` hears of each result,
    which is not kept.
    """
    gathered, rows, seen = _Set(size), list[Row](), Counter[str]()

    def unique(name: str) -> str:
        seen[name] += 1
        return f"{name} ({seen[name]})" if seen[name] > 1 else name

    with shown("Testing the maps", execution.progress):
        for name, load in maps:
            result: Result | JointResult | None = None
            try:
                with share(1 / size):
                    result = gathered.test(replace(request, sky=load()), execution)
            except ShwError as error:
                rows.append(Row(unique(name), error=error.advice))
            if result:
                rows.append(Row.of(unique(result.sky.label), result))
                gathered.add(rows[-1].map, result)
            if listener:
                listener(rows[-1], result)
    if gathered.first is None:
        errors = {row.error: row for row in rows}
        raise ShwError(*nothing_tested(list(errors.values())))
    seed = int(_each(gathered.first)[0].null.attrs["seed"])
    failed = [row.map for row in rows if row.error]
    obstacles = gathered.obstacles() if len(gathered.names) > 1 else []
    p, difference = (None, None) if obstacles or len(gathered.names) < 2 else gathered.difference(seed)
    findings = distinct(
        [of_runs.maps_failed(failed)] if failed else [],
        obstacles,
        shared_and_own(gathered.names, gathered.findings),
    )
    return SetResult(rows, seed, findings, p, difference, distinct(gathered.doubts), tuple(gathered.sources))


def nothing_tested(failures: Sequence[Row]) -> list[str]:
    """Word the error for a run in which every map failed. `failures` has one row for each reason."""
    if len(failures) < 2:
        return [failures[0].error if failures else "There is no map to test."]
    return [
        "No map could be tested.",
        *(part for row in failures[:5] for part in (f" {row.map}: ", row.error)),
    ]
