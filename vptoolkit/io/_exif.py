"""Orientation, and keeping EXIF data true to the picture that it goes with."""

import re
from typing import Any

import numpy as np
import PIL.Image
from PIL.ExifTags import IFD, Base

from .._lazy import is_lazy
from ._geometry import density
from ._image import Image
from ._problems import warn

_PREFIX = b"Exif\0\0"
_XMP_ORIENTATION = re.compile(rb"(tiff:Orientation(?:=[\"']|>))\d")


def upright(image: Image, orientation: Any = None) -> Image:
    """Apply the orientation (by default that of the EXIF data), and clear it in the metadata."""
    metadata = dict(image.metadata)
    if "exif" in metadata:
        metadata["exif"] = _PREFIX + metadata["exif"].removeprefix(_PREFIX)
        try:
            exif = _parsed(metadata["exif"])
            if exif.get(Base.Orientation, 1) != 1:
                orientation = exif.pop(Base.Orientation)
                metadata["exif"] = exif.tobytes()
        except Exception:  # Pillow has no one error for bad tags, and the pixels are still good.
            del metadata["exif"]
            warn("the EXIF data is damaged, and was left out")
    if orientation not in range(2, 9):
        return Image(image.data, image.axes, metadata)
    if "xmp" in metadata:
        metadata["xmp"] = _XMP_ORIENTATION.sub(rb"\g<1>1", metadata["xmp"])
    data, y, x = image.data, image.axes.index("Y"), image.axes.index("X")
    if orientation >= 5:
        data = data.swapaxes(y, x)
        if "spacing" in metadata:
            other = {"X": "Y", "Y": "X"}
            metadata["spacing"] = {other.get(a, a): s for a, s in metadata["spacing"].items()}
    flips = {2: (x,), 3: (y, x), 4: (y,), 5: (), 6: (x,), 7: (y, x), 8: (y,)}[orientation]
    data = np.flip(data, flips)
    return Image(data if is_lazy(data) else np.ascontiguousarray(data), image.axes, metadata)


def current_exif(image: Image) -> bytes:
    """Return the EXIF data, with the size and the resolution that the picture has now."""
    stored: bytes = image.metadata.get("exif", b"")
    if not stored:
        return b""
    width, height = image.length("X"), image.length("Y")
    main: dict[int, float] = {Base.ImageWidth: width, Base.ImageLength: height}
    if dpi := density(image.metadata, "inch", 2**31):
        main[Base.XResolution], main[Base.YResolution] = round(dpi[0], 4), round(dpi[1], 4)
        main[Base.ResolutionUnit] = 2
    try:
        exif = _parsed(stored)
        changed = _update(exif, main)
        if IFD.Exif in exif:
            size: dict[int, float] = {Base.ExifImageWidth: width, Base.ExifImageHeight: height}
            changed |= _update(exif.get_ifd(IFD.Exif), size)
        # Writing the tags again moves them, which some maker notes don't survive.
        return exif.tobytes() if changed else stored
    except Exception:
        warn("the size in the EXIF data could not be brought up to date")
        return stored


def _parsed(stored: bytes) -> PIL.Image.Exif:
    exif = PIL.Image.Exif()
    exif.load(stored)
    return exif


def _update(tags: Any, values: dict[int, float]) -> bool:
    stale = {tag: value for tag, value in values.items() if tags.get(tag, value) != value}
    tags.update(stale)
    return bool(stale)
