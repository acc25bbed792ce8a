"""Rebuild the bundled skies' KSW weights and belts of f_NL:  python data/scripts/build_limits.py [SKY ...]"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import shw_core as shw
from shw_core.belts import Belts
from shw_core.families import KSW
from shw_core.inference import bundled, kept
from shw_core.inference.tuning import tuning_of
from shw_core.limiting import COMPARED
from shw_core.pipeline import prepare
from shw_core.request import Execution, Request

DATA = Path(__file__).resolve().parents[1]
WIDENINGS = 3  # enough to reach the largest amplitude, so that no map needs more


def build(name: str) -> None:
    (path := DATA / kept.file_name(name)).unlink(missing_ok=True)
    prepared = prepare(Request(shw.load_sky(name), family=COMPARED), True)
    belts, execution = Belts(prepared, shw.Signal("fnl")), Execution()
    belts.calibrate(execution)
    belts.extend({family: WIDENINGS for family in COMPARED if not belts.is_blind(family)}, execution)
    arrays = tuning_of(KSW(prepared.sky.nside), prepared.model, prepared.sky.footprint).for_shipping()
    for of_family in belts.kept.values():
        arrays |= of_family.for_shipping()
    np.savez_compressed(path, **arrays)  # type: ignore[arg-type]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SHW_CACHE"]:
        for name in sys.argv[1:] or bundled.SKIES:
            build(name)
