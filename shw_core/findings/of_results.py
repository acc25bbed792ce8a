"""Findings about a test: its statistics, its null, and how the map differs from that null."""

from ..base.advice import Advice, Option
from .finding import Sentence, no_verdict, note, warning, warning_of_defect, warning_of_misreading

_OWN_SIMULATIONS = Advice("test against simulations of your own (", Option("simulations"), ")")
_UNIT_FACTORS = {"mK": "10⁶", "K": "10¹²", "dimensionless": "(2.7255 × 10⁶)²"}


@note
def family_left_out(family: str, reason: str) -> Sentence:
    return f"The family {family} is left out. ", reason


@note
def few_cells(scales: list[int], needed: int, min_coverage: float) -> Sentence:
    empty = (
        f"The mask leaves fewer than {needed} cells at j = {', '.join(map(str, scales))} at some or all "
        "angles, so those statistics are undefined and left out. If the mask has small holes, "
    )
    return empty, Option("min_coverage", min_coverage / 2), " keeps partly observed cells."


@note
def few_coefficients(scales: list[str], needed: int) -> Sentence:
    empty = f"The mask leaves fewer than {needed} coefficients at {', '.join(scales)}, so those statistics "
    return empty, "are undefined and left out. A lower ", Option("min_energy"), " keeps more of them."


@note
def few_pixels(scales: list[str]) -> Sentence:
    empty = (
        f"At {', '.join(scales)} too few pixels lie clear of the mask, so some or all of those statistics "
        "are undefined and left out. Finer "
    )
    return empty, Option("scales"), ", or a mask with fewer holes, keep more."


@note
def anomaly_undefined(statistic: str) -> Sentence:
    lack = {
        "s_half": "hardly any pairs of pixels at some angle beyond 60°",
        "parity": "hardly any pairs of pixels at some angle",
        "north_variance": "no sky north of the ecliptic that is clear of its edge",
        "asymmetry": "too few 8° discs to fit a dipole to",
    }
    return f"The mask leaves {lack[statistic]}, so {statistic} is undefined and left out."


@note
def patch_too_small(observed: float, needed: float) -> Sentence:
    return (
        f"The anomalies are of the largest scales, and need {needed:.0%} of the sky. The mask leaves "
        f"{observed:.1%}, so they are undefined."
    )


@note
def signal_hidden(kind: str, masked: float) -> Sentence:
    share = "All" if masked == 1 else f"{masked:.0%}"
    return f"The tests see little of the injected {kind}. {share} of the circle round it lies under the mask."


@note
def few_skies(skies: int, needed: int) -> Sentence:
    return f"{skies} skies cannot fix a 99% envelope; that takes at least {needed}."


@note
def statistics_selected(selection: dict[str, list[str | float]]) -> Sentence:
    chosen = "; ".join(f"{dim} = {', '.join(map(str, labels))}" for dim, labels in selection.items())
    return (
        f"Only some statistics were tested ({chosen}). The global p allows for those alone, and not for "
        "choosing them after a look at the sky."
    )


@note
def run_stopped_early(skies: int, planned: int) -> Sentence:
    return f"The null holds the first {skies:,} of the {planned:,} skies that were asked for."


@note
def undefined_in_null(count: int) -> Sentence:
    return f"{count:,} of the map's statistics are undefined in some simulated sky, and so are left out."


@note
def smallest_p(simulations: int) -> Sentence:
    return f"With {simulations:,} simulations, p cannot be below {1 / (simulations + 1):.2g}."


@note
def null_without_steps() -> Sentence:
    return (
        "The null is of an older format, whose skies were not averaged down as this map was. That can fail a "
        "Gaussian map at its finest scale: simulate the null again."
    )


@note
def noise_maps_not_compared() -> Sentence:
    return (
        "The null is of an older format, which kept no record of its noise maps. They cannot be compared "
        "with those given: if any has changed, simulate the null again."
    )


@note
def fitted_to_another_map() -> Sentence:
    return "The null's spectrum was fitted to another map, and suits this one only if the two are alike."


def _galaxy(latitude: float, strength: float) -> Advice:
    seen = (
        f"The Galaxy is the likeliest cause: within {latitude:.0f}° of its plane the map is {strength:.2g} "
        "times as strong as elsewhere. Leave it out with a wider "
    )
    return Advice(seen, Option("cut"), " or with ", Option("mask"), ".")


