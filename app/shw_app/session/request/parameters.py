"""The parameters that a user sets, and those in which the work leaves its results."""

from typing import Any

import param

from shw_core.base import limits
from shw_core.families import BUILT_IN, STENCILS
from shw_core.files import SPECTRA
from shw_core.model.signals import KINDS

from ...families import DEFAULT, compared_for
from ...texts.tabs import TABS
from ...texts.tour import STEPS
from .keys import BUNDLED, J_BOUNDS, OWN, SCALE_BOUNDS, THRESHOLD_BOUNDS
from .sources import MAX_SKIES

_LIMITING = dict.fromkeys(name for kind in KINDS for name in compared_for(kind))


def _outcome(doc: str, default: Any = None) -> param.Parameter:
    return param.Parameter(default, constant=True, precedence=-1, doc=doc)


class Parameters(param.Parameterized):
    """The parameters of a `State`, with none of its behaviour."""

    sky = param.Selector(objects=list(BUNDLED))
    family = param.Selector(default=DEFAULT, objects=list(BUILT_IN), doc="the one that is shown")
    wavelet = param.Selector(default=DEFAULT, objects=list(BUILT_IN), doc="`family`'s older name")
    families = param.List([], item_type=str, doc="those of the joint test, if that is asked for")
    angle = param.Number(0, bounds=(0, 90), step=1, doc="degrees")
    j = param.Integer(4, bounds=J_BOUNDS)
    m = param.Selector(default=3, objects=list(STENCILS))
    scale = param.Number(None, bounds=SCALE_BOUNDS, doc="the nearest that the family has is taken")
    threshold = param.Number(None, bounds=THRESHOLD_BOUNDS, doc="in standard deviations; likewise")
    statistic = param.Selector(default="kurtosis", objects=["kurtosis"])
    labels = param.Dict({}, doc="the selected label of each other dimension")
    rotation_x = param.Number(0.0, bounds=(-360, 360), doc="of the globe's rotation vector, in degrees")
    rotation_y = param.Number(0.0, bounds=(-360, 360), doc="likewise")
    rotation_z = param.Number(0.0, bounds=(-360, 360), doc="likewise")
    cell = param.Integer(None, bounds=(0, None), doc="the picked cell at scale j")
    drivers = param.Boolean(False, doc="show the cells that drive the selected statistic")
    normalise = param.Boolean(True, doc="show the skewness and kurtosis spectra with unit variance")
    view = param.Selector(objects=list(TABS), doc="the dashboard's tab")
    tour = param.Integer(0, bounds=(0, len(STEPS)), doc="the step of the tour, or 0")
    enlarged = param.String(doc="the name of the panel that fills the window, if one does")

    sky_seed = param.Integer(0, bounds=(0, 2**31))
    simulated_like = param.Integer(None, bounds=(0, 2**31), doc="the seed of a sky in the map's place")
    options = param.Dict({}, doc="changes to the families' options, each as OPTION or FAMILY.OPTION")
    scales = param.Parameter(doc="the shown family's scales; None for those that it was given")
    cut = param.Number(None, bounds=(0, 80), doc="degrees; None for the sky's own mask")
    min_coverage = param.Number(1.0, bounds=(0.05, 1))
    min_energy = param.Number(0.9, bounds=(0.01, 0.999))
    remove_dipole = param.Boolean(False)
    axis_lon = param.Number(0.0, bounds=(0, 360))
    axis_lat = param.Number(90.0, bounds=(-90, 90))
    spectrum = param.Selector(default=OWN, objects=[OWN, *SPECTRA, "fit"])
    beam = param.Number(None, bounds=(0, 30), doc="FWHM in degrees; None for the sky's own")
    noise = param.Number(None, bounds=(0, 1e6), doc="µK a pixel; None for the sky's own")
    n_skies = param.Integer(limits.DEFAULT_SKIES, bounds=(200, MAX_SKIES))

    signal = param.Selector(default="none", objects=["none", *KINDS])
    amplitude = param.Number(0.0, bounds=(-1e9, 1e9))
    signal_lon = param.Number(60.0, bounds=(0, 360))  # far from the Cold Spot, the Cloud and the mask
    signal_lat = param.Number(55.0, bounds=(-90, 90))
    signal_size = param.Number(None, bounds=(1, 120), doc="degrees; None for the kind's default")
    limit_signal = param.Selector(default="fnl", objects=list(KINDS), doc="the signal to limit")
    belt = param.Selector(objects=["", *_LIMITING], doc="the family whose belt is shown, or the first")

    result = _outcome("the test at every angle, or None while there is no null")
    joint = _outcome("the joint test, or None while there is none")
    # The rest is for the views.
    scene = _outcome("the sky as the family has measured it")
    sample = _outcome("the test over a sample of orientations, while a view shows it")
    tilt = _outcome("the test at the globe's orientation, if that is not among them")
    lacking = _outcome("the families whose nulls the joint test waits for", [])
    power = _outcome("the power that was last measured")
    power_is_outdated = _outcome("whether the settings have changed since", False)
    limits = _outcome("how the limits on a signal stand")
    progress = _outcome("skies simulated so far, or None if no simulation is running")
    ahead = _outcome("how many runs the simulation waits behind", 0)
    problem = _outcome("why there is no scene, or no finished null", "")
    notice = param.String(precedence=-1)
    catalogue = param.Parameter(precedence=-1, doc="the families to choose from")
    own = param.Parameter(precedence=-1, doc="the user's own sky with its model, as an OwnSky, if any")
    known_statistics = param.Parameter(set(), instantiate=True, precedence=-1, doc="of all the families")


def publish(state: Parameters, **outcomes: Any) -> None:
    """Set parameters that are read-only to a user. They are so again by the time that a watcher runs."""
    with param.parameterized.batch_call_watchers(state), param.edit_constant(state):
        state.param.update(outcomes)
