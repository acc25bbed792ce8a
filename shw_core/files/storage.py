"""Writing files whole or not at all, and where shw keeps its own."""

import contextlib
import hashlib
import os
import secrets
import sys
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from ..base.advice import ShwError

_DIGEST_BYTES = 32


def cache_folder() -> Path:
    return Path(os.environ.get("SHW_CACHE") or platformdirs.user_cache_dir("shw")).expanduser()


@contextlib.contextmanager
def locked(folder: Path, busy: str) -> Iterator[None]:
    """Make a folder and lock it, where its file system has locks. If it is locked already, say `busy`."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("a") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ShwError(busy) from None
            except OSError:
                pass
        yield


def replace_file(path: Path, *parts: bytes) -> None:
    """Write beside `path` and then rename, so that readers see the old file or the whole new one."""
    partial = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def check_writable(path: str | Path) -> Path:
    """Return the resolved path of an output, or say why no file can be written there."""
    target = Path(path).expanduser().resolve()
    if target.exists() and not target.is_file():
        raise ShwError(f"Cannot write {path}: it is not a regular file.")
    if not target.parent.is_dir():
        raise ShwError(f"Cannot write {path}: its folder does not exist.")
    if not os.access(target.parent, os.W_OK):
        raise ShwError(f"Cannot write {path}: its folder is read-only.")
    return target


def write_output(path: str | Path, content: bytes) -> None:
    try:
        replace_file(check_writable(path), content)
    except OSError as error:
        raise ShwError(f"Cannot write {path}: {error.strerror}. Any earlier file is unchanged.") from None


def write_sealed(path: Path, content: bytes) -> None:
    """Write one of shw's own files, followed by its checksum."""
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, content, hashlib.sha256(content).digest())


def read_sealed(path: Path) -> bytes | None:
    """Return the content that `write_sealed` wrote, or None if the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[:-_DIGEST_BYTES]
    return content if hashlib.sha256(content).digest() == stored[-_DIGEST_BYTES:] else None
