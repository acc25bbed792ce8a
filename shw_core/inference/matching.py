"""Whether a stored null is of the steps, the model and the simulations that a test asks for."""

import json

import numpy as np
import xarray as xr

from ..model.model import Model
from ..simulation.job import source_of
from ..sphere import steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .null import model_of, steps_of


def mismatch(null: xr.Dataset, sky: Footprint) -> str | None:
    """Say why the null's skies did not go through the same steps as this sky, or give None if they did."""
    attrs = null.attrs
    if attrs["nside"] != sky.nside:
        return f"it is for Nside {attrs['nside']}, and the sky has Nside {sky.nside}"
    taken, stored = [step.record for step in sky.steps], steps_of(null)
    if stored is None:  # a null that kept no steps stands for any averaging
        stored = taken if all(step["step"] == "average" for step in taken) else []
    if [step | {"mask": None} for step in stored] != [step | {"mask": None} for step in taken]:
        return f"its skies were {steps.in_words(stored)}, and the sky was {steps.in_words(taken)}"
    if different := np.count_nonzero(null["mask"].values != sky.mask):
        return f"its mask differs from the sky's in {different:,} pixels"
    if attrs.get("frame", sky.frame) != sky.frame:
        return f"it is for the {attrs['frame']} frame, and the sky is in the {sky.frame}"
    if attrs["min_coverage"] != sky.min_coverage:
        return f"its minimum coverage is {attrs['min_coverage']:g}, and the sky's is {sky.min_coverage:g}"
    if (attrs["axis_lon"], attrs["axis_lat"]) != sky.axis:
        return f"its rotation axis is {attrs['axis_lon']:g},{attrs['axis_lat']:g}, which is not the sky's"
    if bool(attrs["remove_dipole"]) != sky.remove_dipole:
        return f"its skies {'had' if attrs['remove_dipole'] else 'did not have'} their dipole removed"
    if stored != taken:
        return f"its skies were {steps.in_words(taken)} under another mask than the sky's"
    return None


def holds_model(null: xr.Dataset, model: Model) -> bool:
    """Tell whether the null is of this spectrum, beam and noise, to within rounding on another machine."""
    stored = model_of(null)
    for name in ("fitted", "simulations", "noise_simulations"):
        if bool(getattr(stored, name)) != bool(getattr(model, name)):
            return False
    if stored.fitted:  # a fit is the same if it had the same map and noise, whichever release made it
        same_noise = stored.fitted_noise in ("", model.fitted_noise)
        return (
            same_noise
            and stored.noise.shape == model.noise.shape
            and stored.fitted_to in ("", model.fitted_to)
        )
    pairs = ((stored.spectrum, model.spectrum), (stored.beam, model.beam), (stored.noise, model.noise))
    if any(a.shape != b.shape for a, b in pairs):
        return False
    spectrum, beam, noise = (np.isclose(a, b, rtol=1e-6, atol=1e-30 * np.abs(b).max()) for a, b in pairs)
    # A null that kept no steps gave a partly observed pixel the noise of its masked parts too.
    noise_agrees = noise.mean() > 0.5 if steps_of(null) is None else noise.all()
    return bool(spectrum.all() and beam.all() and noise_agrees)


def stored_fingerprints(null: xr.Dataset) -> Array | None:
    """Get a null's fingerprints of the user's maps: each simulation with its noise, or each noise map."""
    if "fingerprint" in null:
        return null["fingerprint"].values[:, -1]
    return null["noise_fingerprint"].values if "noise_fingerprint" in null else None


def holds_maps(null: xr.Dataset, model: Model, footprint: Footprint) -> bool:
    """Read a model's simulations and noise maps, and tell whether they are those of the null.

    Their content is compared, so their names and folders do not matter.
    """
    stored, sizes = stored_fingerprints(null), json.loads(null.attrs["skies"])["set_sizes"]
    if stored is None:
        return True
    if any(size not in (None, getattr(model, name).size) for name, size in sizes.items()):
        return False
    if model.simulations and (model.simulations.size or 0) < len(stored):
        return False
    n = len(stored) if model.simulations else int(null.attrs["n_planned"])
    given = source_of(model, footprint, n).fingerprints()
    if given is None or given.shape != stored.shape:
        return False
    given, stored = (prints[prints[:, 0].argsort()] for prints in (given, stored))
    same_patterns = np.allclose(given[:, :-1], stored[:, :-1], rtol=0, atol=1e-9)
    return same_patterns and np.allclose(given[:, -1], stored[:, -1], rtol=1e-7, atol=0)
