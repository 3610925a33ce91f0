"""One input of a command: reading it, naming its output and writing that."""

import contextlib
import dataclasses
import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .. import io
from .._checks import Array, cast_result
from .._lazy import EXTRA, engine, is_lazy
from .._workers import resolve_workers
from ..io._access import read_with
from ..io._formats import extension_of, format_to_read, format_to_write
from ..io._image import frame_letters, length
from ..io._metadata import storable_range
from ..io._options import MAX_SAMPLES, ReadOptions
from ..io._problems import warn
from ._options import Settings
from ._outputs import Outputs, suffix_of

STREAM_ABOVE = 2**26


@dataclasses.dataclass(frozen=True)
class Task:
    """What a command's step is given. `progress` takes the share of this input that is done."""

    source: Path
    settings: Settings
    outputs: Outputs
    to_folder: bool
    progress: Callable[[float], None]

    @property
    def max_samples(self) -> int:
        """The size limit."""
        return self.settings.max_samples or MAX_SAMPLES

    def read(self) -> io.Image:
        """Read the input into memory."""
        return self._read(None)

    def open(self) -> io.Image:
        """Read the input, but as a Dask array if it is large and can be, or is for a cluster."""
        if self.settings.scheduler:
            image = self._read(0)
            if not is_lazy(image.data):
                image = image.with_data(engine().from_source(image.data))
        elif importlib.util.find_spec("dask"):
            image = self._read(STREAM_ABOVE)
        else:
            try:
                return self.read()
            except io.FileError as error:
                if "`max_samples`" in str(error) and format_to_read(self.source).streams:
                    raise io.FileError(f"{error}, or stream it with {EXTRA}") from None
                raise
        ReadOptions(self.settings.max_samples).check_size(image.data.shape)
        return image

    def _read(self, lazy_above: int | None) -> io.Image:
        given = self.settings
        workers = resolve_workers(given.workers)
        options = ReadOptions(
            self.max_samples, given.axes, given.decimal, given.time_column, workers, lazy_above
        )
        return read_with(self.source, options)

    def check_result(self, samples: int, image: io.Image, target: Path) -> None:
        """Refuse a result over the limit. One that streams from `image` has none by default."""
        streams = format_to_write(target).streams
        limit = self.settings.max_samples if streams and is_lazy(image.data) else self.max_samples
        if limit and samples > limit:
            other = ", or write .zarr, .npy or .tif" * (is_lazy(image.data) and not streams)
            raise io.FileError(
                f"the result would hold {samples:,} samples, over the limit of {limit:,}: "
                f"raise --max-samples to make it{other}"
            )

    def claim(self, extension: str) -> Path:
        """Reserve the output's name; `extension` is for a file in an output folder."""
        output = Path(self.settings.output or "")
        if self.to_folder:
            return self.outputs.claim_in(output, self.source, self.settings.extension or extension)
        return self.outputs.claim(output)

    def claim_for(self, image: io.Image, like_source: bool = True) -> Path:
        """Reserve the name of a file that `write` will make, before the work is done."""
        same = like_source and extension_of(self.source)
        target = self.claim(suffix_of(self.source) if same else _usual_extension(image))
        try:
            format_to_write(target)
        except io.FileError as error:
            raise io.FileError(f"{target}: {error}; a folder's name ends with /") from None
        return target

    def write(self, target: Path, image: io.Image) -> io.Image:
        """Write `image` in the wanted dtype, or else in the source's range, and return it so."""
        data, metadata = image.data, image.metadata
        if self.settings.dtype:
            if data.dtype != self.settings.dtype:
                data = _converted(data, self.settings.dtype)
            storage = ("scaling", "bits", "white")
            metadata = {key: value for key, value in metadata.items() if key not in storage}
        elif bounds := storable_range(metadata):
            data = np.clip(data, *bounds)
        stored = io.Image(data, image.axes, metadata)
        given = self.settings
        with engine().reporting(self.progress) if is_lazy(data) else contextlib.nullcontext():
            io.write(
                target, stored, overwrite=given.force, quality=given.quality, workers=given.workers
            )
        return stored


def _converted(data: Array, dtype: str) -> Array:
    if data.dtype.kind == "c":
        raise io.FileError("--dtype would drop the imaginary part of the values")
    if np.dtype(dtype).kind != "f" and np.isnan(data).any():
        raise io.FileError(f"{dtype} can't hold the missing values (NaN)")
    return cast_result(data.astype(np.float64), dtype)


def _usual_extension(image: io.Image) -> str:
    """Return the extension of a format that holds all of `image`."""
    metadata = image.metadata
    if "zarr" in metadata:
        return ".zarr"
    if "nifti_header" in metadata:
        return ".nii.gz"
    if "N" in image.axes:
        if "table" in metadata:
            return str(metadata["table"]["extension"] or ".csv")
        return ".wav" if "sample_rate" in metadata else ".npy"
    is_picture = set(image.axes) <= set("YXC") or "durations" in metadata
    has_colors = metadata.get("color") == "rgb" or image.channels == 1 + image.has_alpha
    if is_picture and has_colors and image.data.dtype in (np.uint8, np.uint16):
        return ".tif" if "tiff" in metadata else ".pnm" if "white" in metadata else ".png"
    return ".tif"


def frame_count(image: io.Image) -> int:
    """Return how many frames `image.frames` yields."""
    return int(np.prod([length(image, letter) for letter in frame_letters(image)]))


def size_of(image: io.Image) -> str:
    """Return the size as people give it, width first, with the frames."""
    size = "x".join(str(length(image, letter)) for letter in "NXYZ" if letter in image.axes)
    size += " samples" if "N" in image.axes else ""
    return size + (f", {frame_count(image)} frames" if frame_letters(image) else "")


def fields_of(image: io.Image) -> dict[str, Any]:
    """Return what every report says of its result."""
    fields = {"shape": image.data.shape, "axes": image.axes, "dtype": image.data.dtype.name}
    keys = ("spacing", "unit", "sample_rate")
    return fields | {key: image.metadata[key] for key in keys if key in image.metadata}


def nan_policy(image: io.Image) -> str:
    """Return the policy for the image's missing values, and say so if it has any."""
    if image.data.dtype.kind not in "fc":
        return "raise"
    count = image.data.size - int(np.isfinite(image.data).sum())
    if not count:
        return "raise"
    warn(f"{count:,} missing or infinite value{'s' * (count > 1)} left out of the filtering")
    return "omit"
