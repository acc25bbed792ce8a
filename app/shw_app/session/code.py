"""A request as a Python program, and as lines for a POSIX shell. Users' text is only ever a quoted value."""

import inspect
import json
import keyword
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import shw_core as shw
from shw_core.families import BUILT_IN
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from shw_core.request import Request, Sampling

from ..families import Case, abilities
from ..plots import cases
from ..texts import code as texts
from . import file_names
from .background.limits import Found
from .request.catalogue import installed
from .request.choice import Choice
from .request.settings import choice_of, signal_of
from .state import State

Options = dict[str, Any]

_WIDTH = 88
_SIMPLE = (str, bool, int, float, type(None))


class Shown(NamedTuple):
    """The request whose result a page shows, and the family and the case that are selected in it.

    The request's `family` is a `Choice`, or a list of them for a joint test. `paper` has the angles of the
    page's second test, if it has one. With `holds_null`, that test takes them from the first one's null.
    """

    request: Request
    family: Choice
    case: Case
    paper: list[float] | None
    holds_null: bool

    @property
    def choices(self) -> list[Choice]:
        wanted: Any = self.request.family
        return wanted if self.is_joint else [wanted]

    @property
    def is_joint(self) -> bool:
        return isinstance(self.request.family, list)

    @property
    def _given(self) -> Options:
        sky, model = self.request.sky, self.request.model
        assert isinstance(sky, SkyRequest)
        return sky.given() | (model.given() if isinstance(model, ModelRequest) else {})

    @property
    def loading(self) -> tuple[Options, Options] | None:
        """The keywords of `load_sky` and of `make_model`; or None for a sky that was made in Python."""
        if isinstance(self._given["source"], shw.Sky) or not isinstance(self.request.model, ModelRequest):
            return None
        of_sky = file_names.without_folders(self._given)
        of_model = {name: of_sky.pop(name) for name in self.request.model.given()}
        return of_sky, of_model

    @property
    def files_apart(self) -> dict[str, str]:
        """The files that the code looks for in a folder of their own, by their keyword."""
        return file_names.set_apart(self._given)

    @property
    def options(self) -> Options:
        """The whole request, under the names of the command line's options. None is one that is not given."""
        request, signal = self.request, self.request.signal
        options = dict.fromkeys(SkyRequest().keywords() | ModelRequest().keywords())
        options |= file_names.without_folders(self._given)
        options = {"sky_seed" if name == "seed" else name: value for name, value in options.items()}
        options |= _given(request, "simulated_like")
        options |= {"inject": signal and signal.kind, "amplitude": request.amplitude if signal else None}
        options |= {name: signal and getattr(signal, name) for name in ("position", "size")}
        options["family"] = ",".join(choice.name for choice in self.choices)
        for choice in self.choices:
            options |= {f"{choice.name}.{name}": value for name, value in choice.options.items()}
        options |= {name: getattr(request.sampling, name) for name in ("angles", "n", "seed", "average")}
        options |= _given(request.sampling, "orientations")
        if _whole_degrees(angles := options["angles"] or ()):
            options["angles"] = f"0:{len(angles)}:1"
        return options | {"average": request.sampling.average or None}

    def at(self, angles: list[float]) -> "Shown":
        """The test of the selected family alone, at some angles."""
        sampling = replace(self.request.sampling, angles=angles, average=False)
        family: Any = self.family
        return self._replace(request=replace(self.request, family=family, sampling=sampling))

    def any_way_up(self, count: int) -> "Shown":
        """The test of the selected family alone, over an even sample of all orientations."""
        request = self.at([]).request
        assert isinstance(request.sky, SkyRequest)
        sampling = replace(request.sampling, angles=None, orientations=count, average=True)
        request = replace(request, sky=request.sky.changed(axis=None), sampling=sampling)
        return self._replace(request=request, case=cases.without(self.case, "angle"), paper=None)


def shown_by(state: State) -> Shown | None:
    """The request that reproduces a page's answer, or None while that answer is not final."""
    if state.result is None or state.progress is not None or state.work.lags:
        return None
    return None if state.family in state.families and state.joint is None else shown_so_far(state)


def shown_so_far(state: State) -> Shown:
    """The request of the result that a state has now, which may be a draft from some of its skies."""
    joint = state.family in state.families and state.joint and state.family in state.joint.families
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
    request = replace(request, simulated_like=settings.simulated_like)
    choice = choice_of(state, state.family)
    paper = cases.paper_angles(state.result) if abilities(state.result.family).cells else None
    paper = None if paper == sampling.angles else paper
    return Shown(request, choice, state.case, paper, choice in state.work.given)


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


def _loading_lines(shown: Shown, made: str = "state.result") -> list[str]:
    if shown.loading is None:
        return [f"sky, model = {made}.sky, {made}.model  # {texts.FROM_STATE}"]
    of_sky, of_model = shown.loading
    lines = [
        *(f"# {texts.own_folder(role)}" for role in shown.files_apart),
        _call("sky = shw.load_sky", of_sky.pop("source"), named=of_sky),
        _call("model = shw.make_model", _Name("sky"), named=of_model),
    ]
    if (seed := shown.request.simulated_like) is not None:
        lines.append(f"sky = shw.simulated_like(sky, model, seed={seed})")
    if signal := shown.request.signal:
        lines.append(_call("signal = shw.Signal", signal.kind, named=_given(signal, "position", "size")))
        lines.append(f"sky = shw.inject(sky, signal, {_literal(shown.request.amplitude)}, model=model)")
    return lines


