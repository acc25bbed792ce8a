"""Formats that shw does not read: knowing them by their content, and saying how to export from them."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..base.advice import ShwError

SIGNATURE_BYTES = 512


class Format(NamedTuple):
    """A format that shw does not read: what to call it, and how to get a map out of it."""

    title: str
    remedy: str

    def refusal(self, name: str) -> ShwError:
        return ShwError(f"{name} is {self.title}, not FITS, .npy or text. {self.remedy}.")


def _exported(title: str, reader: str) -> Format:
    return Format(title, f"Export the values: read them with {reader}, and save them with numpy.save")


def _packed(title: str, tool: str) -> Format:
    return Format(title, f"Unpack it with {tool}, and give the file that it holds")


_ZARR = _exported("a Zarr store", "zarr.open or xarray.open_zarr")
_PARQUET = _exported("a Parquet table", "pandas.read_parquet")
_PICKLE = _exported("a Python pickle", "pickle.load, if you trust its source")
_SPREADSHEET = Format("a spreadsheet", "Export the sheet as CSV")
_ZIP = _packed("a zip archive", "unzip")

# By the first bytes. None of these can begin a text table.
_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8|%PDF|II\*\0|MM\0\*|RIFF....WEBP": Format(
        "an image", "Give the map that it was drawn from"
    ),
    rb"\x89HDF": _exported("an HDF5 or netCDF-4 file", "h5py.File or xarray.open_dataset"),
    rb"CDF[\x01\x02\x05]": _exported("a netCDF file", "xarray.open_dataset"),
    rb"PAR1\x15": _PARQUET,
    rb"\x80[\x02-\x05]|c(?:numpy[\w.]*|copy_reg)\n_recon": _PICKLE,
    rb"#ASDF \d": _exported("an ASDF file", "asdf.open"),
    rb"MATLAB 5\.0 MAT-file": _exported("a MATLAB file", "scipy.io.loadmat"),
    rb"SR\0[\x04\x06]": _exported("an IDL save file", "scipy.io.readsav"),
    rb"\xd0\xcf\x11\xe0": _SPREADSHEET,
    rb"\s*<(?:\?xml.*<)?VOTABLE": _exported("a VOTable", "astropy.table.Table.read"),
    rb"\s*\{.*\"zarr_(?:consolidated_)?format\"": _ZARR,
    rb".{257}ustar[\0 ].{0,2}\0": _packed("a tar archive", "tar"),
    rb"\xfd7zXZ\0|\x5d\0\0..\xff{8}": _packed("compressed with xz", "unxz"),
    rb"\x1f\x8b|BZh\d1AY": _packed("compressed twice", "gunzip or bunzip2"),
    rb"(?i:\s*<(?:!doctype html|html))": Format("a web page", "Download the file itself"),
    rb"version https://git-lfs": Format("a Git LFS pointer", "Fetch the file itself with git lfs pull"),
}
# By the name of a file in a folder or a zip archive.
_MEMBERS = {
    r"zarr\.json|\.z(?:array|group|metadata)": _ZARR,
    r".*\.(?:parquet|pq)|_common_metadata|hats\.properties": _PARQUET,
}
_ZIP_MEMBERS = _MEMBERS | {
    r"workbook\.(?:xml|bin)|content\.xml": _SPREADSHEET,
    r".*\.npy": _exported("a NumPy .npz archive", "numpy.load"),
}


def _by_members(names: Sequence[str], formats: dict[str, Format]) -> Format | None:
    return next((formats[key] for key in formats if any(re.fullmatch(key, name) for name in names)), None)


def _zip_format(path: Path) -> Format:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [PurePosixPath(name).name for name in archive.namelist()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return _ZIP
    return _by_members(names, _ZIP_MEMBERS) or _ZIP


def format_of_file(start: bytes, path: Path) -> Format | None:
    """Recognise a foreign format by `start`, the first SIGNATURE_BYTES of the decompressed file."""
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_format(path)
    if path.suffix in (".pkl", ".pickle") and start.startswith((b"(", b"]", b"}")):  # these have no signature
        return _PICKLE
    return next((known for key, known in _SIGNATURES.items() if re.match(key, start, re.DOTALL)), None)


def format_of_folder(path: Path) -> Format | None:
    """Recognise a folder that is one data set in a foreign format, such as a Zarr store."""
    if path.suffix.lower() == ".zarr":
        return _ZARR
    names = [member.name for member in path.iterdir()]
    if any(re.search(r"\.(?:fits?|npy)(?:\.gz|\.bz2)?$", name, re.IGNORECASE) for name in names):
        return None  # a folder of maps, whatever lies beside them
    return _by_members(names, _MEMBERS)
