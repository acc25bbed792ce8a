"""What a caller is told when the app cannot do as asked."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Any

from shw_core.base import Advice, Option, ShwError

OTHER_SKIES = "Its null was given, and is not of the skies that the other families measured."
_MOST_PARTS = 6  # of a link, that a notice names


def unknown_parameters(names: Iterable[str]) -> TypeError:
    return TypeError(f"State has no parameter {', '.join(sorted(names))}.")


def model_without_sky() -> ShwError:
    return ShwError("A model goes with a Sky: State(load_sky(...), model).")


def file_not_loaded(name: str) -> ShwError:
    return ShwError(f"To show a file, load it first: State(load_sky({name!r})).")


def family_failed(names: Sequence[str], error: BaseException) -> ShwError:
    which = f"The family {names[0]}" if len(names) == 1 else f"One of the families {', '.join(names)}"
    return ShwError(f"{which} failed: {textwrap.shorten(f'{type(error).__name__}: {error}', 300)}")


def too_fine(nside: int) -> ShwError:
    return ShwError(f"The views show up to Nside {nside}: load the sky with ", Option("nside", nside), ".")


def cannot_listen(address: str, port: int, why: str | None) -> ShwError:
    return ShwError(f"Cannot listen on {address}:{port} ({why}). Try another ", Option("port"), ".")


def no_angle_curve(name: str) -> ShwError:
    return _no_orientation(name, "angle curve")


def no_false_alarms(name: str) -> ShwError:
    return _no_orientation(name, "curve of false alarms")


def _no_orientation(name: str, what: str) -> ShwError:
    return ShwError(f"The family {name} has no orientation, and so no {what}. Try spectra().")


def no_room(dim: str, room: int) -> ShwError:
    return ShwError(
        f"The spectra have room for {f'one {dim}' if room == 1 else f'one to {room} different {dim}s'}. "
        "The heat map shows them all."
    )


def no_set_test() -> ShwError:
    return ShwError("These maps have no test as a set, and so no figure of it. The notes say why.")


def no_angles() -> ShwError:
    return ShwError(
        "The paper's Figure 3 follows a turn about one axis, and this result is of a set of orientations. "
        "Try angle_curve()."
    )


def not_haar(number: int, name: str) -> ShwError:
    return ShwError(
        f"The paper's Figure {number} shows Haar statistics, and this result has the family {name}."
    )


def no_profile(name: str) -> ShwError:
    return ShwError(f"The family {name} is not isotropic wavelets, so it has no profile.")


def no_curve(name: str, along: str | None, dims: Sequence[str]) -> ShwError:
    if not dims:
        return ShwError(f"The family {name} has no scale, and so no curve along one. Try spectra().")
    return ShwError(
        f"The family {name} has no curve along {along}: give along={' or '.join(map(repr, dims))}."
    )


def no_picture(name: str, statistic: Any, *, has_coefficients: bool) -> ShwError:
    remedy = " Try coefficients()." if has_coefficients else ""
    return ShwError(f"The family {name} has no picture of {statistic}.{remedy}")


def no_kind_of_picture(name: str, drawn: Any) -> ShwError:
    what = type(drawn).__name__ + (f" of shape {drawn.shape}" if hasattr(drawn, "shape") else "")
    return ShwError(f"A picture is a NESTED map or a HoloViews object, and the family {name} gave {what}.")


def no_axes() -> ShwError:
    return ShwError(
        "The page shows only maps and figures with axes. For this one, use result.plot.picture()."
    )


def no_variances(name: str) -> ShwError:
    return ShwError(f'The family {name} measures no "variance", so there is none to show.')


def no_spectrum() -> ShwError:
    return ShwError("The null is of your own simulations, so it has no spectrum or noise to show.")


def no_sky(given: object) -> ShwError:
    source = repr(str(given)) if isinstance(given, PurePath) else "values, ordering=…"
    return ShwError(
        f"A view takes a sky's name, a Sky, a Result or a State, not {type(given).__name__}. Load a map "
        f"first: load_sky({source})."
    )


def no_control(unknown: Iterable[str], known: Iterable[str]) -> ShwError:
    return ShwError(f"There is no control for {', '.join(map(repr, unknown))}. There are {', '.join(known)}.")


def tab_taken(title: str) -> ShwError:
    return ShwError(f"The dashboard has a tab {title!r} already. Give yours another title.")


def no_dimension(dim: str, dims: Iterable[Any]) -> ShwError:
    return ShwError(f"These statistics have no {dim}: they have {', '.join(map(str, dims))}.")


def no_label(dim: str, label: Any, known: Sequence[Any]) -> ShwError:
    return ShwError(f"There is no {dim} {label!r}; there are {textwrap.shorten(str(known), 120)}.")


def no_panel(name: str) -> str:
    return f"This link asks to enlarge “{name[:30]}”, and its tab has no such panel."


def unusable_link(
    parts: Sequence[str], sky: str | None = None, with_sky: Sequence[str] = (), reasons: Sequence[str] = ()
) -> str:
    """The notice of the `parts` of a link that were refused.

    `sky` is the refused sky, if there is one, and `with_sky` are the settings of its model.
    """
    more = f", and {len(parts) - _MOST_PARTS} more" if len(parts) > _MOST_PARTS else ""
    named = ", ".join(parts[:_MOST_PARTS]) + more
    notice = f"Parts of this link cannot be used, so the defaults stand in for: {named}."
    if with_sky:
        notice += f" The settings of that sky were not applied to this one: {', '.join(with_sky)}."
    if sky in ("own", "cobe"):
        notice += " Upload or download that sky under Your map."
    elif sky in ("wmap-ilc", "planck"):
        notice += f" To add that sky, run “shw fetch {sky}” in a terminal."
    return Advice(notice, *(Advice(" ", reason) for reason in reasons))


def set_of_orientations(view: str) -> ShwError:
    return ShwError(
        f"{view} shows turns about one axis, and this result is of a set of orientations. Show it with "
        "AnyWayUp, or draw it with result.plot."
    )
