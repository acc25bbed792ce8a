"""The screen How much? draws the core's limits, and follows its slider."""

import re

import pytest
from playwright.sync_api import expect

import shw_core as shw
from shw_app.families import compared_for
from shw_core.results.limits import interval_text

SKY = shw.load_sky("wmap-masked")


def shows(tab, sky, family):
    limits = shw.limit(sky, family=compared_for("fnl")).limits
    tab.shows("belt", interval_text(limits[family], 95))
    tab.shows("limits", interval_text(limits["needlet"], 68))
    seeing = [limit for limit in limits.values() if not limit.blind]
    assert tab.data("belt", "interval95", "left") == pytest.approx([limits[family].interval_95[0]])
    assert tab.data("belt", "estimate", "y") == pytest.approx([limits[family].estimate] * 2)
    assert tab.data("intervals", "interval68", "right") == pytest.approx([it.interval_68[1] for it in seeing])
    words = tab.figures("intervals").evaluate(
        "({plots}) => plots[0].figure.renderers.find(({name}) => name === 'words').data_source.data.text"
    )
    assert words[0].endswith(interval_text(limits["ksw"], 95))


def test_the_intervals_follow_the_slider_and_the_address_holds_them(app):
    tab = app("sky=wmap-masked&view=limit")
    shows(tab, SKY, "ksw")
    expect(tab.button("Simulate the limits")).to_be_hidden()
    tab.type("f_NL to put in", 500)
    shows(tab, shw.inject(shw.simulated_like(SKY), "fnl", 500), "ksw")
    tab.page.get_by_role("slider", name="Put f_NL into a simulated sky").press("ArrowRight")
    tab.choose("Belt of", "Mexican hat")
    shows(tab, twin := shw.inject(shw.simulated_like(SKY), "fnl", 520), "hat")
    assert tab.data("intervals", "truth", "x") == pytest.approx([520, 520])
    tab.shows("limited", "simulated")
    expect(tab.page).to_have_url(re.compile("simulated_like=0.*amplitude=520.*belt=hat"))
    tab.page.reload()
    shows(tab, twin, "hat")
    tab.press("Back to the map")
    shows(tab, SKY, "hat")
    tab.choose("Belt of", "Haar")
    tab.shows("belt", "blind")


def test_another_signal_waits_to_be_asked_and_can_be_stopped(app):
    tab = app("sky=wmap-masked&view=limit&limit_signal=string", width=390, height=844)
    tab.shows("limiting", "have not been simulated")
    expect(tab.part("intervals")).to_be_hidden()
    tab.press("Simulate the limits")
    tab.shows("limiting", "Simulating, run")
    tab.press("Stop")
    tab.shows("limiting", "cancelled")
