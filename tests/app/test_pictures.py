"""The pictures of the Minkowski functionals and of the anomalies hold the core's numbers."""

import holoviews as hv
import numpy as np
import pytest

import shw_core as shw
from shw_app import State
from shw_app.plots import pictures
from shw_app.plots.layers import name_of
from shw_app.session import exports
from shw_app.style import theme
from shw_core import families, sphere
from support import gaussian_map, pixel_vectors

SKY = shw.load_sky("wmap-masked")


@pytest.fixture(scope="module")
def results():
    return shw.analyse(SKY, family="minkowski,anomalies", n=200, progress=False).families


def marks_of(figure):
    return {name_of(mark): mark.array().T for mark in figure}


def picture_of(sky, statistic):
    family = State(sky, shw.make_model(sky, spectrum="scdm"), family="anomalies", simulate=False).scene.family
    return pictures.picture_of(sky, family, {"statistic": statistic}, None)


def directions(circles):
    return np.array([sphere.vector(circle.lon, circle.lat) for circle in circles])


@pytest.mark.parametrize("threshold", [-1.5, 0, 2])
def test_the_land_of_the_flooded_map_has_the_area_that_is_tested(results, threshold):
    case, result = {"statistic": "area", "scale": 320, "threshold": threshold}, results["minkowski"]
    (flooded,) = pictures.picture_of(SKY, result.family, case, None).maps
    kept, (low, high) = flooded.values[np.isfinite(flooded.values)], flooded.ends
    colours = np.take(flooded.colours, ((kept - low) / (high - low) * 256).astype(int), mode="clip")
    assert np.isin(colours, theme.LAND).mean() == pytest.approx(result.table["value"].sel(case).item())


@pytest.mark.parametrize("statistic", ["area", "boundary", "genus", "maxima"])
def test_the_gaussian_formula_runs_through_the_simulated_skies(results, statistic):
    case, result = {"statistic": statistic, "scale": 320}, results["minkowski"]
    x, formula = marks_of(result.plot.scale_curve(along="threshold", **case))["formula"]
    mean = result.null["mean"].sel(case).values
    expected = mean * (np.nan if statistic == "maxima" else 1)
    np.testing.assert_allclose(np.interp(np.arange(11), x, formula), expected, atol=0.08 * mean.max())


def test_the_curves_give_back_their_statistics(results):
    result = results["anomalies"]
    values = result.table["value"].to_series()
    drawn = marks_of(result.plot.picture(statistic="s_half"))
    theta, curve = drawn["curve"][:, drawn["curve"][0] >= 60]
    assert -np.trapezoid(curve**2, np.cos(np.radians(theta))) == pytest.approx(values["s_half"], rel=0.02)
    envelopes = shw.envelopes(result.null, curve="correlation").sel(level=95)
    np.testing.assert_array_equal(drawn["band95"][1:], [envelopes["lower"], envelopes["upper"]])
    drawn = marks_of(result.plot.picture(statistic="parity"))
    assert (drawn["even"][0] % 2 == 0).all()
    assert drawn["even_mean"][1, 0] / drawn["odd_mean"][1, 0] == pytest.approx(values["parity"])


@pytest.mark.parametrize("frame", ["galactic", "equatorial"])
def test_the_northern_variance_is_of_the_side_of_the_ecliptic_that_is_marked(frame):
    sky = shw.load_sky(gaussian_map(16), ordering="nested", frame=frame)
    (shown,) = picture_of(sky, "north_variance").maps
    ecliptic, pole = shown.circles
    known = {"galactic": (96.38, 29.81), "equatorial": (270, 66.56)}[frame]
    assert (ecliptic[:3], pole[:2]) == (pytest.approx((*known, 90), abs=0.05), pytest.approx(known, abs=0.05))
    expected = shw.statistics(sky, family="anomalies")["value"].sel(statistic="north_variance").item()
    assert shown.values[pixel_vectors(16) @ directions([pole])[0] > 0].var() == pytest.approx(expected)


def test_a_modulation_that_the_page_injects_comes_back_in_the_picture(cache):
    sky = shw.load_sky(np.random.default_rng(0).standard_normal(12288), ordering="nested", cut=10)
    signal = {"signal": "modulation", "amplitude": 0.3, "signal_lon": 220, "signal_lat": -20}
    injected = State(sky, simulate=False, **signal).scene.sky
    (shown,), towards = picture_of(injected, "asymmetry").maps, sphere.vector(220, -20)
    cosines = {circle.words: sphere.vector(circle.lon, circle.lat) @ towards for circle in shown.circles}
    assert (cosines["varies most"], cosines["varies least"]) == pytest.approx((1, -1), abs=0.01)
    assert np.nanmean(shown.values[pixel_vectors(16) @ towards > 0.9]) == pytest.approx(1.285**2, rel=0.1)


def test_known_multipole_vectors_come_back_in_the_picture():
    points, axes = pixel_vectors(32), sphere.frames.matrix("galactic", "ecliptic")
    x, y, z = axes @ points.T  # products along perpendicular vectors are pure multipoles
    shown = picture_of(shw.load_sky(30 * x * y + 50 * x * y * z, ordering="nested"), "alignment").maps
    for picture, part, vectors, normals in zip(
        shown, (30 * x * y, 50 * x * y * z), (axes[:2], axes), (axes[2:], axes), strict=True
    ):
        np.testing.assert_allclose(picture.values, part, atol=0.05)
        radii = sorted({circle.radius for circle in picture.circles})
        for radius, known in zip(radii, (vectors, normals), strict=True):
            drawn = directions(circle for circle in picture.circles if circle.radius == radius)
            assert len(drawn) == 2 * len(known)
            assert (drawn @ np.concatenate([known, -known]).T).max(axis=0) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "statistic"), [("minkowski", "genus"), ("anomalies", "parity"), ("anomalies", "alignment")]
)
def test_each_kind_of_picture_renders_with_its_credit_and_caveat(results, family, statistic, caplog):
    result = results[family]
    case = {dim: labels[0] for dim, labels in result.family.labels.items()} | {"statistic": statistic}
    assert hv.render(result.plot.picture(**case), backend="bokeh").references()
    svg = exports.figure_file(result, case, "picture", "svg").decode()
    assert ("NASA / WMAP" in svg, "chosen after people" in svg) == (True, family == "anomalies")
    assert not caplog.records


def test_the_wavelet_families_have_no_picture_as_lesson_6_says():
    def has_picture(name):
        family = families.choose(name, SKY.nside)
        case = {dim: known[0] for dim, known in family.labels.items()}
        return pictures.picture_of(SKY, family, case, None) is not None

    five = ["haar", "hat", "needlet", "minkowski", "anomalies"]
    assert list(filter(has_picture, five)) == ["minkowski", "anomalies"]
