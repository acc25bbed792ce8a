"""How far the statistics move when the sky is first turned by an angle off the 1° grid.

python benchmarks/orientation.py [--skies 100]
"""

import argparse
import itertools

import ducc0
import numpy as np
import xarray as xr
from scipy.spatial.transform import Rotation

import shw_core as shw
from shw_core.model.model import draw
from shw_core.sphere import grid, harmonics, masks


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
        before, after = (shw.statistics(turned, range(90))["value"] for turned in turned_pair(index, model))
        changes.append(after - before)
    change = xr.concat(changes, "sky")
    single = (change / null["std"]).sel(angle=0, drop=True)
    average = change.mean("angle", skipna=False) / null["average_std"]
    return (xr.Dataset({"single": single, "average": average}) ** 2).mean("sky", skipna=False) ** 0.5


def isotropic_shifts(skies: int, wavelet: str, *, tilted: bool) -> xr.DataArray:
    """The same for the Mexican hat or needlets.

    With `tilted`, a sky with no noise is turned exactly about a random axis, and its cut is drawn anew.
    """
    sky = shw.load_sky("gaussian")
    model, changes = shw.make_model(sky, noise=0 if tilted else None), []
    for index in range(skies):
        pair = tilted_pair(index, model) if tilted else turned_pair(index, model)
        before, after = (shw.statistics(turned, wavelet=wavelet)["value"] for turned in pair)
        changes.append(after - before)
    null = shw.analyse(sky, model, wavelet=wavelet, progress=False).null
    return ((xr.concat(changes, "sky") / null["std"]) ** 2).mean("sky") ** 0.5


def tilted_pair(index: int, model: shw.Model) -> list[shw.Sky]:
    rng = np.random.default_rng([2, index])
    alm, turn = harmonics.filtered(draw(model, 64, rng)[1], model.beam), rng.uniform(0, np.pi, 3)
    turned, mask = ducc0.sht.rotate_alm(alm, 191, *turn), masks.galactic_cut(256, "dmr")
    vectors = Rotation.from_euler("zyz", turn).inv().apply(grid.base(64).pix2vec(np.arange(12 * 64**2)))
    pairs = ((alm, masks.galactic_cut(64, "dmr")), (turned, mask[grid.base(256).vec2pix(vectors)]))
    return [
        shw.load_sky(harmonics.synthesize(modes, 64), mask=kept, ordering="nested") for modes, kept in pairs
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=100)
    skies = parser.parse_args().skies
    for noise in (None, 0):
        table = shifts(skies, noise)
        print("preset paper, turned by whole pixels" if noise is None else "no noise, turned exactly")
        print(table.median(["statistic", "m"]).to_pandas().T.round(2))
        print(
            {
                name: f"median {float(shift.median()):.2f}, largest {float(shift.max()):.2f}"
                for name, shift in table.items()
            }
        )
    for wavelet, tilted in itertools.product(("hat", "needlet"), (False, True)):
        moved = isotropic_shifts(skies, wavelet, tilted=tilted)
        how = "no noise, turned exactly about any axis" if tilted else "preset paper, turned by whole pixels"
        print(f"{wavelet}, {how}: median {float(moved.median()):.2f}, largest {float(moved.max()):.2f}")


if __name__ == "__main__":
    main()
