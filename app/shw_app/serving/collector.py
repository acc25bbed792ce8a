"""Python's garbage collector, tuned for a process that is shw's own. A user's script or kernel is left alone.

The libraries hold a great many objects that never die, and each full collection walks through them all.
`collect_rarely` takes a tenth off a command's time, and `skip_what_is_loaded` cuts a server's pauses from
170 ms to 1 ms.
"""

import atexit
import gc
from functools import cache

_YOUNG_OBJECTS = 50_000


@cache
def collect_rarely() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # the collections at exit would free only what is about to go anyway


@cache
def skip_what_is_loaded() -> None:
    """Exempt every existing object from collection. Call this before the first visitor's state exists.

    Bokeh collects whenever a tab closes, and every other visitor waits meanwhile.
    """
    gc.freeze()