def _keywords(shown: Shown) -> Options:
    """The families, their options and the sampling, as `analyse` and `limit` take them."""
    names = [
        choice.name if _is_installed(choice) else _Name(choice.kind.__name__) for choice in shown.choices
    ]
    run: Options = {"family": names if shown.is_joint else names[0]}
    run |= _given(shown.request.sampling, "angles", "orientations", "n", "seed", "average")
    if _whole_degrees(run.get("angles", ())):
        run["angles"] = _Name(f"range({len(run['angles'])})")
    for choice in shown.choices:
        for name, value in choice.options.items():
            taken = shown.is_joint or name in inspect.signature(shw.analyse).parameters
            run[f"{choice.name}.{name}" if taken else name] = value
    return run


def _analysis(variable: str, shown: Shown) -> str:
    return _call(f"{variable} = shw.analyse", _Name("sky"), _Name("model"), named=_keywords(shown))


def _paper_lines(shown: Shown) -> list[str]:
    if shown.paper is None:
        return []
    if shown.holds_null:
        test = _call("paper = shw.compare", _Name("sky"), _Name("result.null"), shown.paper)
    else:
        test = _analysis("paper", shown.at(shown.paper))
    return ["", f"# {texts.PAPER}", test, "print(paper.verdict)"]


def _program(lines: list[str]) -> str:
    body = "\n".join(lines)
    imports = "import numpy as np\n" if "np.array(" in body else ""
    return f"{imports}import shw_core as shw\n\n{body}\n"


def python(shown: Shown) -> str:
    """A program that prints the answer, the selected case, and any verdict at the paper's angles."""
    answer = "joint" if shown.is_joint else "result"
    lines = [*_loading_lines(shown), _analysis(answer, shown)]
    if shown.is_joint:
        lines.append(f"result = joint.families[{_literal(shown.family.name)}]")
    lines += [_call("case = result.table.sel", shown.case), f"print({answer}.verdict)"]
    return _program([*lines, 'print(case["value"].item(), case["percentile"].item())', *_paper_lines(shown)])


def python_any_way_up(shown: Shown) -> str:
    """A program that prints the answer over a sample of orientations, and that of the average."""
    lines = [*_loading_lines(shown), _analysis("result", shown), "print(result)"]
    return _program([*lines, "print(result.average.verdict)"])


def word(value: Any) -> str:
    """A value as the command line spells it."""
    if isinstance(value := _plain(value), list):
        numbers = value and all(type(entry) in (int, float) for entry in value)
        return ",".join(map(word, value)) if numbers else json.dumps(value)
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _flags(options: Options) -> Iterator[str]:
    for name, value in options.items():
        flag = "-n" if name == "n" else f"--{name.replace('_', '-')}"
        if name in ("remove_dipole", "average"):
            yield from [flag] if value else []
        elif name == "mask_invert":
            yield flag if value else "--no-mask-invert"
        else:
            for text in map(word, file_names.each_of(value) if name in file_names.REPEATABLE else [value]):
                yield from [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _test(shown: Shown, name: str = "test", **more: Any) -> str:
    options = {key: value for key, value in (shown.options | more).items() if value is not None}
    return shlex.join(["shw", name, str(options.pop("source")), *_flags(options)])


def is_simple(value: Any) -> bool:
    """Whether the command line can spell a value."""
    value = _plain(value)
    return all(map(is_simple, value)) if isinstance(value, list) else isinstance(value, _SIMPLE)


def _has_command(shown: Shown) -> bool:
    options = [value for choice in shown.choices for value in choice.options.values()]
    return shown.loading is not None and all(map(_is_installed, shown.choices)) and is_simple(options)


def commands(shown: Shown) -> list[str]:
    """Shell commands for the selected angle, for the paper's angles, and last for the answer.

    There are none if the sky, a family or an option exists only in Python.
    """
    if not _has_command(shown):
        return []
    # At many angles, a test prints only the most extreme cases.
    selected = [shown.case["angle"]] if "angle" in shown.case else None
    return [*(_test(shown.at(angles)) for angles in (selected, shown.paper) if angles), _test(shown)]


def command(shown: Shown) -> str | None:
    """The commands as a script, or None if there are none."""
    return "".join(f"{line}\n" for line in commands(shown)) or None


def _of_limit(found: Found) -> Shown:
    settings, choices, _, injected, amplitude = found.question
    families: Any = list(choices)
    of_sky, of_model = settings.sky_request.changed(axis=None), settings.model_request(found.result.sky)
    request = Request(
        of_sky, of_model, families, {}, Sampling(seed=settings.seed or None), injected, amplitude
    )
    return Shown(replace(request, simulated_like=settings.simulated_like), choices[0], {}, None, False)


def python_limit(found: Found) -> str:
    """A program that prints the limits."""
    shown, signal = _of_limit(found), found.question.signal
    sought = _Name(_call("shw.Signal", signal.kind, named=_given(signal, "size")))
    named = {"model": _Name("model"), **_keywords(shown)}
    limit = _call("found = shw.limit", _Name("sky"), sought if signal.size else signal.kind, named=named)
    return _program([*_loading_lines(shown, "state.limits.found.result"), limit, "print(found)"])


def command_limit(found: Found) -> str | None:
    """The command that prints the limits, if there is one.

    The command line seeks a signal where it injects one of that kind, and the page seeks it anywhere.
    """
    shown, (_, _, signal, injected, _) = _of_limit(found), found.question
    if not _has_command(shown) or (injected and injected.kind == signal.kind and injected != signal):
        return None
    return _test(shown, "limit", signal=signal.kind, **_given(signal, "size")) + "\n"
