"""What the tour says, against the calculation; and when it may say it."""

import re
from functools import cache
from urllib.parse import parse_qs

import numpy as np
import pytest
from scipy import stats

import shw_app
from shw_app import State
from shw_app.live.panes import ScriptPane
from shw_app.session.address import tour, url
from shw_app.session.request.catalogue import installed
from shw_app.texts.tour import STEPS
from shw_core import sphere

NUMBERS = range(1, len(STEPS) + 1)
CLOUD, COLD_SPOT = (280.5, -32.9), (209, -57)


def opened(query, catalogue=None):
    values, notice = url.parse(
        {key: [text.encode()] for key, (text,) in parse_qs(query).items()}, None, catalogue
    )
    assert not notice
    return State(values.pop("sky", None), catalogue=catalogue or installed(), **values).wait()


@cache
def at_step(number):
    return opened(f"tour={number}")


def quoted(number, pattern):
    return float(re.search(pattern, STEPS[number - 1].text)[1])


def along_angle(state):
    return state.result.table.sel({dim: label for dim, label in state.case.items() if dim != "angle"})


def degrees_between(vector, place):
    return np.degrees(np.arccos(vector @ sphere.vector(*place)))


def test_the_map_is_wmaps_with_the_galaxy_hidden_and_the_cell_is_observed():
    sky, state = at_step(1).result.sky, at_step(2)
    latitudes = sphere.lonlat(sphere.base(sky.nside).pix2vec(np.arange(sky.mask.size)))[1]
    assert ("WMAP" in sky.credit, sky.simulated, sky.mask[abs(latitudes) < 5].any()) == (True, False, False)
    assert np.isfinite(sky.coefficients(j=state.j, m=state.m).values[state.cell])


def test_the_detection_goes_within_a_few_degrees_and_is_chance():
    state = at_step(3)
    outside, angle = along_angle(state)["outside"], quoted(3, r"by (\d+)°")
    assert (state.angle, outside.sel(angle=angle)) == (angle, quoted(3, r"outside (\d+)%"))
    assert (outside.sel(angle=angle + np.array([-5, -4, -3, 3, 4, 5])) < 99).all()
    result = at_step(4).result
    assert result.n_statistics > 2000
    assert result.chance_of_any_outside_99 > 0.99
    assert result.global_p > 0.05


def test_the_cloud_drives_every_outlier_and_the_global_p_misses_it():
    state = at_step(5)
    sky, masked, curve = state.result.sky, at_step(4).result, along_angle(state)
    assert (sky.mask > masked.sky.mask).any()
    assert (sky.mask >= masked.sky.mask).all()
    assert state.result.global_p > 0.05
    angles = curve["angle"].values[curve["outside"] == quoted(5, r"outside (\d+)%")]
    assert state.angle in angles
    assert 3 < angles.size < 45
    for angle in angles:
        details = sky.coefficients(j=state.j, m=state.m, angle=angle)
        cells = np.flatnonzero(details.mask)
        others = np.tile(details.values[cells], (cells.size, 1))[~np.eye(cells.size, dtype=bool)]
        cell = cells[stats.kurtosis(others.reshape(cells.size, -1), axis=1).argmin()]
        centre = sphere.base(details.nside).pix2vec(np.array(cell))
        assert degrees_between(centre, (CLOUD[0] + angle, CLOUD[1])) < sphere.cell_degrees(state.j)
        assert angle != state.angle or cell == state.cell


def test_the_cold_spot_is_as_rare_as_is_said_and_the_sky_still_passes():
    state = at_step(6)
    spot = state.result.table.sel(state.case)
    assert degrees_between(sphere.vector(spot["lon"].item(), spot["lat"].item()), COLD_SPOT) < 3
    assert int(100 - spot["percentile"].item()) == quoted(6, r"of (\d+)%")
    assert not state.result.family.turns
    assert state.result.global_p > 0.05


@pytest.mark.parametrize("number", NUMBERS)
def test_a_steps_number_is_a_whole_link_whatever_the_server_was_given(number):
    state = opened(f"tour={number}", installed().asked(["needlet", "hat"]).given({"hat.scales": [200, 400]}))
    assert {name: getattr(state, name) for name in STEPS[number - 1].state} == STEPS[number - 1].state
    assert tour.holds(state)
    assert tour.holds(at_step(number))


@pytest.mark.parametrize(
    "change",
    [
        {"sky": "gaussian"},
        {"family": "needlet"},
        {"family": ["hat", "haar"]},
        {"signal": "spot", "amplitude": 300},
        {"cut": 30},
        {"spectrum": "scdm"},
        {"min_energy": 0.8},
        {"scales": [300, 400]},
        {"scale": 150},
        {"statistic": "hottest"},
        {"view": "model"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_step_gives_up_its_words_with_its_state_and_links_back_to_itself(change):
    state = State(simulate=False)
    header = next(
        pane for pane in shw_app.Dashboard(state).layout.select(ScriptPane) if pane.kind == "header"
    )
    tour.go_to_step(state, 6)
    for name, value in change.items():
        setattr(state.wait(), name, value)
    assert not tour.holds(state.wait())
    assert not header.shown["tour"]["html"]
    assert 'data-step="6"' in header.shown["tour"]["left"]
    assert "Cold" not in header.shown["tour"]["left"]
    tour.go_to_step(state, 6)
    assert "Cold Spot" in header.shown["tour"]["html"]
    assert tour.holds(state.wait())


def test_what_a_step_invites_keeps_it_and_a_link_that_has_left_it_stays_so():
    assert tour.holds(opened("tour=3&angle=40&cell=5"))
    assert not tour.holds(opened("tour=3&j=4"))
    left = opened("sky=wmap-masked&angle=3&tour=6")
    assert (left.family, tour.holds(left)) == ("haar", False)
