"""Opening a file by its content, within the size limits."""

import bz2
import gzip
import io
import math
import threading
import tokenize
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..sphere.grid import Array
from . import containers, lookalikes

Stream = io.BufferedIOBase

_PIECE = 2**20  # small enough to stay in the cache while its bytes are swapped
_PADDING = 2880  # the most that follows the data of a file
_warnings_lock = threading.RLock()


@contextmanager
def quietly() -> Iterator[None]:
    """Silence warnings, one thread at a time.

    Python's filters are global, so threads that overlapped would leave them changed.
    """
    with _warnings_lock, warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def opened(path: Path) -> Iterator[tuple[Stream, str]]:
    """Open a file, and yield its decompressed stream and its kind: "fits", "npy" or "text".

    Errors in reading it become `ShwError`.
    """
    try:
        if not path.is_file():
            refuse_known_folder(path)
            raise ShwError(f"{path} is not a file." if path.exists() else f"There is no file {path}.")
        limits.check_bytes(path.name, path.stat().st_size, limits.MAX_FILE_BYTES)
        with path.open("rb") as file:
            magic = file.read(3)
        stream: Stream
        if magic[:2] == b"\x1f\x8b":
            stream = gzip.GzipFile(path)
        else:
            stream = bz2.BZ2File(path) if magic == b"BZh" else path.open("rb")
        with stream:
            start = stream.read(containers.SIGNATURE_BYTES)
            stream.seek(0)
            yield stream, _kind(start, path)
    except EOFError:
        raise truncated(path.name) from None
    except (OSError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or "its compressed data are damaged"
        raise ShwError(f"Cannot read {path.name}: {reason}.") from None


def refuse_known_folder(path: Path) -> None:
    """Refuse a folder in a foreign format, such as a Zarr store, by that name. Any other path passes."""
    with suppress(OSError):
        if path.is_dir() and (known := containers.format_of_folder(path)):
            raise known.refusal(path.resolve().name)


def _kind(start: bytes, path: Path) -> str:
    if not start:
        raise ShwError(f"{path.name} is empty.")
    if start.startswith((b"SIMPLE", b"\x93NUMPY")):
        return "fits" if start.startswith(b"SIMPLE") else "npy"
    if known := containers.format_of_file(start, path):
        raise known.refusal(path.name)
    return "text"


def truncated(name: str) -> ShwError:
    return ShwError(f"{name} is truncated: it ends before all of its data. Copy or download it again.")


def read_exactly(stream: Stream, size: int, name: str) -> bytes:
    content = stream.read(size)
    if len(content) < size:
        raise truncated(name)
    return content


def read_small(stream: Stream, name: str) -> bytes:
    """Read the whole of a file that must fit the size limit for text."""
    content = stream.read(limits.MAX_TEXT_BYTES + 1)
    if len(content) > limits.MAX_TEXT_BYTES:
        raise ShwError(f"{name} is over {limits.MAX_TEXT_BYTES >> 20} MB, the limit for this kind of file.")
    return content


def check_room(stream: Stream, size: int, path: Path) -> None:
    """Refuse `size` more bytes if they pass the limit, or if a plain file is too short to hold them."""
    end = stream.tell() + size
    limits.check_bytes(f"{path.name}, unpacked,", end, limits.MAX_FILE_BYTES)
    if isinstance(stream, io.BufferedReader) and end > path.stat().st_size:
        raise truncated(path.name)


def read_rows(
    stream: Stream, path: Path, dtype: np.dtype, rows: int, width: int, offset: int = 0, repeat: int = 1
) -> Array:
    """Read `repeat` numbers from byte `offset` of each of the next `rows` rows of `width` bytes.

    The result is flat, and in the machine's byte order.
    """
    check_room(stream, rows * width, path)
    values, start, step = np.empty((rows, repeat), dtype.newbyteorder("=")), stream.tell(), _PIECE // width
    if step:
        buffer = memoryview(bytearray(min(step, rows) * width))
        for row in range(0, rows, step):
            count = min(step, rows - row)
            if stream.readinto(buffer[: count * width]) < count * width:
                raise truncated(path.name)
            strides = width, dtype.itemsize
            values[row : row + count] = np.ndarray((count, repeat), dtype, buffer, offset, strides)
    else:  # some writers put a whole map in one row
        for row in range(rows):
            stream.seek(start + row * width + offset)
            values[row] = np.frombuffer(read_exactly(stream, repeat * dtype.itemsize, path.name), dtype)
    stream.read(_PADDING)  # reaching the end makes gzip verify its checksum
    return values.reshape(-1)


class NpyHeader(NamedTuple):
    """What the header of a .npy file says of its array."""

    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype


def read_npy_header(stream: Stream, path: Path) -> NpyHeader:
    """Read the header of a .npy file, and refuse any array but one of real numbers or of records."""
    try:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        with quietly():  # the header is parsed as Python
            header = NpyHeader(*read(stream))
        if min(header.shape, default=0) < 0:
            raise ValueError("negative axis")
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise ShwError(f"{path.name} has a damaged .npy header.") from None
    dtype = header.dtype
    if dtype.kind == "c":
        raise lookalikes.complex_values(path.name)
    if dtype.hasobject:
        raise ShwError(
            f"{path.name} holds pickled Python objects, not real numbers. Save a plain array of the values."
        )
    if dtype.kind not in "biuf" and not (dtype.names and dtype.itemsize):
        raise ShwError(f"{path.name} holds {dtype} values, not real numbers.")
    return header


def read_npy(stream: Stream, path: Path, header: NpyHeader, longest: int) -> Array:
    """Read the whole array that follows the header, unless an axis is longer than `longest`."""
    if max(header.shape, default=0) > longest:
        raise ShwError(
            f"{path.name} has shape {header.shape}; the limit is {longest:,} values along an axis."
        )
    size = math.prod(header.shape) * header.dtype.itemsize
    check_room(stream, size, path)
    values = np.frombuffer(read_exactly(stream, size, path.name), header.dtype)
    return values.reshape(header.shape, order="F" if header.fortran else "C")
