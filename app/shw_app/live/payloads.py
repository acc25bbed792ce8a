"""What a page needs to draw every angle, scale and statistic by itself. It is sent once for each result.

`scripts/types.d.ts` describes the same for the scripts.
"""

import base64
import json
from dataclasses import asdict
from typing import Any

import numpy as np

import shw_core as shw
from shw_core import families, sphere
from shw_core.inference.comparison import LEVEL
from shw_core.results.wording import chance_text
from shw_core.sphere import Array
from shw_core.sphere.orientations import orientations_in

from .. import plots
from ..families import abilities, is_ordered, labels_of
from ..plots import cases
from ..session.background.scene import Scene
from ..session.background.tilts import Tilted
from ..session.request.selection import sent_labels
from ..session.request.sources import MAX_NSIDE
from ..texts import labels, nulls
from ..texts.skies import landmarks, sky_heading
from .sharing import once

PER_SIGMA, DROPPED = 256, -32768  # coefficients go as 16-bit numbers


def packed(values: Any, kind: str = "f4") -> dict[str, str]:
    return {
        "type": kind,
        "base64": base64.b64encode(np.asarray(values).astype(f"<{kind}").tobytes()).decode(),
    }


def _shown(values: Array, coverage: float) -> Array:
    """A map averaged down to MAX_NSIDE if it is finer, and NaN where less than `coverage` is observed."""
    if values.size <= 12 * MAX_NSIDE**2:
        return values
    observed = np.isfinite(values)
    enough = observed.reshape(12 * MAX_NSIDE**2, -1).mean(axis=1) >= coverage
    return np.where(enough, sphere.degrade(values, observed, MAX_NSIDE), np.nan)


def marked(sky_map: Any) -> dict[str, Any]:
    """One map of a picture, as the page needs it."""
    shown = _shown(sky_map.values, 0.5)
    about = {"unit": sky_map.unit, "title": sky_map.title, "circles": sky_map.circles}
    return {"values": packed(shown), "range": sky_map.ends or cases.colour_range(shown), **about}


def _coefficients(sky: shw.Sky, family: shw.Family) -> dict[str, Any]:
    """A family's map of coefficients at each scale, in standard deviations."""
    dim, maps, floods = family.scale_dim, [], abilities(family).floods
    whole = np.floor if floods else np.round  # so that each pixel stays on its side of every threshold
    for scale in labels_of(family)[dim]:
        values = sky.coefficients(family, **{dim: scale}).values
        z = _shown(values if floods else cases.standardised(values), 0.5)
        maps.append(packed(np.nan_to_num(whole(z * PER_SIGMA).clip(-32767, 32767), nan=DROPPED), "i2"))
    return {"coefficients": maps}


