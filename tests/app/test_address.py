"""The address is the request: a link gives just what it says, or tells what it cannot."""

from urllib.parse import parse_qs

import pytest

from shw_app import State
from shw_app.session.address import history, tour, url


def arguments(query):
    return {key: [text.encode()] for key, (text,) in parse_qs(query).items()}


def parsed(query):
    return url.parse(arguments(query), None)


@pytest.mark.parametrize(
    "since",
    [
        {"view": "model", "amplitude": 100},
        {"sky": "wmap", "cut": 30},
        {"family": "haar", "drivers": True, "enlarged": "sky"},
        {"n_skies": 300, "remove_dipole": True, "signal": "none"},
    ],
    ids="+".join,
)
def test_back_keeps_the_settings_but_from_the_tour_restores_just_what_the_address_says(since):
    asked = {"sky_seed": 3, "family": "hat", "scale": 300, "cut": 30, "signal": "spot", "amplitude": 200}
    state = State("gaussian", simulate=False, **asked).wait()
    before = url.query_of(state)
    state.param.update(since)
    history.revisit(state.wait(), before)
    assert {name: getattr(state, name) for name in since} == since | {
        name: usual for name, usual in (("view", "explore"), ("enlarged", "")) if name in since
    }
    tour.go_to_step(state, 5)
    history.revisit(state.wait(), before)
    assert url.query_of(state.wait()) == before


@pytest.mark.parametrize("sky", ["own", "nowhere"])
def test_the_model_of_a_refused_sky_is_refused_with_it(sky):
    query = f"sky={sky}&cut=25&remove_dipole=true&n_skies=300&angle=7"
    values, notice = parsed(query)
    assert values == {"angle": 7}
    assert all(part in notice for part in query.split("&")[:4])
    state = State("wmap", simulate=False)
    history.restore(state, arguments(query))
    assert (state.cut, state.remove_dipole, state.angle, state.notice) == (None, False, 7, notice)


def test_a_notice_counts_the_parts_that_it_does_not_name():
    assert "3 more" in parsed("&".join(f"key{number}=1" for number in range(9)))[1]


def test_a_users_own_tab_is_a_place_like_any_other():
    state = State(simulate=False)
    state.param.view.objects = [*state.param.view.objects, "Cold & hot"]
    state.view = "Cold & hot"
    there, state.view = url.query_of(state), "method"
    history.revisit(state, there)
    assert (state.view, state.notice) == ("Cold & hot", "")
    assert "view=Cold & hot" in parsed(there)[1]  # on a dashboard without it
