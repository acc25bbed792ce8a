"""The manual's Planck recipe with -n auto on simulated files of full size, beside an earlier release.

python benchmarks/recipe.py [--release e20b13b] [--maps 5] [NSIDE ...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import healpy
import numpy as np

import histories

ROOT = Path(__file__).resolve().parents[1]
NSIDE = 2048


def write_files(folder: Path, seed: int) -> None:
    """ΛCDM with a 5′ beam and 25 µK of noise a pixel; a 15° cut, and holes like those of point sources."""
    values = histories.sampled(NSIDE, seed) + histories.noise(np.full(12 * NSIDE**2, 25.0), seed)
    kept = histories.holes(NSIDE, 256) & (
        np.abs(healpy.pix2vec(NSIDE, np.arange(values.size), nest=True)[2]) > 0.26
    )
    options = {"nest": True, "coord": "G", "dtype": np.float32, "overwrite": True}
    nested = healpy.reorder(values, r2n=True) / 1e6
    healpy.write_map(
        folder / "smica.fits", nested, column_names=["I_STOKES"], column_units="K_CMB", **options
    )
    healpy.write_map(folder / "common.fits", kept, column_names=["TMASK"], **options)


def run(checkout: Path, folder: Path, *options: str) -> tuple[float, float, dict]:
    """The processor's seconds, peak MB and the JSON, from an empty cache."""
    line = ["test", "smica.fits", "--mask", "common.fits", "--min-coverage", "0.5", "--json", *options]
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"SHW_CACHE": cache, "PYTHONPATH": f"{checkout}{os.pathsep}{checkout / 'app'}"}
        pipes: dict = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(
            [sys.executable, "-m", "shw_cli", *line], cwd=folder, env=env, **pipes
        ) as process:
            assert process.stdout
            printed, usage = json.loads(process.stdout.read()), os.wait4(process.pid, 0)[2]
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, printed


def told(name: str, seconds: float, peak: float, printed: dict) -> float:
    found = f"Nside {printed['nside']}, {printed['n_simulations']:,} skies, p = {printed['global_p']:.2f}"
    print(f"{name}: {seconds:.0f} s of processor time and {peak:,.0f} MB; {found}", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nsides", nargs="*", default=["128", "256"])
    parser.add_argument("--release", default="e20b13b")
    parser.add_argument("--maps", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, release = Path(scratch), Path(scratch) / "release"
        release.mkdir()
        packed = subprocess.run(
            ["git", "archive", args.release], cwd=ROOT, check=True, capture_output=True
        ).stdout
        subprocess.run(["tar", "-x"], input=packed, cwd=release, check=True)
        before, auto = {}, defaultdict(list)
        for seed in range(args.maps):
            # In a process of its own, because a child's peak memory starts from its parent's.
            write = f"import pathlib, recipe, sys; recipe.write_files(pathlib.Path(sys.argv[1]), {seed})"
            subprocess.run([sys.executable, "-c", write, scratch], cwd=ROOT / "benchmarks", check=True)
            for checkout in () if seed else (release, ROOT):  # so that neither waits for its kernels
                run(checkout, folder, "--nside", "128", "-n", "20")
            for nside in args.nsides:
                auto[nside].append(
                    told(f"map {seed}, auto", *run(ROOT, folder, "--nside", nside, "-n", "auto"))
                )
                if not seed:  # its time does not depend on the map
                    before[nside] = told(args.release, *run(release, folder, "--nside", nside))
        for nside, seconds in auto.items():
            print(f"Nside {nside}: auto's median is {median(seconds) / before[nside]:.2f} of the release's")


if __name__ == "__main__":
    main()
