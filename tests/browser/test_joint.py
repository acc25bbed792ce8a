"""The ladder, the flooded map and the anomalies' pictures, in the dashboard and in a report."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import shw_core as shw
from shw_app.style import projection, theme
from shw_core.families import BUILT_IN
from support import printed_by

MASKED = shw.load_sky("wmap-masked")
_LAND = """({ map: { values, colours, range: [low, high] } }, land) => {
  const kept = values.filter((value) => !Number.isNaN(value))
  const shade = (value) => Math.max(0, Math.min(255, Math.floor((value - low) / (high - low) * 256)))
  return kept.filter((value) => land.includes(colours[shade(value)])).length / kept.length
}"""


def test_the_ladder_is_there_at_once_for_a_bundled_sky_and_on_request_for_another(app):
    tab, joint = app("view=elsewhere"), shw.analyse(MASKED, family=list(BUILT_IN), angles=range(90))
    assert tab.data("ladder", "global", "x").tolist() == [
        result.global_p for result in joint.families.values()
    ]
    assert tab.data("ladder", "joint", "x") == [joint.global_p]
    tab.shows("joint", joint.caveats)
    expect(tab.part("verdict")).not_to_contain_text("families together")

    tab = app("view=elsewhere&n_skies=200&cut=31&spectrum=fit")
    tab.shows("joint", "Still to do:")
    tab.press("Test them together")
    tab.shows("verdict", "families together")
    expect(tab.page).to_have_url(re.compile("families=all&family=haar"))
    for name in set(BUILT_IN) & {"anomalies"}:
        tab.shows("joint", f"{name.capitalize()} is left out. The family anomalies tests the spectrum too")
    assert tab.data("ladder", "global", "x").size == len(set(BUILT_IN) - {"anomalies"})
    tab.press("Back to one family")
    expect(tab.part("verdict")).not_to_contain_text("families together")


def test_the_report_of_several_families_floods_the_map_and_has_every_picture(visit, tmp_path):
    path = tmp_path / "r.html"
    printed_by("report", "wmap-masked", "--family", "minkowski,anomalies", "-n", 200, "-o", path)
    joint = shw.analyse(MASKED, family="minkowski,anomalies", n=200, progress=False)
    minkowski, anomalies = joint.families.values()
    tab = visit(path.as_uri()).ready("Genus")
    first = tab.part("verdict").first
    expect(first).to_contain_text(f"joint p = {joint.p_text}")
    expect(first).to_contain_text(joint.caveats)
    assert (
        tab.page.locator("img").evaluate_all("(all) => all.map((image) => image.naturalWidth > 0)")
        == [True] * 7
    )

    tab.choose("Scale", "FWHM = 320′ (5.33°)")
    flood, table = tab.part("picture").first.locator(".map:visible"), minkowski.table["value"].sel(scale=320)
    tab.until(flood, "element.map.values")
    for place, area in enumerate(table.sel(statistic="area").values):
        tab.field("Threshold").fill(str(place))
        assert flood.evaluate(_LAND, theme.LAND) == pytest.approx(area, abs=1e-9)
    tab.press("Genus")
    curve = minkowski.plot.scale_curve(along="threshold", statistic="genus", scale=320)
    assert tab.data("scales#0", "curve", "y") == pytest.approx(table.sel(statistic="genus").values)
    assert tab.data("scales#0", "formula", "y") == pytest.approx(
        curve.Curve.Gaussian_formula.dimension_values(1), abs=1e-5
    )

    tab.press("S½")
    expected = anomalies.family.correlation(MASKED.observed, MASKED.footprint)
    assert tab.data("picture#1", "curve", "y") == pytest.approx(expected.values)
    tab.press("Asymmetry")
    at = anomalies.table.sel(statistic="asymmetry")
    towards = projection.project(at["lon"].values - 360, at["lat"].values)
    assert tab.marks("picture#1")[1] == pytest.approx(towards, abs=0.03)
    tab.press("Alignment")
    for place, ell in enumerate((2, 3)):
        part = anomalies.family.multipole(MASKED.observed, MASKED.footprint, ell).values
        np.testing.assert_array_equal(tab.painted("picture#1", place), part.astype("f4"))
