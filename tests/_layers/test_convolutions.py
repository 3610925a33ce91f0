"""The compiled convolutions against their definition."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from vptoolkit._layers.winograd import at_points
from vptoolkit._native import core


@pytest.mark.parametrize("side", [4, 6])
@pytest.mark.parametrize("depth", [1, 3])
def test_winograd_is_a_convolution(rng, isa, side, depth):
    x, bias = rng.standard_normal((4, 15, 31, 32), "f4"), rng.standard_normal(16, "f4")
    kernel = rng.standard_normal((depth, 3, 3, 32, 16)) / 20
    windows = np.moveaxis(sliding_window_view(x, (depth, 3, 3), (0, 1, 2)), 3, -1)
    result = np.ones((*windows.shape[:3], 16), "f4")
    core.layers.winograd(x, at_points(kernel, side), bias, result, True, True, 2)
    np.testing.assert_allclose(
        result, (np.tensordot(windows, kernel, 4) + bias + 1).clip(0), atol=1e-4
    )
