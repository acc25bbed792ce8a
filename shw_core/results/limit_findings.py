"""Whether a map may have a limit, and what a reader of one needs to know."""

from collections.abc import Mapping

from ..checks.visibility import check_coverage
from ..families import KSW, Bispectrum
from ..findings import Finding, of_limits, of_results, of_runs
from ..inference.belts import UpperBelt
from ..inference.comparison import LEVEL, Conclusion, conclude
from ..model.physical import PhysicalSkies
from ..model.signals import LOCAL_LMAX, SIGNED, Signal
from ..sphere.harmonics import band_limit
from .limits import Limit
from .result import Result

_ENOUGH_SKIES = 400  # with these, the end of a 95% interval is known to about an eighth of σ
_MISFITS = (of_results.variance_unlike_model, of_results.variance_unlike_simulations)
_OF_P_ALONE = (of_runs.verdict_settled, of_runs.borderline, of_results.smallest_p, of_results.few_skies)


def bars_limit(verdict: Result, limits: Mapping[str, Limit]) -> bool:
    """Tell whether the test of a map forbids these limits.

    It does if it has no verdict. An interval that leaves out 0 is a detection, so a warning forbids that too.
    And every amplitude is measured against the model's variance, so that must be the map's.
    """
    p = 0.0 if any(limit.excludes_zero for limit in limits.values()) else verdict.global_p
    misfit = any(finding.is_a(*_MISFITS) for finding in verdict.findings)
    return misfit or conclude(p, verdict.findings) == Conclusion.NO_VERDICT


def limit_findings(verdict: Result, limits: Mapping[str, Limit], signal: Signal, skies: int) -> list[Finding]:
    """Gather the findings of a map's test that bear on its limits, and those of the limits themselves."""
    of_its_family = check_coverage(verdict.sky, verdict.table, verdict.family)
    findings = [
        finding
        for finding in verdict.findings
        if not (finding.is_a(*_OF_P_ALONE) or finding in of_its_family)
    ]
    seeing = {name: limit for name, limit in limits.items() if limit.simulated}
    findings += (
        of_limits.family_blind(name, signal.kind, signal.kind in SIGNED)
        for name in limits
        if name not in seeing
    )
    if not seeing:
        return findings
    failed = {verdict.family.name: verdict.global_p}
    for name, limit in seeing.items():
        assert limit.simulated
        reach = float(limit.simulated.amplitudes[-1])
        for level, interval in limit.intervals.items():
            if interval is None or None in interval:
                kind = of_limits.estimate_outside_belt if interval is None else of_limits.interval_open
                findings.append(kind(name, level, reach))
        if isinstance(limit.simulated, UpperBelt):
            failed.setdefault(name, limit.simulated.p(limit.of_map))
    findings += (of_limits.map_fails_test(name, p) for name, p in failed.items() if p <= LEVEL)
    if skies < _ENOUGH_SKIES:
        findings.append(of_limits.few_skies_in_belt(skies, _ENOUGH_SKIES))
    if signal.kind == "quadratic" and band_limit(verdict.sky.nside) < LOCAL_LMAX:
        findings.append(of_limits.quadratic_on_grid(verdict.sky.nside))
    if signal.kind == "fnl":
        findings += PhysicalSkies(verdict.model, verdict.sky.footprint).findings
        if not all(isinstance(limit.family, KSW | Bispectrum) for limit in seeing.values()):
            findings.append(of_limits.fnl_lacks_trispectrum())
    return findings
