"""One self-contained HTML file about a result."""

import base64
import gzip
import json
from html import escape
from itertools import product
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from bokeh.embed import components
from bokeh.resources import Resources

import shw_core as shw
from shw_core import moments, storage
from shw_core.comparison import global_p_text
from shw_core.null import model_of

from . import case as sentences
from . import theme
from .case import Case
from .plots.maps import SkyPlot
from .plots.statistic import CURVE_KEY, DISTRIBUTION_KEY, CurvePlot, DistributionPlot
from .provenance import provenance_html

_FIGURES = {
    "spectra": "The spectra",
    "orientation": "The statistics against angle",
    "false-alarms": "Looking elsewhere",
}


def _plain(value: Any) -> Any:
    """For JSON: lists in place of arrays, five digits, and null in place of NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    if isinstance(value, float):
        return float(f"{value:.5g}") if np.isfinite(value) else None
    return value


def _case_frames(
    result: shw.Result, case: Case, distribution: DistributionPlot, curve: CurvePlot
) -> dict[str, Any]:
    """What the live plots would hold for this case, at every angle."""
    table, frames = result.table, []
    distribution.show(table, result.null, case, 0)
    curve.show(table, result.average, case, abs(result.sky.axis[1]) == 90)
    for index, angle in sorted(enumerate(table["angle"].values.tolist()), key=lambda pair: pair[1]):
        sources = {distribution.sources[key].name: data for key, data in distribution.frame(index).items()}
        frames.append(
            {
                "sources": sources | {curve.cursor.name: curve.frame(index, angle)},
                "readout": sentences.readout(table, case, index, angle),
                "sentence": sentences.verdict(result, case, index, angle),
            }
        )
    return {
        "name": str(case),
        "statistic": case.statistic,
        "frames": frames,
        "sources": {source.name: dict(source.data) for source in curve.sources},
        "x_range": [distribution.figure.x_range.start, distribution.figure.x_range.end],
        "y_range": [curve.figure.y_range.start, curve.figure.y_range.end],
    }


def _other_verdicts(result: shw.Result) -> str:
    paper = sentences.at_paper_angles(result)
    angles = ", ".join(f"{angle:g}°" for angle in paper.table["angle"].values)
    text = f"At {angles} alone. {paper.verdict}" if result.table.sizes["angle"] > 3 else ""
    return f"{text} Averaged over all angles: {global_p_text(result.average)}." if result.average else text


def write_report(result: shw.Result, path: str | Path) -> None:
    """Write the verdict, the figures and an angle slider as one HTML file that needs no server or network."""
    from .figures import render

    storage.check_writable(path)
    table, sky = result.table, result.sky
    every = (Case(*parts) for parts in product(moments.STATISTICS, table["j"].values.tolist(), moments.TYPES))
    cases = [case for case in every if np.isfinite(case.of(table["percentile"])).any()]
    first, first_angle = sentences.most_extreme(result)
    angles = sorted(table["angle"].values.tolist())
    sky_plot, distribution, curve = (
        SkyPlot(largest=128 if abs(sky.axis[1]) == 90 else 32),
        DistributionPlot(),
        CurvePlot(),
    )
    sky_plot.show(sky, first_angle)
    frames = {
        "angles": angles,
        "sky": [sky_plot.frame(angle) for angle in angles],
        "cases": [_case_frames(result, case, distribution, curve) for case in cases],
        "first_case": cases.index(first),
        "first_angle": angles.index(first_angle),
    }
    plots = {"sky": sky_plot.figure, "distribution": distribution.figure, "curve": curve.figure}
    for plot, height in zip(plots.values(), (340, 270, 300), strict=True):
        plot.update(sizing_mode="stretch_width", height=height)
    script, places = components(plots)
    figures = (
        f'<h2>{title}</h2><img alt="{title}" src="data:image/svg+xml;base64,'
        f'{base64.b64encode(render(name, "svg", result, first, first_angle)).decode()}">'
        for name, title in _FIGURES.items()
    )
    packed = gzip.compress(json.dumps(_plain(frames), allow_nan=False).encode(), 6, mtime=0)
    page = Template(theme.asset("report.html")).substitute(
        places,
        name=escape(sky.label),
        title=sentences.sky_title(sky),
        credit=escape(sky.credit),
        verdict=result.verdict,
        warnings=sentences.warnings_html(result.warnings),
        others=_other_verdicts(result),
        distribution_key=DISTRIBUTION_KEY,
        curve_key=CURVE_KEY,
        figures="".join(figures),
        provenance=provenance_html(sky, model_of(result.null), result),
        method=theme.asset("method.html"),
        style=theme.TEXT_CSS,
        scripts="".join(
            f"<script>{code}</script>" for code in Resources("inline", components=["bokeh"]).js_raw
        ),
        plots=script,
        frames=json.dumps(base64.b64encode(packed).decode()),
        script=theme.asset("report.js"),
    )
    storage.write_output(path, page.encode(errors="replace"))
