"""The tables of the DCT of one line whose length has a large prime factor.

The line is padded to a little over twice its length, to one that has small factors. Its DCT is then
known on a finer grid of frequencies, from which a Kaiser-Bessel kernel interpolates the wanted ones
to rounding. Dividing the samples by the kernel's transform beforehand undoes its smoothing.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import Array
from .factors import is_smooth
from .fft_plan import kernels
from .four_step import cheapest_matrix, four_step

_SHORTEST = 100


@functools.lru_cache(maxsize=1024)
def cheapest_padding(n: int) -> tuple[float, int]:
    """Return the cost of the DCT, in cycles for a line, and the padded length to use."""
    if n < _SHORTEST:
        return math.inf, 0
    lengths = itertools.islice(filter(is_smooth, range(2 * n + 1, 2 * n + n // 8 + 1)), 4)
    # The kernel starts afresh wherever the two grids have drifted apart by one more place.
    options = [(cheapest_matrix(size)[0] + 10 * n + 200 * (size - 2 * n), size) for size in lengths]
    return min(options, default=(math.inf, 0))


@functools.lru_cache(maxsize=64)
def gridded(n: int, dtype: str) -> Any:
    size = cheapest_padding(n)[1]
    taps, correction = _polynomials(dtype)
    tables = taps.astype(dtype), (correction * math.sqrt(size / n)).astype(dtype)
    return kernels(dtype).Gridded(n, four_step(size, dtype), *tables)


@functools.cache
def _polynomials(dtype: str) -> tuple[Array, Array]:
    """Return the kernel between each two places, and the reciprocal of its transform."""
    native = kernels(dtype).Gridded
    half = native.taps // 2
    beta = math.pi * math.sqrt((1.5 * half) ** 2 - 0.8)  # Beatty's, for twice the samples

    # Both are over exp(beta), and avoid the rounding of that large exponent.
    def kernel(offset: Array) -> Array:
        square = (np.add.outer(offset / 2, half - 0.5 - np.arange(half)) / half) ** 2
        root = np.sqrt(1 - square)
        return _scaled_bessel(beta * root) * np.exp(-beta * square / (1 + root))

    def reciprocal(position_squared: Array) -> Array:
        square = position_squared * (half * math.pi / 2) ** 2
        root = np.sqrt(beta**2 - square)
        return root / half * np.exp(square / (beta + root))

    nodes = np.polynomial.chebyshev.chebpts1(native.terms)
    return _through(kernel, nodes).T.copy(), _through(reciprocal, (nodes + 1) / 2)


def _scaled_bessel(x: Array) -> Array:
    """Return I0(x) / exp(x) by the midpoint rule, which saves importing SciPy."""
    angles = np.pi / 128 * (np.arange(64) + 0.5)
    return np.exp(np.multiply.outer(-2 * x, np.sin(angles) ** 2)).mean(axis=-1)


def _through(function: Callable[[Array], Array], nodes: Array) -> Array:
    return np.linalg.solve(np.vander(nodes, increasing=True), function(nodes))
