"""The boxes of JPEG 2000, JPEG XL and AVIF files, for what their decoders don't pass on."""

import struct
from collections.abc import Iterator, Mapping
from typing import Any

from .._problems import FileError


def boxes(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the name and the body of each box."""
    start = 0
    while start + 8 <= len(content):
        size, name = struct.unpack_from(">I4s", content, start)
        head = 8
        if size == 1:
            (size,), head = struct.unpack_from(">Q", content, start + 8), 16
        size = size or len(content) - start
        if not head <= size <= len(content) - start:
            raise FileError("the file is cut off or damaged: a box runs past its end")
        yield name, content[start + head : start + size]
        start += size


def box(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(body), name) + body


def coded_color(primaries: int, transfer: int) -> dict[str, Any]:
    """Return the metadata for a colour space given by ITU-T H.273's numbers, unless it is sRGB."""
    if primaries in (1, 2) and transfer in (1, 2, 6, 13):
        return {}
    return {"png_color": {"cICP": bytes([primaries, transfer, 0, 1])}}


def white_level(bits: int) -> dict[str, Any]:
    """Return the metadata for samples of a depth that may not fill their dtype."""
    return {} if bits in (8, 16, 32) else {"white": 2**bits - 1}


def depth_of(metadata: Mapping[str, Any], itemsize: int) -> int | None:
    """Return the bits of a sample, or None if its white level is not that of any depth."""
    white: int = metadata.get("white", 256**itemsize - 1)
    is_depth = not white & (white + 1) and (white > 255) == (itemsize > 1)
    return white.bit_length() if is_depth else None
