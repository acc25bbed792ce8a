"""The titles and captions of the printed figures, and of a notebook's summaries. These are plain text."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import chain

import shw_core as shw
from shw_core import families, sphere
from shw_core.base.provenance import CITE
from shw_core.inference.power import METHODS
from shw_core.model.signals import PURE_AMPLITUDES, amplitude_text
from shw_core.results.maps import Difference
from shw_core.results.wording import orientations_text
from shw_core.sphere.orientations import turned_text

from ..families import Case, abilities
from . import labels, nulls

NOISE = "noise, with power within pixels"
AS_GIVEN = "as given"
DETECTED = "simulated skies detected (%)"
WITH_AN_OUTLIER = "skies with an outlier (%)"
FORMULA = "Gaussian formula"
ANGLE = "angle of rotation (°)"
MEAN = "simulations' mean"
NO_TRIPLE = "Grey triples are out of order (l1 > l2), and are not tested."
THE_MAP = "The map"
BASE_PIXELS = "The twelve base pixels (j = 1), and the share of each that is observed"
FACTORS = "Each coefficient is the sum of the four children times these factors. μ is the area of a child."
OF_NULL = "expected from the null"
FROM_THE_CENTRE = "degrees from the centre"
_COORDINATES = {"galactic": "Galactic l, b", "ecliptic": "ecliptic λ, β", "equatorial": "equatorial α, δ"}


def as_seen(*, fitted: bool, smoothed: bool) -> str:
    """The label of the spectrum that the analysed map has."""
    steps = "beam, pixels and smoothing" if smoothed else "beam and pixels"
    return f"fitted, with {steps}" if fitted else f"through {steps}"


def _squared(unit: str) -> str:
    return "·".join(f"{part}²" for part in unit.split("·"))


def spectrum_axis(sky: shw.Sky) -> str:
    return f"l(l+1) C_l / 2π ({_squared(labels.map_unit(sky))})"


def variance_axis(result: shw.Result) -> str:
    """The title of the variances' axis. It has no unit for a family from outside shw, as that is unknown."""
    family = result.family
    if abilities(family).relative:
        return "power, over the model's"
    template = family.coefficient_unit if abilities(family).profile else "{unit}"
    unit = template.replace("{unit}", labels.map_unit(result.sky))
    return f"variance ({_squared(unit)})" if family.is_built_in() else "variance"


def heading(sky: shw.Sky, what: str = "") -> str:
    """The default title. It says whose data these are, or that they are simulated."""
    return "\n".join(filter(None, [what, f"{sky.label}. {sky.credit}".strip()]))


GRID = "Longitude and latitude of the grid"


def haar_coefficients(j: int, m: int | None, unit: str, *, orthonormal: bool) -> tuple[str, str]:
    """The title of one map of the coefficients that `transform` gives, and their unit."""
    what = f"approximation at j = {j}" if m is None else f"details at j = {j}, m = {m}"
    unit = unit or "map units"
    return (
        f"{'Orthonormal ' if orthonormal else ''}Haar {what}",
        unit if orthonormal or not m else f"{unit} sr",
    )


def at_scale(j: int) -> str:
    return f"The map, at j = {j}"


def finest_coefficients(j: int, m: int | None) -> str:
    return f"Approximation λ at j = {j}" if m is None else f"Details γ/μ at j = {j}, m = {m}"


def short(number: float) -> str:
    return f"{number:.4g}".replace("-", "−") if math.isfinite(number) else "masked"


def children(j: int) -> str:
    return f"children, j = {j}"


def of_cell(cell: int, unit: str) -> str:
    return f"those of cell {cell},\nin {unit}"


def worked(j: int, m: int | None, letters: str, result: float) -> tuple[str, str]:
    """The name of a cell's approximation or detail, and its formula with the `result` before any factor μ."""
    if m is None:
        return f"approximation λ, j = {j}", f"({' + '.join(letters)}) / 4\n= {short(result)}"
    terms = sorted(zip(families.STENCILS[m], letters, strict=True), key=lambda term: -term[0])
    formula = " ".join(f"{'+' if sign > 0 else '−'} {letter}" for sign, letter in terms if sign)
    return f"detail γ, m = {m}", f"μ ({formula.removeprefix('+ ')})\n= {short(result)} μ"


def no_font(letters: Sequence[str]) -> str:
    return (
        f"No installed font has {''.join(letters)!r}, so the figure spells each by its Unicode number. "
        "Install a font for that script, such as one of the Noto family, and start Python again."
    )


def _tried(result: shw.Result) -> str:
    """Say how the sky was turned, unless that was about the pole, as the paper's was."""
    return f"Tested at {orientations_text(result.tried)}" if result.is_tilted else ""


def judged(result: shw.Result, what: str = "") -> str:
    """The default title of a figure that shows how unusual the sky is."""
    return "\n".join(filter(None, [what, _tried(result), heading(result.sky), result.family.caveat]))


def some_turns(result: shw.Result, shown: int, *, most_extreme: bool) -> str:
    """Say that a figure shows only some of a result's orientations, if it does."""
    count, dim = len(result.tried), result.tried.dim
    which = f"The {shown} most extreme" if most_extreme else f"Only {shown}"
    return f"{which.replace(' 1 most', ' most')} of the {count:,} {dim}s" if shown < count else ""


