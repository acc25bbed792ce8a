"""How far the statistics move when the sky is first turned by an angle off the 1° grid.

python benchmarks/orientation.py [--skies 100]
"""

import argparse

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import harmonics, masks
from shw_core.model import draw


def turned_pair(index: int, model: shw.Model) -> list[shw.Sky]:
    """A simulated sky with the DMR-style cut, and the same turned by a random angle.

    A noisy sky exists only as pixels, so its rings shift. One with no noise is turned exactly.
    """
    rng = np.random.default_rng([1, index])
    (values, alm), angle = draw(model, 64, rng), rng.uniform(0, 90)
    mask, turned = masks.galactic_cut(64, "dmr"), shw.rotate(values, angle)
    if not model.noise.any():
        phases = np.exp(-1j * np.repeat(np.arange(192), np.arange(192, 0, -1)) * np.radians(angle))
        turned = harmonics.synthesize(harmonics.filtered(alm, model.beam) * phases, 64)
    pairs = ((values, mask), (turned, shw.rotate(mask, angle)))
    return [shw.load_sky(sky, mask=kept, ordering="nested") for sky, kept in pairs]


def shifts(skies: int, noise: float | None = None) -> xr.Dataset:
    """The root-mean-square change of each statistic over its null's standard deviation."""
    sky = shw.load_sky("gaussian")
    model = shw.make_model(sky, noise=noise)
    null, changes = shw.analyse(sky, model, angles=range(90), progress=False).null, []
    for index in range(skies):
        before, after = (shw.statistics(one, range(90))["value"] for one in turned_pair(index, model))
        changes.append(after - before)
    change = xr.concat(changes, "sky")
    single = (change / null["std"]).sel(angle=0, drop=True)
    average = change.mean("angle", skipna=False) / null["average_std"]
    return (xr.Dataset({"single": single, "average": average}) ** 2).mean("sky", skipna=False) ** 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=100)
    skies = parser.parse_args().skies
    for noise in (None, 0):
        found = shifts(skies, noise)
        print("preset paper, turned by whole pixels" if noise is None else "no noise, turned exactly")
        print(found.median(["statistic", "m"]).to_pandas().T.round(2))
        print(
            {
                name: f"median {float(one.median()):.2f}, largest {float(one.max()):.2f}"
                for name, one in found.items()
            }
        )


if __name__ == "__main__":
    main()
