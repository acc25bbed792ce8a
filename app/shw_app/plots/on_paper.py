"""Fitting our figures, alone or in a layout, to Matplotlib's page.

HoloViews divides a page of a fixed size among the plots, whatever stands round them. Here each pair of axes
keeps its own size, its text is measured, and the page is made as large as they need.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from holoviews.plotting.mpl import LayoutPlot, MPLRenderer
from matplotlib import cbook, ticker
from matplotlib.text import Text
from matplotlib.transforms import Bbox, TransformedBbox

from .fonts import make_printable
from .names import holds_ours
from .wrapping import wrapped

_FRAME = 0.7  # of `fig_inches`, as in HoloViews
_ATTEMPTS = 6  # to fill a given page
# In inches:
_EDGE, _GAP = 0.1, 0.25  # round the page, and between figures
_OVERHANG = 0.8  # by which a title or a caption may be wider than its axes
_TICK_GAP, _BAR_GAP, _BAR_STEP = 0.05, 0.12, 0.9
_LEGEND = 3.0  # the longest line of one
_SMALLEST = 1.0  # side to which a given page may shrink a pair of axes


class _Cell(NamedTuple):
    """One pair of axes in a layout, with its colour bars, and its width and height in inches."""

    row: int
    column: int
    axes: Any
    bars: list[Any]
    size: Any


def wrap(text: Text, inches: float) -> None:
    """Give a text its fonts, and break it into lines. A formula is left whole."""
    make_printable(text)
    content = text.get_text()
    if text.get_parse_math():
        if text.get_usetex() or cbook.is_math_text(content):
            return
        content = content.replace(r"\$", "$")
        text.set_parse_math(False)
    probe = Text(fontproperties=text.get_fontproperties(), parse_math=False, figure=text.figure)

    def width_of(line: str) -> float:
        probe.set_text(line)
        return probe.get_window_extent().width / text.figure.dpi

    text.set_text(wrapped(content, inches, width_of))


def _crowded(axis: Any) -> bool:
    """Whether the labels of two ticks touch."""
    low, high = sorted(axis.get_view_interval())
    labelled = sorted(
        zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False), key=lambda at: at[0]
    )
    labels = [label for at, label in labelled if low <= at <= high and label.get_text()]
    if any(label.get_rotation() % 90 for label in labels):  # the boxes of slanted labels overlap, not they
        return False
    gap = _TICK_GAP * axis.figure.dpi if axis.axis_name == "x" else -2
    return any(a.get_window_extent().padded(gap).overlaps(b.get_window_extent()) for a, b in pairwise(labels))


def _make_ticks_printable(axis: Any) -> None:
    """Find fonts for ticks that are words, such as a family's labels."""
    labels = axis.get_majorticklabels() if isinstance(axis.get_major_locator(), ticker.FixedLocator) else []
    if not all(label.get_text().isascii() for label in labels):
        for label in labels:
            make_printable(label)
        families = dict.fromkeys(family for label in labels for family in label.get_fontfamily())
        axis.set_ticklabels([label.get_text() for label in labels], fontfamily=list(families))


def _thin(axis: Any) -> None:
    """Take fewer ticks until their labels stand apart."""
    locator = axis.get_major_locator()
    for count in range(len(axis.get_majorticklocs()) - 1, 1, -1):
        if not _crowded(axis):
            return
        if isinstance(locator, ticker.FixedLocator | ticker.MaxNLocator):
            locator.set_params(nbins=count)
        elif isinstance(locator, ticker.LogLocator):
            locator.set_params(numticks=count)


def _put(cell: _Cell, corner: Any, size: Any) -> None:
    inches = cell.axes.figure.get_size_inches()
    cell.axes.set_position([*(corner / inches), *(size / inches)])
    for bar in cell.bars:
        bar.apply_aspect(bar.get_axes_locator()(bar, None))


def _attach(bar: Any, axes: Any, width: float, index: int) -> None:
    """Keep a colour bar beside its axes. Matplotlib's own locator makes room for its pointed ends."""
    own = bar.get_axes_locator()

    def locate(bar: Any, renderer: Any) -> Any:
        frame, inches = axes.get_position(), axes.figure.get_size_inches()[0]
        left = frame.x1 + (_BAR_GAP + index * _BAR_STEP) / inches
        bar.set_position([left, frame.y0, width * frame.width, frame.height])
        return own(bar, renderer) if own else bar.get_position()

    bar.set_axes_locator(locate)


