"""Every public name has a NumPy-style docstring and real types, and the examples in docstrings run."""

import doctest
import importlib
import inspect
import pkgutil
import re
from typing import Any

import numpy as np
import pytest

import shw_app
import shw_core as shw

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (shw, shw_app)
    for name in package.__all__
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)} | {
    f"{kind.__name__}.{name}": getattr(kind, name)
    for kind, names in (
        (shw.Sky, ("coefficients", "to_healpy", "save", "plot")),
        (shw.Coefficients, ("copy", "orthonormal", "to_xarray", "plot")),
        (shw.Family, ("measure", "picture")),
        (shw_app.State, ("wait", "cancel", "close")),
    )
    for name in names
}
EXAMPLES = {
    found.name: found
    for package in (shw, shw_app)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    for found in doctest.DocTestFinder().find(importlib.import_module(module.name))
    if found.examples
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_lists_its_parameters(name):
    text = inspect.getdoc(FUNCTIONS[name])
    section = text.partition("Parameters\n----------\n")[2].split("\n\nReturns\n")[0]
    listed = {word for line in re.findall(r"^[*a-z].*", section, re.M) for word in re.findall(r"\w+", line)}
    assert set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"} <= listed


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "Family.picture"])
def test_a_public_function_says_what_type_it_returns(name):
    assert inspect.signature(FUNCTIONS[name]).return_annotation not in (Any, inspect.Signature.empty)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_in_a_docstring_runs(name, tmp_path, monkeypatch, own_families):
    monkeypatch.chdir(tmp_path)
    EXAMPLES[name].globs = {"__name__": "__main__", "shw": shw, "shw_app": shw_app, "np": np}
    assert doctest.DocTestRunner().run(EXAMPLES[name]).failed == 0
