"""The fit of the deringing filter. test_format.py checks the filter itself."""

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit.codec._filter import Filter
from vptoolkit.metrics import psnr


@pytest.mark.parametrize("shape", [(1, 3000), (3, 50, 61), (2, 12, 1, 15, 17), (4, 2, 9, 10, 11)])
@pytest.mark.parametrize("order", [1, 2])
def test_the_fit_reproduces_a_filtered_target(rng, shape, order, isa):
    deringing, step = Filter(shape), 0.01
    weights = rng.integers(-20, 20, deringing.size(order), np.int8).tobytes()
    x = rng.standard_normal(shape) * rng.uniform(0, 2, shape[1:]) * step
    target = x.copy()
    deringing.apply(target, weights, step)
    fitted = x.copy()
    deringing.apply(fitted, deringing.fit(x, deringing.sample(target), step, order), step)
    # The terms are nearly dependent, so other weights do as well, up to their rounding.
    assert np.square(fitted - target).sum() < 0.025 * np.square(x - target).sum()


def test_it_pays_for_its_bytes(monkeypatch):
    x = vp.data.astronaut()[:256, 100:356]
    filtered = vp.compress(x, bpp=0.5, channel_axis=-1, effort=0)
    monkeypatch.setattr(Filter, "order_for", lambda self, size: 0)
    plain = vp.compress(x, bpp=0.5, channel_axis=-1, effort=0)
    assert psnr(x, vp.decompress(filtered)) > psnr(x, vp.decompress(plain)) + 0.2
