"""Numba's cache of compiled kernels, made safe against damaged files and a full disk.

Numba has no public way to change its cache, so this subclasses it. A test holds it to each version of numba.
"""

import hashlib
import logging
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class _SealedFiles(IndexDataCacheFile):
    """The files of one kernel. Whatever is damaged counts as missing, and so is written again."""

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        try:
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() != checksum:  # altered machine code would be run as it is
                return None
            stored_key, data = pickle.loads(content)
        except Exception:  # unpickling damaged bytes can raise anything
            return None
        return data if stored_key == key else None  # a new index may name an old file

    def _load_index(self) -> dict[Any, str]:
        try:
            index = dict(super()._load_index())
            names = {self._data_name(number + 1) for number in range(len(index))}
            return index if set(index.values()) == names else {}
        except Exception:
            return {}


class KernelCache(FunctionCache):
    """The cache of one kernel. Its failure costs only the time to compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _warn_once(error.strerror)


@cache
def _warn_once(cause: str) -> None:
    logging.getLogger("shw").warning(
        "Cannot cache the compiled kernels (%s), so each run compiles them again. The result is not "
        "affected. NUMBA_CACHE_DIR chooses another folder for them.",
        cause,
    )
