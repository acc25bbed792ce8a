r"""Stopping a simulation as soon as its verdict is settled, in such a way that p stays valid.

As in Besag and Clifford (1991, Biometrika 78, 301), only a large p stops a run. It looks after
:math:`n_k` = 256, 512, 1024, … skies, and stops with that look's :math:`p_k` if

.. math:: p_k > c_k = 0.05 + 3.5 / \sqrt{n_k}

Otherwise it runs to its end. For any level α, take the first look with :math:`c_k \le \alpha`, or else the
end. An earlier stop reports more than α, and going on needs :math:`p_k \le c_k`. So the reported p is at most
α only if that one look's p is, which has a chance of at most α.

Near 0.05, p scatters between nulls by about :math:`1 / \sqrt{n}`, which is why the margin has that form. In
the rare case that p's own interval still reaches 0.05, the run goes on too. That leaves p exact for every α
below the last threshold, which is 0.1 for 10,000 skies.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace

from .base import limits
from .base.advice import Advice, Option
from .findings import Finding, of_runs
from .inference.comparison import LEVEL
from .request import Execution, Progress

FIRST_LOOK = 256  # skies: enough for a 99% envelope, and a whole number of batches
_MARGIN = 3.5
_WATCHED, _LONG = 2.0, 30.0  # seconds: until a run's pace is known, and left of one that is offered "auto"

_log = logging.getLogger("shw")


def looks(most: int) -> list[int]:
    """List the numbers of skies at which a run of `most` may stop. Each saves at least a third of it."""
    doubled = (FIRST_LOOK * 2**k for k in range(most.bit_length()))
    return [n for n in doubled if 3 * n <= 2 * most]


def is_settled(p: float, n: int) -> bool:
    return p > LEVEL + _MARGIN / math.sqrt(n)


def settle(
    most: int, p_with: Callable[[int], tuple[float, float]], tells: bool
) -> tuple[int | None, list[Finding]]:
    """Find the first look that settles a verdict, with a note of it; or None if it takes all `most` skies.

    `p_with` gives the p from so many skies, and the lower end of its interval. If it `tells`, each look that
    settles nothing is logged.
    """
    for n in looks(most):
        p, low = p_with(n)
        if is_settled(p, n) and low > LEVEL:
            return n, [of_runs.verdict_settled(n, most)]
        if tells:
            _log.warning("Provisional p = %.2g from %s skies, which is not settled yet.", p, f"{n:,}")
    return None, []


def offering_auto(execution: Execution) -> Execution:
    """Make an execution that says once, if its run is going to be long, that it could stop sooner."""
    first: list[tuple[float, int]] = []
    offered: list[bool] = []

    def watch(progress: Progress) -> None:
        first[:] = first or [(time.monotonic(), progress.skies)]
        seconds, skies = time.monotonic() - first[0][0], progress.skies - first[0][1]
        left = seconds * (progress.planned - progress.skies) / max(skies, 1)
        if not offered and seconds >= _WATCHED and left >= _LONG and looks(progress.planned):
            offered.append(True)
            sooner = " stops as soon as the verdict is settled, and reuses the skies that are done."
            _log.warning(Advice("Note: this run is a long one. ", Option("n", limits.AUTO), sooner))

    return execution if execution.watcher or not execution.progress else replace(execution, watcher=watch)
