"""Dtypes, layouts and bad input."""

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit._native import core

METHODS = ["auto", "sharp", "vpi", "nearest", "area"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", ">u2", "i4", "u8", "f2", ">f4", "f8"])
def test_the_dtype_and_the_units_are_kept(rng, method, dtype):
    x = rng.integers(40, 90, (9, 14))
    exact = vp.resize(x, (20, 6), method=method, dtype=float)
    result = vp.resize(x.astype(dtype), (20, 6), method=method)
    assert result.dtype == np.dtype(dtype).newbyteorder("=")
    np.testing.assert_allclose(result, exact, atol=0.04 if "f" in dtype else 0.501, rtol=0)


@pytest.mark.parametrize("method", METHODS)
def test_another_dtype_is_rounded_and_clipped(method):
    for x in (np.array([[-5], [300], [7]]), np.array([[-5], [300], [6.6]], "f4")):
        for width in (1, 4):
            result = vp.resize(x, (3, width), method=method, dtype=np.uint8)
            np.testing.assert_array_equal(result[:, -1], np.array([0, 255, 7], "u1"), strict=True)
        assert x.max() == 300


def test_a_mask_stays_a_mask():
    mask = np.arange(8) >= 4
    np.testing.assert_array_equal(vp.rescale(mask, 3), mask.repeat(3), strict=True)


@pytest.mark.parametrize("method", METHODS)
def test_complex_data_is_resized_by_parts(rng, method):
    real, imaginary = rng.normal(size=(2, 11, 19)).astype("f4")
    result = vp.resize(real + 1j * imaginary, (30, 8), method=method)
    assert result.dtype == np.complex64
    np.testing.assert_allclose(result.imag, vp.resize(imaginary, (30, 8), method=method), atol=1e-5)
    np.testing.assert_allclose(result.real, vp.resize(real, (30, 8), method=method), atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_any_memory_layout_is_read_and_left_alone(rng, tmp_path, method):
    x = rng.random((21, 34), dtype="f4")
    np.save(tmp_path / "x.npy", x)
    unaligned = np.frombuffer(b"-" + x.tobytes(), "f4", offset=1).reshape(x.shape)
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    for shape in ((40, 15), x.shape):
        expected = vp.resize(x.copy(), shape, method=method)
        for view in (np.asfortranarray(x), x[::-1].copy()[::-1], unaligned, mapped, x):
            result = vp.resize(view, shape, method=method)
            np.testing.assert_allclose(result, expected, atol=1e-6)
            assert result.flags.writeable
            assert not np.shares_memory(result, view)
    np.testing.assert_array_equal(x, mapped)


def test_channels_and_batches_are_independent_wherever_they_lie(rng):
    x = rng.random((5, 14, 23))
    expected = np.stack([vp.resize(plane, (30, 9)) for plane in x])
    for axis in range(3):
        result = vp.resize(np.moveaxis(x, 0, axis), (30, 9), channel_axis=axis)
        np.testing.assert_array_equal(np.moveaxis(result, axis, 0), expected)
    np.testing.assert_array_equal(vp.resize(x, (5, 30, 9), channel_axis=0), expected)
    np.testing.assert_array_equal(vp.resize(x, (9, 30), axes=(2, 1)), expected)


def test_a_tiny_scale_leaves_one_sample():
    assert vp.rescale(np.ones((17, 100)), (0.2, 1e-9)).shape == (3, 1)


@pytest.mark.parametrize("bad", [0, -2, np.nan, np.inf, (1, 0)])
def test_scales_and_spacings_must_be_positive_and_finite(bad):
    x = np.ones((4, 5))
    for name, others in (
        ("scale", {}),
        ("spacing", {"new_spacing": 1}),
        ("new_spacing", {"spacing": 1}),
    ):
        with pytest.raises(ValueError, match=f"^{name} must be positive and finite"):
            vp.rescale(x, **{name: bad}, **others)


@pytest.mark.parametrize(
    ("shape", "options", "error", "message"),
    [
        ((0, 4, 3), {}, ValueError, "at least 1"),
        ((4, -1, 3), {}, ValueError, "at least 1"),
        ((4, np.nan, 3), {}, TypeError, "must be an integer"),
        ((4, 2.5, 3), {}, TypeError, "must be an integer"),
        ((4, 4), {}, ValueError, "channel_axis"),
        ((4, 4, 2), {"channel_axis": 2}, ValueError, "changes axis 2"),
        ((4, 4, 3), {"method": "cubic"}, ValueError, "'auto', 'sharp'"),
        ((4, 4, 3), {"theta": 1.5}, ValueError, "from 0 to 1"),
        ((4, 4, 3), {"theta": np.nan}, ValueError, "from 0 to 1"),
        ((4, 4, 3), {"theta": "best"}, TypeError, "theta"),
        ((4, 4, 3), {"theta": 0.5, "method": "nearest"}, ValueError, "does not apply"),
        ((4, 4, 3), {"clamp": True, "method": "vpi"}, ValueError, "clamp applies"),
        ((4, 4, 3), {"clamp": True, "method": "area"}, ValueError, "clamp applies"),
        ((4, 4, 3), {"theta": 0.5, "method": "area"}, ValueError, "does not apply"),
        ((4, 4, 3), {"shrunk_with": "area"}, ValueError, "'sharp'"),
        ((4, 4, 3), {"alpha": True}, ValueError, "channel_axis"),
        ((4, 4, 3), {"nan_policy": "skip"}, ValueError, "nan_policy"),
        ((4, 4, 3), {"nan_policy": "omit", "dtype": "u1"}, ValueError, "hold NaN"),
        ((4, 4, 3), {"dtype": str}, TypeError, "not supported"),
        ((4, 4, 3), {"workers": 0}, ValueError, "workers"),
        ((4, 4, 3), {"max_bytes": np.nan}, ValueError, "max_bytes must"),
        ((4, 4, 3), {"max_bytes": 383}, ValueError, "384 bytes.*max_bytes"),
        ((10**9, 10**9, 3), {}, ValueError, "max_bytes"),
    ],
)
def test_bad_options_are_named(shape, options, error, message):
    with pytest.raises(error, match=message):
        vp.resize(np.ones((8, 8, 3)), shape, **options)


def test_other_refusals():
    with pytest.raises(ValueError, match="empty"):
        vp.resize(np.ones((0, 3)), (2, 2))
    with pytest.raises(ValueError, match="no array can be"):
        vp.rescale(np.ones(9), 1e308)
    with pytest.raises(TypeError, match="either scale"):
        vp.rescale(np.ones(9), 2, new_spacing=1)
    with pytest.raises(ValueError, match="whole number"):
        vp.rescale(np.ones(9), spacing=1, new_spacing=0.7, method="vpi")
    with pytest.raises(TypeError, match="white"):
        vp.rescale(np.ones(9, int), 2, linear_light=True)
    with pytest.raises(TypeError, match="complex"):
        vp.rescale(np.ones(9, complex), 2, dtype=float)


@pytest.mark.parametrize("first", [[-1, 0], [0, 4], [2, 1]])
def test_the_compiled_filter_checks_its_indices(first):
    source, target = np.ones((1, 1, 5, 1)), np.ones((1, 1, 2, 1))
    with pytest.raises(ValueError, match="out of range or order"):
        core.resize.apply_banded(source, target, np.array(first), np.ones((2, 2)), None, 1)
