"""WAV: PCM of 8 to 32 bits and floats, through SciPy and the standard library."""

import io
import struct
import warnings
import wave
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import wavfile

from .._holes import with_nan
from .._image import Image, arranged
from .._options import ReadOptions, WriteOptions
from .._problems import FileError, warn

_TAG_CHUNKS = ("LIST", "id3 ", "ID3 ")
_PLAIN_CHUNKS = ("fmt ", "data", "fact", "ds64", "JUNK", "PAD ", "FLLR", "PEAK")
_EXTENSIBLE = 0xFFFE
# A program that streams can't go back to write the length, and leaves 0 or one of these.
_PLACEHOLDERS = (range(0x7FFF0000, 0x80000100), range(0xFFFF0000, 0x100000000))


def read(path: Path, options: ReadOptions) -> Image:
    metadata, start, size = _survey(path, options)
    with path.open("rb") as file:
        content = bytearray(file.read(start + size))
    if not content.startswith(b"RF64"):  # SciPy believes the lengths, so it is given true ones.
        form = ">I" if content.startswith(b"RIFX") else "<I"
        struct.pack_into(form, content, 4, len(content) - 8)
        struct.pack_into(form, content, start - 4, size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        metadata["sample_rate"], stored = wavfile.read(io.BytesIO(content))
    data = stored.astype(stored.dtype.newbyteorder("="))
    if metadata.get("bits") == 24:
        data >>= 8  # SciPy puts the 24 bits at the top of an int32.
    return Image(data, "NC"[: data.ndim], metadata)


def _survey(path: Path, options: ReadOptions) -> tuple[dict[str, Any], int, int]:
    """Walk the chunks for what SciPy doesn't tell, and for the samples' place and true length."""
    metadata: dict[str, Any] = {}
    total, width, frame, samples = path.stat().st_size, 1, 1, None
    with path.open("rb") as file:
        order = ">" if file.read(12).startswith(b"RIFX") else "<"
        while len(head := file.read(8)) == 8:
            name, start = head[:4].decode("latin-1"), file.tell()
            (size,) = struct.unpack(order + "I", head[4:])
            if name == "data" and _is_placeholder(size, total - start, file.read(4)):
                size = total - start
            if start + size > total:
                if name in ("fmt ", "data"):
                    raise FileError(f"the WAV file is cut off: {start + size - total} bytes short")
                break
            if name == "fmt ":
                body = file.read(size)
                coding, channels, _, _, frame = struct.unpack_from(order + "HHIIH", body)
                if coding == _EXTENSIBLE:
                    speakers, coding = struct.unpack_from(order + "II", body, 20)
                    if speakers not in (0, {1: 4, 2: 3}.get(channels)):
                        metadata.setdefault("unread", []).append("the speakers' channel mask")
                if coding not in (1, 3):
                    raise FileError(
                        "the WAV file is compressed: convert it to PCM, with sox or ffmpeg"
                    )
                width = frame // channels
                metadata |= {"bits": 24} if width == 3 else {}
            elif name == "data":
                options.check_size([size // width])
                samples = start, size - size % frame
            elif name in _TAG_CHUNKS and order == "<":
                metadata.setdefault("wav_tags", []).append([name, file.read(size)])
            elif name not in _PLAIN_CHUNKS:
                metadata.setdefault("unread", []).append(f"the {name!r} chunk")
            file.seek(start + size + size % 2)
    if samples is None:
        raise FileError("the WAV file is cut off: it has no samples")
    return metadata, *samples


def _is_placeholder(size: int, left: int, following: bytes) -> bool:
    if not size:
        return following.decode("latin-1") not in (*_TAG_CHUNKS, *_PLAIN_CHUNKS)
    return size > left and any(size in sizes for sizes in _PLACEHOLDERS)


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    if "N" not in image.axes:
        raise FileError(f"WAV holds signals, not the axes {image.axes}: write .tif or .npy")
    data = arranged(with_nan(image, "WAV"), "NC", "WAV")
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
