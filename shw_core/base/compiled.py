"""How shw's kernels are compiled. Only simulating imports this, so nothing else waits for numba.

Numba's cache watches only the file of the cached function, but a kernel also holds the helpers and constants
that it imports. The cache's files are named after the function, so its name is given a digest of those too.
"""

import ast
import contextlib
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

from .kernel_cache import KernelCache

RUN = 256  # float32 sums take at most this many terms before they move to float64, so that they do not drift


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a kernel with numba, and cache it on disk.

    The cache holds until the kernel's module changes, or any module that it imports from its own package or
    from shw.
    """
    path, name = Path(function.__code__.co_filename), function.__qualname__
    function.__qualname__ = f"{name}.{_digest(function.__module__)}"
    kernel = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        kernel._cache = files = KernelCache(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return kernel
    for old in Path(files.cache_path).glob(f"{path.stem}.{name}.*.nb[ic]"):
        if function.__qualname__ not in old.name:
            with contextlib.suppress(OSError):
                old.unlink()
    return kernel


# With njit, a helper would be compiled again for each constant that it is called with.
inner = register_jitable(error_model="numpy", forceinline=True, no_cfunc_wrapper=True)


@cache
def _digest(module: str) -> str:
    """Return a checksum of the source of a module, and of all it imports from its package or from shw."""
    followed = {name.partition(".")[0] for name in (module, __name__)}
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and name.partition(".")[0] in followed:
            sources[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]


def _file(module: str) -> Path | None:
    """Find a module's file on disk, so that the digest does not depend on which modules are loaded yet."""
    top, *parts = module.split(".")
    for folder in getattr(sys.modules.get(top), "__path__", ()):
        for path in (Path(folder, *parts, "__init__.py"), Path(folder, *parts).with_suffix(".py")):
            if path.is_file():
                return path
    loaded_from = getattr(sys.modules.get(module), "__file__", None) if not parts else None
    return Path(loaded_from) if loaded_from else None


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """Return a module's source, and the modules that its global names may come from."""
    if (path := _file(module)) is None or path.suffix != ".py":
        return b"", []
    source, package = path.read_bytes(), module if path.stem == "__init__" else module.rpartition(".")[0]
    return source, list(_imports(ast.parse(source), package))


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        yield from (whole if _file(whole := f"{base}.{alias.name}") else base for alias in node.names)
    elif not isinstance(node, ast.FunctionDef | ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child, package)