def _profiles(family: shw.Family) -> dict[str, Any]:
    """A wavelet's cross-section at each scale, with the radius at which it first falls to zero."""
    profiles = []
    for scale in family.labels[family.scale_dim]:
        x, y = cases.profile(family, scale)
        falling = slice(x.size // 2, x.size // 2 + y[x.size // 2 :].argmin())
        lobe = float(np.interp(0, -y[falling], x[falling]))
        profiles.append({"x": x.round(4).tolist(), "y": y.round(4).tolist(), "lobe": lobe})
    return {"profiles": profiles}


def _sky(scene: Scene) -> str:
    sky, values = scene.sky, _shown(scene.sky.observed, scene.sky.min_coverage)
    content = {
        "scene": id(scene),
        "heading": sky_heading(sky),
        "values": packed(values),
        "nside": sphere.nside_of(values.size),
        "whole": values.size == sky.values.size,
        "pixel": families.pixel_arcminutes(sky.nside) / 60,
        "range": cases.colour_range(values),
        "unit": labels.map_unit(sky),
        "frame": sky.frame,
        "toGalactic": sphere.frames.matrix(sky.frame, "galactic").tolist(),
        "axis": sky.axis,
        "coverage": sky.min_coverage,
        "marks": sky.marks,
        "landmarks": landmarks(sky),
    }
    can = abilities(scene.family)
    if can.triples or (can.maps and not can.cells):  # the page computes the Haar coefficients by itself
        content |= _coefficients(sky, scene.family)
    if can.profile:
        content |= _profiles(scene.family)
    return json.dumps(content)


def _judged(result: shw.Result, table: Any, spans: Array) -> dict[str, Any]:
    order = result.null["order"]
    order = order.sortby("angle") if "angle" in order.dims else order
    columns, positions = order.values.reshape(-1, len(spans), order.shape[-1]), order["position"].values
    log_spans = cases.log_ranges(table).reshape(-1, 2)
    bins = list(map(cases.bin_edges, spans, log_spans))
    density = [
        [cases.density(column, positions, edges) for column, edges in zip(row, bins, strict=True)]
        for row in columns
    ]
    content: dict[str, Any] = {name: packed(table[name]) for name in ("lower", "upper")}
    content |= {"percentile": packed(table["percentile"], "f8"), "outside": packed(table["outside"], "u1")}
    content |= {"density": packed(np.round(255 * np.array(density)), "u1"), "bins": cases.DENSITY_BINS}
    content |= {"consistent": result.global_p > LEVEL}
    content["logSpan"] = packed(log_spans)
    content["chance"] = chance_text(result.chance_of_any_outside_99)
    content["called"] = nulls.skies(result)
    if abilities(result.family).floods:
        content["formulas"] = packed(plots.minkowski.formulas(result))
    if result.average:
        content["average"] = {
            name: packed(result.average.table[name], "f8")
            for name in ("value", "lower", "upper", "percentile")
        }
    return content


def _dimension(family: shw.Family, dim: str) -> dict[str, Any]:
    known = labels_of(family)[dim]
    key, sent = sent_labels(dim, known)
    return {
        "name": dim,
        "key": key,
        "noun": labels.noun(family, dim),
        "title": labels.axis_title(family, dim),
        "labels": sent,
        "ordered": is_ordered(known),
        "ticks": [labels.tick(family, dim, label) for label in known],
        "short": [labels.short(family, dim, label) for label in known],
        "long": [labels.long(family, dim, label) for label in known],
    }


def _statistics(family: shw.Family, sky_unit: str) -> list[dict[str, str]]:
    return [
        {
            "explanation": labels.explanation(family, statistic),
            "counted": labels.counted(family, statistic),
            "unit": labels.unit(family, statistic, sky_unit),
            "axis": labels.statistic_axis(family, statistic, sky_unit),
        }
        for statistic in labels_of(family)["statistic"]
    ]


def _test(scene: Scene, result: shw.Result | None) -> str:
    """The statistics and any envelopes, as JSON.

    Every table is flat: by level if it has one, then by angle, then in the order of the dimensions.
    """
    family, table = scene.family, result.table if result else scene.measured
    can = abilities(family)
    table = table.sortby("angle") if can.turns else table
    spans = cases.value_ranges(table).reshape(-1, 2)
    content = {
        "scene": id(scene),
        "can": asdict(can),
        "angles": sorted(scene.angles),
        "stops": scene.stops,
        "dimensions": [_dimension(family, dim) for dim in family.labels],
        "statistics": _statistics(family, labels.map_unit(scene.sky)),
        "scale": family.scale_dim,
        "title": labels.capital(str(family.title)),
        "summary": str(family.summary),
        "power": getattr(family, "p", 0) if can.cells else 0,
        "coefficientsTitle": labels.coefficients_title(family),
        "whatItDoes": labels.what_it_does(family),
        "fewest": families.MIN_CELLS,
        "value": packed(table["value"], "f8"),
        "span": packed(spans),
    }
    content |= {name: packed(table[name]) for name in ("lon", "lat") if name in table}
    if "count" in table:
        content["count"] = packed(table["count"].fillna(0).clip(0, 2**31 - 1), "i4")
    return json.dumps(content | ({"judged": _judged(result, table, spans)} if result else {}))


def tilted(test: Tilted | None) -> str:
    """A test at some orientations as JSON, with its tables flat as in `_test`. It may have none yet."""
    if test is None or (table := test.table) is None:
        return ""
    orientations = orientations_in(table, sphere.POLE)
    content = {"scene": id(test.scene), "running": test.is_running, "value": packed(table["value"])}
    content |= {"numbers": orientations.labels, "vectors": orientations.vectors}
    if test.result:
        judged = {name: packed(table[name]) for name in ("lower", "upper", "percentile")}
        content["judged"] = judged | {
            "outside": packed(table["outside"], "u1"),
            "skies": test.result.n_simulations,
        }
    return json.dumps(content)


def payloads(scene: Scene | None, result: shw.Result | None) -> dict[str, str]:
    if scene is None:
        return {"sky": "", "test": ""}
    return {
        "sky": once(scene, "sky", lambda: _sky(scene)),
        "test": once(result or scene, "test", lambda: _test(scene, result)),
    }
