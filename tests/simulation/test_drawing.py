"""A drawn sky takes the same steps as the data. The expected values come from healpy and NumPy."""

import healpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

import histories
import shw_core as shw
from shw_core.base import progress
from shw_core.model.drawing import SkyDrawer
from shw_core.simulation import runner
from shw_core.simulation.job import make_job
from shw_core.simulation.simulator import Simulator
from shw_core.sphere import grid, harmonics, masks
from shw_core.sphere.quadrature import Quadrature
from shw_core.sphere.steps import Average
from support import numbers, printed_by, strict_json, warning_codes, write_fits


def finest_details(values):
    south, east, west, north = values.reshape(-1, 4).T
    return np.array([south + west - east - north, east - north, south - west])


@pytest.mark.parametrize("parts", [2, 4, 8])
@pytest.mark.parametrize("holes", [False, True])
def test_the_quadrature_gives_the_mean_of_finer_samples(parts, holes):
    rng, nside = np.random.default_rng(0), 32
    alm = histories.coefficients(rng, 4 * nside)
    observed = masks.galactic_cut(parts * nside, 20)
    observed &= histories.holes(parts * nside, nside) if holes else True
    average = Average(observed, nside)
    exact = average(grid.to_nested(healpy.alm2map(alm, parts * nside)))
    pixels, means = np.flatnonzero(average.coverage >= 0.5), np.full(exact.size, np.nan)
    quadrature = Quadrature(nside, pixels, parts, average)
    means[pixels] = quadrature(healpy.alm2map(alm, 2 * nside)[quadrature.needed])
    plain = masks.degrade(
        grid.to_nested(healpy.alm2map(alm, 2 * nside)), np.ones(4 * exact.size, bool), nside
    )
    error, of_four = (
        np.nanvar(finest_details(estimate - exact)[:, np.isfinite(finest_details(means)[0])])
        for estimate in (means, plain)
    )
    assert error <= (1e-12 * np.nanvar(exact) if parts == 2 else of_four / 4)


@pytest.mark.parametrize("origin", histories.ORIGINS)
def test_no_statistic_is_offset_from_the_null(origin):
    """If drawn skies were not averaged as the map was, its finest kurtosis would be off by 1σ here."""
    cases = [histories.case(origin, 64, seed) for seed in range(30)]
    mean, (sky, models) = sum(shw.statistics(data)["value"] for data, _ in cases) / len(cases), cases[0]
    for options in models.values():
        null = shw.simulate(sky, shw.make_model(sky, **options), n=160, progress=False)
        offsets, error = (mean - null["mean"]) / null["std"], np.hypot(30**-0.5, 160**-0.5)
        assert abs(offsets).max() < 4.2 * error
        assert abs(offsets.sel(statistic="kurtosis", j=6).mean()) < 2.5 * error  # these nine are correlated


@pytest.mark.parametrize(
    "options", [{"smooth": 8}, {"nside": 8, "smooth": 6}, {"nside": 8, "min_coverage": 0.3}]
)
def test_the_engine_and_the_plain_path_draw_the_same_noise(options):
    """Noise alone, of uneven depth: each pixel has the variance that the data's steps give it."""
    rng = np.random.default_rng(0)
    sigma, mask = rng.uniform(1, 3, 12 * 32**2) * np.linspace(1, 4, 12 * 32**2), histories.holes(32, 4)

    def load():
        return shw.load_sky(sigma * rng.standard_normal(sigma.size), ordering="nested", mask=mask, **options)

    sky = load()
    model = shw.make_model(sky, spectrum=np.zeros(9), noise=sigma)
    simulator, drawer = Simulator(make_job(sky, model, 20, [0], 0, False)), SkyDrawer(model, sky.footprint)
    pixels = simulator.layout.pixels
    engine = np.concatenate([block.skies[:-1].T * block.unit for block in map(simulator.draw, range(20))])
    expected = np.std([load().values[pixels] for _ in range(150)], axis=0)
    for skies in (engine, [drawer.draw(rng)[0][pixels] for _ in range(150)]):
        ratios = np.std(skies, axis=0) / expected
        assert (ratios.mean(), ratios.std() < 0.1) == (pytest.approx(1, abs=0.025), True)


@pytest.mark.parametrize("spectrum", ["given", "fitted"])
@pytest.mark.parametrize(("origin", "kind"), [("sampled", "sampled"), ("averaged beforehand", "averaged")])
def test_the_map_tells_how_its_pixels_were_made(origin, kind, spectrum):
    sky, given = histories.case(origin, 128, 0)
    model = shw.make_model(sky, **given[spectrum])
    assert (model.pixels.kind, model.warnings) == (kind, ())
    (other,) = {"sampled", "averaged"} - {kind}
    model = shw.make_model(shw.load_sky(sky, pixels=other), **given[spectrum])
    assert model.pixels.kind == other
    assert warning_codes(model)[0] == "pixels-doubted"
    assert numbers(model, "pixels-doubted") == {"stated": other, "likely": kind}


def test_the_line_of_what_was_read_says_what_was_assumed(tmp_path):
    path = write_fits(tmp_path / "map.fits", {"T": histories.case("averaged beforehand", 32, 0)[0].values})
    line = ("test", path, "--spectrum", "lcdm", "--beam", 5 / 60, "-n", 20)
    assert "pixels averaged (assumed)" in printed_by(*line).splitlines()[1]
    (reading, *_) = strict_json(printed_by(*line, "--pixels", "averaged", "--json"))["inputs"]
    assert (reading["pixels"], reading["pixels_assumed"]) == ("averaged", False)


def test_skies_are_drawn_finer_only_where_that_matters():
    def fine(sky, **options):
        return SkyDrawer(shw.make_model(sky, **options), sky.footprint).fine

    paper = shw.load_sky("gaussian")
    assert not fine(paper)
    assert not fine(shw.load_sky(paper, nside=32))
    assert fine(shw.load_sky(paper, nside=32), beam=0, noise=0)
    assert fine(shw.load_sky(paper, nside=32, min_coverage=0.5))


def test_fewer_skies_are_the_default_where_they_are_slow():
    sky, given = histories.case("averaged by us", 128, 0)
    model = shw.make_model(sky, **given["given"])
    by_default, asked = (make_job(sky, model, n, None, 0, False) for n in (None, 10_000))
    assert (by_default.n, asked.n, asked.source.findings) == (5000, 10_000, ())
    assert by_default.source.findings[0].numbers == {"nside": 256, "skies": 5000, "usual": 10_000}


def test_a_degraded_named_sky_has_the_variance_of_its_null():
    result = shw.analyse(shw.load_sky("wmap", nside=16), n=200, progress=False)
    assert result.warnings == ()
    assert harmonics.band_limit(16) < SkyDrawer(result.model, result.sky.footprint).spectrum.size


def test_progress_is_told_within_a_sky_and_within_a_batch(monkeypatch):
    sky, heard = shw.load_sky("gaussian", nside=512), []
    with progress.listening(heard.append):
        shw.statistics(sky, range(5))
    assert_allclose(heard, [0.2] * 5)
    bar = runner.progress_bar("", 20, False)
    monkeypatch.setattr(bar, "update", heard.append)
    monkeypatch.setattr(runner, "progress_bar", lambda *_: bar)
    heard.clear()
    runner.run(make_job(sky, sky.model, 20, [0], 0, False), progress=True)
    assert (sum(heard), max(heard) < 4) == (pytest.approx(20), True)
