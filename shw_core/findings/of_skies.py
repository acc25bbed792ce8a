"""Findings about a map, its mask and how they were read. A `role` is "map", "mask" or "noise"."""

from ..base.advice import Option, option_for
from .finding import Sentence, no_verdict, note, warning, warning_of_defect, warning_of_misreading


@note
def first_column_used(file: str, role: str, columns: str) -> Sentence:
    return f"{file} has columns {columns}; the first is used (see ", option_for(role, "column"), ")."


@note
def mask_column_chosen(file: str, columns: str, column: str, all_tried: bool) -> Sentence:
    why = ", since the others remove nothing, repeat it or are no masks" if all_tried else ""
    taken = f"{file} has columns {columns}. The mask is taken from {column}{why} (see "
    return taken, Option("mask_column"), ")."


@note
def header_overruled(file: str, stated: str, taken: str) -> Sentence:
    return f"{file} says {stated}, but is read as {taken} as asked."


@note
def keyword_repeated(file: str, keyword: str, first: str | float, later: str | float) -> Sentence:
    return f"{file} states {keyword} as {first} and again as {later}. The first is used, as in healpy."


@note
def unseen_rescaled(file: str, count: int) -> Sentence:
    return f"{count:,} pixels of {file} hold UNSEEN after a change of unit, and are masked."


@note
def stack_axis_assumed(file: str, by_row: bool) -> Sentence:
    return (
        f"Either axis of {file} could be the pixels; each {'row' if by_row else 'column'} is taken as a map."
    )


@note
def decimal_comma_assumed(file: str, example: str) -> Sentence:
    return (
        f"In {file}, the comma of {example!r} could be a thousands separator or a decimal mark; it is taken "
        "as a decimal mark."
    )


@note
def unit_assumed(file: str) -> Sentence:
    taken = (
        f"No unit is stated for {file}. The statistics need none, but a physical spectrum, noise level or "
        "injected signal takes the values as µK (see "
    )
    return taken, Option("unit"), ")."


@note
def antenna_temperature(file: str) -> Sentence:
    return f"{file} is in antenna temperature, and is not converted; scdm and lcdm are thermodynamic."


@note
def frame_from_map(file: str, role: str, frame: str) -> Sentence:
    taken = f"No frame is stated for {file}; it is taken to be the map's, {frame} (see "
    return taken, option_for(role, "frame"), ")."


@note
def frame_from_mask(file: str, frame: str) -> Sentence:
    return f"No frame is stated for {file}; it is taken to be its mask's, {frame}."


@note
def frame_from_cut(file: str) -> Sentence:
    return f"No frame is stated for {file}; the cut takes it as Galactic (see ", Option("frame"), ")."


@note
def frame_converted(role: str, frame: str, to: str) -> Sentence:
    what = "noise map" if role == "noise" else role
    return f"The {what} is {frame}, and is converted to the map's {to} frame."


@note
def mask_thresholded(file: str, threshold: float) -> Sentence:
    taken = f"The values of {file} are not binary; pixels at {threshold:g} or above are kept (see "
    return taken, Option("mask_threshold"), ")."


@note
def smoothed(fwhm: float, kept_from: float) -> Sentence:
    return (
        f"Smoothed by a Gaussian of {fwhm:g}° FWHM, with its noise. A pixel is kept where {kept_from:.0%} of "
        "that Gaussian lies on observed sky."
    )


@note
def masked_after_smoothing() -> Sentence:
    return (
        "The mask was changed after the map was smoothed, so what it now hides has already spread beyond it. "
        "Give the mask or the cut when the map is first loaded."
    )


@note
def degraded(nside: int, to: int, min_coverage: float | None) -> Sentence:
    kept = "" if min_coverage is None else f", and is kept if {min_coverage:.0%} of it is observed"
    return f"Degraded from Nside {nside} to {to}: each pixel is the mean of its observed parts{kept}."


@note
def upgrade_undone(file: str, nside: int, upgraded_to: int) -> Sentence:
    return f"{file} is a map of Nside {nside} that was upgraded to {upgraded_to}, and is taken as that map."


@note
def map_turned(angle: float, frame: str) -> Sentence:
    return (
        f"This map was turned by {angle:g}° from {frame} coordinates, so its longitudes and latitudes are "
        f"not {frame}."
    )


@note
def saved_record_damaged(file: str, keyword: str) -> Sentence:
    return f"The keyword {keyword} of {file} is damaged, and is not used."


@note
def foregrounds(plane_masked: bool, cloud_masked: bool) -> Sentence:
    left = {
        (True, True): "The Galactic plane and the Large Magellanic Cloud are masked; fainter ones remain.",
        (True, False): "The mask leaves the Large Magellanic Cloud in, which the sky wmap-masked removes.",
        (False, True): "The mask removes the Large Magellanic Cloud, but not all of the Galactic plane.",
        (False, False): "Neither the Galactic plane nor the Large Magellanic Cloud is wholly masked.",
    }
    return f"This map holds foregrounds: none is subtracted. {left[plane_masked, cloud_masked]}"


