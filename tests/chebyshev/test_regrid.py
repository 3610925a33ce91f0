"""to_chebyshev and from_chebyshev."""

import numpy as np
import pytest
import skimage.data
from scipy.interpolate import make_interp_spline
from support import resampling as reference

import vptoolkit as vp
from vptoolkit.chebyshev import _regrid

ORDERS = range(1, 8)


def even_grid(n, endpoints):
    return np.linspace(-1, 1, n) if endpoints else (2 * np.arange(n) + 1) / n - 1


@pytest.mark.parametrize("endpoints", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_smooth_data_arrives_at_the_order_of_the_spline(order, endpoints):
    def f(x):
        return np.exp(x) * np.sin(9 * x + 1)

    errors = []
    for n in (128, 256):
        values = vp.to_chebyshev(f(even_grid(n, endpoints)), order=order, endpoints=endpoints)
        errors.append(np.abs(values - f(vp.nodes(len(values)))).max())
    assert errors[1] < 2 * (9 * 2 / 256) ** (order + 1)
    single = vp.to_chebyshev(
        f(even_grid(n, endpoints)).astype("f4"), order=order, endpoints=endpoints
    )
    np.testing.assert_allclose(single, values, atol=5e-6)
    assert np.log2(errors[0] / errors[1]) > order + 0.7


@pytest.mark.parametrize("order", [1, 3, 5, 7])
def test_away_from_the_ends_it_is_the_interpolating_spline(rng, order):
    x, points = rng.normal(size=300), vp.nodes(411)
    expected = make_interp_spline(even_grid(300, False), x, order)(points)
    inside = abs(points) < 0.6
    np.testing.assert_allclose(
        vp.to_chebyshev(x, 411, order=order)[inside], expected[inside], atol=1e-11
    )


@pytest.mark.parametrize("order", ORDERS)
def test_rough_data_does_not_overshoot_past_the_outer_samples(rng, order):
    steps = 255 * (np.arange(64)[:, None] > np.arange(12))
    x = np.hstack([rng.integers(0, 256, (64, 500)), steps, steps[::-1]]).astype(np.uint8)
    values = vp.to_chebyshev(x, axes=0, order=order)
    outside = values[abs(vp.nodes(len(values))) > 63 / 64]
    assert outside.size
    assert -3 < outside.min() < outside.max() < 258
    assert -128 < values.min() < values.max() < 384


@pytest.mark.parametrize("endpoints", [False, True])
@pytest.mark.parametrize(("n", "size"), [(1, 3), (2, 5), (9, 2), (100, 333), (301, 40)])
@pytest.mark.parametrize("theta", [0.1, 0.5, 0.9])
def test_the_way_back_is_the_vp_interpolant(rng, n, size, theta, endpoints):
    values = rng.normal(size=n)
    angles = np.arccos(even_grid(size, endpoints))
    exact = reference.vp_matrix(n, max(int(theta * n), 1), angles) @ values
    for dtype, tolerance in ((np.float64, 1e-11), (np.float32, 5e-6)):
        result = vp.from_chebyshev(values.astype(dtype), size, theta=theta, endpoints=endpoints)
        assert result.dtype == dtype
        np.testing.assert_allclose(result, exact, atol=tolerance, rtol=0)


@pytest.mark.parametrize("name", ["camera", "astronaut"])
def test_a_photograph_survives_the_round_trip(name):
    photo = getattr(skimage.data, name)()[150:350, 100:340]
    channel_axis = -1 if photo.ndim == 3 else None
    values = vp.to_chebyshev(photo, channel_axis=channel_axis)
    assert (values.shape[:2], values.dtype) == ((400, 480), np.float32)
    back = vp.from_chebyshev(values, photo.shape, channel_axis=channel_axis)
    assert 10 * np.log10(255**2 / np.mean((back - photo) ** 2)) > 45


@pytest.mark.parametrize("batch", [50, 1 << 18])
def test_a_complex_volume_with_channels_keeps_its_orientation(monkeypatch, batch):
    monkeypatch.setattr(_regrid, "_BATCH", batch)

    def field(grids):
        z, channel, y, x = np.ix_(grids[0], [1, 2], *grids[1:])
        return channel * (z + 5) * (y + 4j) + x**2 + 9 * x

    even = field([even_grid(n, False) for n in (6, 7, 9)])
    values = vp.to_chebyshev(np.asfortranarray(even), (4, 5, 8), channel_axis=1, workers=2)
    np.testing.assert_allclose(values, field([vp.nodes(n) for n in (4, 5, 8)]), atol=1e-11)
    np.testing.assert_allclose(
        vp.from_chebyshev(values, (6, 7, 9), channel_axis=1), even, atol=1e-11
    )


@pytest.mark.parametrize("order", ORDERS)
def test_short_signals_work(order):
    for n in range(1, 12):
        x = np.full(n, 1000, ">u2")
        np.testing.assert_allclose(vp.to_chebyshev(x, order=order), np.full(2 * n, 1000), 1e-6)
        if n > 2:
            ramp = vp.to_chebyshev(even_grid(n, False), 9, order=order)
            np.testing.assert_allclose(ramp, vp.nodes(9), atol=1e-11)


@pytest.mark.parametrize("function", [vp.to_chebyshev, vp.from_chebyshev])
def test_bad_input_is_named(function):
    with pytest.raises(ValueError, match="index 3"):
        function([1, 2, 3, np.nan, 4, 5], 9)
    with pytest.raises(ValueError, match="at least 1"):
        function(np.ones(5), 0)
    with pytest.raises(ValueError, match="channel_axis"):
        function(np.ones((5, 5, 3)), (9, 9))
    with pytest.raises(ValueError, match="max_bytes"):
        function(np.ones(5), 10**12)
    with pytest.raises(ValueError, match=r"order must|theta must"):
        function(np.ones(5), 9, **{"order" if function is vp.to_chebyshev else "theta": 8})
