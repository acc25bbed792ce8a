"""What a State shows, as the arguments of the core's functions."""

from dataclasses import dataclass
from typing import NamedTuple

import shw_core as shw
from shw_core import sphere
from shw_core.datasets.named import available

from ..families import Case
from .origins import origin_of
from .request.choice import Choice
from .request.settings import choice_of, defaults_for, signal_of
from .request.sources import MAX_NSIDE, Options, Settings, Source
from .state import State


class Loading(NamedTuple):
    """With no `sky`, it was made in Python. It is not `exact` if the page took steps that one load cannot."""

    sky: str | None
    of_sky: Options
    of_model: Options
    exact: bool = True


@dataclass(frozen=True)
class Recipe:
    loading: Loading
    named: bool  # the sky is one of the list's, not the user's own
    signal: shw.Signal | None
    amplitude: float
    families: list[Choice]
    joint: bool
    shown: Choice
    angles: tuple[float, ...]  # none, if no family turns
    n: int
    seed: int
    case: Case

    @property
    def hides_cloud(self) -> bool:
        """A cut alone would replace this sky's mask, and the page keeps the hole that it is named for."""
        return self.loading.sky == "wmap-masked" and "cut" in self.loading.of_sky and self.named

    @property
    def loses_families(self) -> bool:
        """With a tilted axis the core leaves out the families that do not turn, and the page does not."""
        return "axis" in self.loading.of_sky and not all(one.kind.turns for one in self.families)


def _steps(state: State) -> Options:
    """Those that are not as the sky came."""
    usual = defaults_for(state, state.sky)
    found = {
        name: one
        for name in ("min_coverage", "remove_dipole")
        if (one := getattr(state, name)) != usual[name]
    }
    axis = (state.axis_lon, state.axis_lat)
    return found | ({"axis": axis} if axis != (usual["axis_lon"], usual["axis_lat"]) else {})


def _changes(settings: Settings) -> Options:
    return {
        name: one for name in ("spectrum", "beam", "noise") if (one := getattr(settings, name)) is not None
    }


def _of_own(source: Source, settings: Settings, steps: Options) -> Loading:
    if (origin := origin_of(source)) is None:
        return Loading(None, {"axis": settings.axis}, {})
    of_sky, changes, sky = origin.of_sky | steps, _changes(settings), source.sky
    if sky.steps and sky.nside == MAX_NSIDE:
        of_sky["nside"] = MAX_NSIDE
    reread, exact = bool(source.reader and sky.steps), True
    if "min_coverage" in steps and not reread:  # the page leaves the masks as they were laid
        exact = not (sky.steps or "mask" in of_sky)
    if settings.cut is not None:  # it adds to the mask, which a cut in `load_sky` does only for a file
        first = of_sky.get("cut") or 0
        adds = origin.sky not in available() or bool({"cut", "mask"} & set(of_sky))
        exact &= adds and not isinstance(first, str) and (reread or not sky.steps)
        of_sky["cut"] = settings.cut if isinstance(first, str) else max(first, settings.cut)
    replaced = {*changes, *["simulations"] * ("spectrum" in changes)}
    kept = {name: one for name, one in origin.of_model.items() if name.split("_")[0] not in replaced}
    return Loading(origin.sky, of_sky, kept | changes, exact)


def _loading(state: State, *, turns: bool) -> Loading:
    settings, steps = state.work.settings, _steps(state)
    if isinstance(settings.source, Source):
        found = _of_own(settings.source, settings, steps)
    else:
        own = {"seed": settings.sky_seed or None, "cut": settings.cut}
        own = {name: one for name, one in own.items() if one is not None}
        found = Loading(settings.source, own | steps, _changes(settings))
    if not turns or found.of_sky.get("axis") == sphere.POLE:
        found.of_sky.pop("axis", None)
    return found


def recipe_of(state: State) -> Recipe | None:
    """None while the page has no final answer to reproduce."""
    joint = state.family in state.families
    if state.result is None or state.progress is not None or (joint and state.joint is None):
        return None
    results = state.joint.families if joint else {state.family: state.result}
    if state.family not in results:
        return None
    turning = [one for one in results.values() if one.family.turns]
    angles = turning[0].table["angle"].values.tolist() if turning else []
    settings = state.work.settings
    return Recipe(
        loading=_loading(state, turns=bool(angles)),
        named=isinstance(settings.source, str),
        signal=signal_of(state) if state.amplitude else None,
        amplitude=state.amplitude,
        families=[choice_of(state, name) for name in results],
        joint=joint,
        shown=choice_of(state, state.family),
        angles=tuple(angles),
        n=state.result.n_simulations,
        seed=settings.seed,
        case=state.case,
    )
