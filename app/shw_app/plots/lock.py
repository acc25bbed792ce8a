"""The lock held while drawing. HoloViews keeps all options in one table, which is not safe across threads."""

import threading

DRAWING = threading.RLock()
