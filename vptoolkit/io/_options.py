"""The caller's choices, as every format's reader and writer receives them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from numpy.typing import DTypeLike

from .._checks import check_shape_and_dtype
from .._shapes import check_samples
from ._problems import FileError


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`."""

    max_samples: int | None
    axes: str | None
    decimal: str | None
    time_column: str | int | None
    workers: int
    lazy_above: int | None
    size_hint: str = ""
    progress: Callable[[float], object] | None = None

    def is_lazy(self, shape: Sequence[int]) -> bool:
        """Return whether an array of this shape is to be left in its file, as a Dask array."""
        return self.lazy_above is not None and math.prod(shape) > self.lazy_above

    @staticmethod
    def check_array(shape: tuple[int, ...], dtype: DTypeLike) -> None:
        """Refuse a scalar, an empty array and values that are not numbers."""
        try:
            check_shape_and_dtype(shape, dtype, "the array")
        except (TypeError, ValueError) as error:
            raise FileError(str(error)) from None

    def check_size(self, shape: Sequence[int]) -> None:
        """Refuse a declared shape that is empty or over the limit, before anything is decoded."""
        check_samples(shape, self.max_samples, FileError, self.size_hint)


@dataclass(frozen=True)
class WriteOptions:
    """The keywords of `write`, and the extension that was asked for."""

    extension: str
    quality: int | None = None
    bpp: float | None = None
    psnr: float | None = None
    workers: int | None = None
    max_error: float | None = None
    effort: int | None = None
    progress: Callable[[float], object] | None = None
