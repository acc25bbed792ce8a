"""A set of simulations is checked before it judges a map. Every sky here is simulated, by healpy."""

from pathlib import Path

import healpy
import numpy as np
import pytest
import xarray as xr
from astropy.io import fits
from numpy.testing import assert_allclose

import shw_core as shw
from shw_core.checks import sets
from shw_core.model import fingerprints
from support import codes, numbers, printed_by, strict_json, warning_codes

NSIDE, COUNT = 16, 40
PIXELS = 12 * NSIDE**2
Z = healpy.pix2vec(NSIDE, np.arange(PIXELS))[2]
pytestmark = pytest.mark.usefixtures("cache")


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def signal(seed, slope=-2.0):
    rng, ell = np.random.default_rng([1, seed]), healpy.Alm.getlm(2 * NSIDE)[0]
    alm = np.where(ell > 1, ell.clip(1) ** (slope / 2), 0) * (rng.normal(size=(ell.size, 2)) @ [1, 1j])
    values = healpy.alm2map(alm, NSIDE)
    return 60 * values / values.std()


def noise(seed, level=6.0):
    return np.random.default_rng([2, seed]).normal(0, level, PIXELS)


def good(number):
    return signal(number) + noise(number)


def loaded(values, **options):
    return shw.load_sky(values, ordering="ring", unit="uK", frame="galactic", **options)


def write(pattern, maps, unit="uK"):
    for number, values in enumerate(maps):
        path = Path(pattern.format(number))
        path.parent.mkdir(parents=True, exist_ok=True)
        healpy.write_map(path, values, dtype=float, column_units=unit, coord="G", overwrite=True)


def judged(sky, **options):
    return shw.analyse(sky, shw.make_model(sky, **options), progress=False)


def means(sky, **options):
    return judged(sky, **options).null["mean"].values


def shared_sky(sky, maps):
    prints = [fingerprints.of(healpy.reorder(values, r2n=True), sky.mask) for values in maps]
    null = xr.Dataset({"fingerprint": (("simulation", "part", "region"), np.stack([prints] * 2, axis=1))})
    return [finding.numbers for finding in sets.check_shared_sky(sky, null)]


DATA, GOOD = good(999), np.array([good(number) for number in range(COUNT)])
FAULTS = {
    "simulations-dipole": (GOOD + 3000 * Z, {"remove_dipole": True}),
    "simulations-filled": (np.where(np.abs(Z) < 0.3, 0, GOOD), {"cut": 20}),
    "simulations-upgraded": (healpy.ud_grade(healpy.ud_grade(GOOD, 8), NSIDE), {"nside": 8}),
}


@pytest.mark.parametrize("code", FAULTS)
def test_a_defect_of_the_set_is_named_in_every_null_and_its_remedy_works(code):
    maps, remedy = FAULTS[code]
    sky = loaded(np.where(np.arange(PIXELS) % 300, DATA, 1000 + DATA))  # with sources, so that p is small
    model = shw.make_model(sky, simulations=maps)
    fresh = shw.analyse(sky, model, output="null.nc", progress=False)
    for result in (fresh, judged(sky, simulations=maps), shw.compare(sky, shw.load_null("null.nc"))):
        assert (warning_codes(result)[0], result.conclusion) == (code, "no-verdict")
    mended = shw.analyse(loaded(DATA, **remedy), model, progress=False)  # the model holds no stale doubt
    assert (warning_codes(mended), mended.conclusion) == ([], "consistent")


def test_a_filled_region_of_the_noise_is_named_too():
    noises = [np.where(np.abs(Z) < 0.3, -1.0, noise(k)) for k in range(COUNT)]
    filled = numbers(judged(loaded(DATA), simulations=GOOD, noise_simulations=noises), "simulations-filled")
    assert (filled["role"], filled["value"]) == ("noise simulations", -1)
    assert filled["share"] == pytest.approx(np.mean(np.abs(Z) < 0.3))


def test_one_noise_map_in_every_simulation_is_found():
    maps = [signal(k, -4) + noise(0, 30) for k in range(COUNT)]
    result = judged(loaded(signal(999, -4) + noise(999, 30)), simulations=maps)
    assert numbers(result, "simulations-share-detail")["correlation"] > 0.9


