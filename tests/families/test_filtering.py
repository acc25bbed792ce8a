"""The float32 paths of the families that start from the masked transform, held to their float64 ones."""

import healpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import histories
import shw_core as shw
from shw_core.families import choose, kind_of
from shw_core.families.filtering import transform
from shw_core.inference import p_values
from shw_core.inference.joint_null import split
from shw_core.simulation import Run, make_job
from shw_core.simulation.simulator import Simulator
from shw_core.sphere import masks
from support import gaussian_map, pixel_vectors

FAMILIES = ("hat", "needlet", "minkowski", "anomalies", "bispectrum")
METHODS = {"tabled": (128, 512), "recurred": (0, 512), "single": (0, 0), "mixed": (16, 512)}
MASKS = {
    "cut": lambda nside: masks.galactic_cut(nside, "dmr"),
    "asymmetric": lambda nside: np.all(pixel_vectors(nside) * [-1, 0, 1] < [0.7, 1, 0.6], axis=1),
    "holes": lambda nside: histories.holes(nside, nside),
    "cap": lambda nside: pixel_vectors(nside)[:, 2] < -0.9,
}


def take(method, monkeypatch):
    for name, nside in zip(("TABLES_UP_TO", "TOGETHER_UP_TO"), METHODS[method], strict=True):
        monkeypatch.setattr(transform, name, nside)


def simulator_of(sky, names, model=None):
    return Simulator(
        Run(tuple(make_job(sky, model or sky.model, 20, None, 0, False, name) for name in names))
    )


def check_the_last_sky(sky, model=None, names=FAMILIES):
    names = [name for name in names if sky.nside >= kind_of(name).min_nside]
    simulator = simulator_of(sky, names, model)
    block = simulator.draw(0)
    values = block.unit * list(simulator.layout.maps(block.skies))[-1]
    records = simulator.analyser(block)[-1]
    for family in (choose(name, sky.nside) for name in names):
        expected, record = family.measure(values, sky.footprint), records[family.name]
        assert np.isfinite(expected["value"]).any()
        close = np.isclose(record["value"][0], expected["value"], rtol=2e-5, atol=2e-5, equal_nan=True)
        if family.name == "minkowski":  # rounding may put a pixel or two on the other side of a threshold
            areas = [4 * np.pi / (12 * family.grid_of(scale) ** 2) for scale in family.scales]
            terms = np.abs(record["value"][0] - expected["value"]) * expected["count"] * np.c_[areas]
            assert (close.mean() > 0.95, np.all(close | (terms < 2.1))) == (True, True)
        else:
            assert close.all(), family.name
        assert_allclose(record["variance"], expected["variance"], rtol=2e-5)
        for name in family.curves:
            size = np.nan_to_num(np.abs(expected[name])).max()
            assert_allclose(record[f"{name}_curve"], expected[name], rtol=0, atol=2e-5 * size)


@pytest.mark.parametrize(
    ("method", "nside", "mask"),
    [
        *((method, 32, mask) for method in ("tabled", "recurred") for mask in MASKS),
        *(("tabled", nside, mask) for nside in (4, 64) for mask in ("cut", "asymmetric")),
        ("recurred", 64, "cut"),
        ("single", 32, "asymmetric"),
        ("mixed", 64, "holes"),
    ],
)
def test_each_method_agrees_with_float64(method, nside, mask, monkeypatch):
    take(method, monkeypatch)
    sky = shw.load_sky("gaussian", nside=nside, mask=MASKS[mask](nside), ordering="nested")
    # The anomalies are undefined on so small a patch.
    check_the_last_sky(sky, names=[name for name in FAMILIES if (name, mask) != ("anomalies", "cap")])


def test_a_grid_that_is_too_fine_for_tables():
    check_the_last_sky(shw.load_sky("gaussian", nside=256), names=["hat", "anomalies"])


def test_the_users_own_skies_smoothed_and_degraded_in_another_frame_and_unit():
    maps = 1e-3 * np.array([gaussian_map(32, seed) for seed in range(21)]) + 2725
    steps = {"smooth": 5, "nside": 16, "mask": MASKS["holes"](32), "frame": "equatorial"}
    sky = shw.load_sky(maps[0], ordering="nested", **steps)
    check_the_last_sky(sky, shw.make_model(sky, simulations=maps[1:], simulations_ordering="nested"))


@pytest.mark.parametrize("method", ["tabled", "recurred", "single"])
def test_the_transform_is_made_once_and_each_family_gets_the_bits_that_it_would_alone(method, monkeypatch):
    take(method, monkeypatch)
    sky, calls, call = shw.load_sky("gaussian"), [], transform.Transform.transformed
    monkeypatch.setattr(transform.Transform, "transformed", lambda *given: calls.append(1) or call(*given))

    def records(names):
        simulator = simulator_of(sky, names)
        return simulator.analyser(simulator.draw(0))

    together = records(["anomalies", "haar", "needlet", "minkowski"])
    assert len(calls) == 1
    for name in together.dtype.names:
        assert_array_equal(records([name])[name]["value"], together[name]["value"])


def test_a_batch_also_takes_a_plain_block(small):
    simulator = simulator_of(small, ["anomalies"])
    block = simulator.draw(0)
    values, *_ = choose("anomalies", 16).batch(simulator.layout, [])(block.skies * np.float32(block.unit))
    assert_allclose(values, simulator.analyser(block)["anomalies"]["value"], rtol=1e-4)


def test_skies_that_healpy_made_are_like_the_nulls_own():
    def sky(seed):
        values = healpy.alm2map(histories.coefficients(np.random.default_rng([7, seed]), 47, 6), 16)
        return shw.load_sky(values, ordering="ring", cut=20, pixels="sampled")

    first, names = sky(0), ["minkowski", "anomalies"]
    model, maps = shw.make_model(first, spectrum="lcdm", beam=6), [sky(seed) for seed in range(1, 151)]
    for name, null in split(shw.simulate(first, model, family=names, n=2000, progress=False)).items():
        family = choose(name, 16)
        values = np.array([family.measure(data.observed, data.footprint)["value"] for data in maps])
        assert stats.kstest([p_values.global_p(row, null)[0] for row in values], "uniform").pvalue > 0.01
        assert (np.abs(values.mean(axis=0) - null["mean"]) < 4 * null["std"] / np.sqrt(len(maps))).all()
