"""“What drives it?” and the histogram, against the core."""

import re

import numpy as np
import pytest

import shw_core as shw
from shw_core import families, sphere


def without_each_cell(sky, angle, statistic, j, m):
    """The core's statistic with each cell of the turned map masked in turn."""
    turned, size = shw.rotate(sky, angle), (sky.nside // 2 ** (j - 1)) ** 2
    family = families.choose("haar", sky.nside)
    kept = sky.coefficients(j=j, m=m, angle=angle).mask
    by_cell = np.full(kept.size, np.nan)
    for cell in np.flatnonzero(kept):
        values = np.where(np.arange(turned.size) // size == cell, np.nan, turned)
        table = family.measure(values, sky.footprint)["value"]
        by_cell[cell] = table[family.labels["statistic"].index(statistic), j - 2, m - 1]
    return by_cell


@pytest.mark.parametrize(
    ("name", "angle", "statistic", "j", "m", "alone"),
    [
        ("wmap-masked", 22, "kurtosis", 3, 3, False),  # low
        ("wmap", 42, "kurtosis", 4, 3, True),
        ("wmap-masked", None, "skewness", 3, 1, None),
        ("wmap-masked", None, "correlation", 3, 2, None),
    ],
)
def test_the_driver_is_the_cell_whose_removal_does_most(app, name, angle, statistic, j, m, alone):
    sky = shw.load_sky(name)
    table = shw.analyse(sky, angles=range(90)).table.sel(statistic=statistic, j=j, m=m)
    angle = int(table["percentile"].idxmin()) if angle is None else angle
    side = np.sign(table["percentile"].sel(angle=angle).item() - 50)
    without = without_each_cell(sky, angle, statistic, j, m)
    tab = app(f"sky={name}&angle={angle}&statistic={statistic}&j={j}&m={m}")
    tab.shows("readout", "percentile")
    tab.press("What drives it?")
    tab.shows("sum", "without it")
    text, cell = tab.part("sum").inner_text().replace("−", "-"), int(tab.field("Cell").input_value())
    assert cell == np.nanargmin(side * without)
    assert float(re.search(rf"{statistic} is (\S+)\.", text)[1]) == pytest.approx(without[cell], rel=5e-3)
    assert alone in (None, "No single cell" not in text)


def test_the_histogram_reaches_a_far_value_and_the_hover_has_one_galactic_place(app):
    tab = app("sky=gaussian&family=hat&scale=300&statistic=coldest&signal=spot&amplitude=-3000")
    sky = shw.inject(shw.load_sky("gaussian"), shw.Signal("spot", (60, 55)), -3000)
    coldest = shw.statistics(sky, family="hat")["value"].sel(statistic="coldest", scale=300).item()
    tab.shows("readout", f"{coldest:.3f}")
    assert coldest < -9 and tab.data("histogram", "bars", "left")[0] == pytest.approx(coldest, abs=0.35)
    assert tab._read("histogram", "([{figure}]) => figure.x_range.start") < coldest

    tab = app("sky=wmap&angle=42")
    tab.shows("sky", "turned\N{NO-BREAK SPACE}42°")
    tab.page.mouse.move(*tab.on_map(322, -33))
    hover = tab.page.get_by_text("on the turned grid").inner_text().replace("−", "-")
    (place,) = re.findall(r"galactic l, b (\S+)°, (\S+)°", hover, re.I)
    assert sphere.vector(*map(float, place)) @ sphere.vector(280, -33) > np.cos(np.radians(1.5))
