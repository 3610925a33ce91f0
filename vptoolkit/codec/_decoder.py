"""From a file's fields to samples."""

from typing import Any

import numpy as np

from .._checks import Array
from .._native import core
from . import _alpha, _entropy
from ._container import Contents, damaged, planar_shape
from ._filter import Filter
from ._samples import plane_dtype
from ._wavelet import Wavelet

_ABSURD = 2.0**40


def decode(contents: Contents, dropped: int, dtype: np.dtype[Any], workers: int) -> Array:
    """Return the samples, channel first, without the `dropped` finest levels."""
    shape = planar_shape(contents.shape, contents.channel_axis)
    try:
        wavelet = Wavelet.stored(shape, contents.basis, contents.radii, contents.gains)
    except ValueError as error:
        raise damaged(f"its transform is invalid ({error})") from None
    deringing = Filter(shape)
    if len(contents.weights) not in map(deringing.size, (0, 1, 2)):
        raise damaged("its filter has the wrong number of weights")
    bands = wavelet.bands
    count = max(1, sum(level > dropped for level, _ in bands.names))
    rows, room = _allocate((shape[0], sum(bands.sizes[:count])), plane_dtype(contents.step))
    try:
        whole = count == len(bands.names)
        _entropy.decode(bands.table[:count], contents.code, contents.step, rows, whole=whole)
        mask = _alpha.decode(contents.mask, shape[1:]) if contents.mask else None
    except core.codec.DamagedStream as error:
        raise damaged(error) from None
    array = wavelet.arrange(rows, dropped, room)
    del rows, room
    components = wavelet.invert(array, workers, dropped)
    del array
    # Samples lie within 1/2 of zero. Far beyond that, what follows could overflow, but indices
    # are too short to get there without gains or a large step.
    suspect = contents.gains or contents.step > 1
    if suspect and not -_ABSURD < components.min() <= components.max() < _ABSURD:
        raise damaged("its coefficients are too large")
    if not dropped:
        deringing.apply(components, contents.weights, contents.step)
    return restore(contents, components, mask, dtype, workers)


def _allocate(shape: tuple[int, int], dtype: type) -> tuple[Array, Array | None]:
    """Return zeros for the rows and, if they are small, as much room again in the same allocation.

    glibc keeps freed memory up to twice the largest allocation that it has seen, if that is under
    32 MB. With two allocations, every call would fault all its pages in anew.
    """
    if shape[0] * shape[1] * np.dtype(dtype).itemsize > 16e6:
        return np.zeros(shape, dtype), None
    allocation: Array = np.empty((2, *shape), dtype)
    allocation[0] = 0
    return allocation[0], allocation[1]


def restore(
    contents: Contents,
    components: Array,
    mask: Array | None,
    dtype: np.dtype[Any],
    workers: int,
    nudge: float = 0,
) -> Array:
    """Return the samples that `components`, which may be overwritten, stand for."""
    planes = contents.mixing.to_channels(components, workers)
    if nudge:
        planes += nudge
    if mask is not None:
        _alpha.impose(mask, planes[-1], contents.bounds.halves(float)[-1])
    return contents.bounds.to_samples(planes, dtype)
