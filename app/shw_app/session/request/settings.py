"""What a State's parameters ask for: a sky with its model, a family with its options, and a signal."""

from functools import cache
from typing import Any

import numpy as np

import shw_core as shw
from shw_core import families
from shw_core.datasets.named import available
from shw_core.model.signals import DEFAULT_SIZES, PURE_AMPLITUDES

from .choice import Choice, SimpleOption, sample
from .keys import BUNDLED, MODEL, OWN, PLACED
from .parameters import Parameters
from .sources import OwnSky, Settings

FNL_REACH = 2000.0
_LARGE_NSIDE_SKIES = 2000
_USUAL_NSIDE = 64


def sky_names(*, has_own: bool) -> list[str]:
    return [*available(), OWN] if has_own else list(available())


def list_skies(state: Parameters) -> None:
    state.param.sky.objects = sky_names(has_own=state.own is not None)


def show_own(state: Parameters, own_sky: OwnSky, **settings: Any) -> None:
    """Show a user's sky, with these model `settings` and otherwise those that it last had."""
    state.param.sky.objects = sky_names(has_own=True)
    state.param.update(own=own_sky, sky=OWN, **settings)


def defaults_for(state: Parameters, sky: str) -> dict[str, Any]:
    """The model parameters that leave a sky as it came."""
    if sky == OWN:
        return defaults_of(state.own)
    named = None if sky in BUNDLED else available().get(sky)
    return defaults_of(None) | ({"min_coverage": named.min_coverage} if named else {})


def defaults_of(own_sky: OwnSky | None) -> dict[str, Any]:
    """The model parameters as a user's sky was loaded, so that the controls show what is in force."""
    defaults = {name: Parameters.param[name].default for name in MODEL}
    if own_sky is None:
        return defaults
    sky = own_sky.sky
    given = own_sky.sky_request.given() | (own_sky.model_request.given() if own_sky.model_request else {})
    for name in ("cut", "beam"):
        low, high = Parameters.param[name].bounds
        if isinstance(number := given.get(name), int | float) and low <= number <= high:
            defaults[name] = number
    defaults |= {"min_coverage": max(sky.min_coverage, 0.05), "remove_dipole": sky.remove_dipole}
    defaults |= {"axis_lon": sky.axis[0], "axis_lat": sky.axis[1]}
    if count := own_sky.count:
        defaults["n_skies"] = count
    elif sky.nside > _USUAL_NSIDE:
        defaults["n_skies"] = _LARGE_NSIDE_SKIES
    return defaults


def source_of(state: Parameters) -> str | OwnSky:
    return state.own if state.sky == OWN and state.own else state.sky


def settings_of(state: Parameters) -> Settings:
    usual = defaults_for(state, state.sky)
    changed = {name: value for name in MODEL if (value := getattr(state, name)) != usual[name]}
    of_sky: dict[str, Any] = {
        name: changed[name] for name in ("cut", "min_coverage", "remove_dipole") if name in changed
    }
    if "axis_lon" in changed or "axis_lat" in changed:
        of_sky["axis"] = state.axis_lon, state.axis_lat
    if state.sky == "gaussian" and state.sky_seed:
        of_sky["seed"] = state.sky_seed
    of_model = [(name, changed[name]) for name in ("spectrum", "beam", "noise") if name in changed]
    return Settings(
        source_of(state), tuple(of_sky.items()), tuple(of_model), state.n_skies, state.simulated_like
    )


def _takes_energy(choice: Choice) -> bool:
    return choice.kind.is_built_in() and issubclass(choice.kind, families.Isotropic)


def shares_energy(choice: Choice) -> bool:
    """Whether a family's control is the State's `min_energy`. One that was given a value has its own."""
    return _takes_energy(choice) and "min_energy" not in choice.options


def choice_of(state: Parameters, name: str) -> Choice:
    """A family of the catalogue, with the options that it was given and those that were set since."""
    return _with_options(state, state.catalogue.choices[name])


def any_choice(state: Parameters, name: str) -> Choice:
    """A family of the catalogue, or else one of shw's own that is not in it, such as KSW."""
    return _with_options(state, state.catalogue.choices.get(name) or _unlisted(name))


@cache
def _unlisted(name: str) -> Choice:
    return Choice.of(families.kind_of(name))


def _with_options(state: Parameters, choice: Choice) -> Choice:
    name, changes = choice.name, {}
    if _takes_energy(choice) and state.min_energy != state.param.min_energy.default:
        changes["min_energy"] = state.min_energy
    if name == state.family and state.scales is not None and "scales" in choice.kind.option_names():
        changes["scales"] = tuple(state.scales)
    for key, value in state.options.items():
        family, _, option = key.rpartition(".")
        if family == name or (not family and option in choice.kind.option_names()):
            changes[option] = value
    return choice.changed(changes)


def simple_options(choice: Choice) -> dict[str, SimpleOption]:
    """The options of a family that get a control of their own, each under the key FAMILY.OPTION."""
    return {
        f"{choice.name}.{name}": option
        for name, option in choice.simple.items()
        if not (name == "min_energy" and shares_energy(choice))
    }


def sample_on(choice: Choice, source: str | OwnSky) -> shw.Family | None:
    """A family before its map is measured. The built-in ones need no map, as only their numbers vary."""
    if isinstance(source, OwnSky):
        return sample(choice, source.sky.nside)
    return sample(choice, _USUAL_NSIDE if choice.kind.is_built_in() else _nside_of(source))


@cache
def _nside_of(name: str) -> int:
    try:
        return shw.load_sky(name).nside
    except shw.ShwError:  # the work says what is wrong with it
        return _USUAL_NSIDE


def family_of(state: Parameters) -> shw.Family | None:
    """The family that is shown, as far as it is known."""
    if state.scene is not None and state.scene.family.name == state.family:
        return state.scene.family
    return sample_on(choice_of(state, state.family), source_of(state))


def signal_of(state: Parameters) -> shw.Signal | None:
    if state.signal in PLACED:
        size = state.signal_size if state.signal in DEFAULT_SIZES else None
        return shw.Signal(state.signal, (state.signal_lon, state.signal_lat), size)
    return None if state.signal == "none" else shw.Signal(state.signal)


def amplitude_reach(sky: shw.Sky, kind: str) -> float:
    """A round amplitude at which a signal is usually obvious on this sky."""
    if kind in PURE_AMPLITUDES:
        return {"modulation": 0.5, "quadratic": 2.0, "fnl": FNL_REACH}[kind]
    return float(f"{np.nanstd(sky.without_injection.observed) * 8:.1g}")
