"""How the work stands."""

from html import escape

import shw_core as shw
from shw_core.inference.comparison import LEVEL
from shw_core.sequential import is_settled

from .advice import advice_html
from .markup import Caption, progress

CANCEL = Caption("Cancel")
RETRY = Caption("Simulate again")
CANCELLED = "The simulation was cancelled."
BUSY = "The server is busy with other visitors' work. Try again in a minute."
FAULT = "Something went wrong in shw itself. The server's log says what."
FAULT_LOGGED = "A dashboard task failed"
UNDRAWN = (
    "This view is not drawn, because its scripts are missing or may not run here. "
    "Open the notebook in JupyterLab, restart the kernel and run all cells."
)


def queued(ahead: int) -> str:
    return f"Waiting for the server, behind {ahead} other {'run' if ahead == 1 else 'runs'}…"


def waiting(problem: str, ahead: int, *, has_scene: bool) -> str:
    """Why there is no scene or no result."""
    doing = "Measuring the simulated skies…" if has_scene else "Preparing the sky…"
    return advice_html(problem or (queued(ahead) if ahead else doing))


def simulating(done: int, total: int, ahead: int) -> str:
    if ahead:
        return f"{queued(ahead)}<br>"
    doing = f"Simulating: {done:,} of {total:,}" if done else "Starting the simulation…"
    return progress(doing, "Skies simulated", done, total)


def provisional(result: shw.Result) -> str:
    """The p from the skies so far, and whether more of them could change the verdict."""
    lowest = min(test.global_p for test in (result, result.average) if test)
    settled = is_settled(lowest, result.n_simulations) and result.global_p_interval[0] > LEVEL
    outlook = (
        "The verdict is settled: more skies only sharpen p." if settled else "More skies will sharpen it."
    )
    return f"Provisional p = {result.global_p:.2g}. {outlook}<br>"


def stopped(problem: str) -> str:
    return f"<b>{advice_html(problem)}</b><br>"


def envelopes(result: shw.Result, model: shw.Model) -> str:
    what = "simulations" if model.simulations else "simulated skies"
    source = f"{result.n_simulations:,} {what}: {escape(model.description)}"
    return f'<span class="faint">Envelopes from {source}.</span>'


def timed_out(seconds: float) -> str:
    return f"The work did not finish within {seconds:g} seconds."
