"""Cutting a Dask array into the blocks that a kernel needs, and mapping over them."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import dask
import numpy as np
from dask.utils import parse_bytes
from numpy.typing import DTypeLike

from .._checks import Array

Lazy = Any  # dask.array.Array


def block_bytes() -> int:
    """Return the most that a block should hold. A task keeps about four at a time."""
    return parse_bytes(dask.config.get("array.chunk-size", "128MiB")) // 4


def fitted(sizes: Sequence[int], whole: Collection[int], limit: float) -> list[int]:
    """Halve the longest sides, but not the `whole` ones, until a block has `limit` samples."""
    sides = list(sizes)
    while math.prod(sides) > limit:
        free = [axis for axis, side in enumerate(sides) if axis not in whole and side > 1]
        if not free:
            break
        longest = max(free, key=sides.__getitem__)
        sides[longest] = (sides[longest] + 1) // 2
    return sides


def with_whole(
    x: Lazy, axes: Collection[int], bytes_a_sample: float, keep: Collection[int] = ()
) -> Lazy:
    """Return `x` in chunks that hold all of `axes`, and cut other axes further only as needed.

    The axes in `keep` are never cut further.
    """
    sizes = [x.shape[axis] if axis in axes else size for axis, size in enumerate(x.chunksize)]
    sides = fitted(sizes, {*axes, *keep}, block_bytes() / bytes_a_sample)
    cuts = {a: side for a, side in enumerate(sides) if side != x.chunksize[a] or 0 in x.chunks[a]}
    return rechunk(x, cuts | dict.fromkeys(axes, -1))


def rechunk(x: Lazy, chunks: Any) -> Lazy:
    """Rechunk by ordinary tasks, whose results a worker can spill to disk.

    The peer-to-peer method, which Dask would often choose, keeps buffers that a worker of 1 GB
    can't hold. Setting ``array.rechunk.method`` brings it back.
    """
    method = dask.config.get("array.rechunk.method", None) or "tasks"
    return x.rechunk(chunks, block_size_limit=block_bytes(), method=method)


def map_blocks(
    function: Callable[..., Array], x: Lazy, dtype: DTypeLike, name: str, **options: Any
) -> Lazy:
    """Map over blocks without the trial call on an empty one that Dask would make."""
    meta = np.empty((0,) * len(options.get("chunks", x.chunks)), dtype)
    return x.map_blocks(function, dtype=meta.dtype, meta=meta, token=name, **options)


def chunk_starts(x: Lazy) -> tuple[tuple[int, ...], ...]:
    """Return, for each axis, the index at which each of its chunks starts."""
    return tuple(tuple(itertools.accumulate(chunks[:-1], initial=0)) for chunks in x.chunks)


def map_placed(function: Callable[..., Array], x: Lazy, dtype: DTypeLike, **keywords: Any) -> Lazy:
    """Map ``function(block, index of its first sample, **keywords)``, which keeps the shape.

    Keywords that are delayed values are computed first.
    """
    return map_blocks(_Placed(function, chunk_starts(x)), x, dtype, "vp-pointwise", **keywords)


class _Placed:
    def __init__(self, function: Callable[..., Array], starts: Sequence[Sequence[int]]) -> None:
        self.function, self.starts = function, starts

    def __call__(self, block: Array, block_id: Sequence[int] = (), **keywords: Any) -> Array:
        origin = [starts[index] for starts, index in zip(self.starts, block_id, strict=True)]
        return self.function(block, origin, **keywords)