def _cell(plot: Any, row: int = 0, column: int = 0, inches: float | None = None) -> _Cell:
    """The cell of a plot. `inches` stands in for its own `fig_inches`."""
    axes, own = plot.handles["axis"], np.ravel(plot.fig_inches)
    width = _FRAME * (inches or own[0] or own[-1])
    aspect = plot.aspect if isinstance(plot.aspect, int | float) else 1
    shape = axes.get_box_aspect() or 1 / aspect
    if axes.get_aspect() != "auto":
        shape = axes.get_aspect() * axes.get_data_ratio()
    axes.set_aspect("auto")
    axes.set_box_aspect(shape)
    for axis in (axes.xaxis, axes.yaxis):
        _make_ticks_printable(axis)
    with_bars = [part for part in plot.traverse() if "cax" in part.handles]
    for index, part in enumerate(with_bars):
        _attach(part.handles["cax"], axes, part.cbar_width, index)
    return _Cell(
        row, column, axes, [part.handles["cax"] for part in with_bars], np.array([width, width * shape])
    )


def _texts(cell: _Cell) -> list[Text]:
    every = (cell.axes.xaxis, cell.axes.yaxis, *(bar.yaxis for bar in cell.bars))
    return [cell.axes.title, *(axis.label for axis in every if axis.get_visible())]


def _fit_text(cell: _Cell, size: Any) -> None:
    """Wrap a cell's text and thin its ticks, for axes of this size."""
    axes, legend = cell.axes, cell.axes.get_legend()
    for text in _texts(cell):
        wrap(text, size[1] + _OVERHANG / 2 if text.get_rotation() else size[0] + _OVERHANG)
    for text in legend.get_texts() if legend else ():
        wrap(text, _LEGEND)
    for axis in (axes.xaxis, axes.yaxis, *(bar.yaxis for bar in cell.bars)):
        _thin(axis)


def _margins(cell: _Cell, size: Any) -> Any:
    """The inches that a cell's text takes to the left of its axes, below, to the right and above."""
    axes = cell.axes
    _put(cell, np.zeros(2), size)
    _fit_text(cell, size)
    boxes = [part.get_tightbbox() for part in (axes, *cell.bars)]
    boxes += [text.get_window_extent() for text in _texts(cell) if text.get_text() and text.get_visible()]
    whole = TransformedBbox(Bbox.union(boxes), axes.figure.dpi_scale_trans.inverted())
    return np.append(np.negative(whole.min), whole.max - size).clip(0)


def _tracks(places: Any, before: Any, sizes: Any, after: Any, gap: float) -> tuple[Any, float]:
    """Where each cell's axes start along one direction, if those of a row or column line up; and the end."""
    starts, end = np.zeros(len(places)), _EDGE - gap
    for place in np.unique(places):
        here = places == place
        starts[here] = start = end + gap + before[here].max()
        end = start + (sizes + after)[here].max()
    return starts, end + _EDGE


def _extent(places: Any, sides: Any) -> float:
    return float(sum(sides[places == place].max() for place in np.unique(places)))


