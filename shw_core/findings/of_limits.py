"""Findings about the signal fnl, and about limits on a signal."""

from ..base.advice import Option
from .finding import Sentence, note

_COSMOLOGIES = {"lcdm": "Planck 2018's ΛCDM", "scdm": "standard CDM"}


@note
def transfers_borrowed(cosmology: str, departure: float) -> Sentence:
    return (
        f"f_NL is computed with the transfer functions of {_COSMOLOGIES[cosmology]}, from whose spectrum the "
        f"model's differs by about {departure:.0%}. That difference is taken to be primordial."
    )


@note
def fnl_stops(lmax: int, share: float) -> Sentence:
    return (
        f"The simulated skies carry f_NL up to l = {lmax}. Finer scales, which hold {share:.0%} of the "
        "sky's variance in these pixels, stay Gaussian."
    )


@note
def fnl_lacks_trispectrum() -> Sentence:
    return (
        "The simulated skies have the bispectrum of f_NL, but not its whole trispectrum. So what a kurtosis, "
        "or another statistic that is even in the temperature, sees of it is approximate."
    )


@note
def quadratic_on_grid(nside: int) -> Sentence:
    return (
        f"The quadratic term is squared on the map's own grid, and Nside {nside} is too coarse for its "
        "finest waves. If the sky had such a term before it was put in pixels, f comes out too near 0."
    )


@note
def family_blind(family: str, signal: str, signed: bool) -> Sentence:
    why = (
        "any shift of its statistics in proportion to the amplitude is lost in their scatter"
        if signed
        else "it misses it in many skies even at the largest amplitude that is simulated"
    )
    return f"The family {family} is blind to the signal {signal}, and gives no limit: {why}."


@note
def interval_open(family: str, level: int, reach: float) -> Sentence:
    return (
        f"The {level}% interval of the family {family} does not close within the amplitudes that were "
        f"simulated, which reach {reach:.4g} and can go no further. An open end is given as none."
    )


@note
def estimate_outside_belt(family: str, level: int, reach: float) -> Sentence:
    return (
        f"The family {family} has no {level}% interval: no amplitude up to {reach:.4g} makes skies like this "
        "map. It may hold another signal."
    )


@note
def few_skies_in_belt(skies: int, enough: int) -> Sentence:
    return (
        f"The intervals rest on {skies:,} skies, so their ends are rough. For {enough:,} or more, give a "
        "larger ",
        Option("n"),
        " or more simulations.",
    )


@note
def map_fails_test(family: str, p: float) -> Sentence:
    return (
        f"The map fails the test of the family {family}, with p = {p:.2g}. An interval assumes that the "
        "named signal is the only departure from the model, and does not show that it is the cause."
    )
