"""Resizing: each resampler runs on chunks that hold all that it needs of its axis."""

import functools
import itertools
import math

import dask.array as da
import numpy as np

from .._checks import Array
from ..resizing._pixels import Pixels
from ..resizing._plan import ResizePlan
from ..resizing._resamplers import Resampler
from .blocks import Lazy, map_blocks, rechunk, with_whole


def resize(plan: ResizePlan, x: Lazy, workers: int) -> Lazy:
    pixels = plan.pixels
    channels = [] if pixels.alpha_axis is None else [pixels.alpha_axis]
    planes = 3 if pixels.keeps_bounds else 1
    x = with_whole(x, channels, planes * pixels.read.itemsize)
    # From here on the array has a leading axis of planes, which stays in one chunk.
    whole = [0, *(axis + 1 for axis in channels)]
    x = map_blocks(
        pixels.prepare, x, pixels.read, "vp-prepare", new_axis=0, chunks=((planes,), *x.chunks)
    )
    for resampler in plan.resamplers:
        x = _along_axis(resampler, x, whole, workers)
    finish = functools.partial(_finish, pixels)
    return map_blocks(finish, x, pixels.result, "vp-finish", drop_axis=0, chunks=x.chunks[1:])


def _along_axis(resampler: Resampler, x: Lazy, whole: list[int], workers: int) -> Lazy:
    axis, source, target = resampler.axis + 1, resampler.grid.source, resampler.grid.target
    size = max(resampler.planes, x.shape[0]) / x.shape[0] * resampler.dtype.itemsize

    def resized(part: Lazy, outputs: tuple[int, int] | None, length: int) -> Lazy:
        chunks = [(resampler.planes,), *part.chunks[1:]]
        chunks[axis] = (length,)
        kernel = functools.partial(resampler, workers=workers, outputs=outputs)
        return map_blocks(kernel, part, resampler.dtype, "vp-resize", chunks=tuple(chunks))

    first, end = resampler.sources(target // 2, target // 2 + 1)
    side = max(x.chunksize[axis], 2 * (end - first))
    if side >= source:
        return resized(with_whole(x, [*whole, axis], size * max(1, target / source)), None, target)
    # A short filter needs only the neighbouring chunks, so that the array can stream through.
    count = math.ceil(max(side * min(1, target / source), 2 * (end - first) * target / source))
    deepest = max(count, side + end - first)
    x = with_whole(x, whole, size * deepest / x.chunksize[axis], keep=[axis])
    parts = []
    for begin, stop in itertools.pairwise([*range(0, target, count), target]):
        part = x[(slice(None),) * axis + (slice(*resampler.sources(begin, stop)),)]
        parts.append(resized(rechunk(part, {axis: -1}), (begin, stop), stop - begin))
    return da.concatenate(parts, axis)


def _finish(pixels: Pixels, block: Array) -> Array:
    return pixels.finish(np.array(block, order="C"))  # it overwrites, and Dask may reuse the block
