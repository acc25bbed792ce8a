"""The amplitude at which a power curve reaches 95%: what is known of it, and where to look next."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

WANTED = 0.95
NARROW = 0.1  # a straight line may be drawn across a step that is at most this share of its larger end


class Crossing(NamedTuple):
    """Where one curve first reaches 95%, on the way out from zero in the direction of one sign."""

    sign: int
    missed: float  # the last amplitude before that, or 0 if there is none
    reached: float  # the first amplitude with 95%, or NaN if there is none
    amplitude: float  # interpolated between the two, or NaN if they are too far apart for that


def _outward(curve: xr.DataArray, sign: int) -> Crossing:
    sizes = sign * curve["amplitude"].values
    missed, share_missed = 0.0, 0.0
    for size, share in sorted(zip(sizes[sizes > 0].tolist(), curve.values[sizes > 0].tolist(), strict=True)):
        if share >= WANTED:
            narrow = round(1 - abs(missed) / size, 9) <= NARROW
            between = float(np.interp(WANTED, [share_missed, share], [missed, sign * size]))
            return Crossing(sign, missed, sign * size, between if narrow else math.nan)
        missed, share_missed = sign * size, share
    return Crossing(sign, missed, math.nan, math.nan)


def crossings(curves: xr.Dataset) -> dict[str, list[Crossing]]:
    """Find each approach's crossings: one for each sign that the amplitudes have, the negative first."""
    signs = [sign for sign in (-1, 1) if (sign * curves["amplitude"].values > 0).any()]
    return {
        name: [_outward(curves["power"].sel(approach=name), sign) for sign in signs]
        for name in curves["approach"].values.tolist()
    }


def next_amplitudes(curves: xr.Dataset) -> list[float]:
    """Choose a round amplitude inside each step that holds a crossing and is not narrow, the widest first."""
    steps = {
        (at.missed, at.reached)
        for found in crossings(curves).values()
        for at in found
        if math.isnan(at.amplitude) and not math.isnan(at.reached)
    }
    # The geometric mean halves a step's width in logarithms. A step from zero has none.
    return [
        float(f"{reached * (math.sqrt(missed / reached) or 1 / 3):.2g}")
        for missed, reached in sorted(steps, key=lambda step: (step[0] / step[1], step[1]))
    ]


def crossing_table(curves: xr.Dataset) -> xr.Dataset:
    """Lay the crossings out by approach and sign, as `power` returns them."""
    found = crossings(curves)
    values = np.reshape(list(found.values()), (len(found), -1, len(Crossing._fields)))
    names = ("missed_95", "reached_95", "amplitude_95")
    return xr.Dataset(
        {name: (("approach", "sign"), values[..., at]) for at, name in enumerate(names, 1)},
        coords={"approach": list(found), "sign": values[0, :, 0].astype(int)},
    )


def as_given(curves: xr.Dataset) -> xr.Dataset:
    """Leave out the amplitudes that refining added."""
    return curves.isel(amplitude=~curves["added"].values) if "added" in curves else curves
