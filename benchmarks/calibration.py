"""How often Gaussian maps that healpy made fail the test, and how far their statistics lie from the null's.

python benchmarks/calibration.py [--nside 32] [--maps 200] [--nulls 200] [--skies 199] [--families all]
[--models given,fitted,simulations] [--orientations N] [ORIGIN ...]

An ORIGIN says how a map's pixels were made, and is one of the names in histories.py.

Each map is tested against one of `--nulls` nulls, which is made, and fitted, for the first map that uses it.
With as many nulls as maps, that is what `shw test` does. With --orientations, Haar is tested at that
many, and so is its average over them.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

import histories
import shw_core as shw
from shw_core.inference import averages
from shw_core.inference.comparison import compare_with_null
from shw_core.inference.joint_null import split
from shw_core.inference.null import family_of
from shw_core.inference.p_values import global_p
from shw_core.planning import plan_for, testable
from shw_core.request import Request, Sampling

JOINT, AVERAGE, KINDS = "joint", "haar's average", "given,fitted,simulations"


@dataclass
class Outcomes:
    """What the maps of one origin gave, with one kind of model and one family."""

    p: list[float] = field(default_factory=list)
    deviations: list[np.ndarray] = field(default_factory=list)  # of each statistic, in the null's own units

    def offset(self) -> float:
        """The largest mean deviation of any statistic that varies."""
        deviations = np.reshape(self.deviations, (len(self.deviations), -1))
        return float(np.abs(deviations[:, np.isfinite(deviations).all(axis=0)].mean(axis=0)).max())

    def chance_offset(self, skies: int) -> float:
        """`offset` for a perfect null: the median over maps whose deviations have random signs."""
        deviations = np.reshape(self.deviations, (len(self.deviations), -1))
        deviations = deviations[:, np.isfinite(deviations).all(axis=0)]
        signs = np.random.default_rng(0).choice([-1, 1], (200, len(deviations)))
        largest = np.abs(signs @ (deviations - deviations.mean(axis=0))).max(axis=1) / len(deviations)
        return float(np.median(largest)) * math.sqrt(1 + len(deviations) / skies)


def _measured(sky: shw.Sky, families: str, orientations: int | None) -> dict[str, xr.Dataset]:
    plan = plan_for(sky, Request(sky, family=[families], sampling=Sampling(orientations=orientations)))
    return plan.each(lambda entry: testable(sky, entry.family, entry.orientations))


def _results(
    sky: shw.Sky, measured: dict[str, xr.Dataset], nulls: dict[str, xr.Dataset]
) -> Iterator[tuple[str, Any]]:
    results = {
        name: shw.Result(sky, null, **compare_with_null(measured[name], null)._asdict())
        for name, null in nulls.items()
    }
    yield from results.items()
    if len(results) > 1:
        yield JOINT, shw.JointResult(results)


def _p_of_average(measured: xr.Dataset, null: xr.Dataset) -> float:
    (average,) = averages.of_fresh(measured["value"].values[None], null, family_of(null))
    return global_p(average, null, "average_")[0]


def outcomes(
    names: Sequence[str],
    nside: int,
    maps: int,
    nulls: int,
    skies: int,
    families: str = "all",
    kinds: str = KINDS,
    orientations: int | None = None,
) -> dict[tuple[str, str, str], Outcomes]:
    """Outcomes by origin, kind of model and family. The maps of one seed are made from the same sky."""
    by_case: dict[tuple[str, str, str], Outcomes] = defaultdict(Outcomes)
    stored_nulls: dict[tuple[str, str], dict[str, xr.Dataset]] = {}
    for seed in range(maps):
        for origin in names:
            sky, models = histories.case(origin, nside, seed)
            measured = _measured(sky, families, orientations)
            for kind, options in models.items():
                if kind not in kinds.split(","):
                    continue
                if seed % (maps // nulls) == 0:
                    model = shw.make_model(sky, **options)
                    count = histories.SIMULATIONS if model.simulations else skies
                    run: dict[str, Any] = {"orientations": orientations, "average": bool(orientations)}
                    null = shw.simulate(
                        sky, model, n=count, seed=seed, family=[families], progress=False, **run
                    )
                    stored_nulls[origin, kind] = split(null)
                if orientations:
                    p = _p_of_average(measured["haar"], stored_nulls[origin, kind]["haar"])
                    by_case[origin, kind, AVERAGE].p.append(p)
                for family, result in _results(sky, measured, stored_nulls[origin, kind]):
                    by_case[origin, kind, family].p.append(result.global_p)
                    if family != JOINT:
                        mean, spread = (result.null[name].values for name in ("mean", "std"))
                        spread = np.where(
                            result.null["order"].sel(position=1) < _median(result.null), spread, np.nan
                        )
                        by_case[origin, kind, family].deviations.append(
                            (measured[family]["value"].values - mean) / spread
                        )
    return by_case


def _median(null: xr.Dataset) -> xr.DataArray:
    """A count that is mostly at its floor has no meaningful standard deviation."""
    return null["order"].isel(position=null.sizes["position"] // 2)


def show(by_case: dict[tuple[str, str, str], Outcomes], maps: int, skies: int) -> None:
    families = list(dict.fromkeys(family for *_, family in by_case))
    error = 100 * math.sqrt(0.05 * 0.95 * (1 / maps + 1 / skies))
    print(
        f"False alarms, which should be 5.0 ± {error:.1f}%; the largest offset in σ (and what chance "
        "alone gives)\n"
    )
    print("| history | null | " + " | ".join(families) + " |\n" + "| --- " * (len(families) + 2) + "|")
    for origin, kind in dict.fromkeys(key[:2] for key in by_case):
        cells = []
        for outcome in (by_case.get((origin, kind, family)) for family in families):
            cell = f"{np.mean(np.array(outcome.p) <= 0.05):.1%}" if outcome else ""
            if outcome and outcome.deviations:
                cell += f", {outcome.offset():.2f} ({outcome.chance_offset(skies):.2f})"
            cells.append(cell)
        print(f"| {origin} | {kind} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", nargs="*", default=list(histories.ORIGINS))
    for name, default in (("nside", 32), ("maps", 200), ("nulls", 200), ("skies", 199), ("families", "all")):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    parser.add_argument("--models", default=KINDS)
    parser.add_argument("--orientations", type=int)
    args = parser.parse_args()
    by_case = outcomes(
        args.histories,
        args.nside,
        args.maps,
        args.nulls,
        args.skies,
        args.families,
        args.models,
        args.orientations,
    )
    show(by_case, args.maps, args.nulls * args.skies)


if __name__ == "__main__":
    main()
