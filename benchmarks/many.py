"""Many maps and quick verdicts: calibrating the set's p, early stopping and the amplitude's note.

python benchmarks/many.py [sets] [auto] [amplitude] [speed]

Every map is made by healpy.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import healpy
import numpy as np
import xarray as xr

import histories
import shw_core as shw
from engine import run_parts
from shw_core import sequential
from shw_core.checks.amplitude import check_amplitude
from shw_core.inference import p_values
from shw_core.inference.joint_null import split
from shw_core.inference.sets import set_test

BEAM = 4.0
SHARP: dict[str, Any] = {"spectrum": "lcdm", "beam": histories.BEAM}
_MEASURED = f"""
import sys, time
sys.path.append({str(Path(__file__).resolve().parent)!r})
from memory import peak_megabytes
from shw_cli.main import main
assert main() == 0
print(time.process_time(), peak_megabytes())
"""
QUIET: dict[str, Any] = {"progress": False}


def skies(seeds: range, nside: int = 32, quadratic: float = 0.0) -> Iterator[shw.Sky]:
    """ΛCDM skies with a 4° beam and a 20° cut. The quadratic term is added before the beam."""
    for seed in seeds:
        alm = histories.coefficients(np.random.default_rng([nside, seed]), 3 * nside - 1, 0)
        if quadratic:
            low = healpy.alm2map(healpy.almxfl(alm, np.arange(3 * nside) <= 50), 2 * nside)
            alm = alm + healpy.map2alm(quadratic * (low**2 - low.var()) / low.std(), 3 * nside - 1, iter=0)
        values = healpy.alm2map(alm, nside, fwhm=np.radians(BEAM), pixwin=False)
        yield shw.load_sky(values, ordering="ring", cut=20, pixels="sampled", label=f"simulated {seed}")


def model_for(sky: shw.Sky) -> shw.Model:
    return shw.make_model(sky, spectrum="lcdm", beam=BEAM)


def values_of(maps: Any, family: str) -> np.ndarray:
    values = shw.statistics(maps, family=family)["value"].values
    return values.reshape(len(values), -1)


def sets(count: int = 200, size: int = 20) -> None:
    """Each Gaussian set meets skies of its own, so the sets' results are independent."""
    first = next(skies(range(1)))
    gaussian = np.array([healpy.reorder(sky.values, n2r=True) for sky in skies(range(1000, 1300))])
    model = shw.make_model(first, simulations=gaussian, simulations_ordering="ring")
    for start in (0, 100, 200):
        tested = shw.analyse(skies(range(start, start + 60), quadratic=0.02), model, family="hat", **QUIET)
        print(f"f = 0.02: {tested.verdict}", flush=True)
    for family in ("haar", "hat"):
        null = shw.simulate(first, model_for(first), n=100 * count, family=family, keep_samples=True, **QUIET)
        of_null = null["samples"].values.reshape(count, 100, -1)
        of_sets = values_of(skies(range(count * size)), family).reshape(count, size, -1)
        tests = (set_test(of_set, own, 0) for of_set, own in zip(of_sets, of_null, strict=True))
        p = np.array([test.p for test in tests if test])
        print(f"{family}: {np.mean(p <= 0.05):.1%} of {p.size} Gaussian sets of {size} fail", flush=True)


STOPPED = ["haar", "hat", "needlet", "minkowski", "anomalies"]  # the families of the manual's table


def _p_by_family(values: dict[str, np.ndarray], nulls: dict[str, xr.Dataset]) -> list[float]:
    """Each family's global p, and then the joint p."""
    p = [p_values.global_p(values[name], null)[0] for name, null in nulls.items()]
    scores = [p_values.lowest_scores(p_values.simulated_scores(null)) for null in nulls.values()]
    return [*p, max(float(p_values.joint_p(min(p), p_values.smallest_p(scores, p))), min(p))]


def auto(maps: int = 600, seeds: int = 2, most: int = 4096) -> None:
    """Stop each family's test, and the joint one, by its own p."""
    first, looks, names = next(skies(range(1), 16)), [*sequential.looks(most), most], [*STOPPED, "joint"]
    nulls = [
        [split(shw.simulate(first, model_for(first), n=n, seed=seed, family=STOPPED, **QUIET)) for n in looks]
        for seed in range(seeds)
    ]
    for quadratic, count in ((0.0, maps), (0.12, maps // 2)):
        by_map = []
        for at, sky in enumerate(skies(range(count), 16, quadratic)):
            values = {name: shw.statistics(sky, family=name)["value"].values for name in STOPPED}
            by_map.append([_p_by_family(values, at_look) for at_look in nulls[at % seeds]])
        p = np.array(by_map)  # (map, look, family)
        stops = np.vectorize(sequential.is_settled)(p, np.array(looks)[:, None])
        stops[:, -1] = True
        look = stops.argmax(axis=1)
        early = np.take_along_axis(p, look[:, None], axis=1)[:, 0]
        print(f"f = {quadratic}, {count} maps: the share that fails with auto and with all {most:,} skies")
        for at, name in enumerate(names):
            shares = f"{np.mean(early[:, at] <= 0.05):.1%}, {np.mean(p[:, -1, at] <= 0.05):.1%}"
            first_look = f"{np.mean(look[:, at] == 0):.0%} stop at the first look"
            print(
                f"  {name}: {shares}; {np.mean(early[:, at] <= 0.3):.1%} have p ≤ 0.3; {first_look}",
                flush=True,
            )


def sharp_sky(seed: int, gain: float) -> shw.Sky:
    """A sky with power up to the last multipole of Nside 32, and a wrong calibration."""
    return shw.load_sky(gain * histories.sampled(32, seed), ordering="ring", cut=20, pixels="sampled")


def amplitude(maps: int = 100, nulls: int = 20) -> None:
    model = shw.make_model(first := sharp_sky(0, 1), **SHARP)
    each = [shw.simulate(first, model, n=320, seed=seed, **QUIET) for seed in range(nulls)]
    for gain, count in ((1.0, maps * nulls), (1.03, maps), (1.07, maps), (0.93, maps)):
        noted = sum(bool(check_amplitude(sharp_sky(at, gain), each[at % nulls])) for at in range(count))
        print(f"amplitude × {gain}: {noted} of {count} maps get the note", flush=True)


def _command(folder: Path, count: int) -> tuple[float, float]:
    """The processor's seconds and the peak MB of testing the first few maps, from an empty cache."""
    line = [
        "test",
        *(f"{at}.fits" for at in range(count)),
        "--cut",
        "20",
        "--family",
        "hat",
        "--workers",
        "1",
    ]
    line += ["--spectrum", "lcdm", "--beam", str(BEAM)]
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"SHW_CACHE": cache}
        done = subprocess.run(
            [sys.executable, "-c", _MEASURED, *line], cwd=folder, env=env, capture_output=True, check=True
        )
    seconds, peak = map(float, done.stdout.splitlines()[-1].split())
    return seconds, peak


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for at, sky in enumerate(skies(range(200), 64)):
            healpy.write_map(
                Path(folder) / f"{at}.fits", sky.values, nest=True, coord="G", column_units="uK", dtype=float
            )
        _command(Path(folder), 1)  # so that no run waits for its kernels
        one = _command(Path(folder), 1)
        for count in (1, 20, 200):
            seconds, peak = one if count == 1 else _command(Path(folder), count)
            print(
                f"{count} maps: {seconds:.1f} s, {seconds / one[0]:.2f} times one map; {peak:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    run_parts({"sets": sets, "auto": auto, "amplitude": amplitude, "speed": speed}, __doc__)