@note
def galaxy_suspected(latitude: float, strength: float) -> Sentence:
    return _galaxy(latitude, strength)


@note
def even_noise_assumed() -> Sentence:
    others = (
        "The null's noise is even over the sky. Uneven noise, foregrounds and point sources also fail this "
        "test: give a noise map with "
    )
    return others, Option("noise"), ", and a mask, before calling it a discovery."


@note
def far_from_gaussian(outside_99: int, statistics: int) -> Sentence:
    return (
        f"Hot and cold differ in this map, as they do in no Gaussian one, and {outside_99:,} of its "
        f"{statistics:,} statistics are outside 99%."
    )


@note
def joint_few_skies(skies: int, families: int, needed: int) -> Sentence:
    return (
        f"With {skies:,} skies, one family of {families} cannot alone bring the joint p below about "
        f"{families / (skies + 1):.2g}. To reach 5% takes {needed} skies."
    )


@no_verdict
def family_changed(family: str) -> Sentence:
    return f"The family {family} gives other values than it did when the null was made. Simulate again."


@warning
def family_sees_mean(family: str, mean: float) -> Sentence:
    seen = f"The family {family} answers to the map's mean, {mean:.3g}, and drawn skies have none. Try "
    return seen, Option("remove_dipole", True), "."


def _misfit(ratios: list[float], scales: list[str]) -> str:
    """Say how far off the null is. `ratios` are the map's variance over the null's, at those `scales`."""
    pairs = zip(ratios, scales, strict=True)
    listed = ", ".join(f"{ratio:.3g} at {scale}" if scale else f"{ratio:.3g}" for ratio, scale in pairs)
    return f"The null does not fit the map: the map's variance over the null's is {listed}. "


@warning_of_defect
def variance_of_another_map(ratios: list[float], scales: list[str]) -> Sentence:
    return _misfit(ratios, scales), "It was fitted to another map. Make a null for this one."


@warning
def variance_from_galaxy(
    ratios: list[float], scales: list[str], latitude: float, strength: float
) -> Sentence:
    return _misfit(ratios, scales), _galaxy(latitude, strength)


@warning
def variance_unlike_fit(ratios: list[float], scales: list[str], map_unknown: bool) -> Sentence:
    return (
        _misfit(ratios, scales),
        "It may have been fitted to another map. " if map_unknown else "",
        "Check the ordering, mask and noise, and look for a filter, a dipole, foregrounds or bright sources.",
    )


@warning_of_misreading
def variance_unlike_simulations(ratios: list[float], scales: list[str], unit: str | None) -> Sentence:
    if unit:
        factor = (
            f"That is a factor of {_UNIT_FACTORS[unit]}, so the simulations are probably in another unit "
        )
        remedy = factor, "than the data. See ", Option("unit"), " and ", Option("simulations_unit")
    else:
        check = "Check that the simulations have the data's ", "unit, beam, noise and pixels, and see "
        remedy = *check, Option("simulations_column"), " and ", Option("noise_simulations")
    return _misfit(ratios, scales), *remedy, "."


@warning_of_misreading
def variance_unlike_model(
    ratios: list[float], scales: list[str], mistake: str, factor: float, unit: str | None, can_fit: bool
) -> Sentence:
    """`mistake` is the likeliest cause, as `checks.variance` names it, and `factor` the typical ratio."""
    of_map, of_spectrum, kind = Option("unit"), Option("spectrum_unit"), Option("spectrum_kind")
    per_ell = "That is l(l+1)/2π, so the likeliest cause is C_l against D_l: try "
    constant = f"That is a constant factor of about {float(f'{factor:.2g}'):g}. Check the unit and the "
    a_unit = f"That is a factor of {_UNIT_FACTORS.get(unit or '')}, so the likeliest cause is a unit. Check "
    either_unit = a_unit, "the unit of the map (", of_map, ") and of the spectrum (", of_spectrum, ")."
    and_of_map = ") and of the map (", of_map, ")."
    or_fit = ("; or use ", Option("spectrum", "fit")) if can_fit else ()
    remedies: dict[str, tuple[str | Option, ...]] = {
        "dl-as-cl": (per_ell, Option("spectrum_kind", "dl"), "."),
        "cl-as-dl": (per_ell, Option("spectrum_kind", "cl"), "."),
        "constant": (constant, "normalisation of the spectrum (", of_spectrum, *and_of_map),
        "beam-or-constant": ("Check the beam (", Option("beam"), "), the noise and the unit."),
        "unit": either_unit,
        "noise-unit": ("The likeliest cause is the unit of the noise (", Option("noise_unit"), ")."),
        "unit-and-kind": (*either_unit, " C_l against D_l is probably mistaken too (", kind, ")."),
        "unknown": ("Check the unit, beam, noise and ordering, and look for a dipole", *or_fit, "."),
    }
    return _misfit(ratios, scales), *remedies[mistake]


