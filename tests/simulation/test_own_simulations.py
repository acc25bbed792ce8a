"""A null from the user's own maps. All of them are simulated, here, by healpy and NumPy."""

import os
import shutil
import tracemalloc
from pathlib import Path

import healpy
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import histories
import shw_core as shw
from shw_cli.main import main
from shw_core.files import listing
from shw_core.model.sets import SkySet
from shw_core.simulation.job import make_job
from shw_core.simulation.simulator import Simulator
from shw_core.sphere import frames, grid, steps
from support import numbers, printed_by, strict_json, warning_codes

NSIDE, COUNT = 16, 24
QUIET = {"progress": False}
pytestmark = pytest.mark.usefixtures("cache")


def ring_map(seed, nside=NSIDE):
    return healpy.alm2map(histories.coefficients(np.random.default_rng([7, seed]), 2 * NSIDE, 6), nside)


def white(seed, nside=NSIDE):
    return 20 * np.random.default_rng([8, seed]).standard_normal(12 * nside**2)


def write(path, values, unit="uK", **options):
    healpy.write_map(
        str(path), values, **{"dtype": float, "column_units": unit, "coord": "G", "overwrite": True} | options
    )


MAPS = np.array([ring_map(seed) for seed in range(COUNT)])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sims").mkdir()
    write("data.fits", ring_map(1000))
    for number, values in enumerate(MAPS):
        write(f"sims/cmb_mc_{number:05d}_005a_16.fits", values)
    return tmp_path / "sims"


def member(number):
    return Path(f"sims/cmb_mc_{number:05d}_005a_16.fits")


def samples(sky, wavelet="haar", n=None, **options):
    model = shw.make_model(sky, **options)
    return shw.simulate(sky, model, n=n, wavelet=wavelet, keep_samples=True, **QUIET)["samples"].values


def each_by_itself(maps, wavelet="haar", **options):
    return shw.statistics(shw.load_skies(maps, ordering="ring", **options), wavelet=wavelet)["value"].values


def refusal(capsys, *options):
    usual = () if "--simulations" in options else ("--simulations", "sims")
    assert main(["test", "data.fits", *usual, *options]) == 1
    return capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
@pytest.mark.parametrize(
    "options",
    [
        {"cut": 20, "remove_dipole": True},
        {"mask": histories.holes(NSIDE, 8), "mask_ordering": "nested", "nside": 8, "min_coverage": 0.5},
        {"cut": 20, "nside": 8, "smooth": 12},
    ],
)
def test_each_simulation_takes_the_steps_of_the_data(folder, wavelet, options):
    simulated = samples(shw.load_sky("data.fits", **options), wavelet, simulations=folder)
    assert_allclose(simulated, each_by_itself(MAPS, wavelet, **options), atol=2e-4)


def test_a_set_written_from_a_models_own_skies_gives_that_models_statistics(small, tmp_path):
    simulator = Simulator(make_job(small, small.model, 32, None, 0, False))
    blocks = map(simulator.draw, range(2))
    np.save(
        tmp_path / "own.npy",
        [sky * block.unit for block in blocks for sky in simulator.layout.maps(block.skies)],
    )
    assert_allclose(samples(small, simulations=tmp_path / "own.npy"), samples(small, n=32), atol=1e-4)


def test_every_form_of_a_set_gives_the_same_null(folder):
    sky = shw.load_sky("data.fits", cut=20, nside=8)
    np.save("stack.npy", MAPS)
    (folder / "README.txt").write_text("24 maps")
    skies = [shw.load_sky(values, ordering="ring", cut=20, nside=8) for values in MAPS]
    forms = [
        "sims/*.fits",
        folder,
        "stack.npy",
        MAPS,
        list(MAPS),
        iter(MAPS),
        sorted(folder.glob("*.fits")),
        skies,
    ]
    expected = samples(sky, n=COUNT, simulations=ring_map)
    for form in forms:
        assert_allclose(samples(sky, simulations=form), expected, atol=1e-5)


def test_each_map_has_its_own_unit_ordering_and_grid(folder):
    sky = shw.load_sky("data.fits", cut=20)
    expected = samples(sky, simulations=folder)
    write(member(1), MAPS[1] / 1e6 + 2.7255, "K_CMB")
    write(member(2), grid.to_nested(MAPS[2]) / 1e3, "mK", nest=True)
    write(member(3), healpy.ud_grade(MAPS[3], 4 * NSIDE))
    write(member(4), [MAPS[4], white(0), white(1)], column_names=["INTENSITY", "Q", "U"])
    assert_allclose(samples(sky, simulations=folder), expected, atol=1e-4)


