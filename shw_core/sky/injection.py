"""Adding a known non-Gaussian signal to a sky."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ..base import limits
from ..base.advice import Call, ShwError
from ..model.model import SIGNAL_STREAM, Model, generator
from ..model.physical import PhysicalSkies
from ..model.signals import Signal, Template, Templates, amplitude_text, as_signal, check_amplitude
from ..sphere import steps
from .sky import Injection, Sky, check_sky

# Each sky's latest template, so that a change of amplitude alone needs no new one.
_latest: WeakKeyDictionary[Sky, tuple[Any, Template]] = WeakKeyDictionary()


def _primordial(sky: Sky) -> Template:
    """Make the signal fnl of a sky that shw drew, and take it through the steps that the sky took since."""
    drawn = sky.origin.drawn
    if drawn is None:
        raise ShwError(
            f"f_NL is a property of how a sky began, so it cannot be added to the finished map {sky.name}. "
            "Give it to a simulated one: the sky 'gaussian', or one like this map from ",
            Call("simulated_like"),
            ".",
        )
    then = len(drawn.footprint.steps)
    if sky.steps[:then] != drawn.footprint.steps:
        raise ShwError(
            "This sky was averaged again since it was drawn. Take one from ", Call("simulated_like"), "."
        )
    term = PhysicalSkies(drawn.model, drawn.footprint).non_gaussian_map(drawn.alm)
    return Template(steps.apply(sky.steps[then:], term))


def _template(sky: Sky, signal: Signal, model: Model | None, seed: int) -> Template:
    arguments, template = _latest.get(sky, (None, None))
    if template is None or arguments != (signal, model, seed):
        if signal.kind == "fnl":
            template = _primordial(sky)
        else:
            rng = generator(seed, SIGNAL_STREAM)
            template = Templates(signal, sky.footprint, model)(rng, sky.origin.alm, sky.observed)
        _latest[sky] = (signal, model, seed), template
    return template


def inject(
    sky: Sky, signal: Signal | str, amplitude: float, *, model: Model | None = None, seed: int = 0
) -> Sky:
    """Add a signal to a sky.

    Parameters
    ----------
    sky
        The sky, which is left as it is. It may hold earlier signals.
    signal
        A `Signal`, or the name of its kind.
    amplitude
        In µK, or a pure number for ``"quadratic"``, ``"modulation"`` and ``"fnl"``. The last needs a sky
        that shw drew: ``"gaussian"``, or one from `simulated_like`.
    model
        The model through whose beam the signal is seen. By default, and always for a sky that shw drew, it
        is the sky's own.
    seed
        The seed that places a signal with no position.

    Returns
    -------
    Sky
        A copy that holds the signal, and is labelled so.

    Examples
    --------
    >>> sky = shw.inject(shw.load_sky("gaussian", nside=16), "spot", 500)
    >>> sky.injected
    'spot (500 µK)'
    """
    signal, sky = as_signal(signal), check_sky(sky, "inject")
    amplitude = check_amplitude(signal.kind, amplitude)
    model = (sky.model or model) if sky.simulated else (model or sky.model)
    template = _template(sky, signal, model, limits.check_seed(seed))
    label, before = f"{signal.kind} ({amplitude_text(signal.kind, amplitude)})", sky.injection
    before = before or Injection(sky.values, sky.injected)
    return replace(
        sky,
        values=sky.values + amplitude * template.values,
        injected=f"{sky.injected} and {label}" if sky.injected else label,
        injection=before._replace(signals=(*before.signals, (signal.kind, template.marks))),
    )
