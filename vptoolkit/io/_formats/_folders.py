"""The folders that hold one image: a Zarr store, and the slices of a DICOM series."""

from pathlib import Path

STORE_MARKS = ("zarr.json", ".zarray", ".zgroup")
DICOM_EXTENSIONS = (".dcm", ".dicom", ".ima")


def is_store(path: Path) -> bool:
    """Return whether `path` is the folder of a Zarr array or group."""
    return any((path / name).is_file() for name in STORE_MARKS)


def is_series(folder: Path) -> bool:
    """Return whether most of the files in a folder, and two or more, are DICOM."""
    try:
        files = _files(folder)
        some = files[:: 1 + len(files) // 16]
        count = sum(map(_is_dicom, some))
    except OSError:
        return False
    return count > max(1, len(some) / 2)


def dicom_files(folder: Path) -> list[Path]:
    """Return the DICOM files of a folder. Scanners often give them no extension."""
    return list(filter(_is_dicom, _files(folder)))


def _files(folder: Path) -> list[Path]:
    visible = (path for path in folder.iterdir() if not path.name.startswith("."))
    return sorted(path for path in visible if path.is_file() and path.name != "DICOMDIR")


def _is_dicom(path: Path) -> bool:
    if path.suffix.lower() in DICOM_EXTENSIONS:
        return True
    with path.open("rb") as file:
        return file.read(132)[128:] == b"DICM"