def test_a_map_in_another_frame_is_turned_and_keeps_its_texture():
    alm = histories.coefficients(np.random.default_rng(0), 2 * NSIDE, 6)
    there = grid.to_nested(healpy.alm2map(healpy.Rotator(coord="GE").rotate_alm(alm), NSIDE))
    here = grid.to_nested(healpy.alm2map(alm, NSIDE))
    assert np.std(frames.convert_sky(there, "ecliptic", "galactic") - here) < 0.01 * here.std()
    sky = shw.load_sky(ring_map(1000), ordering="ring", frame="galactic")
    model = shw.make_model(sky, simulations=MAPS, simulations_frame="ecliptic")
    assert numbers(model, "simulations-turned") == {
        "role": "simulations",
        "frame": "ecliptic",
        "to": "galactic",
    }


def test_a_ring_map_is_averaged_as_a_nested_one_is():
    average = steps.Average(histories.holes(64, 8), 8)
    values = np.where(average.observed, grid.to_nested(white(0, 64)), np.inf)
    assert_allclose(average.of_ring(grid.to_ring(values)), average(values))


def test_noise_is_paired_by_number_across_a_gap_and_reused_in_turn(folder):
    member(13).unlink()
    for number in range(10):
        write(folder / f"noise_mc_{number:05d}_005a_16.fits", white(number) / 1e6, "K")
    sky, sets = shw.load_sky("data.fits"), {"simulations": "sims/cmb*", "noise_simulations": "sims/noise*"}
    summed = np.array([MAPS[number] + white(number % 10) for number in range(COUNT) if number != 13])
    assert_allclose(samples(sky, **sets), each_by_itself(summed), atol=1e-4)
    result = shw.analyse(sky, shw.make_model(sky, **sets), **QUIET)
    paired = numbers(result, "noise-paired")
    pairs = dict(zip(paired["skies"], paired["noise_maps"], strict=True))
    assert pairs["cmb_mc_00023_005a_16.fits"] == "noise_mc_00003_005a_16.fits"
    assert numbers(result, "noise-reused") == {"noise_maps": 10, "skies": 23}
    assert "few-noise-maps" in warning_codes(result)
    assert numbers(result, "few-noise-maps") == {"count": 10, "needed": 20}
    with pytest.raises(shw.ShwError, match=r"several series of maps: cmb_mc_\*"):
        shw.make_model(sky, simulations=folder)


@pytest.mark.parametrize(
    ("skies", "noises", "taken"),
    [
        ([969, 971, 999], range(300), [69, 71, 99]),
        ([1, 30, 31], range(1, 31), [1, 30, 1]),
        ([0, 1], [500, 501], [500, 501]),
    ],
)
def test_pairing(skies, noises, taken):
    assert [noises[place] for place in listing.pair(skies, noises)] == taken


def test_a_skys_number_is_the_one_that_varies():
    assert listing.numbers_in([f"dx12_v3_mc_{k:05d}_005a_2048.fits" for k in (42, 7)]) == [42, 7]
    assert listing.numbers_in(["run/0003/map16.fits", "run/0010/map16.fits"]) == [3, 10]
    assert listing.numbers_in(["a.fits", "b.fits"]) is None


@pytest.mark.parametrize("spectrum", [{"spectrum": "lcdm", "beam": 6}, {}], ids=["given", "fitted"])
def test_noise_maps_are_added_to_drawn_skies(spectrum):
    """The noise is smoothed and uneven, so no noise map could describe it."""

    def noise(number):
        return healpy.smoothing(5 * white(number) * histories.depth(NSIDE) ** 4, fwhm=0.1, iter=0)

    sky = shw.load_sky(ring_map(0) + noise(1000), ordering="ring")
    model = shw.make_model(sky, noise_simulations=[noise(number) for number in range(100)], **spectrum)
    result = shw.analyse(sky, model, n=200, **QUIET)
    assert (result.warnings, result.conclusion) == ((), "consistent")
    assert "Gaussian" in result.headline  # noise maps alone do not make the null one of simulations
    expected = np.mean(
        [
            shw.statistics(shw.load_sky(ring_map(k) + noise(200 + k), ordering="ring"))["value"]
            for k in range(40)
        ],
        axis=0,
    )
    assert np.nanmax(np.abs((expected - result.null["mean"]) / result.null["std"])) < 0.75


