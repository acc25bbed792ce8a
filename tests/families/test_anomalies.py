import healpy
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import shw_core as shw
from shw_core.families import Anomalies
from shw_core.families.anomalies import vectors
from shw_core.sphere import frames, grid, harmonics, masks
from support import gaussian_map, numbers, pixel_vectors, printed_by, real, strict_json, warning_codes

QUIET = {"progress": False}
VALUES, MASK, WMAP = gaussian_map(32), masks.galactic_cut(32, "dmr"), shw.load_sky("wmap-masked")


def loaded(values, **options):
    return shw.load_sky(values, ordering="nested", **options)


def measured(values, **options):
    return shw.statistics(loaded(values, **{"mask": MASK} | options), family="anomalies")


def pictured(method, sky, *more):
    return getattr(Anomalies(sky.nside), method)(sky.observed, sky.footprint, *more)


def test_the_reference_values_of_wmap_on_the_command_line():
    rows = strict_json(printed_by("stats", "wmap-masked", "--family", "anomalies", "--json"))["rows"]
    expected = {"s_half": 1535.2, "parity": 0.70702, "north_variance": 526.44, "asymmetry": 0.14298}
    values = {row["statistic"]: row["value"] for row in rows}
    assert values == pytest.approx(expected | {"alignment": 0.53722}, rel=4e-5)
    assert [len(row) for row in rows] == [2, 2, 2, 4, 2]
    assert (rows[3]["lon"], rows[3]["lat"]) == pytest.approx((205.4, -27.9), abs=0.05)


def test_the_reference_values_of_smica():
    sky = shw.load_sky(real("planck_smica_n128.fits"), mask=real("planck_common_mask_n128.fits"))
    table = shw.statistics(sky, family="anomalies")
    assert table["value"].values == pytest.approx([1277.2, 0.80266, 579.09, 0.13186, 0.59563], rel=5e-5)
    assert (table["lon"][3], table["lat"][3]) == pytest.approx((217.8, -20.8), abs=0.05)


def test_on_a_full_sky_the_curves_are_its_spectrum():
    sigmas = harmonics.alm_sigmas(np.append([0, 0], 1 / np.arange(2, 30) ** 2))
    alm = (sigmas * np.random.default_rng(0).standard_normal(sigmas.size)).view(complex)
    sky, spectrum, ell = loaded(harmonics.synthesize(alm, 64)), healpy.alm2cl(alm), np.arange(30)
    assert_allclose(pictured("multipoles", sky), (ell * (ell + 1) * spectrum)[2:28], rtol=2e-3)
    curve = pictured("correlation", sky)
    series = np.polynomial.Legendre((2 * ell + 1) * spectrum / (4 * np.pi))
    assert_allclose(curve, series(np.cos(np.radians(curve["theta"].values))), atol=1e-4)
    s_half = shw.statistics(sky, family="anomalies")["value"][0]
    assert s_half == pytest.approx((series**2).integ(lbnd=-1)(0.5), rel=1e-3)


def test_each_picture_gives_its_statistic():
    table = shw.statistics(WMAP, family="anomalies")
    s_half, parity, north_variance, asymmetry, alignment = table["value"].values
    wide, power = pictured("correlation", WMAP).sel(theta=slice(60, None)), pictured("multipoles", WMAP)
    assert np.trapezoid(wide**2, -np.cos(np.radians(wide["theta"]))) == pytest.approx(s_half, rel=0.01)
    assert power[power["ell"] % 2 == 0].mean() / power[power["ell"] % 2 == 1].mean() == pytest.approx(parity)
    smoothed, northern, pole = pictured("north", WMAP)
    assert smoothed[northern].var() == pytest.approx(north_variance)
    assert grid.lonlat(pole) == pytest.approx((96.38, 29.81), abs=0.01)
    assert (northern == (np.isfinite(smoothed) & (pixel_vectors(16) @ pole > 0))).all()
    variances, mean, dipole = pictured("local_variances", WMAP)
    fitted = healpy.fit_dipole(np.nan_to_num(variances, nan=healpy.UNSEEN), nest=True)[1]
    assert_allclose([mean, *dipole], [np.nanmean(variances), *fitted / mean])
    assert np.linalg.norm(dipole) == pytest.approx(asymmetry)
    two, three = (pictured("multipole", WMAP, ell) for ell in (2, 3))
    assert np.abs(three.normals @ two.normals[0]).mean() == pytest.approx(alignment)
    maps = [
        Anomalies(32).picture(WMAP.observed, WMAP.footprint, statistic=name)
        for name in table["statistic"].values
    ]
    assert (maps[:2], np.nanvar(maps[2])) == ([None, None], pytest.approx(north_variance))
    assert_allclose(maps[3], variances)
    assert_allclose(maps[4], two.values + three.values)


