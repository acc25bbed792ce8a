"""The statistic in which a set of maps differs most from its null."""

from typing import Any

import numpy as np

from shw_core.results.maps import Difference

from ..style import theme
from ..texts import figures as titles
from ..texts import labels
from .layers import axes_of, boxes, figure, line

_BINS = 24


def distribution(difference: Difference, title: str) -> Any:
    """Draw a histogram of the set's values under that of the null's, scaled to as many maps."""
    of_set, of_null = difference.of_set, difference.of_null
    edges = np.histogram_bin_edges([*of_set, *np.quantile(of_null, [0.002, 0.998])], _BINS)
    counts, expected = (
        np.histogram(of_set, edges)[0],
        np.histogram(of_null, edges)[0] * of_set.size / of_null.size,
    )
    name = labels.statistic_axis(
        difference.family, difference.case["statistic"], labels.shown_unit(difference.unit)
    )
    dims, at = axes_of(name, "maps"), np.flatnonzero(counts)
    bars = edges[at], 0, edges[at + 1], counts[at]
    outline = np.repeat(edges, 2)[1:-1], np.repeat(expected, 2)
    marks = [
        boxes("bars", bars, theme.SIGNS[1], theme.DATA, label=titles.of_set(of_set.size), dims=dims),
        line("density", *outline, theme.INK, width=1.5, label=titles.OF_NULL, dims=dims),
    ]
    return figure(marks, title, xlim=(edges[0], edges[-1]), ylim=(0, 1.1 * max(counts.max(), expected.max())))
