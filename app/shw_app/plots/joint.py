"""The ladder of a joint test. Each step to the right allows for more of the places where we looked."""

from typing import Any

import numpy as np

import shw_core as shw
from shw_core.inference.comparison import LEVEL
from shw_core.results.extremes import local_p, most_extreme

from ..style import theme
from ..texts import joint as texts
from .layers import figure, line, points, styled, words

_DIMS = ("p", "family")
_APART = 1.35  # the factor between a mark and its number


def ladder(joint: shw.JointResult, title: str = "", *, remarks: bool = True) -> Any:
    """A row for each family, and one for them all. With `remarks`, caveats and reasons stand under it."""
    results = list(joint.families.values())
    local = np.array([local_p(one, most_extreme(one)) for one in results])
    own, both = np.array([one.global_p for one in results]), [joint.leader.global_p, joint.global_p]
    names = [*map(texts.row, results), *map(texts.left_out_row, joint.left_out), texts.TOGETHER]
    heights = np.arange(len(names))[::-1].astype(float)
    y, absent, top = heights[: len(results)], heights[len(results) : -1], len(names) - 0.5
    low, high = min(local.min(), own.min(), 0.02) / 12, 5.0
    leader, blue = y[results.index(joint.leader)], theme.METHODS["paper"][0]
    steps = np.transpose([local, own, np.nan * own]).ravel()
    hollow = points("local", local, y, theme.FAINT, size=9, label=texts.LOCAL, dims=_DIMS)
    marks = [
        line("level", [LEVEL] * 2, [-0.5, top], theme.FAINT, width=1, dash="dotted", dims=_DIMS),
        line("steps", steps, np.repeat(y, 3), theme.BANDS[68], width=3, dims=_DIMS),
        line("last", [both[0], *both], [leader, 0, 0], theme.SIGNS[1], width=2, dims=_DIMS),
        styled(hollow, {"fill_color": "white"}, {"facecolors": "white", "edgecolors": theme.FAINT}),
        points("global", own, y, blue, size=11, label=texts.GLOBAL, dims=_DIMS),
        points("joint", both[1:], [0], theme.DATA, size=17, marker="diamond", label=texts.JOINT, dims=_DIMS),
        words(np.minimum(local, own) / _APART, y, map(texts.number, np.minimum(local, own)), "right", _DIMS),
        words(
            np.append(np.maximum(local, own), both[1]) * _APART,
            np.append(y, 0),
            map(texts.number, [*np.maximum(local, own), both[1]]),
            "left",
            _DIMS,
        ),
    ]
    if absent.size:
        marks.append(
            words(np.full(absent.size, low * _APART), absent, [texts.LEFT_OUT] * absent.size, "left", _DIMS)
        )
    return figure(
        marks,
        title,
        size=(760, 150 + 36 * len(names)),
        logx=True,
        xlim=(low, high),
        ylim=(-0.5, top),
        xticks=[(10.0**-power, f"{10.0**-power:.{power}f}") for power in range(7) if 10.0**-power > 2 * low],
        yticks=list(zip(heights.tolist(), names, strict=True)),
        xlabel=texts.caption(joint) if remarks else texts.AXIS,
        ylabel="",
    )
