"""The bands on which the learned models work: those of the undecimated frame, some merged.

Merged bands have the root of the sum of their windows' squares, so the frame stays tight. An image
has the eight bands of the finest level. In a volume that level's middle and high windows are
merged, which leaves seven. Each coarser level is one band, as is every level of a colour
difference.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from ...transform._windows import THETA, outer, split

LEVELS = {2: 4, 3: 3}
FINEST = {2: 8, 3: 7}


def band_channels(ndim: int, channels: int) -> list[int]:
    """Return the channel that each band belongs to."""
    counts = [FINEST[ndim] + LEVELS[ndim] - 1] + [LEVELS[ndim]] * (channels - 1)
    return [channel for channel, count in enumerate(counts) for _ in range(count)]


def band_windows(shape: tuple[int, ...], channels: int) -> Iterator[Array]:
    """Yield each band's window. Kept together they would take as much memory as the bands."""
    finest = [split(length, 0, THETA) for length in shape]
    if len(shape) == 3:
        finest = [np.stack([low, np.hypot(middle, high)]) for low, middle, high in finest]
    yield from map(outer, list(itertools.product(*finest))[1:])
    depths = range(LEVELS[len(shape)])
    lows = [np.cumprod([np.ones(n), *(split(n, d, THETA)[0] for d in depths)], 0) for n in shape]
    for depth in [*depths[1:], *list(depths) * (channels - 1)]:
        squares = outer([low[depth] ** 2 for low in lows])
        squares -= outer([low[depth + 1] ** 2 for low in lows])
        yield np.sqrt(squares, out=squares)


@functools.cache
def noise_gains(ndim: int, channels: int) -> Array:
    """Return each band's deviation for unit white noise on a large array."""
    length = {2: 486, 3: 81}[ndim]
    trapezoid = outer([np.r_[0.5, np.ones(length - 1)] / length] * ndim)
    windows = band_windows((length,) * ndim, channels)
    return np.sqrt([(window**2 * trapezoid).sum() for window in windows])
