"""The sentences about a sky and where it came from, as HTML. Users' text is escaped here."""

from html import escape

import shw_core as shw
from shw_core import families
from shw_core.base.provenance import CITE
from shw_core.datasets.presets import LANDMARKS
from shw_core.sky.sky import readings

from . import labels, nulls
from .advice import advice_html


def sky_title(sky: shw.Sky) -> str:
    """The sky's name, with its labels."""
    tags = ["simulated"] if sky.simulated else []
    if sky.injected:
        tags.append(f"injected {sky.injected}")
    spans = " ".join(f'<span class="tag">{escape(tag)}</span>' for tag in tags)
    return f"<h2>{escape(sky.name)} {spans}</h2>"


def is_gaussian(sky: shw.Sky) -> bool:
    """Whether shw drew the sky as a Gaussian one, and nothing has been added."""
    return sky.origin.alm is not None and not sky.injected


def sky_heading(sky: shw.Sky) -> str:
    """The sky's title, and a sentence on what the map is."""
    what = "Red is high and blue is low."
    if is_gaussian(sky):
        what = "A made-up sky, Gaussian by construction."
    elif sky.simulated:
        what = "A made-up sky, with a signal added." if sky.injected else "A made-up sky."
    elif sky.model is not None and sky.credit:
        what = "The oldest light in the universe"
        what += ", with a made-up signal added." if sky.injected else "; red is warmer."
    credit = "" if sky.simulated else escape(sky.credit)
    return f'{sky_title(sky)}<p>{what} <span class="faint">{credit}</span></p>'


def landmarks(sky: shw.Sky) -> dict[str, tuple[float, float]]:
    """The known features by name, if the sky is a real map of the microwave background."""
    return LANDMARKS if sky.model is not None and not sky.simulated else {}


def inputs_html(sky: shw.Sky, model: shw.Model) -> str:
    return "".join(f"<p>{escape(str(reading))}</p>" for reading in readings(sky, model))


def provenance(sky: shw.Sky, model: shw.Model, result: nulls.AnyResult | None) -> str:
    lon, lat = sky.axis
    frame = f"turned by {sky.turned:g}° from the {sky.frame} frame" if sky.turned else f"{sky.frame} frame"
    rows = {
        "Sky": sky.label,
        "Source": sky.credit or "Your own map.",
        "Grid": (
            f"Nside {sky.nside} ({families.pixel_arcminutes(sky.nside):.3g}′ pixels), {frame}, "
            f"unit {sky.unit or 'not stated'}"
        ),
        "Mask": f"{labels.observed(sky)} of the sky is used; minimum coverage {sky.min_coverage:g}",
        "Dipole": "removed with the monopole on the cut sky"
        if sky.remove_dipole
        else "not removed, except by the families that always do",
        "Axis": "the pole" if lat == 90 else f"longitude {lon:g}°, latitude {lat:g}°",
        "Model": model.description,
    }
    if result:
        seed = "" if model.simulations else f", seed {result.null.attrs['seed']}"
        rows["Null"] = nulls.counted(result) + seed
        rows["p"] = "{:.2g}, with a 95% interval from {:.2g} to {:.2g}".format(
            result.global_p, *result.global_p_interval
        )
    rows["Cite"] = CITE
    table = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in rows.items())
    notes = "".join(f"<p>{advice_html(note)}</p>" for note in (result.notes if result else sky.notes))
    return f"<h2>This sky</h2><table>{table}</table>{inputs_html(sky, model)}{notes}"
