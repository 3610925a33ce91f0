"""Resamplers, each of which resizes one axis of a block.

A block has a leading axis of planes: the values alone, or the values with the lower and upper
bounds that will clamp them. ``Resampler.axis`` does not count that axis.
"""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _dct
from .._checks import Array
from .._native import core
from . import _vpi
from ._grid import Grid
from ._matrices import Area, Kernel, clamp_windows, support

# What the compiled filter reads and writes directly when it works in float32.
NARROW_DTYPES = tuple(map(np.dtype, (np.uint8, np.uint16, np.int16, np.float32)))

_TABLE_SIZE = 1 << 18  # weights in one table; a longer axis is done in pieces


@dataclass(frozen=True)
class Resampler(ABC):
    """Takes `axis` from ``grid.source`` to ``grid.target`` samples."""

    axis: int
    grid: Grid
    dtype: np.dtype[Any]  # of the result
    planes: int  # of the result

    def sources(self, begin: int, end: int) -> tuple[int, int]:
        """Return the range of source samples that outputs `begin` to `end` depend on."""
        return 0, self.grid.source

    def __call__(
        self,
        block: Array,
        workers: int = 1,
        outputs: tuple[int, int] | None = None,
        out: Array | None = None,
    ) -> Array:
        """Resize a block that holds the whole axis, or else just ``sources(*outputs)``."""
        begin, end = outputs or (0, self.grid.target)
        origin = self.sources(begin, end)[0] if outputs else 0
        before, after = block.shape[1 : self.axis + 1], block.shape[self.axis + 2 :]
        if out is None:
            out = np.empty((self.planes, *before, end - begin, *after), self.dtype)
        outer, inner = math.prod(before), math.prod(after)
        if out.size:
            source = block.reshape(len(block), outer, -1, inner)
            self._fill(out.reshape(self.planes, outer, -1, inner), source, begin, origin, workers)
        return out

    @abstractmethod
    def _fill(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        """Work along axis 2 of 4-D arrays that start at output `begin` and source `origin`."""


@dataclass(frozen=True)
class NearestResampler(Resampler):
    def sources(self, begin: int, end: int) -> tuple[int, int]:
        first, last = (int(self.grid.nearest(j, j + 1)[0]) for j in (begin, end - 1))
        return first, last + 1

    def _fill(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        indices = self.grid.nearest(begin, begin + out.shape[2]) - origin
        np.take(source, indices, axis=2, out=out, mode="clip")


@dataclass(frozen=True)
class LinearResampler(Resampler):
    """A weighted sum of samples, which can leave out those that are missing (NaN)."""

    omit: bool

    def _fill(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        missing = np.isnan(source[:1]) if self.omit else None
        if missing is None or not missing.any():
            self._weigh(out, source, begin, origin, workers)
            return
        # Dividing by the weight of the known samples would be unstable, since weights can be
        # negative. Each output instead takes the mean of its own cell for those it is missing.
        known, gaps = source.copy(), missing.astype(source.dtype)
        known[:1][missing] = 0
        self._weigh(out, known, begin, origin, workers)
        lost, total, share = (np.empty_like(out[:1]) for _ in range(3))
        self._weigh(lost, gaps, begin, origin, workers)
        _apply_matrix(Area(), self.grid, total, known[:1], begin, origin, workers)
        _apply_matrix(Area(), self.grid, share, 1 - gaps, begin, origin, workers)
        mean = np.divide(total, share.real, out=np.full_like(total, np.nan), where=share != 0)
        out[:1] += mean * lost.real

    @abstractmethod
    def _weigh(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        """Like `_fill`, for data with nothing missing."""


@dataclass(frozen=True)
class BandedResampler(LinearResampler):
    """A banded filter. With `clamps`, a result of one plane is clipped to its bounds."""

    kernel: Kernel
    clamps: bool

    def sources(self, begin: int, end: int) -> tuple[int, int]:
        radius = self.kernel.radius(self.grid)
        first, taps = support(self.grid, radius, begin, begin + 1)
        last, _ = support(self.grid, radius, end - 1, end)
        return int(first[0]), int(last[0]) + taps

    def _weigh(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        bounded = self.clamps or len(out) == 3
        _apply_matrix(self.kernel, self.grid, out, source, begin, origin, workers, bounded)


@dataclass(frozen=True)
class VpiResampler(LinearResampler):
    """The VP interpolant, of which each value depends on the whole axis."""

    theta: float

    def _weigh(self, out: Array, source: Array, begin: int, origin: int, workers: int) -> None:
        _dct.run(
            _vpi.program(self.grid.source, self.grid.target, self.theta), source, 2, out, workers
        )


def _as_real(array: Array) -> Array:
    """Return `array` in C order, with real and imaginary parts as neighbouring lines."""
    return np.require(array, requirements=["C", "A"]).view(array.real.dtype)


def _apply_matrix(
    kernel: Kernel,
    grid: Grid,
    out: Array,
    source: Array,
    begin: int,
    origin: int,
    workers: int,
    bounded: bool = False,
) -> None:
    source, out = _as_real(source), _as_real(out)
    precision = np.float64 if source.dtype == np.float64 else np.float32
    end = begin + out.shape[2]
    size = max(_TABLE_SIZE // math.ceil(2 * kernel.radius(grid)), 1)
    for start in range(begin - begin % size, end, size):
        first, weights, windows = _table(kernel, grid, start, size, precision)
        low, high = max(begin, start), min(end, start + size)
        rows, wanted = slice(low - start, high - start), out[:, :, low - begin : high - begin]
        target = wanted if wanted.flags.c_contiguous else np.empty(wanted.shape, out.dtype)
        limits = windows[rows] - origin if bounded else None
        core.resize.apply_banded(
            source, target, first[rows] - origin, weights[rows], limits, workers
        )
        if target is not wanted:
            wanted[...] = target


@functools.lru_cache(maxsize=8)
def _table(
    kernel: Kernel, grid: Grid, begin: int, size: int, precision: type
) -> tuple[Array, Array, Array]:
    end = min(begin + size, grid.target)
    first, weights = kernel.matrix(grid, begin, end)
    return first, np.ascontiguousarray(weights, precision), clamp_windows(grid, begin, end)
