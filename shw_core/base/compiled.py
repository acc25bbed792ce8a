"""How shw's kernels are compiled. Only simulating imports this, so nothing else waits for numba.

Numba's cache watches only the file of the cached function: after editing a file that a kernel inlines
(lanes, the Haar stencils), touch the kernel's own.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

RUN = 256  # float32 sums take at most this many terms before they move to float64, so that they do not drift


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(nogil=True, error_model="numpy")(function)


# With njit, a helper would be compiled again for each constant that it is called with.
inner = register_jitable(error_model="numpy", forceinline=True, no_cfunc_wrapper=True)