@note
def archive_caution(caution: str, terms: str) -> Sentence:
    return f"{caution} {terms}"


@note
def archive_copy(nside: int, to: int) -> Sentence:
    copied = f"The archive's map of Nside {nside} was averaged to a copy at {to}, which is as fine as "
    return copied, Option("nside"), " can go."


@note
def archive_mask_kept() -> Sentence:
    return "The cut is added to the archive's mask. To replace that, give ", Option("mask"), "."


@note
def archive_mask_replaced(nside: int, copy_nside: int) -> Sentence:
    finer = f" It has Nside {nside}, so a pixel of the copy is used only if the whole of it is kept."
    return "The mask given replaces the archive's.", finer if nside > copy_nside else ""


@note
def dmr_dipole_removed() -> Sentence:
    return "The DMR files hold a dipole, so it is removed on the cut sky."


@note
def dmr_antenna_converted(files: list[str]) -> Sentence:
    return f"Antenna temperature is converted to thermodynamic in {', '.join(files)}."


@warning_of_misreading
def ordering_doubted(role: str, taken_as: str, likely: str, evidence: str) -> Sentence:
    seen = {
        "smoother": "is smoother",
        "bright-band": "would cover the map's bright band",
        "latitude-cut": "is a plain cut in latitude",
    }
    doubt = f"The {role} was read as {taken_as.upper()}, but {seen[evidence]} as {likely.upper()}, "
    return doubt, "so its pixels are probably scrambled. Try ", option_for(role, "ordering", likely), "."


@warning_of_misreading
def mask_removes_nothing(file: str) -> Sentence:
    idle = f"The mask in {file} removes nothing: it keeps every pixel. See "
    return idle, Option("mask_column"), " if it is in another column."


@warning_of_misreading
def mask_seems_inverted(file: str, kept: float) -> Sentence:
    seen = (
        f"The mask in {file} keeps only {kept:.0%} of the map, and that part holds its brightest pixels, so "
        "it may be inverted: 1 must mean that a pixel is kept. If 1 means masked there, give "
    )
    return seen, Option("mask_invert", True), "."


@warning_of_misreading
def mask_frame_doubted(taken_as: str, likely: list[str]) -> Sentence:
    missed = f"The mask, taken as {taken_as}, misses a bright band of the map that it would cover as "
    remedy = Option("mask_frame", tuple(likely))
    return missed, " or ".join(likely), ". Try ", remedy, ", or check the map's frame."


@warning_of_misreading
def map_frame_doubted(likely: str) -> Sentence:
    missed = f"The cut misses a bright band that it would cover if the map were {likely}. Try "
    return missed, Option("frame", likely), "."


@warning
def dipole_left_in() -> Sentence:
    seen = "A dipole dominates the map's large scales, and is no Gaussian signal. Try "
    return seen, Option("remove_dipole", True), "."


@warning_of_defect
def map_seems_a_mask(file: str, share: float, top: float) -> Sentence:
    seen = (
        f"{file} looks like a mask, and not a sky: {share:.0%} of its pixels are 0 or {top:g}. Give it with "
    )
    return seen, Option("mask"), ", beside a map; or see ", Option("column"), " if the file has a map too."


@warning_of_defect
def pixels_repeated(times: int, nside: int) -> Sentence:
    seen = (
        f"Each value is repeated in {times} pixels: this is a map of Nside {nside} that was upgraded, and "
        "its finest scales are empty. Try "
    )
    return seen, Option("nside", nside), "."


def _one_value(value: float, share: float, count: int) -> Sentence:
    amount = f"{share:.0%}" if share >= 0.01 else f"{count:,}"
    seen = f"{amount} of the pixels are exactly {value:.6g}, as where one value fills a region. If they are "
    remedy = "unobserved, leave them out with ", Option("mask"), " or ", Option("cut")
    return seen, *remedy, ", or set them to NaN."


@warning_of_defect
def region_filled(value: float, share: float, count: int) -> Sentence:
    return _one_value(value, share, count)


@warning
def many_zeros(share: float, count: int) -> Sentence:
    return _one_value(0, share, count)


@no_verdict
def spin_2(file: str, column: str) -> Sentence:
    seen = (
        f"The column {column} of {file} is one part of a spin-2 field, as Stokes Q and U are. Neither part "
        "is an isotropic map, so no null drawn from a spectrum fits it. Simulations of your own would "
        "serve: see "
    )
    return seen, Option("simulations"), "."


@warning_of_defect
def saved_defect(text: str) -> Sentence:
    return text


@no_verdict
def saved_spin_2(text: str) -> Sentence:
    return text


SPIN_2 = (spin_2, saved_spin_2)