def test_p_is_calibrated_on_skies_that_are_not_gaussian():
    def lognormal(number):
        return np.exp(ring_map(number, 8) / 40 + white(number, 8) / 100)

    sky = shw.load_sky(lognormal(10_000), ordering="ring")
    p = []
    for start in range(0, 400, 100):
        null = shw.simulate(
            sky, shw.make_model(sky, simulations=lambda k, start=start: lognormal(start + k)), n=100, **QUIET
        )
        p += [
            shw.compare(shw.load_sky(lognormal(1000 + start + k), ordering="ring"), null).global_p
            for k in range(40)
        ]
    assert stats.kstest(p, "uniform").pvalue > 0.005
    assert stats.binomtest(int(np.sum(np.array(p) <= 0.05)), len(p), 0.05).pvalue > 0.005


def test_the_verdict_speaks_of_simulations_and_states_the_floor(folder):
    line = ("test", "data.fits", "--simulations", "sims", "--json")
    plain = strict_json(printed_by(*line))
    spotted = strict_json(printed_by(*line, "--inject", "spot", "--amplitude", 2000))
    assert (plain["conclusion"], plain["warnings"], spotted["conclusion"]) == (
        "consistent",
        [],
        "inconsistent",
    )
    assert all("the simulations" in printed["verdict"] for printed in (plain, spotted))
    assert "Gaussian" not in plain["verdict"] + spotted["verdict"] + plain["model"]
    assert numbers(plain, "smallest-p") == {"simulations": 24}
    assert plain["inputs"][1].items() >= {"role": "simulations", "kind": "24 maps of Nside 16"}.items()


def test_stokes_q_gets_a_verdict_from_its_own_column(folder):
    for number in (*range(COUNT), 1000):
        path, names = (member(number), ["I", "Q_STOKES", "U"]) if number < COUNT else ("data.fits", None)
        write(path, [1e4 * white(number), ring_map(number), white(number)], column_names=names)
    printed = strict_json(
        printed_by("test", "data.fits", "--column", "Q_POLARISATION", "--simulations", "sims", "--json")
    )
    assert (printed["warnings"], printed["inputs"][1]["column"]) == ([], "Q_STOKES")
    assert printed["conclusion"] == "consistent"


def test_a_stored_null_needs_the_files_no_more(folder):
    direct = strict_json(printed_by("test", "data.fits", "--simulations", "sims", "--json"))
    printed_by("simulate", "data.fits", "--simulations", "sims", "-o", "null.nc")
    shutil.rmtree(folder)
    stored = strict_json(printed_by("test", "data.fits", "--null", "null.nc", "--json"))
    assert [stored[key] for key in ("verdict", "model", "rows")] == [
        direct[key] for key in ("verdict", "model", "rows")
    ]
    with pytest.raises(shw.ShwError, match="among the simulations, as number 5"):
        shw.compare(shw.load_sky(MAPS[5], ordering="ring"), shw.load_null("null.nc"))


def test_power_takes_its_trials_from_the_set(folder):
    sky = shw.load_sky("data.fits")
    options = {"model": shw.make_model(sky, simulations=folder), "wavelet": "hat"} | QUIET
    for kind, strong in (("spot", 2000), ("quadratic", 3)):
        table = shw.power(sky, kind, [0, strong], **options)
        weak, strong = table["power"].sel(approach="hat").values
        assert (table.attrs["trials"], weak <= 2 / COUNT, strong > 0.8) == (COUNT, True, True)
    with pytest.raises(shw.ShwError, match="one of the 24 simulations"):
        shw.power(sky, "spot", [0], trials=25, **options)


@pytest.fixture
def reads(monkeypatch):
    names, read = [], SkySet.read
    monkeypatch.setattr(SkySet, "read", lambda self, entry: names.append(entry.name) or read(self, entry))
    return names


