"""What keeps the app's folders to their jobs, beyond the imports that the linter holds."""

import re

from shw_app.live import library
from support import ROOT

APP = ROOT / "app" / "shw_app"
SCRIPTS = sorted(APP.rglob("*.js"))


def test_the_page_is_sent_every_script_after_those_that_it_imports():
    sent, code = [], library.code()
    for path, defined in re.findall(r"\$modules\['(.+?)'\]( =)?", code):
        assert (path in sent) != bool(defined), path
        if defined:
            sent.append(path)
    everything = {"#shared", *(script.relative_to(APP).as_posix() for script in SCRIPTS)}
    assert {*sent, "live/scripts/loader.js", "plots/notebook.js"} == everything
    assert re.findall(r"^(?:import|export) \S+", code, re.M) == ["export default"], (
        "a form that is not linked"
    )


def test_the_scripts_are_checked_against_the_constants_that_python_shares():
    declared, shared = (APP / "live/scripts/shared.d.ts").read_text(), library.shared()
    assert re.findall(r"^export const (\w+)", declared, re.M) == list(shared)
    assert set(re.findall(r"^  ([A-Z]+):", declared, re.M)) <= set(shared["THEME"])


def test_the_insides_of_panel_and_bokeh_are_used_in_one_script():
    insides = re.compile(r"\.Bokeh|Bokeh\.\w|PyViz|syncable|canvas_view|on_event|_send_msg")
    users = [path.name for path in (*APP.rglob("*.py"), *SCRIPTS) if insides.search(path.read_text())]
    assert users == ["internals.js"]