@pytest.mark.parametrize(
    "places",
    [[(30, 10), (100, 50)], [(10, -20), (250, 40), (140, 5)], [(0, 90), (0, 0)], [(0, 90), (0, 0), (90, 0)]],
)
def test_a_map_built_from_multipole_vectors_gives_them_back(places):
    given, ell = grid.vector(*np.transpose(places)), len(places)
    product = np.prod(pixel_vectors(32) @ given.T, axis=1)  # its other parts have lower l
    multipole = pictured("multipole", loaded(product), ell)
    assert np.abs(multipole.vectors @ given.T).max(axis=0) == pytest.approx(1, abs=1e-6)
    lower = healpy.remove_dipole(product, nest=True)
    assert_allclose(multipole.values, lower, atol=1e-3)


def test_vectors_along_the_pole_and_a_multipole_of_no_power():
    assert np.abs(vectors.multipole_vectors(np.array([1.0, 0, 0, 0]))[:, 2]) == pytest.approx(1)
    assert np.isnan(vectors.multipole_vectors(np.zeros(3))).all()


@pytest.mark.parametrize("frame", ["galactic", "equatorial"])
def test_a_modulated_map_gives_back_its_amplitude_and_direction(frame):
    towards = frames.convert(grid.vector(220, -20), "galactic", frame)
    noise = np.random.default_rng(0).standard_normal(12 * 64**2)
    sky = loaded(noise * (1 + 0.2 * pixel_vectors(64) @ towards), frame=frame, cut=15)
    asymmetry = shw.statistics(sky, family="anomalies").sel(statistic="asymmetry")
    assert asymmetry["value"] == pytest.approx(2 * 0.2, abs=0.03)  # the variance goes as the square
    assert grid.vector(asymmetry["lon"], asymmetry["lat"]) @ grid.vector(220, -20) > np.cos(np.radians(5))
    assert_allclose(pictured("local_variances", sky).dipole, 0.4 * towards, atol=0.03)


def test_masked_values_an_offset_and_a_dipole_have_no_effect_and_a_unit_has_its_own():
    plain = measured(VALUES)
    xr.testing.assert_equal(measured(np.where(MASK, VALUES, 1e12)), plain)
    dirty = measured(2 * (VALUES + pixel_vectors(32) @ [3000, 100, -700]) + 2.7e6)
    assert_allclose(dirty["value"], plain["value"] * [16, 1, 4, 1, 1], rtol=1e-7)


@pytest.mark.parametrize("frame", ["ecliptic", "equatorial"])
def test_another_frame_gives_the_same_within_the_pixel_noise(frame):
    values = gaussian_map(64, noise=0)
    first = measured(values, mask=None, cut=20, frame="galactic")
    second = measured(frames.convert_sky(values, "galactic", frame), mask=None, cut=20, frame=frame)
    assert_allclose(second["value"], first["value"], rtol=0.06)
    assert np.dot(*(grid.vector(table["lon"][3], table["lat"][3]) for table in (first, second))) > 0.99


def test_a_null_is_for_one_frame():
    galactic, ecliptic = (loaded(VALUES, frame=frame) for frame in ("galactic", "ecliptic"))
    model = shw.make_model(galactic, spectrum="scdm", beam=7, noise=10)
    null = shw.simulate(galactic, model, family=["hat", "anomalies"], n=20, **QUIET)
    assert shw.compare(ecliptic, null, family="hat").n_simulations == 20
    with pytest.raises(shw.ShwError, match="for the galactic frame, and the sky is in the ecliptic"):
        shw.compare(ecliptic, null)


@pytest.mark.parametrize(
    ("kept", "undefined"),
    [
        (lambda z: np.abs(z) > 0.8, ["s_half", "parity"]),
        (lambda z: z < -0.1, ["s_half", "parity", "north_variance"]),
        (lambda z: z < 0.3, []),
    ],
)
def test_what_a_footprint_leaves_undefined_is_named(kept, undefined):
    sky = loaded(gaussian_map(16), frame="ecliptic", mask=kept(pixel_vectors(16)[:, 2]))
    model = shw.make_model(sky, spectrum="scdm", beam=7, noise=10)
    result = shw.analyse(sky, model, family="anomalies", n=40, **QUIET)
    names = result.table["statistic"].values
    assert names[result.table["value"].isnull()].tolist() == undefined
    noted = [finding.numbers for finding in result.findings if finding.code == "anomaly-undefined"]
    assert noted == [{"statistic": name} for name in undefined]
    assert result.n_statistics == 5 - len(undefined)


def test_a_small_patch_has_no_anomalies():
    sky = loaded(VALUES, mask=pixel_vectors(32)[:, 2] > 0.96)
    model = shw.make_model(sky, spectrum="scdm", beam=7, noise=10)
    with pytest.raises(shw.ShwError, match="No statistic"):
        shw.analyse(sky, model, family="anomalies", n=20, **QUIET)
    assert list(shw.analyse(sky, model, family=["haar", "anomalies"], n=20, **QUIET).left_out) == [
        "anomalies"
    ]
    (note,) = Anomalies(32).notes(np.zeros(5), sky.footprint)
    assert (note.code, note.numbers["observed"]) == ("patch-too-small", pytest.approx(0.02, abs=0.002))


