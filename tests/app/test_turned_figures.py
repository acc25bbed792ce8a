"""A figure says how the sky was turned, and which of the orientations it shows."""

import holoviews as hv
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import shw_core as shw
from shw_app.plots import cases
from shw_app.plots.layers import name_of
from shw_core.results.extremes import most_extreme

QUIET = {"n": 200, "progress": False}
FIGURES = ("distribution", "angle_curve", "scale_curve", "spectra", "heat_map", "false_alarms")


@pytest.fixture(scope="module")
def result(small):
    return shw.analyse(small, orientations=8, average=True, **QUIET)


@pytest.fixture(scope="module")
def tilted(small):
    return shw.analyse(shw.load_sky(small, axis=(10, 20)), angles=range(5, 50, 5), **QUIET)


def title_of(figure):
    return " ".join(figure.opts.get(backend="matplotlib").kwargs["title"].split())


def mark(figure, name):
    return next(part for part in figure if name_of(part) == name).array().T.astype(float)


@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_of_a_test_names_its_axis_or_its_set(result, tilted, name):
    assert "9 angles about the axis (10°, 20°)" in title_of(getattr(tilted.plot, name)())
    assert "8 orientations" in title_of(figure := getattr(result.plot, name)())
    assert hv.render(figure, backend="bokeh").references()


def test_the_curve_and_the_false_alarms_of_a_set_hold_its_numbers(result):
    case = {"statistic": "kurtosis", "j": 3, "m": 2}
    np.testing.assert_allclose(
        mark(result.plot.angle_curve(**case), "dots")[1], result.table["value"].sel(case)
    )
    chance = mark(result.plot.false_alarms(), "chance")[1] / 100
    assert chance[-1] == pytest.approx(result.chance_of_any_outside_99)
    assert chance[2] == pytest.approx(
        shw.compare(result.sky, result.null.isel(orientation=[0, 1, 2])).chance_of_any_outside_99
    )
    assert f"orientation {most_extreme(result)['orientation']}" in result._repr_html_()


def test_the_spectra_say_which_orientations_they_show_and_take_a_choice(result, tilted):
    shown, _ = cases.for_spectra(result, {})
    assert shown.tried.labels[0] == most_extreme(result)["orientation"]
    assert "The 3 most extreme of the 8 orientations" in title_of(result.plot.spectra())
    chosen = tilted.plot.spectra(angles=[45, 10], normalise=False)
    assert "Only 2 of the 9 angles" in title_of(chosen)
    expected = tilted.table["value"].sel(angle=45, statistic="skewness", m=1)
    np.testing.assert_allclose(mark(next(iter(chosen)), "A")[1], expected)
    for asked, cause in (
        ({"angles": [7]}, "7"),
        ({"angles": [5, 10, 15, 20]}, "room"),
        ({"orientations": 1}, "orientation"),
    ):
        with pytest.raises(shw.ShwError, match=cause):
            tilted.plot.spectra(**asked)
    with pytest.raises(shw.ShwError, match="set of orientations"):
        result.plot.paper(3)


def test_a_map_turns_by_a_rotation_and_keeps_count_of_its_turns(result, small):
    rotation = result.orientations[5]
    details = small.coefficients(j=3, m=2, angle=rotation)
    kept = details.values[details.mask]
    assert kept.size == result.table["count"].sel(orientation=5, statistic="kurtosis", j=3, m=2)
    assert "about the axis" in title_of(result.plot.coefficients(orientation=5, j=3, m=2))
    quarter = Rotation.from_euler("x", 90, degrees=True)
    assert "Turned by 90° about the axis (0°, 0°)" in title_of(small.plot(quarter))
    twice = small.coefficients(j=4, angle=90).plot(
        quarter
    )  # a quarter about z and then x is a third of a turn
    assert "by 120° about the axis (315°, 35.26°)" in title_of(twice)
