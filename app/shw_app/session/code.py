"""A request as a Python program, and as lines for a POSIX shell. Users' text is only ever a quoted value."""

import inspect
import json
import keyword
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import shw_core as shw
from shw_core.families import BUILT_IN
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from shw_core.request import Request, Sampling

from ..families import Case
from ..texts import code as texts
from .request.catalogue import installed
from .request.choice import Choice
from .request.settings import choice_of, signal_of
from .state import State

Options = dict[str, Any]

_WIDTH = 88
_SIMPLE = (str, bool, int, float, type(None))
_FILES = ("source", "mask", "noise", "spectrum", "beam", "simulations", "noise_simulations")


class Shown(NamedTuple):
    """The request whose result a page shows, and the family and the case that are selected in it.

    The request's `family` is a `Choice`, or a list of them for a joint test.
    """

    request: Request
    family: Choice
    case: Case

    @property
    def choices(self) -> list[Choice]:
        wanted: Any = self.request.family
        return wanted if self.is_joint else [wanted]

    @property
    def is_joint(self) -> bool:
        return isinstance(self.request.family, list)

    @property
    def loading(self) -> tuple[Options, Options] | None:
        """The keywords of `load_sky` and of `make_model`; or None for a sky that was made in Python."""
        sky, model = self.request.sky, self.request.model
        if not (isinstance(sky, SkyRequest) and isinstance(model, ModelRequest)):
            return None
        if isinstance(sky.map.source, shw.Sky):
            return None
        of_sky, of_model = (
            {
                name: _without_folder(value) if name in _FILES else value
                for name, value in part.given().items()
            }
            for part in (sky, model)
        )
        return of_sky, of_model


def _without_folder(given: Any) -> Any:
    """Strip the folder from an absolute path, so that visitors are not told where the server's files lie."""
    if not (isinstance(given, str | Path) and Path(given).is_absolute()):
        return given
    name = Path(given).name  # it must not pass for a flag, a number, a named sky or a home folder
    return name if name[:1].isalpha() and "." in name else f"./{name}"


def shown_by(state: State) -> Shown | None:
    """The request that reproduces a page's answer, or None while that answer is not final."""
    if state.result is None or state.progress is not None:
        return None
    if state.family in state.families and state.joint is None:
        return None
    joint = state.family in state.families and state.family in state.joint.families
    results = state.joint.families if joint else {state.family: state.result}
    settings, choices = state.work.settings, [choice_of(state, name) for name in results]
    if joint:  # the core leaves these out too, and says why
        left_out = (choice_of(state, name) for name in state.joint.left_out if name in BUILT_IN)
        choices += [choice for choice in left_out if not (choice.options or choice in state.work.given)]
    sampling, of_sky = Sampling(state.result.n_simulations, seed=settings.seed or None), settings.sky_request
    if turning := next((result for result in results.values() if result.family.turns), None):
        average = turning.average is not None and settings.is_tilted  # about the pole it comes by itself
        sampling = replace(sampling, angles=turning.table["angle"].values.tolist(), average=average)
    if not (turning and settings.is_tilted):
        of_sky = of_sky.changed(axis=None)
    family: Any = choices if joint else choices[0]
    signal = signal_of(state) if state.amplitude else None
    request = Request(
        of_sky, settings.model_request(state.result.sky), family, {}, sampling, signal, state.amplitude
    )
    return Shown(request, choice_of(state, state.family), state.case)


class _Name(str):
    """Python source, such as a variable's name, which `_literal` does not quote."""