def credit(result: shw.Result, case: Case | None = None) -> str:
    """What a file of a figure says in its corner, whatever its title."""
    null = f"Null: {nulls.counted(result)}." + (f" {_tried(result)}." if result.is_tilted else "")
    what = f"{labels.case_text(result.family, case)}. {null}" if case else null
    return "\n".join(filter(None, [heading(result.sky), what, textwrap.fill(result.family.caveat, 100)]))


def of_set(count: int) -> str:
    return f"the {count:,} maps"


def set_credit(tested: shw.SetResult) -> str:
    """Whose maps a set's are, or that they are simulated, with any signal that was injected."""
    said = (
        (row.credit for row in tested.rows),
        (row.injected and f"Injected: {row.injected}." for row in tested.rows),
    )
    return " ".join(list(dict.fromkeys(filter(None, chain(*said))))[:3])


def set_difference(tested: shw.SetResult, difference: Difference) -> str:
    return f"{labels.capital(difference.text)}\nSet p = {tested.set_p:.2g}. {set_credit(tested)}".strip()


def power_credit(model: shw.Model) -> str:
    return f"Simulated skies: {model.description}.\nCite {CITE}."


def turned(angle: float, axis: sphere.Axis, title: str = "") -> str:
    """Head a map's title with its turn, unless the title already tells of that."""
    turn = turned_text(angle, axis)
    return (
        title if not angle or turn in " ".join(title.split()) else f"{labels.capital(turn)}\n{title}".strip()
    )


def coordinates(frame: str, angle: float = 0, axis: sphere.Axis = sphere.POLE) -> str:
    """What a map's longitudes and latitudes are."""
    if not angle:
        return _COORDINATES[frame]
    about = "the pole" if axis[1] == 90 else f"({axis[0]:.4g}°, {axis[1]:.4g}°)"
    return f"Grid longitude and latitude, after a turn of {angle:.4g}° about {about}"


def curve(family: shw.Family, fixed: Case) -> str:
    """The title of a curve. `fixed` has the labels that do not change along it."""
    name = labels.short(family, "statistic", fixed["statistic"])
    of_family = [] if name == labels.title(family) else [str(family.title)]
    return ", ".join([name, *of_family, *labels.where(family, fixed)])


def power(trials: int) -> str:
    return f"{trials:,} simulated skies, at a global 5% level"


def method(name: str) -> str:
    """The label of one curve of the power."""
    if name == "joint":
        return "joint test (Haar at three angles)"
    kind = families.FAMILIES.get(name)
    return METHODS.get(name, str(kind.title) if kind else name)


def amplitude(kind: str) -> str:
    return f"amplitude of the injected {kind} signal ({PURE_AMPLITUDES.get(kind, 'µK')})"


def response(kind: str, amplitude: float) -> str:
    return f"trials outside 99% at 0°\n({kind}, {amplitude_text(kind, amplitude)})"


def within_bands(dim: str, ticks: Sequence[str]) -> str:
    """The key to those rows of the heat map that its axis does not name."""
    some = ticks if len(ticks) <= 8 else [*ticks[:3], "…", ticks[-1]]
    return f"Each band has {dim} = {', '.join(some)} from the top."


def false_alarms(result: shw.Result) -> str:
    return f"False 99% detections in {nulls.counted(result)}\n{_tried(result)}".strip()


def profile(family: shw.Family, scale: float) -> str:
    return f"The {family.title} at {family.describe(family.scale_dim, scale)}"


def model(drawn_from: shw.Model) -> str:
    return f"Model: {drawn_from.description}"


def model_parts(drawn_from: shw.Model) -> tuple[str, list[tuple[str, str]]]:
    """What kind of model it is, and a row for each of its parts."""
    kind, first = (
        ("Your own simulations", "Skies") if drawn_from.simulations else ("Gaussian model", "Spectrum")
    )
    rows = zip((first, "Beam", "Noise"), drawn_from.parts, strict=True)
    return kind, [row for row in rows if row[1]]


def map_caption(
    axes: str, *, masked: bool, injected: bool, circled: Mapping[str, tuple[float, float]]
) -> str:
    lines = [f"{axes}; grey is masked" if masked else axes]
    if injected:
        lines.append("Green circles mark the injected signal")
    if places := ", ".join(f"{name} ({lon:.0f}°, {lat:.0f}°)" for name, (lon, lat) in circled.items()):
        lines.append(f"Circled: {places.replace('-', '−')}")
    return "\n".join(lines)


def thumbnail(low: float, high: float, *, masked: bool) -> str:
    return f"The map, from {low:.3g} (blue) to {high:.3g} (red)" + ("; grey is masked" if masked else "")


def sky_facts(sky: shw.Sky) -> str:
    frame = f"{turned_text(sky.turned, sky.axis)} from {sky.frame}" if sky.turned else sky.frame
    return f"Nside {sky.nside}, {frame}, {labels.observed(sky)} observed. {sky.credit}"


def value(number: float) -> str:
    if number.is_integer() and abs(number) < 1e9:
        return f"{number:,.0f}"
    return f"{number:.3f}" if 0.01 <= abs(number) < 1e4 else f"{number:.4g}"
