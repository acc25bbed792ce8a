import ast
import pickle
import re

import numpy as np
import pytest

import shw_core as shw
from shw_app.texts.advice import advice_html
from shw_cli.parser import parse
from shw_cli.terminal import with_flags
from shw_core.base import Advice, Option
from support import ROOT, gaussian_map

SOURCES = [ast.parse(path.read_text()) for path in (ROOT / "shw_core").rglob("*.py")]


def test_one_piece_of_advice_is_a_keyword_a_flag_and_a_control(tmp_path):
    np.save(path := tmp_path / "a --unit {b}.npy", gaussian_map(8))
    with pytest.raises(shw.ShwError) as raised:
        shw.load_sky(path)
    head, advice = "The pixel order of a --unit {b}.npy is unknown. Give ", raised.value.advice
    assert str(raised.value) == advice == head + "ordering='ring' or 'nested'."
    assert with_flags(advice) == head + "--ordering ring or nested."
    assert advice_html(advice) == head + "“Ordering” (under Your map) as ring or nested."


def test_advice_survives_the_trip_to_a_worker():
    error = pickle.loads(pickle.dumps(shw.ShwError("Try ", Option("nside", 8), ".")))
    assert with_flags(error.advice) == with_flags(Advice(error.advice)) == "Try --nside 8."


def test_no_flag_is_spelt_in_the_core():
    texts = [node.value for tree in SOURCES for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    assert [text for text in texts if re.search(r"--[a-z]", str(text))] == []


def test_every_option_in_the_cores_advice_is_a_flag():
    calls = [node for tree in SOURCES for node in ast.walk(tree) if isinstance(node, ast.Call)]
    named = {
        getattr(call.args[0], "value", "nside") for call in calls if getattr(call.func, "id", "") == "Option"
    }
    assert len(named) > 15
    flags = vars(parse(["test", "wmap"])) | vars(parse(["power", "--inject", "spot", "--amplitudes", "1"]))
    flags |= vars(parse(["simulate", "wmap", "-o", "null.nc"]))
    assert named - {"scale", "curve"} <= set(flags)  # those two pick from a result, in Python alone
