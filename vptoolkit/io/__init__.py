"""Read and write images, volumes and signals together with their metadata."""

from ._access import find, read, write
from ._formats import Format, extension_of, format_to_read, format_to_write, is_folder
from ._image import Image
from ._metadata import METADATA_KEYS
from ._problems import FileError, FileWarning

__all__ = [
    "METADATA_KEYS",
    "FileError",
    "FileWarning",
    "Format",
    "Image",
    "extension_of",
    "find",
    "format_to_read",
    "format_to_write",
    "is_folder",
    "read",
    "write",
]
