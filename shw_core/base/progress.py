"""How far a long task has come. Loops count their items, and whoever started the task may listen."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from tqdm import tqdm

Item = TypeVar("Item")
Listener = Callable[[float], Any]  # is told each further share of the work, and may stop it by raising

_SHOWN_AFTER = 2.0  # seconds
_NOTEBOOKS = ("ipykernel", "marimo")  # their streams are no terminals, but can draw a line again
_local = threading.local()


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Listen to the work that this thread does inside the block."""
    before, _local.listener = getattr(_local, "listener", None), listener
    try:
        yield
    finally:
        _local.listener = before


@contextmanager
def share(size: float) -> Iterator[None]:
    """Count the ``with`` block as the fraction `size` of the work.

    Whatever part of that fraction the block does not report itself is reported when it ends.
    """
    outer, told = getattr(_local, "listener", None), 0.0
    if outer is None:
        yield
        return

    def tell(more: float) -> None:
        nonlocal told
        more = min(more, 1 - told)
        told += more
        outer(size * more)

    with listening(tell):
        yield
    tell(1)


def counted(items: Sequence[Item]) -> Iterator[Item]:
    """Yield the items, reporting each as an equal share of the work. Loops inside this one must not count."""
    listener = getattr(_local, "listener", None)
    for item in items:
        yield item
        if listener:
            listener(1 / len(items))


def bar(**options: Any) -> "tqdm":
    """Make a progress bar on standard error from tqdm's options. In a log it is a plain line now and then."""
    from tqdm import tqdm

    from .log_bar import LogBar

    if sys.stderr is None:  # it was closed before Python started
        return tqdm(**options | {"disable": True})
    in_notebook = any(kind.__module__.startswith(_NOTEBOOKS) for kind in type(sys.stderr).__mro__)
    return tqdm(**options) if in_notebook or getattr(sys.stderr, "isatty", bool)() else LogBar(**options)


@contextmanager
def shown(title: str, wanted: bool = True) -> Iterator[None]:
    """Show a progress bar on standard error, if the ``with`` block runs for more than two seconds."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"
    if not wanted:  # whoever listens already goes on hearing
        yield
        return
    with (
        bar(desc=title, total=1.0001, bar_format=layout, delay=_SHOWN_AFTER, leave=False) as drawn,
        listening(drawn.update),
        share(1),
    ):
        yield
