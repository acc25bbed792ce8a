"""A flag that is given twice combines or is refused."""

import argparse

import pytest

from shw_cli import parser as parsing
from shw_cli.repeats import Once


@pytest.mark.parametrize(
    ("flags", "name", "value"),
    [
        ("--mask a --mask b --mask c", "mask", ["a", "b", "c"]),
        ("--mask a", "mask", "a"),
        ("--noise-simulations a* --noise-simulations b*", "noise_simulations", ["a*", "b*"]),
        ("--angles 0,30 --angles 45", "angles", [0, 30, 45]),
        ("--family hat --family minkowski --hat.min-energy 0.8", "family", "hat,minkowski"),
        ("--cut 20 --cut 20", "cut", 20),
        ("--no-mask-invert", "mask_invert", False),
    ],
)
def test_values_combine(flags, name, value):
    assert getattr(parsing.parse(["test", "wmap", *flags.split()]), name) == value


@pytest.mark.parametrize(
    "line",
    [
        "test wmap --cut 20 --cut 30",
        "test wmap --simulations a --simulations b",
        "test wmap --mask-invert --no-mask-invert",
        "test wmap --family hat --hat.min-energy 0.8 --hat.min-energy 0.7",
        "serve --port 5006 --port 5007",
        "fetch cobe --from a --from b",
    ],
)
def test_a_second_value_is_refused_by_its_flag(line, capsys):
    with pytest.raises(SystemExit, match="2"):
        parsing.parse(line.split())
    flag = next(word for word in line.split() if word.startswith("--") and word != "--family")
    assert f"{flag} is given twice" in capsys.readouterr().err


def test_no_flag_keeps_only_its_last_value(monkeypatch):
    actions, add = [], argparse._ActionsContainer._add_action
    monkeypatch.setattr(
        argparse._ActionsContainer, "_add_action", lambda self, new: actions.append(new) or add(self, new)
    )
    parsing.parse(["test", "wmap"])
    assert sum(isinstance(action, Once) for action in actions) > 100
    assert [action.dest for action in actions if type(action) is argparse._StoreAction] == []
