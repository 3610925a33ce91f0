"""The front door for arrays: dtype, axes, channels, alpha, missing values and laziness.

A public function hands `accept` its array and those of these options that it has, makes its plan
from the `Input`, and only then reads the values, through `Input.checked`.
"""

import inspect
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._checks import (
    Array,
    as_array,
    as_array_or_lazy,
    as_axis,
    one_of,
    require_finite,
    spatial_axes,
    working_dtype,
)
from ._lazy import is_lazy
from ._workers import resolve_workers

_NOT_OFFERED: Any = object()


@dataclass(frozen=True)
class Input:
    """An array and how it is to be taken. No value has been read yet."""

    values: Array
    """In memory, or a Dask array."""
    name: str
    axes: tuple[int, ...]
    """Those to work along. Like `channel_axis`, they count from the front."""
    channel_axis: int | None
    result_dtype: np.dtype[Any]
    omit: bool
    """Whether non-finite values may be there, and are to be left out."""
    advice: str | None
    """What to tell a caller whose values are not finite. None lets them through."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def lazy(self) -> bool:
        return is_lazy(self.values)

    @property
    def channels(self) -> int:
        return 1 if self.channel_axis is None else self.shape[self.channel_axis]

    def checked(self) -> Array:
        """Return the values. Refused ones raise now, or in a Dask array when they are computed."""
        if self.advice is None:
            return self.values
        return require_finite(self.values, self.name, self.advice)

    def threads(self, workers: int | None) -> int:
        """Return the number of threads. A lazy array's blocks get 1 each, as Dask has the rest."""
        return 1 if self.lazy and workers is None else resolve_workers(workers)

    def planar(self, array: Array) -> Array:
        """View an array that has these axes as (*the other axes, channels, *`axes`)."""
        view = array.transpose(self._planar_order)
        return view[..., None, *self._image] if self.channel_axis is None else view

    def from_planar(self, array: Array) -> Array:
        """Undo `planar`."""
        view = array[..., 0, *self._image] if self.channel_axis is None else array
        return view.transpose(np.argsort(self._planar_order).tolist())

    @property
    def _planar_order(self) -> list[int]:
        last = [*([] if self.channel_axis is None else [self.channel_axis]), *self.axes]
        return [axis for axis in range(len(self.shape)) if axis not in last] + last

    @property
    def _image(self) -> tuple[Any, ...]:
        return (slice(None),) * len(self.axes)

    def has_alpha(self, alpha: bool | None, treated: str) -> bool:
        """Tell whether the last channel is opacity: by default, in a uint8 image of four channels.

        `treated` is the verb for what would otherwise be done to each channel.
        """
        if alpha and self.channels < 2:
            raise ValueError("alpha=True needs a channel_axis with at least two channels")
        if alpha is not None or self.channels != 4 or len(self.axes) != 2:
            return bool(alpha)
        dtype = self.values.dtype
        if dtype == np.uint16 or dtype.kind == "f":  # RGBA, or four channels of an instrument
            warn_caller(
                f"the four {dtype} channels are {treated} independently: pass alpha=True if the "
                "last is opacity, or alpha=False to silence this warning"
            )
        return bool(dtype == np.uint8)


def accept(
    x: ArrayLike,
    channel_axis: int | None = None,
    axes: int | Sequence[int] | None = None,
    *,
    name: str = "x",
    dtype: DTypeLike | None = None,
    nan_policy: str = _NOT_OFFERED,
    check_finite: bool = True,
    advice: str = "fill it in, or pass check_finite=False",
    allow_complex: bool = True,
    allow_lazy: bool = True,
) -> Input:
    """Check an array and its options. Without `allow_lazy` a Dask array is computed.

    `advice` is for a function that has no `nan_policy`.
    """
    values = (as_array_or_lazy if allow_lazy else as_array)(x, name, allow_complex=allow_complex)
    chosen = spatial_axes(values.ndim, channel_axis, axes)
    channel = None if channel_axis is None else as_axis(channel_axis, values.ndim)
    result = np.dtype(values.dtype if dtype is None else dtype).newbyteorder("=")
    if working_dtype(result).kind == "c" and not allow_complex:
        raise TypeError(f"dtype must be real, not {result}")
    if values.dtype.kind == "c" and result.kind != "c":
        raise TypeError(f"dtype {result} cannot hold the result for complex input")
    omit, refuse = False, check_finite
    if nan_policy is not _NOT_OFFERED:
        advice = "pass nan_policy='omit' to leave such values out"
        if one_of(nan_policy, "nan_policy", ("raise", "omit")) == "omit":
            omit, refuse = values.dtype.kind in "fc", result.kind not in "fc"
            advice = f"dtype {result} cannot hold it"
    return Input(values, name, chosen, channel, result, omit, advice if refuse else None)


def warn_caller(message: str) -> None:
    """Issue a warning that points at the nearest line outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
