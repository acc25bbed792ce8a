"""Finding the HEALPix map in a FITS file: a binary table, or else an image of one map or a stack."""

import math
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..base.advice import ShwError
from ..findings import of_skies
from ..sphere import grid
from . import lookalikes, spin, stacks, tables
from .columns import Column, Header, NoSuchColumn, ReadRequest, is_whole, split_table
from .hdus import REPEATED, Hdu

_PROJECTED = re.compile(r"(?:RA--|DEC-|.LON|.LAT|..LN|..LT)-\w{3}")
# What an extension does not take from the primary header, since it describes the primary's own data.
_NOT_INHERITED = re.compile(r"EXTNAME|CTYPE\d+")


def _is_map_table(hdu: Hdu) -> bool:
    if "NSIDE" in hdu.header or "ORDERING" in hdu.header:
        return True
    return any(grid.is_map_size(field.size) for field in hdu.fields()[:1])


def _is_map_image(hdu: Hdu) -> bool:
    """Tell by its shape whether an image holds HEALPix maps. One with the axes of a projection does not."""
    if any(_PROJECTED.match(str(hdu.header.get(f"CTYPE{axis}", "")).upper()) for axis in (1, 2)):
        return False
    long = [length for length in hdu.shape if length != 1]
    if len(long) > 2:
        return is_whole(long[-1]) and long[-1] > 2 * max(long[:-1])
    layout = stacks.layout_of(hdu.shape, hdu.header.get("NSIDE"))
    return layout is not None and is_whole(layout.size)


def _is_cube(hdu: Hdu) -> bool:
    """Tell whether an HDU is a stack of three axes, for which the N of a column N:FIELD is a sky."""
    return hdu.kind == "IMAGE" and sum(length > 1 for length in hdu.shape) == 3 and _is_map_image(hdu)


def _rank(hdu: Hdu) -> int:
    """Rank an HDU by how likely it is to hold a map.

    A table of rank 0 or an image of rank 1 can be a map. The higher ranks serve only to say what the file is
    instead.
    """
    if hdu.kind == "BINTABLE":
        return 0 if _is_map_table(hdu) else 2
    return 4 if hdu.kind == "TABLE" else 1 if _is_map_image(hdu) else 3


def _candidates(hdus: Iterable[Hdu], wanted: str | None, name: str) -> Iterator[Hdu]:
    """Yield each table and then each image that can be a map, or else the likeliest HDU.

    Each inherits the primary header's keywords.
    """
    primary: Header = {}
    others, any_map = [], False
    for hdu in hdus:
        if str(hdu.header.get("PIXTYPE")).strip().upper() == "HEALSPARSE":
            raise ShwError(
                f"{name} is a healsparse file, not a plain HEALPix map. Export it first: read it with "
                "healsparse.HealSparseMap.read, and save generate_healpix_map() with "
                "healpy.write_map(nest=True)."
            )
        primary = primary or {
            key: value for key, value in hdu.header.items() if not _NOT_INHERITED.fullmatch(key)
        }
        empty = hdu.kind == "IMAGE" and min(hdu.shape, default=0) == 0
        if not empty and (wanted in (None, str(hdu.number), hdu.title.upper()) or _is_cube(hdu)):
            rank, hdu = _rank(hdu), hdu._replace(header=primary | hdu.header)
            if rank == 0:
                any_map = True
                yield hdu
            else:
                others.append((rank, hdu))
            if wanted == str(hdu.number):
                break
    images = [hdu for rank, hdu in others if rank == 1]
    if any_map or images:
        yield from images
    elif others:
        yield min(others, key=lambda other: other[0])[1]
    else:
        raise ShwError(f"{name} has no table {wanted!r}.") if wanted else _no_table(name)


def _no_table(name: str) -> ShwError:
    return ShwError(f"{name} has no binary table, which is where a HEALPix map is kept.")


def _read_image(hdu: Hdu, request: ReadRequest) -> Column:
    header, name, flat = hdu.header, request.name, sum(length != 1 for length in hdu.shape) <= 1
    if not (flat or _is_map_image(hdu)):
        raise ShwError(f"{name} is a FITS image, not a HEALPix table. Reproject it to HEALPix first.")
    if hdu.kind == "COMPRESSED":
        raise ShwError(f"{name} is a FITS image compressed in tiles. Unpack it first with funpack.")
    label = "" if hdu.title.upper() == "PRIMARY" else hdu.title
    if flat:
        lookalikes.check_names([label], math.prod(hdu.shape), header, name)
    chosen = stacks.read_stack(hdu.shape, hdu.reader(), request, label, header.get("NSIDE"))
    if "NSIDE" in header and not chosen.placed:
        tables.check_stated_size(header, chosen.values.size, request)
    chosen.spin2 |= spin.is_spin2(label, chosen.index, stacks.count_in(hdu.shape) or 1, header)
    tables.blank_bad_data(chosen.values, header)
    return tables.described(chosen, header)


def _read(hdu: Hdu, request: ReadRequest) -> Column:
    request = replace(request, ordered=request.ordered or "ORDERING" in hdu.header)
    if hdu.kind == "BINTABLE":
        return tables.from_fields(hdu.fields(), hdu.header, request, first=True)
    if hdu.kind == "TABLE":
        lookalikes.check_names(hdu.names, hdu.shape[0], hdu.header, request.name)
        raise _no_table(request.name)
    return _read_image(hdu, request)


@contextmanager
def _sound_header(name: str) -> Iterator[None]:
    try:
        yield
    except ShwError:
        raise
    except (KeyError, IndexError, ValueError, TypeError, OverflowError, ZeroDivisionError):
        raise ShwError(f"{name} has a damaged FITS header.") from None


def read_fits_map(hdus: Iterable[Hdu], request: ReadRequest) -> Column:
    """Read a map from the first HDU that holds one, or from a later one if only that has the column."""
    (wanted, column), refusals = split_table(request.column), []
    with _sound_header(request.name):
        for hdu in _candidates(hdus, wanted, request.name):
            is_cube = _is_cube(hdu)
            try:
                chosen = _read(hdu, request if is_cube else replace(request, column=column))
            except (NoSuchColumn, lookalikes.NotAMap) as error:
                refusals.append(error)
                continue
            if not is_cube:
                chosen.table = f"{hdu.number} {hdu.title}".removesuffix("xtension").strip()
            for key, later in hdu.header.get(REPEATED, {}).items():
                chosen.findings.append(of_skies.keyword_repeated(request.name, key, hdu.header[key], later))
            return chosen
    raise refusals[0]


def _form(hdu: Hdu) -> tuple[object, ...]:
    return hdu.kind, hdu.shape, hdu.names if hdu.kind == "BINTABLE" else None


def rows_in_fits(hdus: Iterable[Hdu], name: str) -> stacks.Rows | None:
    """List the skies in an image that is a stack, or in several HDUs of one form. Otherwise return None."""
    with _sound_header(name):
        candidates = _candidates(hdus, None, name)
        first = next(candidates)
        stacked = first.kind == "IMAGE" and _is_map_image(first)
        if stacked and (rows := stacks.rows_of(first.shape, first.header.get("NSIDE"))):
            return rows
        rows = [f"{first.number}:"]
        try:
            for hdu in candidates:
                if _form(hdu) == _form(first):
                    rows.append(f"{hdu.number}:")
        except (ShwError, EOFError, OSError, zlib.error):  # the damage of a lone map is told when it is read
            if len(rows) > 1:
                raise
        return rows if len(rows) > 1 else None
