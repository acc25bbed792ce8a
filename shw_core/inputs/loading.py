"""From a name, a file or an array to a Sky."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base import limits
from ..base.advice import Option, ShwError
from ..checks import artefacts
from ..checks.masks import check_cut, check_mask, check_not_mask
from ..datasets import cleaned, cobe, presets
from ..datasets.archives import ARCHIVES
from ..datasets.named import ALL_NAMES
from ..files import streams
from ..files.columns import Column, TooFine
from ..files.maps import read_map
from ..files.reading import Reading, describe
from ..findings import Severity, distinct, of_skies
from ..findings.finding import Kind
from ..sky import masking, resolution
from ..sky.reading import in_microkelvin, sky_of
from ..sky.sky import Sky, with_findings, with_origin
from ..sphere import masks
from ..sphere.rotation import Axis
from .keywords import ColumnName, MapFile, MapSource, MaskFile, SkyRequest, Steps, refuse_idle


def load_sky(
    source: MapSource = "wmap",
    *,
    mask: MapSource | Sequence[MapSource] | None = None,
    cut: float | str | None = None,
    column: ColumnName | None = None,
    ordering: str | None = None,
    mask_ordering: str | None = None,
    unit: str | None = None,
    frame: str | None = None,
    nside: int | None = None,
    min_coverage: float | None = None,
    remove_dipole: bool | None = None,
    axis: Axis | None = None,
    seed: int | None = None,
    mask_column: ColumnName | None = None,
    mask_frame: str | None = None,
    mask_threshold: float | None = None,
    mask_invert: bool | None = None,
    smooth: float | None = None,
    pixels: str | None = None,
    label: str | None = None,
) -> Sky:
    """Load a map and prepare it for a test. It is analysed as it is, unless the options say otherwise.

    Parameters
    ----------
    source
        A file, an array, a folder of DMR files, a `Sky` to change, or a name: ``"wmap-masked"``, ``"wmap"``
        or ``"gaussian"``, and after `fetch` also ``"cobe"``, ``"wmap-ilc"`` or ``"planck"``. The last two
        open with ``nside=32`` and ``min_coverage=0.5``.
    mask
        A file, array or `Sky` that is 1 where the sky is kept. ``"wmap"`` is WMAP's analysis mask, and
        ``"lmc"`` hides 5° round the Large Magellanic Cloud. Of a list of masks, every one applies.
    cut
        A Galactic cut in degrees, or ``"dmr"``. A mask or a cut replaces the mask of a named sky or a `Sky`,
        except that a cut adds to that of ``"wmap-ilc"`` or ``"planck"``. To add a cut to a `Sky`'s own mask,
        give that sky as the mask too.
    column
        The map's column, as a name or an index from 0.
    ordering
        ``"ring"`` or ``"nested"``. An array needs it. It also serves a mask that states none.
    unit
        ``"K"``, ``"mK"`` or ``"uK"``.
    frame
        ``"galactic"``, ``"ecliptic"`` or ``"equatorial"``.
    mask_column, mask_ordering, mask_frame
        The same facts about the mask, or about each of several.
    mask_threshold
        The value from which an apodised mask keeps a pixel. The default is 0.5.
    mask_invert
        Whether 1 means that a pixel is masked. False silences the warning that a mask seems inverted.
    nside
        A coarser grid. Each of its pixels is the mean of the observed pixels under it, and is kept if
        `min_coverage` of them are observed.
    smooth
        The FWHM, in degrees, of a Gaussian by which to smooth the observed pixels.
    pixels
        ``"averaged"`` or ``"sampled"``: how the file's pixels were made. By default the map itself decides.
    min_coverage
        The observed fraction that each child of a cell needs for the cell to be kept. The default is 1.
    remove_dipole
        Whether to remove the monopole and dipole of the cut sky.
    axis
        The longitude and latitude about which the sky turns, in place of the pole.
    seed
        Which ``"gaussian"`` sky to draw.
    label
        The sky's name in titles, tables and files. It keeps its credit.

    Returns
    -------
    Sky

    Notes
    -----
    Any angle may be an astropy Quantity.

    Examples
    --------
    >>> sky = shw.load_sky("wmap", cut=30, nside=16)
    >>> sky.nside, round(float(sky.mask.mean()), 1)
    (16, 0.5)
    """
    return open_sky(
        SkyRequest(
            MapFile(source, column, ordering, unit, frame),
            MaskFile(mask, mask_column, mask_ordering, mask_frame, mask_threshold, mask_invert),
            Steps(cut, nside, smooth, pixels, min_coverage, remove_dipole, axis),
            seed,
            label,
        )
    )


def open_sky(request: SkyRequest, largest_nside: int | None = None) -> Sky:
    """Read a map, mask it, lower its resolution and check it. `largest_nside` caps the default Nside."""
    source, steps = request.map.source, request.steps
    if isinstance(source, Sky) and source.injection:
        return _with_same_signals(source, request, largest_nside)
    if request.mask.source is None:
        refuse_idle("mask", request.mask, "column", "frame", "threshold", "invert")
    archive = ARCHIVES.get(source) if isinstance(source, str) else None
    nside = cleaned.nside_for(archive, steps.nside, steps.smooth or 0) if archive else steps.nside

    ready_made = _ready_made(request)
    sky = ready_made or _read(request.map, may_degrade=bool(nside or largest_nside))
    given = {name: getattr(steps, name) for name in ("min_coverage", "remove_dipole", "axis")}
    sky = replace(sky, **{name: value for name, value in given.items() if value is not None})
    sky = with_origin(sky, pixels=steps.pixels or sky.pixels)
    nside = nside or min(sky.nside, largest_nside or sky.nside)
    if nside > limits.MAX_NSIDE:
        raise _too_fine(sky.name, sky.nside)

    seems_a_mask = check_not_mask(sky) if not ready_made else []
    sources = masking.masks_in(request.mask.source, request.mask.column)
    if sources or steps.cut is not None:
        keeps_own = (
            isinstance(source, Sky) and not request.mask.invert and any(mask is source for mask in sources)
        )
        others = (mask for mask in sources if not (keeps_own and mask is source))
        read = [(mask, _read_mask(mask, request, sky.nside)) for mask in others]
        if archive:  # a pixel of its copy holds all that lies in it, and so is kept only if all of it is
            masked = _masked(replace(sky, min_coverage=1.0), read, request)
            finest = max((mask for _, mask in read), key=lambda mask: mask.values.size, default=None)
            sky = with_findings(
                replace(masked, min_coverage=sky.min_coverage), cleaned.mask_note(sky, finest)
            )
        else:
            sky = _masked(masking.unmasked(sky) if ready_made and not keeps_own else sky, read, request)

    sky = _without_artefacts(presets.described(sky), nside)
    sky = in_microkelvin(resolution.lowered(sky, nside, steps.smooth or 0))
    sky = _forget(sky, of_skies.dipole_left_in)
    findings = distinct(sky.findings, artefacts.check_dipole(sky))
    if seems_a_mask:  # every other doubt follows from that one
        findings = (*(finding for finding in findings if finding.severity == Severity.NOTE), *seems_a_mask)
    return replace(sky, name=request.label or sky.name, findings=findings)


def _too_fine(name: str, nside: int) -> ShwError:
    too_fine = f"{name} has Nside {nside}. Degrade it to {limits.MAX_NSIDE} or less with "
    return ShwError(too_fine, Option("nside"), ".")


def _forget(sky: Sky, *kinds: Kind[...]) -> Sky:
    """Drop some findings of an earlier load, whose checks are about to run again."""
    return replace(sky, findings=tuple(finding for finding in sky.findings if not finding.is_a(*kinds)))


def _with_same_signals(injected: Sky, request: SkyRequest, largest_nside: int | None) -> Sky:
    """Change a sky that holds injected signals. They cannot follow it to another resolution."""
    plain = injected.without_injection
    given = masking.masks_in(request.mask.source, request.mask.column)
    mask = request.mask.source
    if any(part is injected for part in given):
        mask = [plain if part is injected else part for part in given]
    sky = open_sky(request.changed(source=plain, mask=mask), largest_nside)
    if sky.steps != injected.steps or sky.nside != injected.nside:
        raise ShwError("Change the sky's resolution first, and then inject the signal.")
    return replace(sky, values=injected.values, injected=injected.injected, injection=injected.injection)


def _ready_made(request: SkyRequest) -> Sky | None:
    """Open a named sky, a `Sky` or a folder of DMR files. For a file or an array, give None."""
    source = request.map.source
    name = source if isinstance(source, str) else None
    if request.seed is not None and name != "gaussian":
        raise ShwError("Only the sky 'gaussian' is drawn from a seed.")
    if name == "gaussian":
        sky = presets.gaussian(
            limits.check_seed(request.seed or 0), request.steps.nside or presets.PAPER_NSIDE
        )
    elif name in ARCHIVES:
        sky = cleaned.load(ARCHIVES[name], own_mask=request.mask.source is None)
    elif name in ALL_NAMES:
        sky = cobe.load() if name == "cobe" else presets.wmap(name)
    elif isinstance(source, Sky):
        sky = source
    elif isinstance(source, str | Path) and _is_folder(source):
        sky = cobe.load(Path(source).expanduser())
    else:
        return None
    for fact in ("column", "unit", "frame", "ordering"):
        serves_mask = fact == "ordering" and request.mask.source is not None
        if getattr(request.map, fact) is not None and not serves_mask:
            raise ShwError(Option(fact), " describes a file, not a named sky.")
    return sky


def _is_folder(source: str | Path) -> bool:
    path = Path(source).expanduser()
    try:
        if not path.exists():
            raise ShwError(f"There is no file {source}. The named skies are {', '.join(ALL_NAMES)}.")
        streams.refuse_known_folder(path)
        return path.is_dir()
    except OSError as error:
        raise ShwError(f"Cannot read {source}: {error.strerror}.") from None


def _read(file: MapFile, *, may_degrade: bool) -> Sky:
    """Read a map. One that is too fine to test, and is not to be degraded, is refused from its header."""
    read = partial(read_map, file.source, column=file.column, ordering=file.ordering, frame=file.frame)
    try:
        column = read(largest=limits.MAX_READ_NSIDE if may_degrade else limits.MAX_NSIDE)
    except TooFine as error:
        if error.nside == limits.MAX_READ_NSIDE:
            raise _too_fine(describe(file.source), error.nside) from None
        column = read()  # degrading would not help, so let the reader name its own limit
    column.findings += artefacts.check_column(column, describe(file.source))
    return sky_of(column, file.source, file.unit, ordering_given=bool(file.ordering))


def _read_mask(source: Any, request: SkyRequest, nside: int) -> Column:
    file, invert = request.mask, bool(request.mask.invert)
    name = source if isinstance(source, str) else None
    if name == "wmap" or (name == "lmc" and not os.path.exists(name)):  # noqa: PTH110 (it never raises)
        kept = presets.wmap_mask() if name == "wmap" else presets.outside_cloud(nside)
        return Column(kept != invert, "MASK", ordering="nested", frame="galactic")
    facts = {"ordering": file.ordering, "fallback": request.map.ordering, "frame": file.frame}
    return masking.read_mask(source, file.column, file.threshold, invert, **facts)


def _masked(sky: Sky, read: Sequence[tuple[Any, Column]], request: SkyRequest) -> Sky:
    """Lay on a sky any cut and the masks that were `read`, each with its source, and add any doubts."""
    if sky.unsmoothed is not None and (read or request.steps.cut is not None):
        sky = with_findings(sky, of_skies.masked_after_smoothing())
    frame_stated = "frame" not in sky.reading.assumed or any(mask.frame for _, mask in read)
    # The first mask that states a frame gives it to a map that states none, and so to the other masks.
    for at, (source, mask) in enumerate(sorted(read, key=lambda pair: pair[1].frame is None)):
        name, invert = describe(source, "mask"), request.mask.invert
        if at == 0 or mask.frame is None:
            sky = masking.in_known_frames(sky, mask, name)
        trusted = isinstance(source, Sky)
        mask_doubts = [] if trusted else check_mask(sky, mask, name, sense_given=invert is not None)
        sky = masking.with_mask(sky, mask, source, mask_doubts, bool(invert))
    if request.steps.cut is None:
        return sky
    kept = masks.galactic_cut(sky.nside, request.steps.cut, sky.frame)
    if not frame_stated and not kept.all():
        if doubts := tuple(check_cut(sky, kept)):
            sky = with_origin(sky, inputs=(*sky.inputs, Reading("cut", "Galactic", findings=doubts)))
        sky = with_findings(sky, of_skies.frame_from_cut(sky.name), *doubts)
    return replace(sky, mask=sky.mask & kept)


def _without_artefacts(sky: Sky, nside: int) -> Sky:
    """Undo an upgrade if `nside` allows, and warn of other artefacts while the map is as its file had it."""
    if sky.steps or not sky.mask.any():
        return sky
    original = sky.nside // artefacts.repetition(sky.values, sky.mask)
    if nside <= original < sky.nside:
        findings = (*sky.findings, of_skies.upgrade_undone(sky.name, original, sky.nside))
        sky = replace(resolution.lowered(sky, original, 0), steps=(), findings=findings)
    sky = _forget(
        sky, of_skies.pixels_repeated, of_skies.region_filled, of_skies.many_zeros, of_skies.saved_defect
    )
    return with_findings(sky, *artefacts.check_artefacts(sky))
