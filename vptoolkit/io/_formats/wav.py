"""WAV: PCM of 8 to 32 bits and floats, through SciPy and the standard library."""

import struct
import warnings
import wave
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import wavfile

from .._image import Image, arranged
from .._options import ReadOptions, WriteOptions
from .._problems import FileError, warn

_TAG_CHUNKS = ("LIST", "id3 ", "ID3 ")
_PLAIN_CHUNKS = ("fmt ", "data", "fact", "ds64", "JUNK", "PAD ", "FLLR", "PEAK")
_UNKNOWN_SIZE = 0xFFFFFFFF


def read(path: Path, options: ReadOptions) -> Image:
    metadata = _survey(path, options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        metadata["sample_rate"], stored = wavfile.read(path)
    data = stored.astype(stored.dtype.newbyteorder("="))
    if metadata.get("bits") == 24:
        data >>= 8  # SciPy puts the 24 bits at the top of an int32.
    return Image(data, "NC"[: data.ndim], metadata)


def _survey(path: Path, options: ReadOptions) -> dict[str, Any]:
    """Walk the chunks for what SciPy doesn't tell: the depth, the tags and a missing end."""
    metadata: dict[str, Any] = {}
    total, width = path.stat().st_size, 1
    with path.open("rb") as file:
        order = ">" if file.read(12).startswith(b"RIFX") else "<"
        while len(head := file.read(8)) == 8:
            name, start = head[:4].decode("latin-1"), file.tell()
            (size,) = struct.unpack(order + "I", head[4:])
            if name == "data" and size == _UNKNOWN_SIZE:
                size = total - start
            if start + size > total:
                if name in ("fmt ", "data"):
                    raise FileError(f"the WAV file is cut off: {start + size - total} bytes short")
                break
            if name == "fmt ":
                coding, channels, _, _, frame = struct.unpack(order + "HHIIH", file.read(14))
                if coding not in (1, 3, 0xFFFE):
                    raise FileError("the WAV file is compressed: only PCM and floats can be read")
                width = frame // channels
                metadata |= {"bits": 24} if width == 3 else {}
            elif name == "data":
                options.check_size([size // width])
            elif name in _TAG_CHUNKS and order == "<":
                metadata.setdefault("wav_tags", []).append([name, file.read(size)])
            elif name not in _PLAIN_CHUNKS:
                metadata.setdefault("unread", []).append(f"the {name!r} chunk")
            file.seek(start + size + size % 2)
    return metadata


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    if "N" not in image.axes:
        raise FileError(f"WAV holds signals, not the axes {image.axes}: write .tif or .npy")
    data = arranged(image, "NC", "WAV")
    data = data.astype(data.dtype.newbyteorder("="), copy=False)
    exact = image.metadata.get("sample_rate", 0)
    rate = round(exact)
    if not 0 < rate < 2**31:
        raise FileError("WAV needs a sample rate of 1 Hz or more, and there is none: write .csv")
    if abs(rate - exact) > 1e-6 * exact:
        warn(f"WAV holds whole sample rates: {exact:.8g} Hz was rounded to {rate} Hz")
    if data.dtype.name not in ("uint8", "int16", "int32", "float32", "float64"):
        raise FileError(
            f"WAV can't hold {data.dtype}: use the `dtype` uint8, int16, int32, float32 or float64"
        )
    narrow = image.metadata.get("bits") == 24 and data.dtype == np.int32
    if narrow and -(2**23) <= data.min() <= data.max() < 2**23:
        with wave.open(str(path), "wb") as output:
            output.setparams((data.shape[1], 3, rate, len(data), "NONE", ""))
            output.writeframes(data.astype("<i4").reshape(-1, 1).view(np.uint8)[:, :3].tobytes())
    else:
        if narrow:
            warn("the values no longer fit in 24 bits: they were stored in 32")
        wavfile.write(path, rate, data)
    if "wav_tags" in image.metadata:
        _append_chunks(path, image.metadata["wav_tags"])
    return {"sample_rate", "wav_tags"}


def _append_chunks(path: Path, chunks: list[tuple[str, bytes]]) -> None:
    with path.open("r+b") as file:
        is_riff = file.read(4) == b"RIFF"
        file.write(b"\0" * (file.seek(0, 2) % 2))
        for name, body in chunks:
            file.write(
                name.encode() + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)
            )
        if is_riff:
            size = file.tell() - 8
            file.seek(4)
            file.write(struct.pack("<I", size))
