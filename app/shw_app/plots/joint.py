"""The ladder of a joint test. Each step to the right allows for more of the places where we looked."""

from typing import Any

import numpy as np

import shw_core as shw
from shw_core.inference.comparison import LEVEL
from shw_core.results.extremes import local_p, most_extreme

from ..style import theme
from ..texts import joint as texts
from .layers import figure, hollow, line, points, words

_DIMS = ("p", "family")
_APART = 1.35  # the factor between a mark and its number


def is_apart(joint: shw.JointResult, result: shw.Result) -> bool:
    """Whether a result's family is one that the joint test was not asked for."""
    return result.family.name not in (*joint.families, *joint.left_out)


def ladder(
    joint: shw.JointResult, title: str = "", *, shown: shw.Result | None = None, remarks: bool = True
) -> Any:
    """Draw a row for each family and one for them all. With `remarks`, the verdict and caveats stand below.

    If the family that is `shown` is not in the joint test, it gets a grey row under the others.
    """
    apart = [shown] if shown and is_apart(joint, shown) else []
    results, count = [*joint.families.values(), *apart], len(joint.families)
    local = np.array([local_p(result, most_extreme(result)) for result in results])
    global_p = np.array([result.global_p for result in results])
    smaller, larger = np.minimum(local, global_p), np.append(np.maximum(local, global_p), joint.global_p)
    names = [*map(texts.row, results[:count]), *map(texts.left_out_row, joint.left_out), texts.TOGETHER]
    heights = np.arange(len(names))[::-1].astype(float)
    y, absent = np.append(heights[:count], [-1.0] * len(apart)), heights[count:-1]
    rows, bottom = [*zip(heights.tolist(), names, strict=True)], -0.5 - len(apart)
    rows += [(-1.0, texts.row(result)) for result in apart]
    low, high, top = min(smaller.min(), 0.02) / 12, 5.0, len(names) - 0.5
    leader, blue = y[results.index(joint.leader)], theme.METHODS["paper"][0]
    steps = np.transpose([local, global_p, np.nan * global_p]).ravel()
    last_step = [joint.leader.global_p, joint.leader.global_p, joint.global_p]
    marks = [
        line("level", [LEVEL] * 2, [bottom, top], theme.FAINT, width=1, dash="dotted", dims=_DIMS),
        line("steps", steps, np.repeat(y, 3), theme.BANDS[68], width=3, dims=_DIMS),
        line("last", last_step, [leader, 0, 0], theme.SIGNS[1], width=2, dims=_DIMS),
        hollow(points("local", local, y, theme.FAINT, size=9, label=texts.LOCAL, dims=_DIMS), theme.FAINT),
        points("global", global_p[:count], y[:count], blue, size=11, label=texts.GLOBAL, dims=_DIMS),
        points(
            "joint",
            [joint.global_p],
            [0],
            theme.DATA,
            size=17,
            marker="diamond",
            label=texts.JOINT,
            dims=_DIMS,
        ),
        words(smaller / _APART, y, map(texts.number, smaller), "right", _DIMS),
        words(larger * _APART, np.append(y, 0), map(texts.number, larger), "left", _DIMS),
    ]
    if apart:
        marks += [
            line("rule", [low, high], [-0.5, -0.5], theme.FAINT, width=1, dims=_DIMS),
            points("apart", global_p[count:], [-1], theme.MASK, size=11, label=texts.NOT_JOINED, dims=_DIMS),
        ]
    if absent.size:
        marks.append(
            words(np.full(absent.size, low * _APART), absent, [texts.LEFT_OUT] * absent.size, "left", _DIMS)
        )
    return figure(
        marks,
        title,
        size=(760, 150 + 36 * len(rows)),
        logx=True,
        xlim=(low, high),
        ylim=(bottom, top),
        xticks=[(10.0**-power, f"{10.0**-power:.{power}f}") for power in range(7) if 10.0**-power > 2 * low],
        yticks=rows,
        xlabel=texts.caption(joint, *apart) if remarks else texts.AXIS,
        ylabel="",
    )