@pytest.mark.parametrize(("nside", "arcminutes"), [(32, 320), (32, 640), (16, 640), (16, 900)])
def test_the_northern_variance_is_of_a_map_smoothed_once(nside, arcminutes):
    values = gaussian_map(64)
    sky = loaded(values, frame="ecliptic", nside=nside, smooth=arcminutes / 60)
    alm = healpy.map2alm(healpy.remove_dipole(healpy.reorder(values, n2r=True)))
    once = healpy.alm2map(healpy.smoothalm(alm, np.radians(max(arcminutes, 640) / 60)), 64)
    on_grid = healpy.map2alm(healpy.ud_grade(once, nside), lmax=47)
    expected = healpy.alm2map(on_grid, 16)[healpy.pix2vec(16, np.arange(3072))[2] > 1e-9].var()
    assert shw.statistics(sky, family="anomalies")["value"].sel(statistic="north_variance") == pytest.approx(
        expected, rel=0.01
    )


def test_simulated_skies_are_smoothed_once_too():
    options = {"mask": MASK, "nside": 16, "smooth": 640 / 60}
    maps = [gaussian_map(32, seed) for seed in range(1, 21)]
    sky = loaded(VALUES, **options)
    model = shw.make_model(sky, simulations=np.array(maps), simulations_ordering="nested")
    null = shw.simulate(sky, model, family="anomalies", **QUIET)
    assert_allclose(
        null["mean"], np.mean([measured(one, **options)["value"] for one in maps], axis=0), rtol=1e-3
    )


def test_a_null_that_smoothed_twice_opens_but_judges_nothing(tmp_path, cache, monkeypatch):
    sky = loaded(VALUES, mask=MASK, nside=16, smooth=5)
    model, both = shw.make_model(sky, spectrum="scdm", beam=7, noise=10), ["haar", "anomalies"]
    with monkeypatch.context() as earlier:
        earlier.setattr(Anomalies, "revision_for", shw.Family.revision_for)
        shw.simulate(sky, model, family=both, n=20, output=tmp_path / "old.nc", **QUIET)
    old = shw.load_null(tmp_path / "old.nc")
    assert list(shw.compare(sky, old).left_out) == ["anomalies"]
    with pytest.raises(shw.ShwError, match="defined otherwise"):
        shw.compare(sky, old, family="anomalies")
    shw.simulate(sky, model, family=both, n=20, output=tmp_path / "new.nc", **QUIET)  # not the cached one
    assert not shw.compare(sky, shw.load_null(tmp_path / "new.nc")).left_out


def test_they_need_a_spectrum_and_a_grid_and_never_speak_of_a_gaussian_sky(small):
    with pytest.raises(shw.ShwError, match=r"fitted to the map would absorb.*spectrum='lcdm'"):
        shw.analyse(loaded(small.values), family="anomalies", **QUIET)
    with pytest.raises(shw.ShwError, match="needs Nside 16 or more, and the map has 8"):
        shw.analyse(shw.load_sky("gaussian", nside=8), family="anomalies")
    verdict = shw.analyse(small, family="anomalies", n=40, **QUIET).verdict
    assert ("Gaussian" in verdict, verdict.endswith("no p allows for that.")) == (False, True)


def test_the_envelopes_of_a_curve_are_its_quantiles_also_through_a_joint_file(small, tmp_path):
    skies = [loaded(gaussian_map(16, seed), mask=small.mask) for seed in range(1, 50)]
    model = shw.make_model(
        small, simulations=np.array([sky.values for sky in skies]), simulations_ordering="nested"
    )
    shw.simulate(small, model, family=["haar", "anomalies"], output=tmp_path / "null.nc", **QUIET)
    null = shw.load_null(tmp_path / "null.nc")
    for name in ("correlation", "multipoles"):
        curves = xr.concat([pictured(name, sky) for sky in skies], "sky")
        envelope = shw.envelopes(null, family="anomalies", curve=name).sel(level=68, drop=True)
        for end, share in (("lower", 0.16), ("median", 0.5), ("upper", 0.84)):
            expected = curves.quantile(share, "sky", method="weibull").drop_vars("quantile")
            xr.testing.assert_allclose(envelope[end], expected, rtol=1e-4, atol=0.01)
    for family, cause in (("anomalies", "no curve 'mu'. Give curve="), ("haar", "no curve 'mu'.$")):
        with pytest.raises(shw.ShwError, match=cause):
            shw.envelopes(null, family=family, curve="mu")


@pytest.mark.parametrize(
    ("gain", "options", "expected"), [(1e-3, {}, {"mistake": "unit", "unit": "mK"}), (1, {"beam": 0}, {})]
)
def test_a_wrong_unit_or_beam_is_a_warning_and_no_anomaly(gain, options, expected):
    sky = loaded(gain * VALUES, mask=MASK)
    model = shw.make_model(sky, **{"spectrum": "scdm", "beam": 7, "noise": 10} | options)
    result = shw.analyse(sky, model, family="anomalies", n=100, **QUIET)
    assert (warning_codes(result)[0], result.conclusion != "inconsistent") == ("variance-unlike-model", True)
    assert numbers(result, "variance-unlike-model").items() >= expected.items()
