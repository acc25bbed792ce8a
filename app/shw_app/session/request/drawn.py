"""Putting a simulated sky in the place of a map, which f_NL needs, and going back to the map."""

from .parameters import Parameters
from .settings import source_of
from .sources import OwnSky

_SEEDS = 2**31


def is_drawn(state: Parameters) -> bool:
    """Whether shw drew the sky that is shown, so that it can be given f_NL."""
    source = source_of(state)
    drawn = source.sky.origin.drawn is not None if isinstance(source, OwnSky) else source == "gaussian"
    return drawn or state.simulated_like is not None


def draw_another(state: Parameters) -> None:
    if state.simulated_like is not None:
        state.simulated_like = (state.simulated_like + 1) % _SEEDS
    elif state.sky == "gaussian":
        state.sky_seed = (state.sky_seed + 1) % _SEEDS
    else:
        state.simulated_like = 0


def back_to_map(state: Parameters) -> None:
    """Show the map again. It cannot keep an f_NL."""
    if state.simulated_like is not None:
        without = {"signal": "none", "amplitude": 0.0} if state.signal == "fnl" else {}
        state.param.update(simulated_like=None, **without)


def true_fnl(state: Parameters) -> float:
    return state.amplitude if state.signal == "fnl" else 0.0


def give_fnl(state: Parameters, amplitude: float) -> None:
    """Put f_NL into the sky, in the place of any other signal. A map first gives way to a simulated sky."""
    sky = {} if is_drawn(state) else {"simulated_like": 0}
    state.param.update(signal="fnl", amplitude=amplitude, **sky)
