"""Where a sky came from, and how it is analysed, as HTML."""

from collections.abc import Callable
from html import escape

import shw_core as shw


def provenance_html(
    sky: shw.Sky, model: shw.Model, result: shw.Result | None, as_html: Callable[[str], str] = escape
) -> str:
    lon, lat = sky.axis
    rows = {
        "Sky": sky.label,
        "Source": sky.credit or "Your own map.",
        "Grid": f"Nside {sky.nside}, {sky.frame} frame, unit {sky.unit or 'not stated'}",
        "Mask": f"{sky.mask.mean():.0%} of the sky is used; minimum coverage {sky.min_coverage:g}",
        "Dipole": "removed with the monopole on the cut sky" if sky.remove_dipole else "not removed",
        "Axis": "the pole" if lat == 90 else f"longitude {lon:g}°, latitude {lat:g}°",
        "Model": model.description,
    }
    if result:
        rows["Null"] = f"{result.n_simulations:,} simulated Gaussian skies, seed {result.null.attrs['seed']}"
    table = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in rows.items())
    notes = "".join(f"<p>{as_html(note)}</p>" for note in (result.notes if result else sky.notes))
    return f"<h2>This sky</h2><table>{table}</table>{notes}"
