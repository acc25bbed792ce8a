"""A recipe as a Python program, and as lines for a POSIX shell. Users' text is only ever a quoted value."""

import inspect
import json
import keyword
import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

import shw_core as shw

from ..texts import code as texts
from .recipe import Recipe
from .request.catalogue import installed
from .request.choice import Choice
from .request.sources import Options

_WIDTH = 88
_CLOUD = 'shw.load_sky("wmap").mask & ~shw.load_sky("wmap-masked").mask'
_MASK_FILE = "shw-no-cloud.npy"
_SIMPLE = (str, bool, int, float, type(None))


class _Name(str):
    """Python's own text, which is not to be quoted."""


def _plain(value: Any) -> Any:
    """In Python's own types, with lists for sequences."""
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
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(one)}" for key, one in value.items()) + "}"
    text = repr(value := _plain(value))
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{text}")'
    return f'"{text[1:-1]}"' if isinstance(value, str) and not {'"', "'"} & set(value) else text


def _call(start: str, *given: Any, named: Options | None = None) -> str:
    named = named or {}
    odd = {name: one for name, one in named.items() if not name.isidentifier() or keyword.iskeyword(name)}
    parts = [*map(_literal, given), *(f"{name}={_literal(named[name])}" for name in named if name not in odd)]
    parts += [f"**{_literal(odd)}"] * bool(odd)
    line = f"{start}({', '.join(parts)})"
    return line if len(line) <= _WIDTH else f"{start}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _is_installed(choice: Choice) -> bool:
    known = installed().choices.get(choice.name)
    return choice.kind.is_built_in() or (known is not None and known.kind is choice.kind)


def _whole_degrees(angles: tuple[float, ...]) -> bool:
    return len(angles) > 3 and list(angles) == list(range(len(angles)))


def _loading_lines(recipe: Recipe) -> list[str]:
    sky, of_sky, of_model, _ = recipe.loading
    if sky is None:
        return [f"sky, model = state.result.sky, state.result.model  # {texts.FROM_STATE}"]
    lines = [f"cloud = {_CLOUD}"] * recipe.hides_cloud
    of_sky = of_sky | ({"mask": _Name("~cloud"), "mask_ordering": "nested"} if recipe.hides_cloud else {})
    lines += [
        _call("sky = shw.load_sky", sky, named=of_sky),
        _call("model = shw.make_model", _Name("sky"), named=of_model),
    ]
    if signal := recipe.signal:
        shape = {name: one for name in ("position", "size") if (one := getattr(signal, name)) is not None}
        lines.append(_call("signal = shw.Signal", signal.kind, named=shape))
        lines.append(f"sky = shw.inject(sky, signal, {_literal(recipe.amplitude)}, model=model)")
    return lines


def python(recipe: Recipe) -> str:
    """It prints the answer and the selected case."""
    names = [one.name if _is_installed(one) else _Name(one.kind.__name__) for one in recipe.families]
    run: Options = {"family": names if recipe.joint else names[0]}
    if angles := recipe.angles:
        run["angles"] = _Name(f"range({len(angles)})") if _whole_degrees(angles) else list(angles)
    run |= {"n": recipe.n} | ({"seed": recipe.seed} if recipe.seed else {})
    for one in recipe.families:
        for name, value in one.options.items():
            taken = recipe.joint or name in inspect.signature(shw.analyse).parameters
            run[f"{one.name}.{name}" if taken else name] = value
    answer = "joint" if recipe.joint else "result"
    lines = [
        *_loading_lines(recipe),
        _call(f"{answer} = shw.analyse", _Name("sky"), _Name("model"), named=run),
    ]
    lines += [f"result = joint.families[{_literal(recipe.shown.name)}]"] * recipe.joint
    lines += [_call("case = result.table.sel", recipe.case), f"print({answer}.verdict)"]
    body = "\n".join([*lines, 'print(case["value"].item(), case["percentile"].item())'])
    return "import numpy as np\n" * ("np.array(" in body) + f"import shw_core as shw\n\n{body}\n"


def _word(value: Any) -> str:
    if isinstance(value := _plain(value), list):
        numbers = value and all(type(one) in (int, float) for one in value)
        return ",".join(map(_word, value)) if numbers else json.dumps(value)
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _flags(options: Options) -> list[str]:
    found = []
    for name, value in options.items():
        flag = "-n" if name == "n" else f"--{name.replace('_', '-')}"
        if name == "remove_dipole":
            found += [flag] * bool(value)
        else:
            word = _word(value)
            found += [f"{flag}={word}"] if word.startswith("-") else [flag, word]
    return found


def _test(recipe: Recipe, families: list[Choice], angles: tuple[float, ...]) -> str:
    sky, of_sky, of_model, _ = recipe.loading
    options = {"sky_seed" if name == "seed" else name: one for name, one in of_sky.items()} | of_model
    options |= {"mask": _MASK_FILE, "mask_ordering": "nested"} if recipe.hides_cloud else {}
    if signal := recipe.signal:
        options |= {"inject": signal.kind, "amplitude": recipe.amplitude}
        options |= {name: one for name in ("position", "size") if (one := getattr(signal, name)) is not None}
    options["family"] = ",".join(one.name for one in families)
    options |= {f"{one.name}.{name}": value for one in families for name, value in one.options.items()}
    if angles:
        options["angles"] = f"0:{len(angles)}:1" if _whole_degrees(angles) else angles
    return shlex.join(["shw", "test", str(sky), *_flags(options | {"n": recipe.n})])


def _is_simple(value: Any) -> bool:
    return all(map(_is_simple, value)) if isinstance(value, list) else isinstance(value, _SIMPLE)


def command(recipe: Recipe) -> str | None:
    """The last line gives the answer. None if the sky, a family or an option exists only in Python."""
    options = [_plain(value) for one in recipe.families for value in one.options.values()]
    if recipe.loading.sky is None or not (all(map(_is_installed, recipe.families)) and _is_simple(options)):
        return None
    saving = f'import numpy, shw_core as shw; numpy.save("{_MASK_FILE}", ~({_CLOUD}))'
    lines = [shlex.join(["python", "-c", saving])] * recipe.hides_cloud
    if "angle" in recipe.case:  # at many angles, a test prints only the most extreme cases
        lines.append(_test(recipe, [recipe.shown], (recipe.case["angle"],)))
    return "\n".join([*lines, _test(recipe, recipe.families, recipe.angles)]) + "\n"