@warning
def uneven_variance(ratios: list[float], lon: list[float], lat: list[float]) -> Sentence:
    places = zip(ratios, lon, lat, strict=True)
    extremes = ", and ".join("{:.2g} times near l, b = {:.0f}°, {:.0f}°".format(*place) for place in places)
    seen = (
        "The map is rougher in some parts of the sky than the null allows: its fine variance is "
        f"{extremes}. Uneven noise does that to a Gaussian sky. Give a noise map with "
    )
    smoothed = ". If the noise was smoothed, give the unsmoothed map with "
    return seen, Option("noise"), smoothed, Option("smooth"), ", or ", _OWN_SIMULATIONS, "."


@warning
def holes_painted(share: float) -> Sentence:
    seen = f"{share:.1%} of the map is far smoother than the rest, as where holes were painted over. "
    return seen, "Leave those parts out with ", Option("mask"), "."


@warning
def map_interpolated(ratio: float) -> Sentence:
    seen = "The map changes more at the borders of coarser pixels than within them, as if it had been "
    return seen, "interpolated from a coarser grid. Test it there, with ", Option("nside"), "."


@warning
def map_resampled(share: float) -> Sentence:
    seen = (
        f"In {share:.0%} of the cells two neighbouring pixels are exactly equal, as after resampling by the "
        "nearest pixel. Test the map on its first grid and in its first frame, or lower "
    )
    return seen, Option("nside"), "."


@warning_of_defect
def map_rounded(step: float) -> Sentence:
    seen = (
        f"The map's values come in steps of {step:.3g}, which are coarse beside the differences between its "
        "neighbouring pixels. Such rounding fails a Gaussian sky. Test the map as it was before rounding, or "
    )
    return seen, _OWN_SIMULATIONS, " that were rounded alike."


@warning
def spectrum_rises(slope: float) -> Sentence:
    seen = (
        f"The map's spectrum rises with l, about as l to the power {slope:.1f}. Its finest scales then "
        "hide its large ones, and the fit cannot follow those. Give the spectrum with "
    )
    return seen, Option("spectrum"), ", or ", _OWN_SIMULATIONS, "."


@warning
def directional_structure(ratio: float) -> Sentence:
    seen = (
        "The map's fine structure depends on direction, as the null's does not. Stokes Q and U, which are "
        "spin-2, stripes and elongated beams all do that to a Gaussian sky. For such a map, "
    )
    return seen, _OWN_SIMULATIONS, "."


@warning
def mask_edge(ratio: float) -> Sentence:
    seen = (
        f"What drives the result hugs the mask's edge, where the map's contrasts have {ratio:.2g} times "
        "their usual variance. The map may have been smoothed or apodised after it was masked, or the mask "
        "may be too narrow. Widen it ("
    )
    unsmoothed = "), or give the unsmoothed map with "
    return seen, Option("mask"), " or ", Option("cut"), unsmoothed, Option("smooth"), "."


@warning
def map_filtered(first_ell: int, last_ell: int, high_pass: bool) -> Sentence:
    where = (
        f"below about l = {last_ell} than above"
        if high_pass
        else f"from l = {first_ell} to {last_ell} than the null"
    )
    seen = (
        f"The map has far less power {where}, as after a sharp filter, which no smooth "
        "spectrum describes. Give the filtered spectrum with "
    )
    return seen, Option("spectrum"), ", or ", _OWN_SIMULATIONS, "."


@warning
def null_of_other_pixels(pixels: str) -> Sentence:
    seen = f"The null is for {pixels} pixels, but this map's finest differences are unlike theirs. Make a "
    return seen, "null for this map, and see ", Option("pixels"), "."
