"""Each method against its definition."""

import numpy as np
import pytest
import skimage.data
from PIL import Image
from support import resampling as reference

import vptoolkit as vp
from vptoolkit.resizing import best_theta

SHAPES = [
    ((50,), (173,)),
    ((301,), (40,)),
    ((1, 2), (5, 1)),
    ((37, 210), (150, 67)),
    ((230, 70), (31, 141)),
    ((20, 33, 3), (47, 70, 3)),
    ((19, 40, 7), (19, 22, 7)),
    ((12, 9, 17), (25, 4, 30)),
]


@pytest.mark.parametrize(("source", "shape"), SHAPES)
def test_auto_matches_the_dense_definition(rng, isa, source, shape):
    x = rng.integers(0, 256, source)
    exact = reference.auto(x, shape)
    np.testing.assert_allclose(vp.resize(x.astype(float), shape), exact, atol=1e-10, rtol=0)
    np.testing.assert_allclose(vp.resize(x.astype("f4"), shape), exact, atol=5e-4, rtol=0)
    for dtype, gain, offset in (("u1", 1, 0), ("u2", 257, 0), ("i2", 257, -32768)):
        result = vp.resize((x * gain + offset).astype(dtype), shape)
        assert result.dtype == dtype
        assert np.abs(result - (exact * gain + offset)).max() < 0.5 + 3e-4 * gain


@pytest.mark.parametrize("theta", [0.05, 0.3, 0.5, 1])
@pytest.mark.parametrize("size", [3, 17, 90])
def test_auto_without_the_clamp_is_the_linear_filter(rng, theta, size):
    x = rng.normal(size=30)
    result = vp.resize(x, size, theta=theta, clamp=False)
    np.testing.assert_allclose(result, reference.auto(x, (size,), theta, False), atol=1e-11)


@pytest.mark.parametrize(("dtype", "top"), [("u1", 255), ("u2", 65535), ("i2", 32767)])
def test_overshoot_is_clipped_and_does_not_wrap(isa, dtype, top):
    step = np.repeat([np.iinfo(dtype).min, top], 20).astype(dtype)
    free = vp.resize(step, 130, clamp=False, dtype=float)
    assert free.max() > top
    clipped = np.clip(free, np.iinfo(dtype).min, top)
    assert np.abs(vp.resize(step, 130, clamp=False) - clipped).max() < 0.52


