"""A simulated sky in the place of a map."""

from dataclasses import replace

from ..base import limits
from ..base.advice import Option, ShwError
from ..model.drawing import SkyDrawer
from ..model.model import SKY_STREAM, Model, generator
from ..sky.sky import Drawn, Origin, Sky, check_sky
from ..sphere import grid
from .modelling import make_model


def simulated_like(sky: Sky, model: Model | None = None, *, seed: int = 0) -> Sky:
    """Draw a Gaussian sky from a map's model, with the map's grid, mask and steps.

    It is none of a null's skies. Unlike a real map it can be given the signal ``"fnl"``.

    Parameters
    ----------
    sky
        The map to imitate. None of its values is used, unless its model is fitted to it.
    model
        From `make_model`. The default is that of `analyse`.
    seed
        Which sky to draw.

    Returns
    -------
    Sky
        It is labelled as simulated, and has the model as its own.

    Examples
    --------
    >>> twin = shw.simulated_like(shw.load_sky("wmap-masked"), seed=1)
    >>> shw.inject(twin, "fnl", 500).injected
    'fnl (f_NL = 500)'
    """
    sky = check_sky(sky, "simulated_like")
    model = make_model(sky) if model is None else model
    if model.simulations or model.noise_simulations:
        option = Option("simulations" if model.simulations else "noise_simulations")
        raise ShwError(
            "A sky can be drawn only from a spectrum and a noise level, so leave out ", option, "."
        )
    drawer = SkyDrawer(model, sky.footprint)
    values, alm = drawer.drawn(generator(limits.check_seed(seed), SKY_STREAM))
    model = replace(model, fitted_to="", inputs=())
    drawn = Drawn(model, sky.footprint, grid.frozen(alm))
    return Sky(
        drawer.after_steps(values),
        sky.mask,
        f"Simulated Gaussian sky like {sky.name} (seed {seed})",
        sky.unit,
        sky.frame,
        sky.min_coverage,
        sky.remove_dipole,
        sky.axis,
        credit=f"Simulated data: {model.description}.",
        simulated=True,
        origin=Origin(model=model, alm=alm, pixels=model.pixels.kind, drawn=drawn),
        steps=sky.steps,
        unsmoothed=values if drawer.steps else None,
    )
