import numpy as np
import pytest

import global_p
import shw_core as shw
from shw_core import simulation
from shw_core.inference import p_values, tails
from shw_core.inference.p_values import monte_carlo_error
from support import ROOT, codes, gaussian_map


@pytest.mark.parametrize(("n", "angles"), [(39, 1), (199, 1), (199, 12), (999, 3)])
def test_false_alarms_come_at_the_stated_rate_however_few_the_skies(n, angles):
    rng, p = np.random.default_rng(n), []
    for _ in range(30):
        samples = rng.gamma(3, size=(n + 100, angles, 120 // angles)).astype(np.float32)
        fitted = tails.fit(samples[:n])
        simulated = tails.score_skies(samples[:n], fitted).min(axis=0)
        p.append([tails.p_value(tails.score(sky, fitted).min(axis=(1, 2)), simulated) for sky in samples[n:]])
    for level in (0.05, 0.5):
        rates = (np.array(p) <= level).mean(axis=1)
        error = 3.5 * rates.std() / np.sqrt(rates.size)
        assert level * (1 - 4 / n) - error < rates.mean() < level + error


def test_p_is_steady_between_seeds_and_its_error_is_honest(small):
    """With 2,000 skies at 90 angles, tail ranks scatter by 0.16."""
    job = simulation.make_job(small, small.model, 2000, range(90), 1, False)
    fresh, records = np.split(
        simulation.run(simulation.make_job(small, small.model, 10_200, range(90), 1, False)), [200]
    )
    summary = global_p.summary(*global_p.p_values(job, records, fresh, slice(None)))
    assert summary["scatter, p in 0.2–0.8"] < 0.08
    assert (
        0.88 < summary["coverage"] < 0.99
    )  # against the mean of only four other nulls, which adds its own error


@pytest.mark.parametrize("name", ["wmap-masked", "wmap", "gaussian"])
def test_the_bundled_skies_have_p_within_three_hundredths(name):
    assert shw.analyse(shw.load_sky(name), angles=range(90)).global_p_error <= 0.03


def test_a_value_just_beyond_every_simulation_gets_a_wide_error(small, small_null):
    values = shw.compare(small, small_null).table["value"].copy()
    at = {"angle": 0, "statistic": "kurtosis", "j": 3, "m": 1}
    values.loc[at] = small_null["order"].sel(at)[-1] * 1.001
    for null in (small_null, small_null.assign_attrs(scoring="ranks")):  # fitted tails, and format 1's ranks
        p, _, (_, high) = p_values.global_p(values.values, null)
        assert high > p + 4 * monte_carlo_error(p, 2000)


def test_a_null_of_format_1_is_saved_as_it_came(tmp_path):
    null = shw.load_null(ROOT / "tests" / "stored" / "null_v1.nc")
    shw.save_null(null, tmp_path / "again.nc")
    assert shw.load_null(tmp_path / "again.nc").identical(null)


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
def test_stored_files_of_format_2_still_give_their_results(wavelet):
    """Never rebuild these files: they stand for what users have stored."""
    null = shw.load_null(ROOT / "tests" / "stored" / f"null_v2_{wavelet}.nc")
    result = shw.compare(shw.load_sky(np.sin(np.arange(768.0) ** 2), ordering="nested", cut=20), null)
    assert (result.wavelet.name, result.n_statistics, round(result.global_p * 201)) == {
        "haar": ("haar", 45, 2),
        "hat": ("hat", 20, 79),
    }[wavelet]


def test_the_verdict_flags_a_disagreement_with_the_averaged_test():
    sky = shw.load_sky("gaussian")
    assert shw.analyse(sky, angles=range(90)).disagreement == ""
    results = [shw.analyse(shw.inject(sky, "sources", size), angles=range(90)) for size in (170, 200, 230)]
    split = [result for result in results if result.global_p > 0.05 >= result.average.global_p]
    assert split
    for result in split:
        assert result.conclusion == "consistent"
        assert "at 90 angles" in result.verdict
        assert result.average.p_text in result.disagreement
        assert result.disagreement in result.verdict


def test_a_map_that_no_gaussian_fits_is_called_far_from_gaussian():
    counts = np.random.default_rng(0).poisson(20 * np.exp(gaussian_map(32, fwhm=3) / 30))
    result = shw.analyse(shw.load_sky(counts, ordering="nested"), n=300, progress=False)
    assert (result.conclusion, result.warnings) == ("inconsistent", ())
    assert {"far-from-gaussian", "variance-unlike-fit"} <= codes(result)
