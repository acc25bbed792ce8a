"""What tilting does to real skies, and how far the average over a sample of orientations still moves.

python benchmarks/tilts.py [--dmr FILE] [--skies 10000]

FILE is the DMR 53 GHz map at Nside 16, with its noise in the column SIGMA.
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.transform import Rotation

import histories
import shw_core as shw
from shw_core.results.wording import orientations_text
from shw_core.sphere import base, lonlat, vector
from shw_core.sphere.orientations import Orientations

TILTS = (2, 3, 4, 6, 8, 10, 12)
AXES = ((0.0, 0.0), (90.0, 0.0), (45.0, 45.0))


def tested(sky: shw.Sky, model: shw.Model | None, **options: Any) -> shw.Result:
    result = shw.analyse(sky, model, progress=False, **options)
    assert isinstance(result, shw.Result)
    return result


def surviving(sky: shw.Sky, model: shw.Model | None, n: int, angle: float, **case: Any) -> dict[int, int]:
    """For each tilt, the number of eight equatorial axes about which it leaves an outlier outside 99%."""
    vectors = [tilt * vector(lon, 0) for tilt in TILTS for lon in range(0, 360, 45)]
    rotations = Rotation.from_rotvec(vectors, degrees=True) * Rotation.from_euler("z", angle, degrees=True)
    outside = tested(sky, model, n=n, orientations=rotations).table["outside"].sel(case) == 99
    return dict(zip(TILTS, outside.values.reshape(len(TILTS), -1).sum(axis=1).tolist(), strict=True))


def driver(result: shw.Result) -> str:
    """The most extreme statistic, and where on the unturned sky its largest detail lies."""
    worst, tried = result.outliers[0], result.tried
    rotation = tried.rotations[tried.labels.index(worst[tried.dim])]
    details = result.sky.coefficients(j=worst["j"], m=worst["m"], angle=rotation)
    centre = base(details.nside).pix2vec(np.array([np.nanargmax(np.abs(details.values))]))
    lon, lat = np.ravel(lonlat(rotation.inv().apply(centre)))
    name = result.family.case_text({dim: worst[dim] for dim in result.family.labels})
    return f"{name} is {worst['value']:.2f}, with its largest detail at ({lon:.0f}°, {lat:.0f}°)"


def real_sky(sky: shw.Sky, model: shw.Model | None, n: int, **outlier: Any) -> None:
    print(f"{sky.label}. {sky.credit}")
    print(f"  axes about which {outlier} survives each tilt: {surviving(sky, model, n, **outlier)}")
    for axis in AXES:
        result = tested(replace(sky, axis=axis), model, n=n, angles=range(0, 360, 4))
        print(f"  {orientations_text(result.tried)}: global p = {result.p_text}, {driver(result)}")
    for count, skies in ((150, n), (200, n), (1000, n // 2)):
        result = tested(sky, model, n=skies, orientations=count, average=True)
        assert result.average
        print(f"  {result.verdict} The average has p = {result.average.p_text}.")
        print(f"    {driver(result)}", flush=True)


def movement(turns: int = 8, skies: int = 8) -> None:
    """Turn some skies at random before the sample's own rotations, which is to test them at another set."""
    real = shw.load_sky("wmap-masked")
    drawn = (histories.sampled(32, seed, beam=0.3) for seed in range(skies))
    maps = [shw.load_sky(values, ordering="ring", mask=real.mask, mask_ordering="nested") for values in drawn]
    model, sample = shw.make_model(maps[0], spectrum="lcdm", beam=0.3), Orientations.asked(200).rotations
    moved, p = [], []
    for turn in Rotation.from_quat(np.random.default_rng(3).standard_normal((turns, 4))):
        options: dict[str, Any] = {"n": 2000, "orientations": sample * turn, "average": True}
        of_real, null = tested(real, None, **options), tested(maps[0], model, **options).null
        assert of_real.average
        p.append((of_real.global_p, of_real.average.global_p))
        for result in (shw.compare(sky, null) for sky in maps):
            assert isinstance(result, shw.Result) and result.average
            single = ((result.table["value"] - null["mean"]) / null["std"]).isel(orientation=0, drop=True)
            moved.append(
                xr.Dataset({"single": single, "average": result.average.table["value"] / null["average_std"]})
            )
    by_turn = xr.concat(moved, "each").coarsen(each=skies).construct(each=("turn", "sky"))  # type: ignore[attr-defined]
    for name, change in ((2 * by_turn.var("turn", ddof=1).mean("sky")) ** 0.5).items():
        print(f"{name}: a random turn moves it by {change.median():.2f}σ, at most {change.max():.2f}σ")
    (low, average_low), (high, average_high) = np.min(p, axis=0), np.max(p, axis=0)
    print(f"{real.label}: p from {low:.2f} to {high:.2f}, averaged {average_low:.2f} to {average_high:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dmr")
    parser.add_argument("--skies", type=int, default=10_000)
    args = parser.parse_args()
    if args.dmr:
        dmr = shw.load_sky(args.dmr)
        model = shw.make_model(dmr, spectrum="scdm", beam=7, noise="SIGMA")
        real_sky(dmr, model, args.skies, angle=0, statistic="kurtosis", j=2, m=3)
    real_sky(shw.load_sky("wmap-masked"), None, args.skies, angle=22, statistic="kurtosis", j=3, m=3)
    movement()


if __name__ == "__main__":
    main()
