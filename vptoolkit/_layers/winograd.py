"""Kernels in the form that ``core.layers.winograd`` takes."""

import numpy as np

from .._checks import Array

# Winograd's F(4, 3) takes a kernel of three taps to its values at 0, 1, -1, 2, -2 and infinity.
_POINTS = np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24


def at_points(kernel: Array) -> Array:
    """Transform a kernel with the axes depth, 3 rows, 3 columns, input and output channel."""
    values = np.einsum("ar,bc,drcio->abdio", _POINTS, _POINTS, kernel, optimize=True)
    return np.ascontiguousarray(values, np.float32)
