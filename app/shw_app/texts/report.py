"""What a report says besides its views."""

from html import escape

import shw_core as shw

from . import joint as joint_texts
from . import nulls, verdict
from .advice import warnings_html
from .markup import table

LADDER = "The ladder from each local p to the joint p"
FIGURES = {
    "spectra": "Every statistic",
    "heat_map": "Everywhere we looked",
    "false_alarms": "The chance of a false detection",
}


def _question(result: nulls.AnyResult) -> str:
    return nulls.question(result.model, *nulls.families_of(result))


def title(result: nulls.AnyResult) -> str:
    return f"{_question(result)} {result.sky.label}"


def head(result: nulls.AnyResult) -> str:
    return f"<h1>{_question(result)}</h1><p>{escape(result.sky.label)}. {escape(result.sky.credit)}</p>"


def figure_title(name: str, family: shw.Family) -> str:
    has_scales = name == "spectra" and {"j", "scale"} & set(family.labels)
    return f"{FIGURES[name]} at every scale" if has_scales else FIGURES[name]


def joint_verdict(joint: shw.JointResult) -> str:
    answer = f'<div class="answer">{verdict.joint_headline(joint)}</div>'
    return f'<div class="shw-verdict {verdict.mood(joint)}">{answer}</div>{warnings_html(joint.warnings)}'


def joint_table(joint: shw.JointResult) -> str:
    return table(joint_texts.rows(joint)) + joint_texts.remarks_html(joint)


def alone(family: shw.Family) -> str:
    return f"<h1>The {escape(str(family.title))} test alone</h1>"


def at_few_angles(result: shw.Result) -> str:
    angles = ", ".join(f"{angle:g}°" for angle in result.table["angle"].values)
    return f"<h2>At {angles} alone</h2><p>{escape(result.verdict)}</p>"
