"""The controls that change the model."""

from typing import Any

from ..families import abilities
from ..live import widgets
from ..live.mirror import link_of
from ..session.background.tasks import PREPARING
from ..session.request import idle
from ..session.request.choice import SimpleOption
from ..session.request.keys import MODEL, OWN
from ..session.request.settings import choice_of, defaults_for, family_of, simple_options
from ..texts import model as texts
from .base import View
from .controls import Status

_OF_THE_MAP = ("cut", "remove_dipole", "min_coverage", "axis_lon", "axis_lat", "min_energy")
_OF_THE_SKIES = ("spectrum", "beam", "noise", "n_skies")


class ModelEditor(View):
    """The controls for the mask, the axis, the model, the family's options and the number of skies.

    A change simulates the null again, in the background. A setting that does nothing says why.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("family", "catalogue", "options", "scene", "problem", "sky", "own", *MODEL)

    def _build(self) -> Any:
        self._fields = {name: self._field(name) for name in MODEL}
        self._options: dict[tuple[str, type], widgets.Field] = {}
        self._masks_of: Any = None  # the settings whose masks were last compared
        self._idle_masks: dict[str, str] = {}
        self._head, self.status = self._pane("text", html=""), Status(self.state)
        self._new_sky = widgets.button(texts.NEW_SKY, self._draw_another_sky)
        self._column = widgets.column()
        self._reset = widgets.button(texts.RESET, self._reset_all)
        return widgets.form(
            link_of(self.state), self._head, self._column, self.status.layout, width=250, sizing_mode=None
        )

    def _field(self, name: str) -> widgets.Field:
        state, caption = self.state, texts.CAPTIONS[name]
        if name == "spectrum":
            return widgets.Menu(state, name, caption, texts.SPECTRA)
        if name == "remove_dipole":
            return widgets.Tick(state, name, caption)
        return widgets.Number(state, name, caption, texts.UNCHANGED if state.param[name].allow_None else "")

    def _option(self, key: str, option: SimpleOption) -> widgets.Field:
        """The field of a family's option, which is one entry of the State's `options`."""
        state, (family, _, name) = self.state, key.rpartition(".")
        caption = texts.option(state.catalogue.choices[family].kind, name, option.help)
        held = {bool: "flag", int: "whole", float: "number"}[option.kind]
        entry = widgets.Entry(**{held: choice_of(state, family).simple[name].value})

        def take(event: Any) -> None:
            if event.new != choice_of(state, family).simple[name].value:
                state.options = state.options | {key: event.new}

        entry.param.watch(take, held)
        if option.kind is bool:
            return widgets.Tick(entry, held, caption)
        entry.param[held].allow_None = option.value is None
        return widgets.Number(entry, held, caption)

    def _of_the_family(self) -> list[widgets.Field]:
        state, fields = self.state, []
        now = choice_of(state, state.family).simple
        for key, option in simple_options(state.catalogue.choices[state.family]).items():
            if (current := now.get(key.rpartition(".")[2])) and current.kind is option.kind:
                if (key, option.kind) not in self._options:
                    self._options[key, option.kind] = self._option(key, option)
                fields.append(field := self._options[key, option.kind])
                if option.kind is not bool:
                    field.owner.param[field.key].bounds = (-current.largest, current.largest)
                setattr(field.owner, field.key, current.value)
        return fields

    def _reset_all(self) -> None:
        self.state.param.update(defaults_for(self.state, self.state.sky), options={})
        for field in (*self._fields.values(), *self._options.values()):
            field.show()

    def _draw_another_sky(self) -> None:
        self.state.param.update(
            sky="gaussian", simulated_like=None, sky_seed=(self.state.sky_seed + 1) % 2**31
        )

    def _needless(self, *, simulations: bool) -> set[str]:
        """The settings that this sky and family have no use for. One is shown only if it was changed."""
        state = self.state
        own_sky, usual = state.own if state.sky == OWN else None, defaults_for(state, state.sky)
        needless = idle.of_family(state)
        if not (
            abilities(family_of(state)).cells or usual["min_coverage"] < 1 or (own_sky and own_sky.sky.steps)
        ):
            needless.add("min_coverage")
        if simulations:  # only a function has as many skies as it is asked for
            needless |= {"spectrum", "noise", *(["n_skies"] if own_sky and own_sky.count else [])}
        return {name for name in needless if getattr(state, name) == usual[name]}

    def _draw(self, changed: set[str]) -> None:
        state, fields = self.state, self._fields
        simulations = bool(state.sky == OWN and state.own.model.simulations and state.spectrum == OWN)
        self._head.show(html=texts.OF_SIMULATIONS if simulations else texts.INTRODUCTION)
        if changed & {"sky", "own"}:
            for field in fields.values():
                field.show()
        fits = not state.catalogue.choices[state.family].kind.needs_spectrum or state.spectrum == "fit"
        fields["spectrum"].offer(
            {name: text for name, text in texts.SPECTRA.items() if fits or name != "fit"}
        )
        needless = self._needless(simulations=simulations)
        for name, field in fields.items():
            field.layout.visible = name not in needless
        self._new_sky.visible = not simulations
        shown = [*map(fields.get, _OF_THE_MAP), *self._of_the_family(), *map(fields.get, _OF_THE_SKIES)]
        parts = [*(field.layout for field in shown if field), self._reset, self._new_sky]
        if parts != list(self._column):
            self._column.objects = parts
        self._compare_masks()
        self._say_what_is_idle()

    def _compare_masks(self) -> None:
        work, has_cells = self.state.work, abilities(family_of(self.state)).cells
        settings, opened = work.settings, work.opened
        if (asked := (settings.source, settings.of_sky, has_cells)) == self._masks_of:
            return
        self._masks_of, self._idle_masks = opened and asked, {}

        def compared(reasons: dict[str, str]) -> None:
            if asked == self._masks_of:
                self._idle_masks = reasons
                self._say_what_is_idle()

        if opened and settings.of_sky:  # if the sky cannot be read without a setting, then that is not idle
            work.tasks.start(
                PREPARING,
                lambda _: idle.of_mask(settings, opened[0], has_cells=has_cells),
                compared,
                lambda _: compared({}),
            )

    def _say_what_is_idle(self) -> None:
        opened = self.state.work.opened
        reasons = idle.of_model(self.state, opened and opened[1]) | self._idle_masks
        if opened and opened[1].simulations and self.state.beam is not None:
            reasons["beam"] = texts.BEAM_OF_SIGNALS
        for name, field in self._fields.items():
            field.note(reasons.get(name, ""))
