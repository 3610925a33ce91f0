"""Cutting a Dask array into the blocks that a kernel needs, and mapping over them."""

import functools
import itertools
from collections.abc import Callable, Collection
from typing import Any

import dask
import numpy as np
from dask.utils import parse_bytes
from numpy.typing import DTypeLike

from .._checks import Array
from .._shapes import fitted

Lazy = Any  # dask.array.Array


def block_bytes() -> int:
    """Return the most that a block should hold. A task keeps about four at a time."""
    return parse_bytes(dask.config.get("array.chunk-size", "128MiB")) // 4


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
    placed = functools.partial(_placed, function, chunk_starts(x))
    return map_blocks(placed, x, dtype, "vp-pointwise", **keywords)


def _placed(function: Any, starts: Any, block: Array, block_id: Any = (), **keywords: Any) -> Array:
    origin = [along[index] for along, index in zip(starts, block_id, strict=True)]
    return function(block, origin, **keywords)