def _plain(value: Any) -> Any:
    """A value in Python's own types, with lists for sequences."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _literal(value: Any) -> str:
    if isinstance(value, _Name):
        return value
    if isinstance(value, np.ndarray):
        return f"np.array({_literal(value.tolist())})"
    if isinstance(value, list | tuple):
        items = ", ".join(map(_literal, value))
        if isinstance(value, list):
            return f"[{items}]"
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(entry)}" for key, entry in value.items()) + "}"
    text = repr(value := _plain(value))
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{text}")'
    return f'"{text[1:-1]}"' if isinstance(value, str) and not {'"', "'"} & set(value) else text


def _call(start: str, *given: Any, named: Options | None = None) -> str:
    named = named or {}
    odd = {name: value for name, value in named.items() if not name.isidentifier() or keyword.iskeyword(name)}
    parts = [*map(_literal, given), *(f"{name}={_literal(named[name])}" for name in named if name not in odd)]
    if odd:
        parts.append(f"**{_literal(odd)}")
    line = f"{start}({', '.join(parts)})"
    return line if len(line) <= _WIDTH else f"{start}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _is_installed(choice: Choice) -> bool:
    known = installed().choices.get(choice.name)
    return choice.kind.is_built_in() or (known is not None and known.kind is choice.kind)


def _whole_degrees(angles: Any) -> bool:
    return len(angles) > 3 and list(angles) == list(range(len(angles)))


def _given(value: Any, *names: str) -> Options:
    return {name: part for name in names if (part := getattr(value, name)) is not None and part is not False}


def _loading_lines(shown: Shown) -> list[str]:
    if shown.loading is None:
        return [f"sky, model = state.result.sky, state.result.model  # {texts.FROM_STATE}"]
    of_sky, of_model = shown.loading
    lines = [
        _call("sky = shw.load_sky", of_sky.pop("source"), named=of_sky),
        _call("model = shw.make_model", _Name("sky"), named=of_model),
    ]
    if signal := shown.request.signal:
        lines.append(_call("signal = shw.Signal", signal.kind, named=_given(signal, "position", "size")))
        lines.append(f"sky = shw.inject(sky, signal, {_literal(shown.request.amplitude)}, model=model)")
    return lines


def python(shown: Shown) -> str:
    """A program that prints the answer and the selected case."""
    names = [
        choice.name if _is_installed(choice) else _Name(choice.kind.__name__) for choice in shown.choices
    ]
    run: Options = {"family": names if shown.is_joint else names[0]}
    run |= _given(shown.request.sampling, "angles", "n", "seed", "average")
    if _whole_degrees(run.get("angles", ())):
        run["angles"] = _Name(f"range({len(run['angles'])})")
    for choice in shown.choices:
        for name, value in choice.options.items():
            taken = shown.is_joint or name in inspect.signature(shw.analyse).parameters
            run[f"{choice.name}.{name}" if taken else name] = value
    answer = "joint" if shown.is_joint else "result"
    lines = [
        *_loading_lines(shown),
        _call(f"{answer} = shw.analyse", _Name("sky"), _Name("model"), named=run),
    ]
    if shown.is_joint:
        lines.append(f"result = joint.families[{_literal(shown.family.name)}]")
    lines += [_call("case = result.table.sel", shown.case), f"print({answer}.verdict)"]
    body = "\n".join([*lines, 'print(case["value"].item(), case["percentile"].item())'])
    imports = "import numpy as np\n" if "np.array(" in body else ""
    return f"{imports}import shw_core as shw\n\n{body}\n"


def _word(value: Any) -> str:
    if isinstance(value := _plain(value), list):
        numbers = value and all(type(entry) in (int, float) for entry in value)
        return ",".join(map(_word, value)) if numbers else json.dumps(value)
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _flags(options: Options) -> Iterator[str]:
    for name, value in options.items():
        flag = "-n" if name == "n" else f"--{name.replace('_', '-')}"
        if name in ("remove_dipole", "average"):
            yield from [flag] if value else []
        else:
            word = _word(value)
            yield from [f"{flag}={word}"] if word.startswith("-") else [flag, word]


def _test(shown: Shown, choices: list[Choice], sampling: Sampling) -> str:
    assert shown.loading
    of_sky, of_model = shown.loading
    options = {"sky_seed" if name == "seed" else name: value for name, value in of_sky.items()} | of_model
    if signal := shown.request.signal:
        options |= {"inject": signal.kind, "amplitude": shown.request.amplitude}
        options |= _given(signal, "position", "size")
    options["family"] = ",".join(choice.name for choice in choices)
    options |= {
        f"{choice.name}.{name}": value for choice in choices for name, value in choice.options.items()
    }
    options |= _given(sampling, "angles", "n", "seed", "average")
    if _whole_degrees(options.get("angles", ())):
        options["angles"] = f"0:{len(options['angles'])}:1"
    return shlex.join(["shw", "test", str(options.pop("source")), *_flags(options)])


def _is_simple(value: Any) -> bool:
    return all(map(_is_simple, value)) if isinstance(value, list) else isinstance(value, _SIMPLE)


def command(shown: Shown) -> str | None:
    """Shell commands, of which the last gives the answer.

    There are none if the sky, a family or an option exists only in Python.
    """
    options = [_plain(value) for choice in shown.choices for value in choice.options.values()]
    if shown.loading is None or not (all(map(_is_installed, shown.choices)) and _is_simple(options)):
        return None
    sampling, lines = shown.request.sampling, []
    if "angle" in shown.case:  # at many angles, a test prints only the most extreme cases
        lines.append(
            _test(shown, [shown.family], replace(sampling, angles=[shown.case["angle"]], average=False))
        )
    return "\n".join([*lines, _test(shown, shown.choices, sampling)]) + "\n"
