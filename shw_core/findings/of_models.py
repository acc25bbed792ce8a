"""Findings about a model: its spectrum, beam, noise and simulations."""

from ..base.advice import Option, option_for
from .finding import Sentence, no_verdict, note, warning, warning_of_defect, warning_of_misreading


@note
def strongest_column_used(file: str, role: str, columns: str, column: int) -> Sentence:
    taken = f"{file} has columns {columns} beside l. Column {column} is used, as the others are fainter (see "
    return taken, option_for(role, "column"), ")."


@note
def spectrum_kind_assumed(file: str) -> Sentence:
    taken = f"{file} has the layout of CAMB's arrays, so it is taken as D_l (see "
    return taken, Option("spectrum_kind"), ")."


@note
def spectrum_unit_assumed(file: str) -> Sentence:
    return f"No unit is stated in {file}; it is taken as µK² (see ", Option("spectrum_unit"), ")."


@note
def negative_power_clipped(file: str, count: int, first_ell: float) -> Sentence:
    return f"Negative power in {file} is clipped to 0: {count:,} of its values, from l = {first_ell:g}."


@note
def spectrum_interpolated(file: str) -> Sentence:
    return f"Some l are missing from {file}; D_l is interpolated, and flat below the first."


@note
def beam_unused() -> Sentence:
    return "A fitted spectrum already holds the beam, so the beam given is not used."


@note
def noise_converted(file: str, kind: str) -> Sentence:
    return f"The noise in {file} is read as {kind}, and turned into a standard deviation."


@note
def noise_level_fitted(sigma0: float, error: float) -> Sentence:
    fitted = f"The noise is σ₀/√hits, with σ₀ = {sigma0:.4g} ± {error:.2g} µK fitted to the map (see "
    return fitted, Option("noise_sigma0"), ")."


@warning_of_misreading
def noise_inverted(kind: str) -> Sentence:
    seen = (
        f"The map is quietest where its noise, taken as {kind}, is largest. A weight may have been taken for "
        "a noise level, or the reverse: see "
    )
    return seen, Option("noise_kind"), " and ", Option("noise_frame"), "."


@warning_of_misreading
def pixels_doubted(stated: str, likely: str) -> Sentence:
    seen = f"The pixels are said to be {stated}, but their finest differences are like those of {likely} "
    return seen, "ones. Try ", Option("pixels", likely), "."


@note
def simulations_rescaled(role: str, unit: str, data_unit: str) -> Sentence:
    data = f"in {data_unit}" if data_unit else "are taken as µK"
    return f"The {role} are in {unit} and the data {data}; both are tested in µK."


@note
def simulations_averaged(role: str, nside: int) -> Sentence:
    return f"The {role} have Nside {nside}, and are averaged down, as the data are taken to have been."


@note
def simulations_turned(role: str, frame: str, to: str) -> Sentence:
    return (
        f"The {role} are {frame}, and are turned into the data's {to} frame. The data took no such step, so "
        "do not trust a result that rests on the finest scale alone."
    )


@warning_of_misreading
def simulations_antenna(role: str, file: str, data_antenna: bool) -> Sentence:
    antenna, other = ("the data", f"the {role}") if data_antenna else (f"the {role}", "the data")
    differ = (
        f"By the header of {file}, {antenna} are in antenna (Rayleigh-Jeans) temperature and {other} are "
        "not. Antenna and thermodynamic units differ by a factor that depends on the frequency, so convert "
        "one of them. If a header is wrong, give "
    )
    return differ, Option("simulations_unit"), "."


@warning_of_defect
def simulations_dipole(file: str) -> Sentence:
    seen = f"A dipole dominates the large scales of the simulations, such as {file}. Try "
    return seen, Option("remove_dipole", True), ", which takes it from them and from the data."


@warning_of_defect
def simulations_filled(role: str, file: str, value: float, share: float) -> Sentence:
    seen = (
        f"One value fills a region of the {role}: in {file}, {100 * share:.2g}% of the pixels that the data "
        f"use are exactly {value:.6g}. Leave that region out of the data too, with "
    )
    return seen, Option("mask"), " or ", Option("cut"), "."


@warning_of_defect
def simulations_upgraded(role: str, file: str, nside: int) -> Sentence:
    seen = f"The {role}, such as {file}, were upgraded from Nside {nside}, and their finest scales are "
    return seen, "empty. Try ", Option("nside", nside), "."


@warning
def simulations_share_detail(role: str, correlation: float) -> Sentence:
    return (
        f"The {role} share their finest structure, with a correlation of {correlation:.2f}, as when one "
        "noise map or one sky went into all of them. They then vary too little, unless the data hold it too."
    )


@no_verdict
def simulations_share_sky(skies: int, simulations: int) -> Sentence:
    shared = "one sky" if skies == 1 else f"about {skies} skies"
    return (
        f"The {simulations:,} simulations share {shared} on large scales, which the data do not hold. They "
        "cannot show how skies vary, so any other sky would fail. Give each simulation a sky of its own."
    )


@note
def noise_paired(skies: list[str], noise_maps: list[str], by_number: bool = True) -> Sentence:
    pairs = ", and ".join(f"{sky} takes {noise}" for sky, noise in zip(skies, noise_maps, strict=True))
    how = "by number" if by_number else "by position, since the two sets' names share no numbers"
    return f"Noise is paired with the skies {how}: {pairs}."


@note
def noise_reused(noise_maps: int, skies: int) -> Sentence:
    serve = "1 noise map serves" if noise_maps == 1 else f"{noise_maps:,} noise maps serve"
    return (
        f"{serve} {skies:,} skies in turn, so the skies are not independent. Where noise dominates, p is "
        "only as sure as that many skies make it: its error is larger than is quoted, and it means little "
        f"below {1 / (noise_maps + 1):.2g}."
    )


@warning
def few_noise_maps(count: int, needed: int) -> Sentence:
    return (
        f"{count} noise {'map' if count == 1 else 'maps'} cannot show how noise varies, so noise alone may "
        f"fail this test. Give at least {needed}, and better 100."
    )


@note
def fewer_skies(nside: int, skies: int, usual: int) -> Sentence:
    why = f"Each sky is drawn at Nside {nside} and then averaged, which is slow, so there are "
    return why, f"{skies:,} and not the usual {usual:,} (see ", Option("n"), ")."