@pytest.mark.parametrize("skies", [1, 4])
@pytest.mark.parametrize("dipole", [0, 3000])
def test_simulations_that_share_a_sky_stand_only_for_data_that_hold_it(skies, dipole):
    maps = [signal(k % skies) + noise(k) + dipole * Z for k in range(COUNT)]
    assert shared_sky(loaded(DATA, cut=20), maps) == [{"skies": skies, "simulations": COUNT}]
    assert shared_sky(loaded(signal(0) + noise(999), cut=20), maps) == []


@pytest.mark.parametrize(
    "sky_of",
    [
        *(lambda k, slope=slope: signal(k, slope) + noise(k, 1) for slope in (-5, -2, 0, 2)),
        lambda k: signal(k) + noise(k % 5, 20),
        lambda k: np.exp(good(k) / 50),
        lambda k: good(k) + 2000 * np.exp(-((Z / 0.1) ** 2)),
    ],
    ids=["steep", "red", "flat", "blue", "few noise maps", "lognormal", "one Galaxy"],
)
@pytest.mark.parametrize("cut", [0, 20])
def test_a_good_set_raises_no_doubt(sky_of, cut):
    for start in (0, 100, 200):
        sky, maps = loaded(sky_of(start + 99), cut=cut), [sky_of(start + k) for k in range(20)]
        skies = shw.make_model(sky, simulations=maps).simulations
        assert (sets.examine(skies, skies.members()[:4], sky.footprint), shared_sky(sky, maps)) == ([], [])


@pytest.mark.parametrize(("of_data", "of_set"), [("uK", "uK_RJ"), ("K_RJ", "K_CMB"), ("uK_RJ", "uK_RJ")])
def test_antenna_and_thermodynamic_units_differ(of_data, of_set):
    write("data.fits", [DATA], of_data), write("sims/{}.fits", GOOD[:20], of_set)
    sky = shw.load_sky("data.fits")
    found = [f.numbers for f in judged(sky, simulations="sims").findings if f.code == "simulations-antenna"]
    assert [each["data_antenna"] for each in found] == ([] if of_data == of_set else ["RJ" in of_data])
    assert "simulations-antenna" not in codes(judged(sky, simulations="sims", simulations_unit="uK"))


@pytest.mark.parametrize(("unit", "factor"), [("MJy/sr", 1), ("MJy sr-1", 1), ("kJy/sr", 1000)])
def test_a_unit_is_known_however_it_is_spelt(unit, factor):
    write("data.fits", [DATA], "MJy / sr"), write("sims/{}.fits", factor * GOOD[:20], unit)
    sky = shw.load_sky("data.fits")
    variances = (judged(sky, simulations=maps).null["variance_order"] for maps in ("sims", GOOD[:20]))
    assert_allclose(*variances, rtol=1e-5)


def test_every_layout_of_a_set_gives_the_same_null():
    cube = np.stack([GOOD, GOOD[::-1] ** 2, -GOOD], axis=1)
    write("folders/{:03d}/maps/sky.fits", GOOD)
    Path("folders/README.txt").write_text("One folder for each sky")
    write("batches/a/{}.fits", GOOD[:20]), write("batches/b/{}.fits", GOOD[20:])
    np.save("cube.npy", cube), np.save("fortran.npy", np.asfortranarray(cube))
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(cube)]).writeto("cube.fits")
    columns = (
        [fits.Column(name, "D", array=row) for name, row in zip("TQU", sky, strict=True)] for sky in cube
    )
    fits.HDUList([fits.PrimaryHDU(), *map(fits.BinTableHDU.from_columns, columns)]).writeto("tables.fits")
    fits.HDUList([fits.PrimaryHDU(), *map(fits.ImageHDU, GOOD)]).writeto("images.fits")
    sky, cubes = (
        loaded(DATA),
        ["cube.npy", "fortran.npy", "cube.fits", "tables.fits", cube, cube.swapaxes(0, 1)],
    )
    of_i, of_u = means(sky, simulations=GOOD), means(sky, simulations=-GOOD)
    for form in ("folders", "batches/*/*.fits", "images.fits", *cubes):
        assert_allclose(means(sky, simulations=form), of_i, atol=1e-5)
    for form in cubes:
        assert_allclose(means(sky, simulations=form, simulations_column="U"), of_u, atol=1e-5)