@pytest.mark.parametrize("size", [31, 77, 250, 1000])
def test_auto_keeps_a_ramp_straight(size):
    result = vp.resize(np.arange(200.0), size)
    inside = slice(size // 4, -size // 4)
    np.testing.assert_allclose(result[inside], reference.centres(200, size)[inside], atol=1e-10)


@pytest.mark.parametrize("scale", [0.23, 0.5, 1.3, 4])
def test_auto_leaves_no_ripple_beside_an_edge(scale):
    step = np.tile(np.repeat([60.0, 190.0], 40), (9, 1))
    row = vp.rescale(step, scale)[0]
    assert (row[0], row[-1]) == (60, 190)
    assert np.all(np.diff(row) >= 0)


def test_auto_passes_through_its_samples(rng):
    x = rng.random((20, 30))
    np.testing.assert_allclose(vp.rescale(x, 3)[1::3, 1::3], x, atol=1e-14)


def test_auto_aliases_no_more_than_lanczos():
    for cycles in (0.14, 0.17, 0.25, 0.4):  # the output's Nyquist frequency is 0.125
        wave = np.cos(2 * np.pi * cycles * np.arange(800), dtype="f4")[None]
        lanczos = np.asarray(Image.fromarray(wave).resize((200, 1), Image.LANCZOS))
        assert vp.resize(wave, (1, 200))[0, 9:-9].std() <= lanczos[0, 9:-9].std() + 1e-3


def test_a_huge_reduction_keeps_slow_features_and_drops_the_rest(rng):
    slow = np.cos(3 * reference.angles(300_000))
    result = vp.resize(slow + rng.normal(size=slow.size), 20)
    np.testing.assert_allclose(result, np.cos(3 * reference.angles(20)), atol=0.03)


def test_a_photograph_comes_back_better_than_with_lanczos():
    photo = skimage.data.camera()[100:340, 150:390]
    small = Image.fromarray(photo).resize((80, 80), Image.BICUBIC)

    def error(image):
        return np.mean((np.asarray(image, float) - photo) ** 2)

    lanczos = error(small.resize((240, 240), Image.LANCZOS))
    assert error(vp.rescale(np.asarray(small), 3)) < lanczos
    assert error(vp.rescale(np.asarray(small), 3, method="sharp")) < lanczos * 10**-0.02


@pytest.mark.parametrize("n", [1, 2, 3, 10, 27, 100])
@pytest.mark.parametrize("percent", [0, 10, 29, 50, 100])
def test_vpi_is_the_vp_interpolant(rng, n, percent):
    x = rng.normal(size=n)
    for size in (1, 2, 3, 7, n, n + 1, 2 * n, 3 * n + 2):
        exact = reference.vp_matrix(n, percent * n // 100, reference.angles(size)) @ x
        result = vp.resize(x, size, method="vpi", theta=percent / 100)
        np.testing.assert_allclose(result, exact, atol=1e-11)


def test_vpi_on_a_volume_with_channels(rng):
    x = exact = rng.normal(size=(8, 2, 400, 11))
    for axis, size in ((0, 21), (2, 3), (3, 20)):
        n = x.shape[axis]
        matrix = reference.vp_matrix(n, n // 2, reference.angles(size))
        exact = reference.along(matrix, exact, axis)
    result = vp.resize(x, (21, 3, 20), method="vpi", channel_axis=1)
    np.testing.assert_allclose(result, exact, atol=1e-11)


def test_vpi_with_theta_zero_is_lagrange_interpolation(rng):
    polynomial = np.polynomial.Chebyshev(rng.normal(size=12))
    result = vp.resize(polynomial(np.cos(reference.angles(12))), 31, method="vpi", theta=0)
    np.testing.assert_allclose(result, polynomial(np.cos(reference.angles(31))), atol=1e-12)


def test_vpi_at_a_third_picks_every_third_sample(rng):
    x = rng.integers(0, 256, (30, 33), dtype="u1")
    np.testing.assert_array_equal(vp.rescale(x, 1 / 3, method="vpi"), x[1::3, 1::3])


def test_best_theta_finds_the_one_that_made_the_reference(rng):
    x = rng.integers(0, 256, (40, 40, 3), dtype="u1")
    wanted = vp.resize(x, (64, 90), method="vpi", theta=0.7, channel_axis=-1)
    assert best_theta(x, wanted, channel_axis=-1) == 0.7
    assert best_theta(x, wanted, thetas=[0.1, 0.6], channel_axis=-1) == 0.6
    with pytest.raises(ValueError, match="reference has shape"):
        best_theta(x, wanted[..., 0])


@pytest.mark.parametrize("shape", [(80, 100), (53, 64), (161, 333), (40, 75)])
def test_sharp_shrinks_back_to_its_source(rng, shape):
    x = rng.random((40, 50), dtype="f4")
    large = vp.resize(x, shape, method="sharp")
    by_pillow = Image.fromarray(large).resize((50, 40), Image.BICUBIC)
    np.testing.assert_allclose(by_pillow, x, atol=1e-4)
    np.testing.assert_allclose(vp.resize(large, x.shape, method="sharp"), x, atol=1e-4)


def test_sharp_undoes_binning(rng):
    x = rng.random((300, 7))
    large = vp.rescale(x, 3, method="sharp", shrunk_with="area")
    np.testing.assert_allclose(large.reshape(300, 3, 7, 3).mean(axis=(1, 3)), x, atol=1e-4)


@pytest.mark.parametrize("shrunk_with", ["bicubic", "area"])
@pytest.mark.parametrize("size", [201, 204, 220, 250, 280])
def test_sharp_stays_tame_when_it_barely_enlarges(shrunk_with, size):
    matrix = vp.resize(np.eye(200), size, axes=0, method="sharp", shrunk_with=shrunk_with)
    assert np.linalg.norm(matrix, 2) < 3


def test_nearest_keeps_labels(rng):
    labels = rng.choice([0, 5, 7], (13, 17, 9))
    assert set(np.unique(vp.resize(labels, (30, 8, 10), method="nearest"))) == {0, 5, 7}
    np.testing.assert_array_equal(vp.resize([0, 1, 2, 3, 4], 3, method="nearest"), [0, 2, 4])
    huge = np.array([2**63 + 1, 3], np.uint64)
    np.testing.assert_array_equal(vp.rescale(huge, 3, method="nearest"), huge.repeat(3))


def test_nearest_takes_a_closest_sample():
    for n in range(1, 20):
        for size in range(1, 25):
            chosen = vp.resize(np.arange(n), size, method="nearest")
            assert np.abs(chosen - reference.centres(n, size)).max() < 0.5 + 1e-9
