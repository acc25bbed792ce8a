"""How well the global p is calibrated, how much it depends on the seed, and whether its error says so.

python benchmarks/global_p.py [--nulls 10] [--fresh 2000]

Fresh simulated skies of `wmap`'s model are tested against separate nulls. It takes 2 GB and some minutes.
"""

import argparse
from dataclasses import replace

import numpy as np

import shw_core as shw
from shw_core import simulation
from shw_core.inference import p_values as overall
from shw_core.inference.null import build_null
from shw_core.sphere.orientations import Orientations


def p_values(job: simulation.Job, records: np.ndarray, fresh: np.ndarray, angles: slice) -> np.ndarray:
    """p, its error and its interval (4, null, fresh sky), against each null that the records can fill."""
    some = Orientations.about(job.footprint.axis, job.orientations.labels[angles])
    job, by_null = replace(job, orientations=some, average=False), []
    for start in range(0, len(records) - job.n + 1, job.n):
        part = np.empty(job.n, job.record)
        for name in part.dtype.names or ():
            part[name] = records[name][start : start + job.n][
                (slice(None), angles) if name == "value" else ...
            ]
        null = build_null(job, part)
        by_null.append([np.hstack(overall.global_p(values[angles], null)) for values in fresh["value"]])
    return np.transpose(by_null, (2, 0, 1))


def summary(p: np.ndarray, error: np.ndarray, low: np.ndarray, high: np.ndarray) -> dict[str, float]:
    mean, variance = p.mean(axis=0), p.var(axis=0, ddof=1)
    others = (p.sum(axis=0) - p) / (len(p) - 1)  # the mean p under the other nulls
    covers, small = (low <= others) & (others <= high), (mean > 0.02) & (mean < 0.1)
    return {
        "false alarms": float(np.mean(p <= 0.05)),
        "scatter, p in 0.2–0.8": float(np.sqrt(variance[(mean > 0.2) & (mean < 0.8)].mean())),
        "scatter, p in 0.02–0.1": float(np.sqrt(variance[small].mean())),
        "error, p in 0.02–0.1": float(error[:, small].mean()),
        "coverage": float(covers.mean()),
        "coverage, p below 0.1": float(covers[:, mean < 0.1].mean()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nulls", type=int, default=10)
    parser.add_argument("--fresh", type=int, default=2000)
    args, sky = parser.parse_args(), shw.load_sky("wmap")
    job = simulation.make_job(sky, shw.make_model(sky), args.nulls * 10_000 + args.fresh, range(90), 1, False)
    fresh, records = np.split(simulation.run(job), [args.fresh])
    for angles, count in ((slice(None), 90), (slice(0, 90, 30), 3)):
        for n in (10_000, 2000, 200):
            figures = summary(*p_values(replace(job, n=n), records[: args.nulls * n], fresh, angles))
            print(
                f"{count} angles, {n:,} skies:",
                {name: round(figure, 4) for name, figure in figures.items()},
                flush=True,
            )


if __name__ == "__main__":
    main()
