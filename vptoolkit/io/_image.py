"""An array together with what its file says about it."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._checks import Array, as_array_or_lazy, as_axis, cast_result, one_of
from .._coordinates import Resampling
from .._lazy import is_lazy
from .._masks import as_sample, each_block, is_masked, join, split
from ._geometry import MILLIMETRES, resampled_metadata, spacing_in
from ._metadata import decoded, encoded, storable_range
from ._problems import FileError, warn

SPATIAL = "XYZN"
_VERSION = 2  # of what `pack` gives. All that version 1 has means the same in it.


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Image:
    """A picture, a volume or a signal, with its axes and metadata.

    Attributes
    ----------
    data : ndarray
        The values, in the file's units. A masked array if the file has a way to mark missing
        ones, and a Dask array after ``read(lazy=True)``.
    axes : str
        One letter for each axis of `data`: ``X``, ``Y`` and ``Z`` are space, ``N`` the samples of
        a signal and ``C`` the channels. Any other letter, such as ``T`` for time, counts frames
        that are processed one at a time.
    metadata : dict
        The rest of what the file says, such as ``"color"``, ``"icc_profile"``, ``"spacing"``,
        ``"affine"`` or ``"sample_rate"``. The manual's page on files lists the keys.

    Examples
    --------
    >>> import numpy as np
    >>> from vptoolkit.io import Image
    >>> scan = Image(np.zeros((4, 6)), "YX", {"spacing": {"X": 0.5, "Y": 0.5}, "unit": "mm"})
    >>> scan.with_data(np.zeros((2, 3))).metadata["spacing"]
    {'X': 1.0, 'Y': 1.0}
    """

    data: Array
    axes: str
    metadata: dict[str, Any] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", _checked(self.data))
        axes = self.axes
        letters = axes.isascii() and axes.isalpha() and axes.isupper()
        if not letters or len(axes) != self.data.ndim or len(set(axes)) < len(axes):
            raise ValueError(
                f"`axes` must be {self.data.ndim} different capital letters for the shape "
                f"{self.data.shape}, not {axes!r}"
            )
        if set(axes) & set(SPATIAL) not in ({"N"}, set("XY"), set("XYZ")):
            raise ValueError(f"`axes` must hold N, or X and Y, or X, Y and Z, not {axes!r}")
        needed = {"rgb": 3, "cmyk": 4}.get(self.metadata.get("color", ""), 1) + self.has_alpha
        if needed > 1 and self.channels != needed:
            raise ValueError(
                f"the metadata's color and alpha need {needed} channels, not {self.channels}"
            )

    def __repr__(self) -> str:
        return (
            f"Image(shape={self.data.shape}, dtype={self.data.dtype}, axes={self.axes!r}, "
            f"metadata={sorted(self.metadata)})"
        )

    @property
    def channel_axis(self) -> int | None:
        """The position of the channel axis in `data`, or None."""
        return self.axes.index("C") if "C" in self.axes else None

    @property
    def channels(self) -> int:
        """The number of channels, alpha included."""
        return self.length("C")

    @property
    def spatial_axes(self) -> tuple[int, ...]:
        """The positions of the axes along which to filter."""
        return tuple(index for index, letter in enumerate(self.axes) if letter in SPATIAL)

    @property
    def frame_axes(self) -> str:
        """The letters of the axes that count frames: those that are neither space nor channels."""
        return "".join(letter for letter in self.axes if letter not in SPATIAL + "C")

    @property
    def has_alpha(self) -> bool:
        """Whether the last channel is opacity."""
        return bool(self.metadata.get("alpha"))

    def length(self, letter: str) -> int:
        """Return the length of an axis, or 1 if the image lacks it."""
        return int(self.data.shape[self.axes.index(letter)]) if letter in self.axes else 1

    def spacing_in(self, unit: str) -> dict[str, float]:
        """Return the spacing by axis in "m", "inch", "cm", "mm", "um", "nm" or "angstrom".

        It is empty if the file gives no unit.
        """
        return spacing_in(self.metadata, one_of(unit, "unit", MILLIMETRES))

    def with_data(self, data: ArrayLike, *, steps: Sequence[float] | None = None) -> "Image":
        """Return an image with other values and the same axes.

        Where `data` has another size it is taken to cover the same extent, and the spacing, the
        affine, the sample rate and a table's time column are corrected. If only the centre is the
        same, give `steps`: the distance between new samples, in old ones, on each of
        `spatial_axes`.
        """
        values = _checked(data)
        if values.ndim != self.data.ndim:
            raise ValueError(f"data must have the axes {self.axes}, not the shape {values.shape}")
        sizes = [(self.data.shape[index], values.shape[index]) for index in self.spatial_axes]
        steps = [old / new for old, new in sizes] if steps is None else steps
        changes = {
            self.axes[index]: Resampling(old, new, step)
            for index, (old, new), step in zip(self.spatial_axes, sizes, steps, strict=True)
            if (old, step) != (new, 1)
        }
        return Image(values, self.axes, resampled_metadata(self.metadata, changes))

    def frames(self) -> Iterator["Image"]:
        """Yield each frame, time point or volume of a series; an image without any is its own."""
        outer = self.frame_axes
        inner = "".join(letter for letter in self.axes if letter not in outer)
        stacked = arranged(self, outer + inner)
        for index in np.ndindex(stacked.shape[: len(outer)]):
            yield Image(stacked[index], inner, self.metadata)

    def map_frames(
        self, function: Callable[["Image"], Array], *, steps: Sequence[float] | None = None
    ) -> "Image":
        """Return the image made of ``function(frame)`` for each of `frames`, as `with_data`."""
        outer = self.frame_axes
        if not outer:
            return self.with_data(function(self), steps=steps)
        counts = tuple(self.length(letter) for letter in outer)
        stacked = _stacked(map(function, self.frames()), counts)
        places = [self.axes.index(letter) for letter in outer]
        return self.with_data(np.moveaxis(stacked, range(len(outer)), places), steps=steps)

    def storable(self, dtype: DTypeLike | None = None) -> "Image":
        """Return the image rounded and clipped to `dtype`, or else to its source file's range.

        That range is narrower than the dtype's in a 24-bit WAV file or a scaled NIfTI file.
        """
        data, mask = split(self.data)
        if dtype is None:
            if not (bounds := storable_range(self.metadata)):
                return self
            return Image(join(np.clip(data, *bounds), mask), self.axes, self.metadata)
        if data.dtype != (target := np.dtype(dtype)):
            if data.dtype.kind == "c":
                raise FileError("`dtype` would drop the imaginary part of the values")
            data = data if mask is None else np.where(mask, 0, data)
            if target.kind in "biu" and np.isnan(data).any():
                raise FileError(f"{target} can't hold the missing values (NaN)")
            data = each_block(lambda block: cast_result(block.astype(float), target), target, data)
        storage = ["scaling", "bits", "white"]
        if as_sample(self.metadata.get("nodata"), target) is None:
            storage.append("nodata")
        metadata = {key: value for key, value in self.metadata.items() if key not in storage}
        return Image(join(data, mask), self.axes, metadata)

    def pack(self) -> dict[str, Any]:
        """Return the axes and the metadata as a dict that JSON can hold."""
        return {"version": _VERSION, "axes": self.axes, "metadata": encoded(self.metadata)}

    @staticmethod
    def unpack(data: Array, packed: Mapping[str, Any]) -> "Image":
        """Return `data` with the axes and the metadata that `pack` gave."""
        if packed.get("version") not in range(1, _VERSION + 1):
            raise FileError("its metadata was written by a newer vptoolkit: upgrade to read it")
        return Image(data, packed["axes"], decoded(packed["metadata"]))

    @staticmethod
    def from_array(
        data: ArrayLike, channel_axis: int | None = None, alpha: bool = False
    ) -> "Image":
        """Name the axes of a bare array: the last three are space, and three channels are RGB.

        With `alpha`, the last of two or four channels is opacity.
        """
        values = _checked(data)
        count = values.ndim - (channel_axis is not None)
        if not 0 < count <= 7:
            raise ValueError(f"data must have 1 to 7 axes besides the channel axis, not {count}")
        letters = ["N"] if count == 1 else list("WVUTZYX"[-count:])
        if channel_axis is not None:
            letters.insert(as_axis(channel_axis, values.ndim, "channel_axis"), "C")
        return with_default_color(Image(values, "".join(letters)), alpha)


def _checked(data: ArrayLike) -> Array:
    values, mask = split(data)
    values = as_array_or_lazy(values, "data")
    if isinstance(data, np.ma.MaskedArray) or (mask is not None and is_lazy(data)):
        return data  # type: ignore[return-value]
    return join(values, mask)


def _stacked(parts: Iterator[Array], counts: tuple[int, ...]) -> Array:
    first = next(parts)
    if is_lazy(first):
        layers = [first, *parts]
        for count in reversed(counts):
            layers = [np.stack(layers[i : i + count]) for i in range(0, len(layers), count)]
        return layers[0]
    stacked = np.empty(counts + first.shape, first.dtype)
    stacked = np.ma.MaskedArray(stacked) if is_masked(first) else stacked
    for index, part in zip(np.ndindex(counts), itertools.chain([first], parts), strict=True):
        stacked[index] = part
    return stacked


def arranged(image: Image, axes: str, format_name: str = "this format") -> Array:
    """Return a view with exactly these `axes`; only those of length 1 are added or removed."""
    for letter in image.axes:
        if letter not in axes and image.length(letter) > 1:
            what = "a signal" if letter == "N" else f"{image.length(letter)} steps along {letter}"
            better = ".csv, .wav or .npy" if "N" in image.axes else ".tif, .nii or .npy"
            raise FileError(
                f"{format_name} can't hold {what} (the axes are {image.axes}): write {better}"
            )
    order = sorted(range(image.data.ndim), key=lambda index: axes.find(image.axes[index]))
    removed = (0,) * sum(letter not in axes for letter in image.axes)
    added = (slice(None) if letter in image.axes else None for letter in axes)
    return image.data.transpose(order)[(*removed, *added)]


def unnamed(data: Array, given: str | None, what: str) -> Image:
    """Name the axes of a file's bare array, with a warning where one may be colour."""
    image = Image.from_array(data)
    if given is None and (data.ndim > 3 or (data.ndim == 3 and data.shape[2] in (3, 4))):
        warn(
            f"{what} doesn't name its axes: the shape {data.shape} was taken as {image.axes}; "
            "if one is colour, say so with `axes`, such as YXC"
        )
    return image


def with_default_color(image: Image, alpha: bool = False) -> Image:
    """Mark three channels of a picture as RGB, where nothing says what they are."""
    metadata = dict(image.metadata)
    if alpha and image.channels in (2, 4):
        metadata["alpha"] = "straight"
    if "X" in image.axes and image.channels - ("alpha" in metadata) == 3:
        metadata["color"] = "rgb"
    return Image(image.data, image.axes, metadata)
