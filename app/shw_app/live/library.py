"""The page's ES modules, sent as data, so that they need no address: a notebook and a report have none.

They travel as one, each in a scope of its own. Loading them one by one would add 0.3 s to the first view.
"""

import json
import posixpath
import re
from functools import cache
from importlib import resources
from typing import Any

from shw_core import families, sphere
from shw_core.inference.ranks import LEVELS

from ..plots import bispectrum, cases
from ..session.background.tilts import SAME
from ..session.request.keys import ROTATION, SELECTION, WITHIN
from ..session.request.selection import LABELS
from ..style import stencils, theme
from ..texts.glossary import GLOSSARY
from . import payloads

_MAIN, _SHARED = "live/scripts/main.js", "#shared"
_IMPORT = re.compile(r'^import (?:\* as )?(\w+|\{[^}]*\}) from "(.+)"$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)


def _read(path: str) -> str:
    return resources.files("shw_app").joinpath(path).read_text(encoding="utf-8")


LOADER = _read("live/scripts/loader.js")


def shared() -> dict[str, Any]:
    """What the module `#shared` exports. `shared.d.ts` declares the same."""
    return {
        "STYLES": _read("style/panes.css"),
        "THEME": {name: value for name, value in vars(theme).items() if name.isupper() and name[0] != "_"},
        "GLOSSARY": GLOSSARY,
        "SELECTION": SELECTION,
        "ROTATION": ROTATION,
        "SAME_ROTATION": SAME,
        "LABELS": LABELS,
        "WITHIN": WITHIN,
        "STENCILS": families.STENCILS,
        "STENCIL_TEXTS": {m: families.stencil_text(m) for m in families.STENCILS},
        "CHILDREN": [{"name": child, "at": stencils.PLACES[child]} for child in families.CHILDREN],
        "BASE_CELL_DEGREES": sphere.cell_degrees(1),
        "LEVELS": LEVELS,
        "HISTOGRAM_EDGES": cases.HISTOGRAM_EDGES.tolist(),
        "AVERAGE_AT": cases.AVERAGE_AT,
        "BAND_SIGMAS": bispectrum.SIGMAS,
        "PER_SIGMA": payloads.PER_SIGMA,
        "DROPPED": payloads.DROPPED,
    }


def _source(path: str) -> str:
    if path == _SHARED:
        return "\n".join(f"export const {name} = {json.dumps(value)}" for name, value in shared().items())
    return _read(path)


def _link(path: str, linked: dict[str, str]) -> None:
    """Add a module after those that it imports, as a function that returns its exports."""

    def imported(match: re.Match[str]) -> str:
        names, target = match.groups()
        if target != _SHARED:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), target))
        if target not in linked:
            _link(target, linked)
        return f"const {names.replace(' as ', ': ')} = $modules[{target!r}];"

    source = _IMPORT.sub(imported, _source(path))
    body, exports = _EXPORT.sub("", source), ", ".join(_EXPORT.findall(source))
    linked[path] = f"$modules[{path!r}] = (() => {{\n{body}\nreturn {{{exports}}}\n}})();"


@cache
def code() -> str:
    """One module, whose default export is `main.js`."""
    linked: dict[str, str] = {}
    _link(_MAIN, linked)
    return "\n".join(["const $modules = {};", *linked.values(), f"export default $modules[{_MAIN!r}]"])
