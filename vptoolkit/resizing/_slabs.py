"""Runs a plan on an array in memory, a slab at a time, to keep the temporaries small."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._checks import Array
from ._plan import ResizePlan
from ._resamplers import NARROW_DTYPES, BandedResampler, VpiResampler

_SLAB_SIZE = 1 << 21  # samples in the largest block of a slab, where the overlap allows
_SMALL = 1 << 17  # samples that are not worth cutting


def run(plan: ResizePlan, x: Array, workers: int) -> Array:
    """Return `x` resized by `plan`."""
    pixels = plan.pixels
    if not plan.resamplers:
        return pixels.finish(np.array(pixels.prepare(x)))
    *earlier, last = plan.resamplers
    prepare: Callable[[Array], Array] = pixels.prepare
    if earlier and isinstance(last, VpiResampler):
        # These resamplers need their whole axis, so no one cut serves them all.
        shape = (*plan.shape[: last.axis], last.grid.source, *plan.shape[last.axis + 1 :])
        between = np.empty(shape, last.dtype)
        first = replace(plan, shape=shape, resamplers=tuple(earlier))
        _fill(between, first, x, prepare, None, workers)
        plan = replace(plan, source_shape=shape, resamplers=(last,))
        x, prepare = between, lambda values: values[None]
    out = np.empty(plan.shape, pixels.result)
    _fill(out, plan, x, prepare, None if _writes_result(plan) else pixels.finish, workers)
    return out


def _fill(
    out: Array,
    plan: ResizePlan,
    x: Array,
    prepare: Callable[[Array], Array],
    finish: Callable[[Array], Array] | None,
    workers: int,
) -> None:
    axis, count = _cut(plan)
    lead = (slice(None),) * axis
    for begin, end in itertools.pairwise(plan.shape[axis] * i // count for i in range(count + 1)):
        spans = _spans(plan, axis, begin, end)
        block = prepare(x[(*lead, slice(*spans[0]))])
        wanted = out[(*lead, slice(begin, end))]
        for resampler, span in zip(plan.resamplers, spans[1:], strict=True):
            into = None
            if resampler is plan.resamplers[-1] and not finish:
                into = wanted if wanted.flags.c_contiguous else np.empty(wanted.shape, out.dtype)
            outputs = span if resampler.axis == axis else None
            block = resampler(block, workers, outputs, None if into is None else into[None])
        if into is not wanted:
            wanted[...] = finish(block) if finish else into


def _writes_result(plan: ResizePlan) -> bool:
    """Return whether the last resampler can do all that `finish` would."""
    last, result = plan.resamplers[-1], plan.pixels.result
    rounds = isinstance(last, BandedResampler) and last.dtype == np.float32
    return plan.pixels.is_plain and ((rounds and result in NARROW_DTYPES) or last.dtype == result)


def _spans(plan: ResizePlan, axis: int, begin: int, end: int) -> list[tuple[int, int]]:
    """Return the range along `axis` that is needed of the input, and of each resampler's result."""
    spans = [(begin, end)]
    for resampler in reversed(plan.resamplers):
        spans.insert(0, resampler.sources(*spans[0]) if resampler.axis == axis else spans[0])
    return spans


def _cut(plan: ResizePlan) -> tuple[int, int]:
    """Return the axis to cut along, and the number of slabs."""
    largest = max(math.prod(plan.source_shape), math.prod(plan.shape))
    if largest <= _SMALL:
        return 0, 1
    whole = plan.pixels.alpha_axis
    shares = {axis: _least_share(plan, axis) for axis in range(len(plan.shape)) if axis != whole}
    # Early axes give contiguous slabs.
    axis = min(shares, key=lambda axis: max(shares[axis], 1 / 16))
    budget = min(_SLAB_SIZE, largest / 4) / (1 if plan.pixels.is_plain else 3)
    count = max(_largest_block(plan) / budget, 1)
    return axis, min(math.ceil(count), math.floor(1 / shares[axis]), plan.shape[axis])


def _least_share(plan: ResizePlan, axis: int) -> float:
    """Return the share of the input that one output along `axis` depends on."""
    middle = plan.shape[axis] // 2
    begin, end = _spans(plan, axis, middle, middle + 1)[0]
    return (end - begin) / plan.source_shape[axis]


def _largest_block(plan: ResizePlan) -> int:
    shape = list(plan.source_shape)
    sizes = [math.prod(shape) * (3 if plan.pixels.keeps_bounds else 1)]
    for resampler in plan.resamplers:
        shape[resampler.axis] = resampler.grid.target
        sizes.append(resampler.planes * math.prod(shape))
    return max(sizes)
