"""Rebuild the bundled nulls:  python data/scripts/build_nulls.py"""

from pathlib import Path

import shw_core as shw
from shw_core.bundled import NULLS

DATA = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    for name in ("wmap", "gaussian"):
        sky = shw.load_sky(name)
        shw.simulate(sky, angles=range(90), output=DATA / NULLS[sky.nside])
