import numpy as np
import pytest

from vptoolkit import data
from vptoolkit.compare import metrics


def test_noise_depends_on_the_seed_and_the_name_alone():
    x = data.camera()
    noisy = metrics.add_noise(x, 25, 1, "a")
    assert np.array_equal(noisy, metrics.add_noise(x, 25, 1, "a"))
    assert not np.array_equal(noisy, metrics.add_noise(x, 25, 2, "a"))
    assert not np.array_equal(noisy, metrics.add_noise(x, 25, 1, "b"))
    assert (noisy - x).std() == pytest.approx(25, rel=0.01)
    assert noisy.min() < 0
