"""The table of formats.

A format's module has ``read(path, options) -> Image`` and ``write(path, image, options)``, which
returns the metadata keys that it stored. It is imported on first use.
"""

import importlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from .._problems import FileError


@dataclass(frozen=True)
class Format:
    """A file format, from `format_to_read` or `format_to_write`.

    It has a `name` such as "PNG", and `extensions` in lower case, the usual one first. One that
    `streams` is read and written a block at a time where the data is a Dask array.
    """

    name: str
    _module: str = field(repr=False)
    extensions: tuple[str, ...]
    _signature: bytes | None = field(repr=False)  # a regular expression for the first bytes
    streams: bool = False


FORMATS = (
    Format("PNG", "png", (".png", ".apng"), rb"\x89PNG\r\n\x1a\n"),
    Format("JPEG", "jpeg", (".jpg", ".jpeg", ".jpe", ".jfif"), rb"\xff\xd8\xff"),
    Format("TIFF", "tiff", (".tif", ".tiff", ".ome.tif", ".ome.tiff"), rb"II[*+]\0|MM\0[*+]", True),
    Format("WebP", "webp", (".webp",), rb"RIFF....WEBP"),
    Format("BMP", "bmp", (".bmp",), rb"BM.{13}\0\0\0"),
    Format("GIF", "gif", (".gif",), rb"GIF8[79]a"),
    Format("Netpbm", "netpbm", (".pnm", ".pgm", ".ppm", ".pbm"), rb"P[1-6]\s+(#|\d+\s+[\d#])"),
    Format("NIfTI", "nifti", (".nii", ".nii.gz"), rb".{344}n\+1\0|....n\+2\0"),
    Format("NumPy", "npy", (".npy",), rb"\x93NUMPY", True),
    Format("Zarr", "zarr", (".zarr", ".ome.zarr"), None, True),
    Format("VPZ", "vpz", (".vpz",), rb"\x89VPZ"),
    Format("WAV", "wav", (".wav",), rb"(RIFF|RIFX|RF64)....WAVE"),
    Format("text", "text", (".csv", ".tsv", ".txt", ".dat"), None),
)
_BY_EXTENSION = {extension: entry for entry in FORMATS for extension in entry.extensions}
_STORE_MARKS = ("zarr.json", ".zarray", ".zgroup")
_KNOWN = ".png .jpg .tif .webp .bmp .gif .pgm .ppm .nii(.gz) .npy .zarr .vpz .wav .csv .tsv .txt"

# What people often have under a wrong name, and that no reader here takes.
_FOREIGN = {
    rb"PK\x03\x04": "a zip archive (or a spreadsheet, or saved coefficients)",
    rb"\xd0\xcf\x11\xe0": "an Office document",
    rb"%PDF": "a PDF document",
    rb"....ftyp": "a HEIC, AVIF or MP4 file",
    rb".{128}DICM": "a DICOM file",
    rb"\x1f\x8b": "compressed with gzip",
    rb"ID3[\2-\4]": "an MP3 file",
    rb"(?i)\s*<(!doctype html|html)": "a web page",
    rb"version https://git-lfs": "a Git LFS pointer",
}


def module_of(entry: Format) -> ModuleType:
    """Import a format's reader and writer."""
    return importlib.import_module(f"{__name__}.{entry._module}")


def extension_of(path: str | os.PathLike[str]) -> str:
    """Return the known extension of `path` in lower case (``.nii.gz`` is one), or ``""``."""
    name = Path(path).name.lower()
    return max((known for known in _BY_EXTENSION if name.endswith(known)), key=len, default="")


def is_store(path: Path) -> bool:
    """Return whether `path` is the folder of a Zarr array or group."""
    return any((path / name).is_file() for name in _STORE_MARKS)


def is_folder(path: str | os.PathLike[str]) -> bool:
    """Return whether `path` is a folder of files, and not a Zarr store by its name or content."""
    path = Path(path)
    return path.is_dir() and path.suffix.lower() != ".zarr" and not is_store(path)


def format_to_write(path: str | os.PathLike[str]) -> Format:
    """Return the format that the name of `path` asks for, or raise a FileError."""
    if extension := extension_of(path):
        return _BY_EXTENSION[extension]
    raise FileError(f"its extension names no format that can be written: use one of {_KNOWN}")


def format_to_read(path: str | os.PathLike[str]) -> Format:
    """Return the format of a file, or raise a FileError if its name and content disagree."""
    path = Path(path)
    if path.name.startswith(".partial-"):
        raise FileError("it is what a killed run left behind, and is not complete: delete it")
    if is_store(path):
        return _BY_EXTENSION[".zarr"]
    if path.is_dir() and not is_folder(path):
        raise FileError(f"it is not a Zarr store: it has none of {', '.join(_STORE_MARKS)}")
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        raise FileError("the file is empty")
    extension = extension_of(path)
    named = _BY_EXTENSION.get(extension)
    if extension == ".nii.gz" and head.startswith(b"\x1f\x8b"):
        return _BY_EXTENSION[extension]
    for entry in sorted(FORMATS, key=lambda entry: entry is not named):
        if entry._signature and re.match(entry._signature, head, re.DOTALL):
            if named not in (None, entry):
                raise FileError(
                    f"it holds {entry.name} data but its name ends in {extension}: "
                    f"rename it to {entry.extensions[0]}"
                )
            return entry
    for signature, what in _FOREIGN.items():
        if re.match(signature, head, re.DOTALL):
            raise FileError(f"it is {what}, not {'a ' + extension if named else 'a readable'} file")
    if named is None:
        raise FileError(f"its format is not one of those that can be read: {_KNOWN}")
    if named.name != "text":
        raise FileError(f"it does not start like a {named.name} file: it is damaged or mislabelled")
    return named
