"""The bytes of a .vpz file, as docs/vpz-format.md lays them out."""

import math
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._choices import BASES
from ._samples import FEW_CHANNELS, Bounds, Mixing
from ._wavelet import MOST_AXES

MAGIC, VERSION = b"\x89VPZ", 1
MOST_METADATA = 1 << 26  # bytes, inflated
_MOST_NAMES = 4096
MOST_DIMENSIONS = 32
LONGEST_AXIS = 1 << 30
STEPS = (2.0**-100, 2.0**20)

# The place of each name in these is its code in a file.
_DTYPES = ("b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8")
_MATRIX, _DCT, _MASK, _METADATA, _FILTER = 4, 8, 16, 32, 64  # flags, above the basis's two bits


class DecodeError(ValueError):
    """The data is not a .vpz file, or is cut off, damaged, too new or over the size limit."""

    __module__ = "vptoolkit.codec"


def damaged(reason: object) -> DecodeError:
    return DecodeError(f"the .vpz data is damaged: {reason}")


@dataclass(frozen=True, eq=False)
class Contents:
    """The fields of a file. `metadata`, `mask` and `code` are still packed."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    channel_axis: int | None
    basis: str
    radii: list[list[int]]
    gains: bytes
    bounds: Bounds
    mixing: Mixing
    metadata: bytes | memoryview
    mask: bytes | memoryview
    weights: bytes
    step: float
    code: bytes | memoryview


def planar_shape(shape: tuple[int, ...], channel_axis: int | None) -> tuple[int, ...]:
    """Return the number of channels, followed by the other lengths."""
    if channel_axis is None:
        return (1, *shape)
    return (shape[channel_axis], *shape[:channel_axis], *shape[channel_axis + 1 :])


def sample_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the dtype in which samples are handled: bool has no arithmetic."""
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype


def pack(c: Contents) -> bytes:
    flags = BASES.index(c.basis) | _MATRIX * (c.mixing.matrix is not None) | _DCT * c.mixing.dct
    flags |= _MASK * bool(c.mask) | _METADATA * bool(c.metadata) | _FILTER * bool(c.weights)
    channel = 0 if c.channel_axis is None else c.channel_axis + 1
    bounds = np.column_stack([c.bounds.low, c.bounds.high])
    body = b"".join(
        [
            bytes([_DTYPES.index(c.dtype.str[1:]), flags, len(c.shape), channel]),
            *map(_number, c.shape),
            _number(len(c.radii)),
            *(_number(m) for level in c.radii for m in level),
            _string(c.gains),
            bounds.astype(bounds.dtype.newbyteorder("<")).tobytes(),
            b"" if c.mixing.matrix is None else c.mixing.matrix.tobytes(),
            _string(c.metadata),
            _string(c.mask),
            _string(c.weights),
            struct.pack("<f", c.step),
            c.code,
        ]
    )
    return seal(body)


def seal(body: bytes) -> bytes:
    """Put the magic number, the version and the length before `body`, and the checksum after."""
    data = MAGIC + bytes([VERSION]) + _number(len(body)) + body
    return data + struct.pack("<I", zlib.crc32(data))


def unseal(data: Any) -> memoryview:
    """Check what `seal` added, and return the body."""
    try:
        view = memoryview(data)
    except TypeError:
        raise TypeError(
            f"data must be the bytes that compress returned, not {type(data).__name__}; "
            "vptoolkit.io.read opens a file"
        ) from None
    view = view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
    if not MAGIC.startswith(view[:4]):
        raise DecodeError("this is not .vpz data: it does not start with the magic number")
    if len(view) < 12:
        raise DecodeError(f"the .vpz data is cut off after {len(view)} bytes")
    intact = zlib.crc32(view[:-4]) == int.from_bytes(view[-4:], "little")
    if view[4] != VERSION:
        if intact and view[4] > VERSION:
            raise DecodeError(
                f"the .vpz data has format version {view[4]}, and this vptoolkit reads only "
                f"version {VERSION}: upgrade vptoolkit"
            )
        raise damaged(f"it has the unknown version {view[4]}")
    reader = _Reader(view[5:])
    length = reader.number()
    expected = 5 + reader.position + length + 4
    if len(view) < expected:
        raise DecodeError(f"the .vpz data is cut off after {len(view)} of its {expected} bytes")
    if len(view) > expected:
        raise damaged(f"it has {len(view)} bytes, but declares {expected}")
    if not intact:
        raise damaged("its checksum does not match")
    return reader.take(length)


