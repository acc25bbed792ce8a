"""One self-contained HTML file about a test: each family's Explore view, and the figures for print."""

import base64
import contextlib
import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from bokeh.document import Document
from bokeh.models import ImportedStyleSheet, UIElement
from bokeh.resources import INLINE
from panel.io.save import save

import shw_core as shw
from shw_core import files
from shw_core.limiting import Limiter
from shw_core.nulls import NotSimulated
from shw_core.request import Execution, Request
from shw_core.sky.sky import sources_of
from shw_core.sphere import POLE

from ..dashboard.tabs import explore
from ..families import compared_for
from ..live.link import Link
from ..live.mirror import link_of
from ..live.offline import policy
from ..live.panes import ScriptPane, box
from ..plots import cases, export, lock
from ..session.background.paper import at_paper_angles
from ..session.background.scene import STORED_ONLY
from ..session.state import State
from ..texts import joint as joint_texts
from ..texts import limits as limit_texts
from ..texts import report as texts
from ..texts.exports import corner, limit_corner
from ..texts.skies import provenance
from ..views.controls import Controls
from ..views.method import method_html
from ..views.tilts import AnyWayUp
from ..views.verdict import Verdict

_ICONS = re.compile(r'(<link rel="(apple-touch-)?icon"[^>]*>\s*)+')  # Panel's are on the internet
_HEAD = '<link rel="icon" href="data:,"><meta name="viewport" content="width=device-width, initial-scale=1">'
_PAGE = ":host { max-width: 1500px; margin: 0 auto !important; }"
_BESIDE = """
:host { display: grid !important; grid-template-columns: 250px minmax(0, 1fr); min-height: 660px; }
:host > * { align-self: stretch !important; }
@media (max-width: 899px) { :host { grid-template-columns: minmax(0, 1fr); } }
"""


def _image(title: str, figure: Any, credit: str) -> str:
    source = base64.b64encode(export.render(figure, "svg", credit)).decode()
    return f'<img alt="{title}" src="data:image/svg+xml;base64,{source}">'


def _figures(result: shw.Result, execution: Execution | None) -> str:
    angles = result.table.sizes.get("angle", 0)
    html = texts.at_few_angles(at_paper_angles(result, execution)) if angles > 3 else ""
    for name in texts.FIGURES:
        if name != "false_alarms" or len(result.tried) > 1:
            with lock.DRAWING:
                figure, title = getattr(result.plot, name)(title=""), texts.figure_title(name, result.family)
            if name == "spectra" and (which := cases.for_spectra(result, {})[1]):
                title += f" ({which.lower()})"
            html += f"<h2>{title}</h2>{_image(title, figure, corner(result))}"
    return html


def _ladder(joint: shw.JointResult) -> str:
    with lock.DRAWING:
        figure = joint.plot.ladder(title="")
    image = _image(texts.LADDER, figure, corner(joint))
    return texts.joint_verdict(joint) + joint_texts.head(joint) + image + texts.joint_table(joint)


def _stored_limits(result: shw.Result | shw.JointResult) -> shw.LimitResult | None:
    """The limits on f_NL that need no simulation: every family's, or else that of `limit`'s default."""
    sky, limiter = replace(result.sky, axis=POLE), Limiter(shw.Signal("fnl"), STORED_ONLY)
    for families in (compared_for("fnl"), None):
        with contextlib.suppress(NotSimulated):
            return limiter(Request(sky, result.model, families))
    return None


def _how_much(result: shw.Result | shw.JointResult) -> str:
    try:
        found = _stored_limits(result)
    except shw.ShwError as error:
        return limit_texts.not_in_report(error.advice)
    if found is None:
        return limit_texts.not_in_report(None)
    images, seeing = "", [limit for limit in found.limits.values() if not limit.blind]
    with lock.DRAWING:
        figures = {limit_texts.INTERVALS: found.plot.limits(title="")} if found.limits else {}
        for limit in seeing[:1]:
            figures[limit_texts.belt_title(limit)] = found.plot.belt(limit.family.name, title="")
    for title, figure in figures.items():
        images += f"<h2>{title}</h2>{_image(title, figure, limit_corner(found))}"
    return limit_texts.in_report(found, images)


def _section(result: shw.Result, execution: Execution | None, *, among_several: bool) -> list[Any]:
    """The parts of a report on one family. The first is the link that holds its data."""
    state = State(result, simulate=not result.tried.is_set)
    link = link_of(state)
    if result.tried.is_set:  # this view has its own answer, and a globe in the place of the angle
        controls = Controls(state, parameters=list(result.family.labels), offline=True)
        views = [box(_BESIDE, controls.layout, AnyWayUp(state, offline=True).layout)]
    else:
        controls = Controls(state, offline=True)
        views = [Verdict(state).layout, box(_BESIDE, controls.layout, explore(state, offline=True))]
    head = [ScriptPane(link, "text", html=texts.alone(result.family))] if among_several else []
    figures = ScriptPane(link, "text", html=_figures(result, execution))
    return [link, *head, *views, figures]


def write_report(result: shw.Result | shw.JointResult, path: str | Path) -> None:
    """Write a test as one HTML file, whose controls need no server or network.

    The file holds the dashboard's Explore tab, or its globe for a set of orientations, and the figures of all
    statistics. A joint test gets its ladder first, and then all of that for each family. Last come the
    limits on f_NL, if their simulations are bundled or cached: a report starts none for them.

    Parameters
    ----------
    result
        From `analyse` or `compare`. The angle's slider has the angles that were tested.
    path
        The file to write. It may not be one from which the sky or the model was read.

    Examples
    --------
    >>> result = shw.analyse(shw.load_sky("wmap-masked"), family="hat")
    >>> shw_app.write_report(result, "report.html")
    """
    write(result, path, None)


def write(result: shw.Result | shw.JointResult, path: str | Path, execution: Execution | None) -> None:
    """Write a report. The `execution` that made the result's null also runs the paper's three angles."""
    files.check_output(path, sources_of(result.sky, result.model))
    joint = result if isinstance(result, shw.JointResult) else None
    results: Any = joint.families.values() if joint else [result]
    sections = [_section(alone, execution, among_several=bool(joint)) for alone in results]
    link: Link = sections[0][0]
    for other, *_ in sections[1:]:
        other.code = ""  # the page needs its scripts only once
    page = box(
        _PAGE,
        ScriptPane(link, "text", html=texts.head(result) + (_ladder(joint) if joint else "")),
        *(part for section in sections for part in section),
        ScriptPane(link, "text", "limits", html=_how_much(result)),
        ScriptPane(link, "text", html=provenance(result.sky, result.model, result) + method_html()),
    )
    document = Document()
    document.add_root(page.get_root(document))
    for model in document.select({"type": UIElement}):  # Panel's style sheets would come from the internet
        model.stylesheets = [
            sheet for sheet in model.stylesheets if not isinstance(sheet, ImportedStyleSheet)
        ]
    save(document, buffer := io.StringIO(), title=texts.title(result), resources=INLINE)
    files.write_output(path, _ICONS.sub(policy() + _HEAD, buffer.getvalue(), 1).encode(errors="replace"))
