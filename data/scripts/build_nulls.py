"""Rebuild the bundled nulls:  python data/scripts/build_nulls.py [WAVELET ...]"""

import sys
from pathlib import Path

import shw_core as shw
from shw_core import significance, simulation, wavelets
from shw_core.base import limits
from shw_core.significance import bundled

DATA = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    for name in bundled.SKIES:
        sky = shw.load_sky(name)
        for wavelet in sys.argv[1:] or wavelets.FAMILIES:
            angles = limits.EVERY_DEGREE if wavelets.FAMILIES[wavelet].turns else None
            job = simulation.make_job(sky, shw.make_model(sky), bundled.TAIL_SKIES, angles, 0, False, wavelet)
            null = significance.build_null(
                job, simulation.run(job, progress=True), stored=limits.DEFAULT_SKIES
            )
            shw.save_null(null, DATA / bundled.file_name(name, wavelet))