def test_the_cache_serves_until_a_file_is_changed_or_added(folder, reads):
    sky = shw.load_sky("data.fits")
    model = shw.make_model(sky, simulations=folder)
    first = shw.analyse(sky, model, **QUIET).null
    reads.clear()
    xr.testing.assert_identical(shw.analyse(sky, model, **QUIET).null, first)
    assert reads == []
    before = member(3).stat()
    write(member(3), ring_map(500))
    os.utime(member(3), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert not shw.analyse(sky, model, **QUIET).null["mean"].equals(first["mean"])
    write(member(99), ring_map(501))
    assert shw.analyse(sky, model, **QUIET).n_simulations == COUNT + 1


def test_an_array_that_changed_and_a_function_are_never_served_stale():
    sky, maps = shw.load_sky(ring_map(1000), ordering="ring"), MAPS.copy()
    for simulations in (maps, lambda number: maps[number]):
        model = shw.make_model(sky, simulations=simulations)
        first = shw.analyse(sky, model, n=COUNT, **QUIET).null
        maps[2] = np.roll(maps[2], 100)
        assert not shw.analyse(sky, model, n=COUNT, **QUIET).null["mean"].equals(first["mean"])
    with pytest.raises(shw.ShwError, match="how many skies"):
        shw.analyse(sky, model)


@pytest.mark.parametrize("mend", [lambda: write(member(20), MAPS[20]), lambda: member(20).unlink()])
def test_a_run_that_stops_at_a_file_resumes_there(folder, reads, capsys, mend, monkeypatch):
    monkeypatch.setattr("shw_core.inference.band_powers._SKIES", 1)  # the check of the amplitude reads these
    os.truncate(member(20), 9000)
    assert "cmb_mc_00020_005a_16.fits is truncated" in refusal(capsys, "--workers", "1")
    mend()
    reads.clear()
    printed_by("test", "data.fits", "--simulations", "sims")
    assert len({name for name in reads if int(name[7:12]) < 20}) <= 3  # those that are examined


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (
            lambda: write(member(9), MAPS[9], "MJy/sr"),
            "00009_005a_16.fits is in MJy/sr, which does not convert",
        ),
        (lambda: write(member(9), MAPS[9] / 1e6, None), "00009_005a_16.fits varies 1.1e-06 times"),
        (lambda: write(member(9), ring_map(9, 8)), "00009_005a_16.fits has Nside 8, coarser"),
        (lambda: write(member(9), np.ones(MAPS[0].size)), "00009_005a_16.fits is constant"),
        (
            lambda: write(member(9), np.where(MAPS[9] > 50, healpy.UNSEEN, MAPS[9])),
            "00009_005a_16.fits has no value in",
        ),
        (lambda: write(member(9), [MAPS[9]] * 2, column_names=["Q", "U"]), "with --simulations-column"),
        (
            lambda: shutil.copy(member(2), member(9)),
            "00002_005a_16.fits and cmb_mc_00009_005a_16.fits are the same",
        ),
        (
            lambda: write(member(9), grid.to_nested(MAPS[2]) / 1e3, "mK", nest=True, dtype="f4"),
            "are the same map",
        ),
        (lambda: write(member(9), ring_map(1000) / 1e6, "K"), "among the simulations, as cmb_mc_00009"),
        (lambda: member(99).symlink_to("../data.fits"), "among the simulations, as cmb_mc_00099"),
        (lambda: [member(k).unlink() for k in range(9)], "at least 20 simulations, and there are 15"),
    ],
)
def test_a_bad_set_is_refused_by_name(folder, capsys, spoil, cause):
    spoil()
    assert cause in refusal(capsys)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--simulations", "sims/*.fit"], "The pattern"),
        (["--simulations", "nowhere"], "no file or folder"),
        (["-n", "100"], "There are 24 simulations in sims, so -n cannot be 100"),
        (["--spectrum", "lcdm"], "leave out --spectrum"),
    ],
)
def test_bad_options_are_refused(folder, capsys, options, cause):
    assert cause in refusal(capsys, *options)


def test_a_set_that_states_neither_unit_nor_ordering():
    sky = shw.load_sky(ring_map(1000), ordering="ring", unit="uK")
    result = shw.analyse(sky, shw.make_model(sky, simulations=MAPS / 1e6), **QUIET)
    assert warning_codes(result) == ["variance-unlike-simulations"]
    assert numbers(result, "variance-unlike-simulations")["unit"] == "K"
    assert (
        shw.analyse(sky, shw.make_model(sky, simulations=MAPS / 1e6, simulations_unit="K"), **QUIET).warnings
        == ()
    )
    with pytest.raises(shw.ShwError, match="simulations_ordering='nested'"):
        shw.make_model(sky, simulations=[grid.to_nested(values) for values in MAPS])


def test_no_map_is_kept():
    sky, peaks = shw.load_sky(white(10_000, 128), ordering="ring", nside=8), []
    model = shw.make_model(sky, simulations=lambda number: white(number, 128))
    for count in (20, 20, 100):
        tracemalloc.start()
        shw.simulate(sky, model, n=count, workers=1, **QUIET)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 2 * white(0, 128).nbytes


@pytest.mark.filterwarnings("ignore")  # of Dask's own sockets, when a cluster closes
def test_dask_gives_the_same_null_from_files_and_from_a_function(folder):
    import distributed

    sky = shw.load_sky("data.fits", nside=8)
    with distributed.Client(
        processes=False, n_workers=1, dashboard_address=None, set_as_default=False
    ) as client:
        for simulations in (folder, lambda number: MAPS[number]):
            model = shw.make_model(sky, simulations=simulations)
            nulls = (
                shw.simulate(sky, model, n=COUNT, scheduler=scheduler, **QUIET)
                for scheduler in (client, None)
            )
            xr.testing.assert_identical(*nulls)
