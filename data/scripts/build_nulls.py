"""Rebuild the bundled nulls:  python data/scripts/build_nulls.py [--skies SKY ...] [--families FAMILY ...]"""

import argparse
from pathlib import Path

import shw_core as shw
from shw_core import families as wavelets
from shw_core import simulation
from shw_core.base import limits
from shw_core.inference import bundled
from shw_core.inference.null import build_null

DATA = Path(__file__).resolve().parents[1]


def build(name: str, families: list[str]) -> None:
    sky, jobs = shw.load_sky(name), []
    for family in families:
        angles = limits.EVERY_DEGREE if wavelets.kind_of(family).turns else None
        jobs.append(
            simulation.make_job(sky, shw.make_model(sky), bundled.TAIL_SKIES, angles, 0, False, family)
        )
    records = simulation.simulate_run(simulation.Run(tuple(jobs)), progress=True)
    for family, job in zip(families, jobs, strict=True):
        null = build_null(job, records[family], stored=limits.DEFAULT_SKIES)
        shw.save_null(null, DATA / bundled.file_name(name, family))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", nargs="+", default=bundled.SKIES, choices=bundled.SKIES)
    parser.add_argument("--families", nargs="+", default=wavelets.BUILT_IN, choices=wavelets.BUILT_IN)
    args = parser.parse_args()
    for name in args.skies:
        build(name, list(args.families))
