"""What the commands say of their inputs, as text and as JSON."""

from collections.abc import Iterable
from typing import Any

import shw_core as shw
from shw_core.base import Advice
from shw_core.inference.comparison import input_warnings
from shw_core.model.pixel_kinds import readings

from .terminal import show, tell


def read(sky: shw.Sky, model: shw.Model | None) -> dict[str, Any]:
    return {"inputs": [reading.as_dict() for reading in readings(sky, model)]}


def about(sky: shw.Sky, model: shw.Model | None = None) -> dict[str, Any]:
    found = {"sky": sky.label, "simulated": sky.simulated, "injected": sky.injected or None}
    return found | {"credit": sky.credit or None, "nside": sky.nside} | read(sky, model)


def named(family: str) -> dict[str, str]:
    return {"family": family, "wavelet": family}


def skies_text(count: int, model: shw.Model) -> str:
    return (
        f"{count:,} {'simulations' if model.simulations else 'simulated Gaussian skies'} "
        f"({model.description})"
    )


def inputs(sky: shw.Sky, model: shw.Model | None) -> None:
    for reading in readings(sky, model):
        show(str(reading))


def heading(sky: shw.Sky, model: shw.Model | None = None) -> None:
    show(f"{sky.label}: Nside {sky.nside}, {sky.mask.mean():.0%} of the sky. {sky.credit}".strip())
    inputs(sky, model)


def remarks(warnings: Iterable[str], notes: Iterable[str]) -> None:
    for text in notes:
        tell(Advice("Note: ", text))
    for text in warnings:
        tell(Advice("Warning: ", text))


def remarks_on(sky: shw.Sky, model: shw.Model) -> None:
    remarks(input_warnings(sky, model), sky.notes + model.notes)
