"""Named arrays that took long to simulate. They ship with a bundled sky, or are kept in the cache."""

import io
from collections.abc import Mapping
from functools import cache as remembered

import numpy as np

from ..files import shipped
from ..sphere import grid
from ..sphere.grid import Array
from . import cache


def file_name(sky: str) -> str:
    return f"limits_{sky}.npz"


@remembered
def _shipped(sky: str) -> dict[str, Array]:
    if not (path := shipped.path(file_name(sky))).is_file():
        return {}
    with np.load(path) as arrays:
        return {name: grid.frozen(arrays[name]) for name in arrays}


class Kept(dict[str, Array]):
    """Some arrays by name, which start as those that an earlier run left.

    Parameters
    ----------
    key
        A name for all that determines the arrays, or None if they may not be kept for another run.
    topic
        What they are, such as ``"fnl hat"``. It heads their names in a bundled sky's file.
    sky
        The bundled sky whose file has them, if any.
    """

    def __init__(self, key: str | None, topic: str, sky: str | None) -> None:
        self.topic, self._path = topic, key and cache.path_of(key)
        if self._path and (content := cache.read(self._path)):
            with np.load(io.BytesIO(content)) as arrays:
                self.update(arrays)
        for name, array in _shipped(sky).items() if sky else ():
            if name.startswith(f"{topic}: "):
                self[name.removeprefix(f"{topic}: ")] = array

    def add(self, arrays: Mapping[str, Array]) -> bool:
        """Keep some more arrays, and tell whether the cache took them."""
        self.update(arrays)
        if not self._path:
            return True
        np.savez(buffer := io.BytesIO(), **self)  # type: ignore[arg-type]
        return cache.write(self._path, buffer.getvalue(), "simulations")

    def for_shipping(self) -> dict[str, Array]:
        """Give the arrays under the names that they have in a bundled sky's file."""
        return {f"{self.topic}: {name}": array for name, array in self.items()}
