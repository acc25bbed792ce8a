"""How a Sky, a Model and a result show themselves in a notebook. Users' text stays text."""

import base64
import io
from collections.abc import Iterable
from html import escape

import numpy as np

import shw_core as shw
from shw_core.results.rows import percentile_text
from shw_core.sky.sky import readings

from ..style import projection, theme
from ..texts import figures as titles
from ..texts import joint as joint_texts
from ..texts import limit_figures
from ..texts.labels import case_text
from . import cases

_MOST_EXTREME = 5


def _block(*parts: str) -> str:
    """Wrap HTML in the classes that keep a notebook from reading dollar signs as formulas."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(rows: Iterable[Iterable[object]]) -> str:
    cells = (
        "".join(f'<td style="text-align: left">{escape(str(cell))}</td>' for cell in row) for row in rows
    )
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def _remarks(inputs: Iterable[object], warnings: Iterable[str], notes: Iterable[str]) -> str:
    lines = [f"<b>Warning:</b> {escape(text)}" for text in warnings]
    lines += [escape(str(remark)) for remark in (*inputs, *notes)]
    return "".join(f'<p style="margin: 2px 0; font-size: 90%">{text}</p>' for text in lines)


def _thumbnail(sky: shw.Sky) -> str:
    from PIL import Image, ImageColor

    pixels = projection.lookup(sky.nside, 320)
    values = sky.observed[pixels]
    low, high = cases.colour_range(values[pixels >= 0])
    shades = np.nan_to_num(((values - low) / (high - low)).clip(0, 1) * 253, nan=254)
    image = Image.fromarray(np.where(pixels >= 0, shades, 255).astype(np.uint8))
    colours = (*theme.DIVERGING[:254], theme.MASK, "#fff")
    image.putpalette([part for colour in colours for part in ImageColor.getrgb(colour)[:3]])
    image.save(buffer := io.BytesIO(), "png", transparency=255)
    source = f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    return f'<img alt="{titles.thumbnail(low, high, masked=not sky.mask.all())}" src="{source}">'


def sky_html(sky: shw.Sky) -> str:
    facts = titles.sky_facts(sky)
    return _block(
        f"<p><b>{escape(sky.label)}</b><br>{escape(facts)}</p>",
        _thumbnail(sky),
        _remarks(sky.inputs, sky.warnings, sky.notes),
    )


def model_html(model: shw.Model) -> str:
    title, parts = titles.model_parts(model)
    return _block(
        f"<p><b>{title}</b></p>", _table(parts), _remarks(model.inputs, model.warnings, model.notes)
    )


def result_html(result: shw.Result) -> str:
    rows = [("Most extreme", "value", "percentile")]
    for case in cases.by_extremeness(result)[:_MOST_EXTREME]:
        value, percentile = (result.table[name].sel(case).item() for name in ("value", "percentile"))
        rows.append((case_text(result.family, case), titles.value(value), percentile_text(percentile)))
    sky, inputs = result.sky, readings(result.sky, result.model)
    head = f"<p>{escape(sky.label)}. {escape(sky.credit)}<br><b>{escape(result.verdict)}</b></p>"
    return _block(head, _table(rows), _remarks(inputs, result.warnings, result.notes))


def joint_html(joint: shw.JointResult) -> str:
    sky = joint.sky
    head = f"<p>{escape(sky.label)}. {escape(sky.credit)}<br><b>{escape(joint.verdict)}</b></p>"
    inputs = readings(sky, joint.model)
    return _block(head, _table(joint_texts.rows(joint)), _remarks(inputs, joint.warnings, joint.notes))


def limit_html(found: shw.LimitResult) -> str:
    sky = found.sky
    head = f"<p>{escape(sky.label)}. {escape(sky.credit)}<br><b>{escape(found.headline)}</b></p>"
    table = _table(limit_figures.rows(found)) if found.limits else ""
    remarks = [*readings(sky, found.model), *filter(None, [found.bound_text])]
    return _block(head, table, _remarks(remarks, found.warnings, found.notes))