@pytest.mark.parametrize(
    ("names", "given"),
    [(("s/sky_100_{}", "s/sky_143_{}"), "s"), (("s/smica_{}", "s/smica_nosz_{}"), "s/smica*")],
)
@pytest.mark.parametrize(
    "second", [GOOD + noise(0), [noise(k, 60) for k in range(COUNT)]], ids=["same", "noise"]
)
def test_several_series_are_refused_by_name(names, given, second):
    write(f"{names[0]}.fits", GOOD[:12]), write(f"{names[1]}.fits", second[:12])
    with pytest.raises(shw.ShwError, match="several series") as raised:
        shw.make_model(loaded(DATA), simulations=given)
    assert all(f"{name[2:].format('*')}.fits" in str(raised.value) for name in names)


def test_several_sets_of_noise_are_summed_each_by_its_own_numbers():
    noises, residuals = ([noise(start + k, 20) for k in range(n)] for start, n in ((100, COUNT), (200, 20)))
    write("data.fits", [DATA + noise(998, 800**0.5)])
    write("p/cmb_{}.fits", GOOD), write("p/noise_{}.fits", noises), write("p/residual_{}.fits", residuals)
    np.save("residuals.npy", residuals)
    sky = shw.load_sky("data.fits")
    expected = judged(sky, simulations=GOOD + noises + np.tile(residuals, (2, 1)))
    for both in (["p/noise*", "p/residual*"], ["residuals.npy", noises.__getitem__], [noises, residuals]):
        assert_allclose(
            means(sky, simulations="p/cmb*", noise_simulations=both), expected.null["mean"], atol=1e-5
        )
    flags = "--simulations p/cmb* --noise-simulations p/residual* --noise-simulations p/noise* --json"
    printed = strict_json(printed_by("test", "data.fits", *flags.split()))
    assert (printed["global_p"], printed["conclusion"]) == (pytest.approx(expected.global_p), "consistent")
    assert numbers(printed, "noise-reused") == {"noise_maps": 20, "skies": COUNT}
    with pytest.raises(shw.ShwError, match="added twice"):
        shw.make_model(sky, simulations="p/cmb*", noise_simulations=["p/noise*", "p/noise_1*"])


def test_a_list_of_files_is_still_one_set_and_repeated_flags_are_not():
    write("data.fits", [DATA]), write("sims/{}.fits", GOOD), write("noise_{}.fits", [noise(0), noise(1)])
    listed = judged(
        shw.load_sky("data.fits"), simulations="sims", noise_simulations=["noise_0.fits", "noise_1.fits"]
    )
    flags = "--simulations sims --noise-simulations noise_0.fits --noise-simulations noise_1.fits --json"
    printed = strict_json(printed_by("test", "data.fits", *flags.split()))
    assert [numbers(each, "noise-reused")["noise_maps"] for each in (listed, printed)] == [2, 1]


def test_the_note_tells_pairing_by_number_from_pairing_by_position():
    noises = [noise(k) for k in range(20)]
    write("sims/{}.fits", GOOD[:20]), write("numbered/{}.fits", noises), write("later/5{:02d}.fits", noises)
    for number, letter in enumerate("abcdefghijklmnopqrst"):
        write(f"lettered/{letter}.fits", noises[number : number + 1])
    results = (
        judged(loaded(DATA), simulations="sims", noise_simulations=maps)
        for maps in ("numbered", "lettered", "later", noises)
    )
    assert [numbers(result, "noise-paired")["by_number"] for result in results] == [True, False, False, False]


def test_one_sky_under_fresh_noise_gives_no_verdict_from_any_null():
    sky, maps = loaded(DATA, cut=20), [signal(0) + noise(k) for k in range(COUNT)]
    fresh = shw.analyse(sky, shw.make_model(sky, simulations=maps), output="null.nc", progress=False)
    for result in (fresh, judged(sky, simulations=maps), shw.compare(sky, shw.load_null("null.nc"))):
        assert (warning_codes(result)[-1], result.conclusion) == ("simulations-share-sky", "no-verdict")
