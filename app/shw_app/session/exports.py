"""A result's figures, table, null and maps, as the contents of files."""

import csv
import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core.base.provenance import PROVENANCE
from shw_core.inference.null_file import to_bytes
from shw_core.inference.power import telling_amplitude
from shw_core.inputs.keywords import Steps
from shw_core.results.rows import OF_THE_NULL, rows_of
from shw_core.sky.sky import readings

from .. import plots
from ..families import Case
from ..plots import cases, lock
from ..texts import exports as texts
from ..texts import figures as titles
from ..texts import limit_figures
from ..texts.advice import advice_text
from . import code
from .background.limits import Found
from .request.choice import blamed
from .state import State

ALONG = "scale_curve:"  # then the dimension, for a curve along another than the scale
_OF_THE_CASE = (
    "coefficients",
    "picture",
    "histogram",
    "distribution",
    "angle_curve",
    "scale_curve",
    "profile",
)


def data_files(state: State) -> dict[str, tuple[str, Callable[[], bytes]]]:
    """For each download that is not a figure, its file's name and a function that makes its bytes.

    The state is read now, so the functions may run later, in any thread. Until the result is that of the
    request, there are no files.
    """
    if (result := state.result) is None or state.work.lags:
        return {}
    shown = code.shown_so_far(state)
    joint = state.joint if shown.is_joint else None
    sky, labels = result.sky, cases.without(state.case, "statistic")
    return {
        "table": ("table.csv", lambda: _table(result, _answer(result, joint) | _request(result, shown))),
        "null": ("null.nc", lambda: to_bytes((joint or result).null)),
        "sky": ("sky.fits", lambda: _fits(sky)),
        "coefficients": ("coefficients.fits", lambda: _fits(sky.coefficients(result.family, **labels))),
    }


def _cell(value: Any) -> Any:
    """Quote text that starts like a formula, which a spreadsheet would otherwise run."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )


def _answer(result: shw.Result, joint: shw.JointResult | None) -> dict[str, Any]:
    """What was tested, and what came of it. The findings are those of the joint test, if there is one."""
    sky, whole = result.sky, joint or result
    about = {"sky": sky.label, "simulated": sky.simulated, "credit": sky.credit}
    about |= {"n_simulations": result.n_simulations}
    if result.family.caveat:
        about["caveat"] = result.family.caveat
    about |= {"family": result.family.name, "model": result.model.description}
    about |= {"global_p": result.global_p, "global_p_error": result.global_p_error}
    if joint:
        about |= {"joint_families": " ".join(joint.families), "joint_p": joint.global_p}
        about |= {"joint_p_error": joint.global_p_error, "joint_conclusion": joint.conclusion}
        about |= dict(zip(("joint_p_low", "joint_p_high"), joint.global_p_interval, strict=True))
    return about | {
        "conclusion": result.conclusion,
        "average_p": result.average and result.average.global_p,
        "findings": " ".join(finding.code for finding in whole.findings),
        "warnings": " ".join(map(advice_text, filter(None, (result.disagreement, *whole.warnings)))),
        "complete": result.null.attrs["stopping"] != "interrupted",
        "observed": float(sky.mask.mean()),
        "inputs": "; ".join(map(str, readings(sky, result.model))),
        **dict(zip(("global_p_low", "global_p_high"), result.global_p_interval, strict=True)),
        **PROVENANCE,
    }


def _request(result: shw.Result, shown: code.Shown) -> dict[str, Any]:
    """Each option of the request, and its command. The steps and the seed are also told if not given."""
    options = shown.options | {"seed": int(result.null.attrs["seed"])}
    options |= {name: getattr(result.sky, name) for name in vars(Steps()) if hasattr(result.sky, name)}
    cells = {}
    for name, value in options.items():
        if not code.is_simple(value):
            value = value.name if isinstance(value, shw.Sky) else texts.FROM_PYTHON
        cells[name] = value if value is None or np.isscalar(value) else code.word(value)
    del cells["family"], cells["n"]  # the answer has them
    return cells | {"command": "".join(code.commands(shown)[-1:])}


def _table(result: shw.Result, about: dict[str, Any]) -> bytes:
    """A result's table as CSV. Every row repeats what is `about` it, so that any reader of CSV keeps that."""
    rows, buffer = rows_of(result.table), io.StringIO()
    columns, writer = list(max(rows, key=len, default=())), csv.writer(buffer)
    repeated = {f"{name}_" if name in columns else name: value for name, value in about.items()}
    names = sorted([*columns, *repeated], key=lambda name: name in OF_THE_NULL)  # released places stay
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(row.get(name, repeated.get(name))) for name in names] for row in rows)
    return buffer.getvalue().encode()


def _fits(sky: shw.Sky) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        sky.save(path := Path(folder) / "map.fits")
        return path.read_bytes()


def figure_file(
    result: shw.Result,
    case: Case,
    name: str,
    file_format: str,
    title: str = "",
    *,
    normalise: bool = True,
    power: tuple[xr.Dataset, shw.Model] | None = None,
    joint: Any = None,
) -> bytes:
    """A figure as a file. `power` holds the power curves, and the model on which they were measured."""
    curves: Any = power and power[0]
    along = {"along": name.removeprefix(ALONG)} if name.startswith(ALONG) else {}
    name = name.partition(":")[0]
    labels = {f"{dim}_" if dim in cases.KEYWORDS else dim: label for dim, label in case.items()}
    with lock.DRAWING, blamed([type(result.family)]):
        plot, sky = result.plot, result.sky
        others: dict[str, Callable[[], Any]] = {
            "sky": lambda: sky.plot(case.get("angle", 0), title=title),
            "spectra": lambda: plot.spectra(normalise=normalise, title=title),
            "mask": lambda: plots.model.mask_map(sky, title),
            "noise": lambda: plots.model.noise_map(sky, result.model, title),
            "ladder": lambda: plots.joint.ladder(joint, title, shown=result),
            "power": lambda: shw.plot_power(curves, title=title),
            "response": lambda: plots.power.response(curves, telling_amplitude(curves), title, keyed=True),
        }
        if name in others:
            figure = others[name]()
        else:
            figure = getattr(plot, name)(title=title, **along, **(labels if name in _OF_THE_CASE else {}))
        if power and name in ("power", "response"):
            credit = titles.power_credit(power[1])
        elif name == "ladder":
            credit = texts.corner(joint)
        else:
            credit = texts.corner(result, case if name in ("sky", *_OF_THE_CASE) else None)
        return plots.export.render(figure, file_format, credit)


def limit_file(found: Found, belt: str | None, file_format: str, title: str = "") -> bytes:
    """A limit's intervals as a file, or the `belt` that the page shows for that choice of family."""
    with lock.DRAWING:
        result, plot = found.result, found.result.plot
        if belt is None:
            figure, what = plot.limits(truth=found.truth, title=title), result.headline
        else:
            limit = plots.limits.chosen(result, belt)
            figure = plot.belt(limit.family.name, truth=found.truth, title=title)
            what = f"{limit_figures.belt_title(result, limit)}."
        return plots.export.render(figure, file_format, f"{what}\n{texts.limit_corner(result)}")