def _arrange(
    cells: list[_Cell], heading: Text | None, page: Any = (None, None), gaps: Any = (_GAP, _GAP)
) -> None:
    """Place the cells under a heading, and size the page. The axes scale to fit a given `page`."""
    figure, sizes = cells[0].axes.figure, np.array([cell.size for cell in cells])
    rows, columns = np.transpose([cell[:2] for cell in cells])
    given = np.array(page, float)
    texts = [*(text for cell in cells for text in _texts(cell)), *([heading] if heading else [])]
    for text in texts:
        wrap(text, np.inf)
    whole = [text.get_text() for text in texts]
    for attempt in range(_ATTEMPTS):
        for text, content in zip(texts, whole, strict=True):
            text.set_text(content)
        left, below, right, above = np.transpose(list(map(_margins, cells, sizes)))
        x, width = _tracks(columns, left, sizes[:, 0], right, gaps[0])
        y, height = _tracks(rows, above, sizes[:, 1], below, gaps[1])
        if heading:
            wrap(heading, width - 2 * _EDGE)
        top = heading.get_window_extent().height / figure.dpi + _EDGE if heading else 0
        needed = np.array([width, height + top])
        if np.isnan(given).all() or (attempt and not (needed > given).any()) or attempt == _ATTEMPTS - 1:
            break
        # Smaller axes have more lines of text, and then the other side of the page may be too short.
        frames = [_extent(columns, sizes[:, 0]), _extent(rows, sizes[:, 1])]
        scale = max(np.nanmin(1 + (given - needed - _EDGE) / frames), 0.75)
        sizes = sizes * max(scale, _SMALLEST / sizes[:, 0].min())
    figure.set_size_inches(inches := np.fmax(given, needed))
    spare = (inches - needed) / 2
    for cell, size, corner in zip(cells, sizes, np.transpose([x, height - y - sizes[:, 1]]), strict=True):
        _put(cell, corner + spare, size)
    if heading:
        heading.set(y=1 - (spare[1] + _EDGE) / inches[1], verticalalignment="top")
    MPLRenderer.drawn.pop(id(figure), None)  # or it is cropped as an earlier figure of the same id was


def _page(plot: Any) -> Any:
    return plot.fig_inches if isinstance(plot.fig_inches, list | tuple) else (None, None)


def fit(plot: Any) -> None:
    """Fit a figure that stands alone. The later frames of an animation keep the first one's page."""
    axes = plot.handles["axis"]
    if plot.drawn:
        size = axes.bbox.size / axes.figure.dpi
        _fit_text(_Cell(0, 0, axes, [], size), size)
    elif not plot.subplot:
        _arrange([_cell(plot)], None, _page(plot))


class FittedLayout(LayoutPlot):
    """HoloViews' layout, which is fitted if it holds a figure of shw's, and is otherwise just as it was."""

    def __init__(self, layout: Any, keys: Any = None, **params: Any) -> None:
        plain = layout.traverse(specs=[hv.GridSpace, hv.AdjointLayout])
        self._fitted = not plain and holds_ours(layout)
        self._given = (
            hv.Store.lookup_options("matplotlib", layout, "plot", defaults=False).kwargs
            if self._fitted
            else {}
        )
        if self._fitted:
            self.v17_layout_format = False  # HoloViews' own attempt, which draws the page twice
            params["sublabel_format"] = self._given.get("sublabel_format", "")
            params.setdefault("fontsize", {"title": 12})
        super().__init__(layout, keys, **params)

    def initialize_plot(self) -> Any:
        figure = super().initialize_plot()
        if self._fitted:
            is_chosen = "fig_inches" in self._given and np.ndim(self.fig_inches) == 0
            inches = self.fig_inches if is_chosen else None
            cells = [
                _cell(plot, row, column, inches or np.ravel(plot.fig_inches)[0] * self.fig_scale)
                for (row, column), adjoint in self.subplots.items()
                for plot in adjoint.subplots.values()
            ]
            sizes = np.mean([cell.size for cell in cells], axis=0)
            spaces = zip(("hspace", "vspace"), sizes, strict=True)
            gaps = [self._given[name] * size if name in self._given else _GAP for name, size in spaces]
            for axes in (axes for held in self.subaxes.values() for axes in held if not axes.axison):
                axes.set_visible(any(axes is cell.axes for cell in cells))  # or it is that of an Empty
            _arrange(cells, self.handles.get("title"), _page(self), gaps)
        return figure

    def update_frame(self, key: Any, ranges: Any = None) -> None:
        super().update_frame(key, ranges)
        if self._fitted and (heading := self.handles.get("title")):
            wrap(heading, heading.figure.get_figwidth() - 2 * _EDGE)


def register() -> None:
    """Take the place of HoloViews' class, since ``a + b`` makes a layout with no options of ours."""
    for kind in (hv.Layout, hv.NdLayout):
        if hv.Store.registry["matplotlib"][kind] is LayoutPlot:
            hv.Store.registry["matplotlib"][kind] = FittedLayout
