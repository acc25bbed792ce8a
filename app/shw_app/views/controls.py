"""The controls for the selected case, and for a running simulation."""

from collections.abc import Sequence
from typing import Any, ClassVar

import shw_core as shw
from shw_core.datasets.named import available
from shw_core.families.bispectrum.triples import triples
from shw_core.results.extremes import most_extreme

from ..families import abilities, labels_of
from ..live import fields
from ..session.request.keys import OWN, SELECTION
from ..session.request.selection import LABELS, as_sent, sent_labels
from ..session.request.settings import family_of, sample_on, source_of
from ..style import stencils, theme
from ..texts import controls as texts
from ..texts import labels, refusals, status
from ..texts.markup import Caption
from .base import StateLike, View

_MOST_BUTTONS, _MOST_FAMILIES, _MOST_LETTERS = 6, 9, 18


class Form(View):
    """A narrow column of controls."""

    def _build(self) -> Any:
        pane = self._pane("form", fields=[], asks=True)
        pane.param.update(width=250, sizing_mode=None)
        return pane


def _angle() -> fields.Field:
    named = [
        fields.option(angle, texts.orientation(name, angle))
        for name, (angle, *_) in theme.ORIENTATIONS.items()
    ]
    return fields.field("angle", "angle", texts.ANGLE, options=named)


def _one_of(
    name: str, caption: Caption, options: list[fields.Field], most: int = _MOST_BUTTONS
) -> fields.Field:
    """A control that picks one option: buttons if the options are few and short, or else a menu."""
    few = len(options) <= most and all(len(option["label"]) <= _MOST_LETTERS for option in options)
    return fields.field("choice" if few else "select", name, caption, options=options)


def _triples(family: shw.Family) -> fields.Field:
    """What a band's menu needs to keep the triple defined: the three menus' names, and the places allowed."""
    names = [sent_labels(dim, known)[0] for dim, known in labels_of(family).items() if dim != "statistic"]
    return {"together": names, "allowed": triples(family.nside).tolist()}


def _dimension(family: shw.Family, dim: str, known: list[Any]) -> fields.Field:
    name, values = sent_labels(dim, known)
    caption = Caption(labels.dimension(family, dim), labels.dimension_tip(family, dim))
    words = [labels.long(family, dim, label) for label in known]
    if dim == "m" and abilities(family).cells:
        pictured = [
            fields.option(m, Caption(text, texts.stencil_tip(m)), picture=stencils.picture(m))
            for m, text in zip(known, words, strict=True)
        ]
        return fields.field("choice", name, caption, options=pictured)
    if dim == "threshold" and abilities(family).floods:
        return fields.field(
            "slider", name, caption, options=list(map(fields.option, values, map(Caption, words)))
        )
    if dim != "statistic" and abilities(family).triples:
        return fields.select(name, caption, dict(zip(values, words, strict=True))) | _triples(family)
    if dim != "statistic":
        return fields.select(name, caption, dict(zip(values, words, strict=True)))
    tips = (labels.explanation(family, label) or None for label in known)
    return _one_of(name, caption, list(map(fields.option, values, map(Caption, words, tips))))


class Controls(Form):
    """The controls for the sky, the family, the angle and each of the family's dimensions.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    offline
        Whether to leave out the controls that need a running Python, which are the sky and the family.
    parameters
        The controls to show, in their order, as in ``["angle", "j", "m", "statistic"]``. Each is ``"sky"``,
        ``"family"``, ``"angle"`` or a dimension of a family, which is shown while that family is. The default
        is all of them.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches: ClassVar[tuple[str, ...]] = ("scene", "result", "sky", "own", "family", "catalogue")

    def __init__(
        self,
        state: StateLike = None,
        *,
        height: int | None = None,
        offline: bool = False,
        parameters: Sequence[str] | None = None,
        **params: Any,
    ) -> None:
        self._offline, self._chosen = offline, None if parameters is None else list(parameters)
        self._last: dict[str, shw.Family] = {}  # while the next scene is prepared, its labels stay
        super().__init__(state, height=height, **params)

    def _build(self) -> Any:
        known = [*([] if self._offline else ["sky", "family"]), *SELECTION]
        for choice in self.state.catalogue.choices.values() if self._chosen else ():
            known += labels_of(family) if (family := sample_on(choice, source_of(self.state))) else ()
        if unknown := [name for name in self._chosen or () if name not in known]:
            raise refusals.no_control(unknown, dict.fromkeys(known))
        return super()._build()

    def _sky(self) -> list[fields.Field]:
        state = self.state
        named = {key: sky.title for key, sky in available().items()}
        if state.own:
            named[OWN] = texts.own_sky(state.own.sky.name, named=bool(state.own.sky.model))
        names = {key: named.get(key, key) for key in state.param.sky.objects}
        return [fields.select("sky", texts.SKY, names)]

    def _family(self) -> list[fields.Field]:
        options = [
            fields.option(name, Caption(labels.title(choice.kind), labels.summary(choice.kind) or None))
            for name, choice in self.state.catalogue.choices.items()
        ]
        return [_one_of("family", texts.FAMILY, options, _MOST_FAMILIES)]

    def _selection(self) -> list[fields.Field]:
        """The angle, a control for each of the family's dimensions, and its statistic last."""
        family = self._last.get(self.state.family) or family_of(self.state)
        if family is None:
            return []
        known = labels_of(family)
        statistic, *others = known
        dims = others if abilities(family).triples else [*others, statistic]  # it has but one statistic
        controls = [_dimension(family, dim, known[dim]) for dim in dims]
        return [_angle(), *controls] if family.turns else controls

    def _case(self) -> list[fields.Field]:
        result = self.state.result
        extreme = as_sent(result.family, most_extreme(result)) if result else None
        jump = fields.button(texts.MOST_EXTREME, sets=extreme, disabled=not extreme)
        return [*self._selection(), jump]

    def _fields(self) -> list[fields.Field]:
        every = self._case() if self._offline else [*self._sky(), *self._family(), *self._case()]
        if self._chosen is None:
            return every
        named = {field["name"].removeprefix(LABELS): field for field in every if "name" in field}
        return [named[name] for name in self._chosen if name in named]

    def _draw(self, changed: set[str]) -> None:
        if (scene := self.state.scene) is not None:
            self._last[scene.family.name] = scene.family
        self.layout.show(fields=self._fields(), selects=True)


class Status(Form):
    """Which null is in use, or how far its simulation has come."""

    watches = ("scene", "result", "progress", "ahead", "problem")

    def _draw(self, changed: set[str]) -> None:
        state, lines, buttons = self.state, [], []
        if state.progress is not None:
            lines.append(status.simulating(state.progress, state.n_skies, state.ahead))
            if state.result and state.result.n_simulations < state.n_skies and not state.families:
                lines.append(status.provisional(state.result))
            buttons.append(fields.button(status.CANCEL, "cancel"))
        elif state.problem:
            lines.append(status.stopped(state.problem))
            if state.scene:
                buttons.append(fields.button(status.RETRY, "retry"))
        if state.result:
            lines.append(status.envelopes(state.result, state.scene.model))
        self.layout.show(fields=[*buttons, fields.html("".join(lines), "shw-status")], asks=False)
