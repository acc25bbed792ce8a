"""Walks a seeded sample of states, and holds each claim on the page to the state, as the core sees it."""

import re
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import expect

import shw_core as shw
from shw_app.texts.tour import STEPS
from shw_core import sphere

CLOUD = sphere.vector(280.5, -32.9)
CASES = {
    "haar": {"statistic": "kurtosis", "j": 3, "m": 3},
    "hat": {"statistic": "kurtosis", "scale": 300},
    "minkowski": {"statistic": "genus", "scale": 320, "threshold": 1},
    "anomalies": {"statistic": "parity"},
}
CHOICES = {
    "sky": ["wmap-masked", "wmap", "gaussian"],
    "family": ["haar", "haar", "hat", "minkowski", "anomalies"],
    "signal_lat": [None, None, 55, 0],  # of a spot at l = 60°
    "cut": [None, None, 0, 45],
    "angle": [0, 22, 42],
    "tour": [0, *range(1, len(STEPS) + 1)],
}


@dataclass(frozen=True)
class Shown:
    sky: str
    family: str
    signal_lat: float | None
    cut: float | None
    angle: int
    tour: int

    @property
    def link(self):
        keys = asdict(self) | CASES[self.family]
        keys |= {"signal": "spot", "amplitude": 1500} if self.injected else {}
        keys |= {} if self.cut is None else {"n_skies": 200}
        return urlencode({key: value for key, value in keys.items() if value is not None})

    @property
    def injected(self):
        return self.signal_lat is not None

    @property
    def turned(self):
        return self.angle if self.family == "haar" else 0

    @cached_property
    def map(self):
        sky = shw.load_sky(self.sky, cut=self.cut)
        if self.sky == "wmap-masked":
            cloud = shw.load_sky("wmap").mask & ~shw.load_sky(self.sky).mask
            sky = replace(sky, mask=sky.mask & ~cloud)
        return shw.inject(sky, shw.Signal("spot", (60, self.signal_lat)), 1500) if self.injected else sky

    def observes(self, direction):
        return bool(self.map.mask[sphere.base(self.map.nside).vec2pix(direction[None])[0]])

    @cached_property
    def kurtosis(self):
        if self.family not in ("haar", "hat"):
            return np.nan
        table = shw.statistics(self.map, [self.angle] if self.family == "haar" else None, family=self.family)
        return table["value"].sel(CASES[self.family]).item()

    def is_step(self, number):
        """Whether it is on that step, and shows what the step was written for."""
        step = STEPS[number - 1]
        settings = {"view": "explore", **asdict(self), **CASES[self.family]}
        same = all(settings.get(key) == value for key, value in step.state.items() if key not in step.free)
        return self.tour == number and same and self.cut is None and not self.injected


def is_real(shown):
    return shown.sky != "gaussian"


# Each is on the page when its condition holds, and only then. `p` is the page's own global p.
CLAIMS = {
    "Gaussian by construction": lambda shown, p: not is_real(shown) and not shown.injected,
    r"A made-up sky|Simulated data": lambda shown, p: not is_real(shown),
    "NASA / WMAP": lambda shown, p: is_real(shown),
    "signal added": lambda shown, p: shown.injected,
    r"injected spot \(1500 µK\)": lambda shown, p: shown.injected,
    "circle round it lies under the mask": lambda shown, p: (
        shown.injected and not shown.observes(sphere.vector(60, shown.signal_lat))
    ),
    "Magellanic Cloud masked": lambda shown, p: is_real(shown) and not shown.observes(CLOUD),
    "leaves the Large Magellanic Cloud in": lambda shown, p: shown.sky == "wmap" and shown.cut is None,
    "Galactic plane and the Large Magellanic Cloud are masked": lambda shown, p: (
        is_real(shown) and shown.cut != 0 and not shown.observes(CLOUD)
    ),
    "100% of the sky is used": lambda shown, p: shown.map.mask.all(),
    "The Galaxy is the likeliest cause": lambda shown, p: is_real(shown) and shown.cut == 0,
    r"turned\s\d+°": lambda shown, p: bool(shown.turned),
    "turned grid": lambda shown, p: bool(shown.turned),
    "heavier tails": lambda shown, p: shown.kurtosis >= 0.2,
    "lighter tails": lambda shown, p: shown.kurtosis <= -0.2,
    "Consistent with a Gaussian sky": lambda shown, p: p > 0.05 and shown.family != "anomalies",
    "Not Gaussian|No verdict|Unlike the model": lambda shown, p: p <= 0.05,
    "after people had seen": lambda shown, p: shown.family == "anomalies",
    "no longer shows what this step": lambda shown, p: bool(shown.tour) and not shown.is_step(shown.tour),
    "the grey band hides our Galaxy": lambda shown, p: shown.is_step(1),
    "Turned by 22°, the sky's kurtosis": lambda shown, p: shown.is_step(3),
}


def states(count, seed=0):
    """Each choice comes up equally often. Two of the tour's own states join them, as chance finds none."""
    rng = np.random.default_rng(seed)
    columns = [[choices[at % len(choices)] for at in rng.permutation(count)] for choices in CHOICES.values()]
    steps = [Shown("wmap-masked", "haar", None, None, 22, number) for number in (1, 3)]
    return [*steps, Shown("wmap", "hat", None, None, 0, 0), *map(Shown, *columns)]


def words(tab):
    return " ".join(" ".join(tab.page.locator(".pane:visible").all_inner_texts()).split())


def test_each_claim_on_the_page_holds_of_its_state(app):
    seen, wrong = defaultdict(set), []
    for shown in states(12):
        tab = app(shown.link + "&view=method")
        tab.shows("provenance", f"Null{'10,000' if shown.cut is None else 200} ")
        if shown.injected:
            tab.shows("provenance", "injected spot")
        text = tab.part("provenance").locator(".pane").inner_text()
        tab.press("Explore")
        tab.shows("readout", re.compile("percentile|[Uu]ndefined"))
        expect(tab.page).to_have_url(re.compile("view=explore"))
        text += words(tab)
        p = float(re.search(r"global p = ([\d.]+\d)", text)[1])
        for claim, condition in CLAIMS.items():
            seen[claim].add(claimed := bool(re.search(claim, text)))
            if claimed != bool(condition(shown, p)):
                wrong.append((claim, claimed, shown.link))
        tab.close()
    assert not wrong, "\n".join(map(str, wrong))
    assert [claim for claim, outcomes in seen.items() if len(outcomes) < 2] == [], "never both on and off"
