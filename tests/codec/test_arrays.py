"""Every kind of array comes back with its shape, dtype and values."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit.codec import _entropy, read_header
from vptoolkit.metrics import psnr

BASES = ["orthonormal", "interpolating", "modal"]


def smooth(rng, shape):
    x = rng.standard_normal(shape)
    for axis in range(x.ndim):
        x = x.cumsum(axis)
    return x


def round_trip(x, **options):
    result = vp.decompress(vp.compress(x, **options))
    assert result.shape == x.shape
    assert result.dtype == x.dtype.newbyteorder("=")
    assert result.flags.c_contiguous and result.flags.writeable
    return result


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    "shape",
    [
        (1,),
        (2,),
        (3,),
        (1000,),
        (1, 1),
        (1, 40),
        (40, 2),
        (33, 65),
        (70, 31),
        (30, 40, 5),
        (5, 6, 7, 8),
        (3, 4, 3, 5, 4, 1),
        (2, 66000),
    ],
    ids=str,
)
def test_shapes(rng, shape, basis):
    x = smooth(rng, shape)
    assert psnr(x, round_trip(x, psnr=50, basis=basis)) >= 50


@pytest.mark.parametrize(("channels", "axis"), [(1, 0), (2, 1), (3, -1), (3, 0), (8, 2), (30, 1)])
def test_channels(rng, channels, axis):
    x = np.moveaxis(smooth(rng, (channels, 25, 31)), 0, axis)
    assert psnr(x, round_trip(x, psnr=45, channel_axis=axis)) >= 45


@pytest.mark.parametrize("channels", [3, 20])
def test_equal_channels_cost_little_more_than_one(channels):
    grey = vp.data.camera()[100:200, 200:300]
    stack = np.stack([grey] * channels, -1)
    assert len(vp.compress(stack, psnr=35, channel_axis=-1)) < 1.1 * len(vp.compress(grey, psnr=35))


@pytest.mark.parametrize(
    "dtype", ["u1", "i1", "u2", ">i2", "u4", "i4", "u8", "i8", "f2", ">f4", "f8"]
)
def test_the_whole_range_of_each_dtype(dtype):
    limits = np.finfo(dtype) if "f" in dtype else np.iinfo(dtype)
    x = np.full((20, 30), limits.min, dtype)
    x[:, 11:] = limits.max
    x[5] = 0
    peak = float(limits.max)
    error = round_trip(x, psnr=50).astype(float) / peak - x.astype(float) / peak
    assert np.sqrt(np.mean(error**2)) <= 10**-2.5 * (1 - float(limits.min) / peak)


@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [
        ("f8", 1e-300, 0),
        ("f8", 1e-318, 0),
        ("f8", 1e300, 0),
        ("f8", 0.001, 1000000000.0),
        ("f4", 1e-41, 0),
        ("f4", 1e36, 0),
        ("f4", 1, 100000.0),
        ("i8", 100, 2**62),
        ("u8", 100, 2**63),
    ],
)
def test_extreme_scales_and_offsets(rng, dtype, scale, offset):
    offset = np.array(offset, dtype)
    x = (np.abs(smooth(rng, (20, 30))) * scale).astype(dtype) + offset
    given, result = ((a - offset).astype(float) / scale for a in (x, round_trip(x, psnr=45)))
    assert 45 <= psnr(given, result) <= 47


@pytest.mark.parametrize("options", [{}, {"bpp": 1}, {"psnr": 40}, {"psnr": np.inf}])
@pytest.mark.parametrize(
    "value", [np.uint8(77), np.float32(0.1), -1e308, np.int64(2**62 + 1), True]
)
def test_a_constant_is_exact_and_tiny(value, options):
    x = np.full((50, 60), value)
    np.testing.assert_array_equal(round_trip(x, **options), x)
    assert len(vp.compress(x, **options)) < 56


def test_a_flat_channel_is_exact_and_values_stay_in_range(rng):
    x = rng.random((30, 30, 3)).round()
    x[..., 1] = 0.3
    result = round_trip(x, bpp=2, channel_axis=-1)
    assert (result[..., 1] == 0.3).all()
    assert result.min() >= 0 and result.max() <= 1


def test_booleans_are_exact_by_default():
    x = vp.data.camera()[:80, 180:260] > 100
    np.testing.assert_array_equal(round_trip(x), x)


def test_layouts_of_memory_give_the_same_bytes(rng, tmp_path):
    x = smooth(rng, (30, 40, 3)).astype(np.float32)
    np.save(tmp_path / "x.npy", x)
    kept, data = x.copy(), vp.compress(x, channel_axis=-1)
    views = [np.asfortranarray(x), x.astype(">f4"), x.repeat(2, 1)[:, ::2]]
    for view in [*views, np.load(tmp_path / "x.npy", mmap_mode="r")]:
        assert vp.compress(view, channel_axis=2) == data
    np.testing.assert_array_equal(x, kept)
    for same in (bytearray(data), memoryview(data), np.frombuffer(data, np.uint8)):
        np.testing.assert_array_equal(vp.decompress(same), vp.decompress(data))


def test_workers_and_threads_change_nothing():
    x = vp.data.camera()[:300, :300]
    data = vp.compress(x, bpp=0.5, workers=1)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda n: vp.compress(x, bpp=0.5, workers=n), [1, 2, 3, 4])) == {data}
        results = list(pool.map(lambda n: vp.decompress(data, workers=n), [1, 2, 3, 4]))
    assert all(np.array_equal(result, results[0]) for result in results)


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        ([], ValueError, "empty"),
        (3.0, ValueError, "scalar"),
        ([1j], TypeError, "complex"),
        (["a"], TypeError, "not supported"),
        (np.zeros([1] * 33), ValueError, "at most 32 axes"),
    ],
)
def test_bad_arrays(x, error, message):
    with pytest.raises(error, match=message):
        vp.compress(x)


def test_another_dtype_keeps_the_units():
    x = vp.data.camera()[:50, 200:250].astype(np.int16) * 3 - 300
    data = vp.compress(x, psnr=35)
    same = vp.decompress(data)
    floats = vp.decompress(data, dtype=np.float64)
    assert floats.dtype == np.float64 and 0 < np.abs(floats - same).max() <= 0.501
    assert np.abs(vp.decompress(data, dtype="u1") - same.clip(0, 255)).max() <= 1
    with pytest.raises(TypeError, match="must be real"):
        vp.decompress(data, dtype=complex)


def test_the_header_describes_the_file(rng):
    metadata = {"icc": bytes(5000), "größe": b"\x00\xff", "": b""}
    x = smooth(rng, (3, 30, 40)).astype(np.int16)
    data = vp.compress(x, channel_axis=-3, metadata=metadata, basis="modal", level=2)
    header = read_header(data)
    assert (header.shape, header.dtype, header.channel_axis) == (x.shape, np.int16, 0)
    assert (header.version, header.basis, header.level, header.alpha) == (2, "modal", 2, False)
    assert (header.nbytes, header.bpp) == (len(data), 8 * len(data) / 1200)
    assert header.metadata == metadata


def test_theta_for_each_level_and_axis(rng):
    x = smooth(rng, (40, 50))
    results = [round_trip(x, psnr=40, theta=theta) for theta in (0.2, [0.3, (0.2, 0.8)])]
    assert not np.array_equal(*results)
    assert all(psnr(x, result) >= 40 for result in results)


class TestAlpha:
    @staticmethod
    def cut_out(softness, dtype=np.uint8, top=255):
        y, x = np.ogrid[:90, :120]
        alpha = np.clip((35 - np.hypot(y - 45, x - 50)) / softness, 0, 1)
        colours = vp.data.astronaut()[50:140, 170:290] / 255
        return (np.dstack([colours, alpha]) * top).astype(dtype)

    @pytest.mark.parametrize("softness", [1e-9, 1, 15])
    @pytest.mark.parametrize(("dtype", "top"), [("u1", 255), ("u2", 65535), ("f4", 1), ("f8", 0.7)])
    def test_clear_and_opaque_stay_so(self, softness, dtype, top):
        x = self.cut_out(softness, dtype, top)
        data = vp.compress(x, bpp=1, channel_axis=-1)
        assert read_header(data).alpha and 0.98 * 1350 <= len(data) <= 1350
        result = vp.decompress(data)
        extreme = np.isin(x[..., 3], np.array([0, top], dtype))
        np.testing.assert_array_equal(result[..., 3][extreme], x[..., 3][extreme])
        assert psnr(x, result) > 28

    def test_it_can_be_turned_off_and_on(self, rng):
        x = self.cut_out(1)
        assert not read_header(vp.compress(x, channel_axis=-1, alpha=False)).alpha
        x[..., 3] = rng.integers(0, 256, x.shape[:2])
        assert not read_header(vp.compress(x, channel_axis=-1)).alpha
        result = round_trip(x, bpp=1, channel_axis=-1, alpha=True)
        assert (result[..., 3][x[..., 3] == 255] == 255).all()

    def test_a_mask_that_would_eat_the_budget_is_left_out_unless_asked_for(self, rng):
        x = self.cut_out(1)
        x[..., 3] = 255 * rng.integers(0, 2, x.shape[:2])
        assert not read_header(vp.compress(x, bpp=0.5, channel_axis=-1)).alpha
        with pytest.raises(ValueError, match=r"at least 1\.\d+"):
            vp.compress(x, bpp=0.5, channel_axis=-1, alpha=True)

    @pytest.mark.parametrize("softness", [1e-9, 15])
    def test_shrunk(self, softness):
        x = self.cut_out(softness)
        small = vp.decompress(vp.compress(x, channel_axis=-1), shrink=3)[..., 3]
        means = x[..., 3].reshape(30, 3, 40, 3).mean((1, 3))
        np.testing.assert_array_equal(small[means % 255 == 0], means[means % 255 == 0])
        assert np.abs(small - means).max() < 8


class TestShrink:
    @staticmethod
    def wave(shape):
        """One slow cosine along each axis, at the centres of the samples."""
        centres = np.ix_(*((np.arange(n) + 0.5) / n for n in shape))
        return 10 + sum(np.cos(np.pi * t) for t in centres)

    @pytest.mark.parametrize("basis", BASES)
    @pytest.mark.parametrize("level", [None, 0, 1])
    @pytest.mark.parametrize("shape", [(500,), (81, 100), (50, 61, 2)], ids=str)
    def test_it_samples_the_same_function_on_a_coarser_grid(self, shape, level, basis):
        data = vp.compress(self.wave(shape), psnr=90, basis=basis, level=level)
        for shrink in (3, 9, 3**9):
            small = vp.decompress(data, shrink=shrink)
            expected = self.wave([-(-n // shrink) for n in shape])
            # The paper's bases pad, which moves their coarsest samples.
            tolerance = 0.003 if basis == "orthonormal" else 0.01 if shrink < 10 else 0.5
            np.testing.assert_allclose(small, expected, atol=tolerance, strict=True)

    def test_only_the_coarse_levels_are_decoded(self, monkeypatch):
        x = vp.data.astronaut()[:90, :180]
        data, sizes, decode = vp.compress(x, channel_axis=-1), [], _entropy.decode

        def spy(version, table, code, step, rows, whole):
            sizes.append(rows.size)
            decode(version, table, code, step, rows, whole=whole)

        monkeypatch.setattr(_entropy, "decode", spy)
        shapes = [vp.decompress(data, shrink=shrink).shape for shrink in (1, 3, 9)]
        assert shapes == [(90, 180, 3), (30, 60, 3), (10, 20, 3)]
        assert sizes == [x.size, x.size // 9, x.size // 81]

    def test_other_factors_are_refused(self):
        data = vp.compress(np.eye(9))
        for shrink, error in [(1 / 3, TypeError), (0, ValueError), (6, ValueError)]:
            with pytest.raises(error, match="shrink must be"):
                vp.decompress(data, shrink=shrink)
