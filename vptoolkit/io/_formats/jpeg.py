"""JPEG, through Pillow."""

from pathlib import Path
from typing import IO, Any

from PIL.JpegImagePlugin import JpegImageFile

from .._exif import current_exif
from .._geometry import density, from_density
from .._image import Image
from .._options import ReadOptions, WriteOptions
from .._pictures import converted_keys, fit
from ._pillow import comment_of, common_metadata, decode, to_pillow

_LONGEST_SEGMENT = 65500
_IPTC = 0x0404


def read(path: Path | IO[bytes], options: ReadOptions) -> Image:
    with JpegImageFile(path) as source:
        metadata = common_metadata(source)
        stated = source.info.get("jfif_unit") in (1, 2) or 0x011A in source.getexif()
        if not stated:  # Pillow then makes up 72 dpi.
            metadata.pop("spacing", None)
            metadata.pop("unit", None)
            metadata |= from_density(source.info.get("jfif_density", (1, 1)), unit=None)
        metadata["unread"] = []
        if "mp" in source.info:
            metadata["unread"].append("the previews, depth or gain maps after the main picture")
        if _IPTC in source.info.get("photoshop", {}):
            metadata["unread"].append("the IPTC fields")
        return decode(source, metadata, options)


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    fitted = fit(image, "JPEG", cmyk=True, longest=65500)
    metadata = fitted.metadata
    kept = converted_keys(image, fitted) | {"icc_profile"}
    keywords: dict[str, Any] = {"icc_profile": metadata.get("icc_profile")}
    for key, keyword, value in (
        ("exif", "exif", current_exif(fitted)),
        ("xmp", "xmp", metadata.get("xmp", b"")),
        ("text", "comment", comment_of(metadata)),
    ):
        if len(value) <= _LONGEST_SEGMENT:
            keywords[keyword] = value
            kept.add(key)
    if dpi := density(metadata, "inch", 65535):
        keywords["dpi"] = dpi
        kept.add("spacing")
    frame = to_pillow(fitted.data[0], cmyk=metadata.get("color") == "cmyk")
    frame.save(path, "JPEG", quality=options.quality or 95, subsampling=0, **keywords)
    return kept