def unpack(data: Any) -> Contents:
    """Return the fields of a file, each checked but for those that only the transform can judge."""
    reader = _Reader(unseal(data))
    kind, flags, ndim, channel = reader.take(4)
    _require(kind < len(_DTYPES), "sample type")
    _require(flags < 2 * _FILTER and flags & 3 < len(BASES), "set of flags")
    _require(bool(channel) < ndim <= MOST_DIMENSIONS and channel <= ndim, "number of axes")
    shape = tuple(reader.number() for _ in range(ndim))
    _require(all(0 < length <= LONGEST_AXIS for length in shape), "shape")
    channel_axis = channel - 1 if channel else None
    channels, *spatial = planar_shape(shape, channel_axis)
    levels, axes = reader.number(), min(len(spatial), MOST_AXES)
    _require(levels <= math.log(LONGEST_AXIS, 3) + 1, "number of levels")
    radii = [[reader.number() for _ in range(axes)] for _ in range(levels)]
    gains = bytes(reader.string(flags & 3))
    dtype = np.dtype(_DTYPES[kind])
    few = channels <= FEW_CHANNELS
    low, high = reader.array((channels if few else 1, 2), sample_dtype(dtype)).T
    _require(np.isfinite([low, high]).all() and (low <= high).all(), "range of values")
    _require(dtype.kind != "b" or high.max() <= 1, "range of values")
    _require(not flags & (_DCT if few else _MATRIX | _MASK), "set of flags")
    matrix = reader.array((channels, channels), np.dtype(np.int8)) if flags & _MATRIX else None
    metadata, mask = reader.string(flags & _METADATA), reader.string(flags & _MASK)
    weights = bytes(reader.string(flags & _FILTER))
    (step,) = struct.unpack("<f", reader.take(4))
    _require(STEPS[0] <= step <= STEPS[1], "quantiser step")
    return Contents(
        shape=shape,
        dtype=dtype,
        channel_axis=channel_axis,
        basis=BASES[flags & 3],
        radii=radii,
        gains=gains,
        bounds=Bounds(low, high),
        mixing=Mixing(matrix, bool(flags & _DCT)),
        metadata=metadata,
        mask=mask,
        weights=weights,
        step=step,
        code=reader.rest(),
    )


def pack_metadata(metadata: Mapping[str, bytes] | None) -> bytes:
    if metadata is None:
        return b""
    if not isinstance(metadata, Mapping):
        raise TypeError(f"metadata must map names to bytes, not be {type(metadata).__name__}")
    parts = []
    for name, value in metadata.items():
        if not isinstance(name, str) or not isinstance(value, bytes | bytearray | memoryview):
            raise TypeError(
                f"metadata must map names to bytes, not {name!r} to {type(value).__name__}"
            )
        for part in (name.encode(), bytes(value)):
            parts += [_number(len(part)), part]
    plain = b"".join(parts)
    if len(plain) > MOST_METADATA:
        raise ValueError(f"metadata must take at most {MOST_METADATA} bytes, not {len(plain)}")
    if len(metadata) > _MOST_NAMES:
        raise ValueError(f"metadata must have at most {_MOST_NAMES} names, not {len(metadata)}")
    return zlib.compress(plain, 9, -15) if plain else b""


def unpack_metadata(packed: bytes | memoryview) -> dict[str, bytes]:
    metadata: dict[str, bytes] = {}
    inflater = zlib.decompressobj(-15)
    try:
        reader = _Reader(memoryview(inflater.decompress(packed, MOST_METADATA + 1)))
        _require(not packed or (inflater.eof and not inflater.unused_data), "metadata field")
        while reader.position < len(reader.view):
            name = str(reader.take(reader.number()), "utf-8")
            _require(name not in metadata and len(metadata) < _MOST_NAMES, "metadata field")
            metadata[name] = bytes(reader.take(reader.number()))
    except (zlib.error, UnicodeDecodeError):
        raise damaged("it has an invalid metadata field") from None
    return metadata


def _require(condition: Any, field: str) -> None:
    if not condition:
        raise damaged(f"it has an invalid {field}")


def _number(value: int) -> bytes:
    """Return seven bits a byte, the lowest first, with the top bit set in all but the last."""
    return bytes([value]) if value < 128 else bytes([128 | value & 127]) + _number(value >> 7)


def _string(data: bytes | memoryview) -> bytes:
    return _number(len(data)) + data if data else b""


class _Reader:
    def __init__(self, view: memoryview) -> None:
        self.view = view
        self.position = 0

    def take(self, count: int) -> memoryview:
        if count > len(self.view) - self.position:
            raise damaged("a field runs past its end")
        self.position += count
        return self.view[self.position - count : self.position]

    def rest(self) -> memoryview:
        return self.take(len(self.view) - self.position)

    def number(self) -> int:
        value = 0
        for shift in range(0, 63, 7):
            (byte,) = self.take(1)
            value |= (byte & 127) << shift
            if byte < 128:
                return value
        raise damaged("it has an invalid number")

    def string(self, present: int) -> memoryview:
        string = self.take(self.number() if present else 0)
        _require(string or not present, "empty string")
        return string

    def array(self, shape: tuple[int, int], dtype: np.dtype[Any]) -> Any:
        stored = self.take(math.prod(shape) * dtype.itemsize)
        return np.frombuffer(stored, dtype.newbyteorder("<")).astype(dtype).reshape(shape)
