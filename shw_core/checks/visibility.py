"""What the mask hides from a test: whole scales, or an injected signal."""

import numpy as np
import xarray as xr

from ..families import Family
from ..findings import Finding, of_results
from ..findings.finding import other_note
from ..model.signals import DEFAULT_SIZES, Mark, Signal, Templates
from ..sky.sky import Sky
from ..sphere import grid, masks

_FINEST = 128


def _masked_share(sky: Sky, circle: Mark) -> float:
    nside = min(sky.nside, _FINEST)
    inside = ~masks.outside_disc(nside, *circle)
    inside[grid.base(nside).vec2pix(grid.vector(circle.lon, circle.lat)[None])] = True
    return 1 - float(np.mean(sky.mask.reshape(inside.size, -1)[inside]))


def check_signals(sky: Sky) -> list[Finding]:
    """Note each injected spot or string that is mostly masked. The other signals have no one place.

    Of the signal fnl, note what it lacks.
    """
    signals = sky.injection.signals if sky.injection else ()
    shares = [(kind, _masked_share(sky, marks[0])) for kind, marks in signals if kind in DEFAULT_SIZES]
    findings = [of_results.signal_hidden(kind, masked) for kind, masked in shares if masked > 0.5]
    if (drawn := sky.origin.drawn) and "fnl" in dict(signals):
        findings += Templates(Signal("fnl"), drawn.footprint, drawn.model).findings
    return findings


def check_coverage(sky: Sky, table: xr.Dataset, family: Family) -> list[Finding]:
    """Note the scales that the mask empties, from the counts in a table of the sky's statistics."""
    counts = table["count"] if "count" in table else table["value"].notnull()
    counts = counts.isel(statistic=0) if len(family.labels) > 1 else counts
    fewest = counts.min([dim for dim in counts.dims if dim != family.scale_dim]).values
    notes = family.notes(fewest, sky.footprint)
    return [other_note(note) if isinstance(note, str) else note for note in notes]
