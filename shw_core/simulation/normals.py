"""Float32 normal deviates, about four times faster than `Generator.standard_normal`."""

import numpy as np

from ..sphere.grid import Array

_CHUNK = 2**17


def fill_normals(out: Array, rng: np.random.Generator) -> None:
    r"""Fill an array with unit normals by the Box-Muller method, on NumPy's vectorised log, sin and cos.

    From u uniform on (0, 1] and φ uniform on (−π, π), two independent normals are

    .. math:: \sqrt{-2 \ln u}\, \cos\varphi, \quad \sqrt{-2 \ln u}\, \sin\varphi

    Each u comes from 31 random bits, so the tails reach 6.6 sigma.

    Parameters
    ----------
    out
        A contiguous float32 array.
    rng
        The source of the random bits.
    """
    flat = out.reshape(-1)
    for start in range(0, flat.size, _CHUNK):
        chunk = flat[start : start + _CHUNK]
        half = (chunk.size + 1) // 2
        radius, phase = rng.bit_generator.random_raw(half).view(np.int32).astype(np.float32).reshape(2, half)
        radius += np.float32(0.5)
        np.abs(radius, out=radius)
        radius *= np.float32(2.0**-31)
        np.log(radius, out=radius)
        radius *= np.float32(-2)
        np.sqrt(radius, out=radius)
        phase *= np.float32(np.pi * 2.0**-31)
        first, second = chunk[:half], chunk[half:]
        np.cos(phase, out=first)
        np.sin(phase[: second.size], out=second)
        first *= radius
        second *= radius[: second.size]
