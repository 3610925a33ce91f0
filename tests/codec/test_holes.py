"""Missing values come back in place and disturb nothing; small channels keep their quality."""

import warnings

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit.codec import _holes, read_header
from vptoolkit.metrics import psnr

TERRAIN = (170 + vp.data.camera()[100:190, 200:310] / 4).astype(np.float32)
LAND = np.hypot(*np.ogrid[-30:60, -40:70]) < 25
TARGETS = [{}, {"psnr": 50}, {"bpp": 2}, {"max_error": 0.1}, {"max_error": 3}]


@pytest.mark.parametrize("options", TARGETS, ids=str)
@pytest.mark.parametrize("value", [-9999, 1e20])
def test_terrain_with_a_corner_of_no_data_is_as_without(value, options):
    x = TERRAIN.copy()
    x[:20, :25] = value
    rest, plain, data = (
        x != x[0, 0],
        vp.compress(TERRAIN, **options),
        vp.compress(x, nodata=value, **options),
    )
    result = vp.decompress(data)
    np.testing.assert_array_equal(result == x[0, 0], ~rest)
    assert psnr(x[rest], result[rest]) > psnr(x[rest], vp.decompress(plain)[rest]) - 0.4
    assert len(data) < len(plain) * 1.01 + 50
    assert read_header(data).nodata == x[0, 0]


@pytest.mark.parametrize("value", [-9999, 1e20])
def test_without_nodata_a_warning_names_it(value):
    x = TERRAIN.copy()
    x[:20, :25] = value
    with pytest.warns(UserWarning, match=r"pass nodata=(-9999|1e\+20)"):
        vp.compress(x)
    with warnings.catch_warnings(action="error"):
        vp.compress(x, max_error=0.1)  # which holds anyway
        vp.compress(TERRAIN)
        vp.compress(np.eye(30))


@pytest.mark.parametrize("options", TARGETS, ids=str)
def test_nan_over_land_is_there_and_only_there(options):
    x = np.where(LAND, np.nan, TERRAIN)
    x[70, 5], x[71, 90] = np.inf, -np.inf
    result, sea = vp.decompress(vp.compress(x, **options)), np.isfinite(x)
    np.testing.assert_array_equal(result[~sea], x[~sea])
    assert psnr(x[sea], result[sea]) >= options.get("psnr", 30)
    coast = sea & (np.hypot(*np.ogrid[-30:60, -40:70]) < 28)
    assert (
        np.abs(result - np.nan_to_num(x))[coast].mean() < 1.5 * np.abs(result[sea] - x[sea]).mean()
    )


@pytest.mark.parametrize("dtype", ["f4", "i2", "?"])
@pytest.mark.parametrize("options", [{}, {"max_error": 1}], ids=str)
def test_a_masked_array_comes_back_masked_whatever_it_hides(rng, dtype, options):
    x = np.ma.MaskedArray(np.dstack([TERRAIN, -TERRAIN]).astype(dtype), np.dstack([LAND, ~LAND]))
    data = vp.compress(x, channel_axis=-1, **options)
    result = vp.decompress(data)
    np.testing.assert_array_equal(result.mask, x.mask)
    assert result.dtype == dtype and np.abs(result.astype(float) - x).max() <= 1
    x.data[x.mask] = rng.integers(0, 9999, x.mask.sum())
    assert vp.compress(x, channel_axis=-1, **options) == data
    assert np.ma.isMaskedArray(vp.decompress(vp.compress(np.ma.MaskedArray(TERRAIN[:5]))))


@pytest.mark.parametrize("options", [*TARGETS[:2], {"bpp": 20}, {"max_error": 0}], ids=str)
def test_nothing_but_holes(options):
    x = np.full((9, 11, 2), np.nan)
    np.testing.assert_array_equal(vp.decompress(vp.compress(x, **options)), x)
    x[..., 1] = 7
    np.testing.assert_array_equal(vp.decompress(vp.compress(x, channel_axis=2, **options)), x)


@pytest.mark.parametrize("options", [{"psnr": 25}, {"max_error": 5}], ids=str)
@pytest.mark.parametrize("dtype", [None, np.int32])
def test_no_other_sample_becomes_nodata(options, dtype):
    x = (TERRAIN - 200).astype(np.int16)
    result = vp.decompress(vp.compress(x, nodata=0, **options), dtype=dtype)
    np.testing.assert_array_equal(result == 0, x == 0)


def test_a_mask_that_repeats_is_stored_once():
    one, many = (np.where(LAND, np.nan, np.zeros((count, 1, 1))) for count in (1, 20))
    assert len(vp.compress(many)) < len(vp.compress(one)) + 10


def test_a_large_map_is_coded_in_parts(monkeypatch):
    monkeypatch.setattr(_holes, "_RUN", 1000)
    x = np.where(LAND, np.nan, 1)
    np.testing.assert_array_equal(vp.decompress(vp.compress(x)), x)


@pytest.mark.parametrize("options", [{}, {"max_error": 0.01}], ids=str)
def test_shrunk_holes(options):
    small = vp.decompress(
        vp.compress(np.where(LAND, np.nan, TERRAIN)[:, :108], **options), shrink=3
    )
    np.testing.assert_array_equal(np.isnan(small), LAND[1::3, 1:108:3])
    assert np.nanmean(np.abs(small - TERRAIN[:, :108].reshape(30, 3, 36, 3).mean((1, 3)))) < 1.5


def test_holes_that_a_dtype_cannot_hold_are_refused():
    with pytest.raises(ValueError, match="holds nan, which dtype uint8"):
        vp.decompress(vp.compress([1, np.nan]), dtype="u1")
    with pytest.raises(ValueError, match=r"nodata=-9999\.0 is not a value"):
        vp.decompress(vp.compress([1.0, -9999], nodata=-9999), dtype="u1")
    for dtype, nodata in ("u1", -1), ("i2", 0.5), ("f4", 1e300), ("?", 1):
        with pytest.raises(ValueError, match="is not a value that an array of"):
            vp.compress(np.ones(3, dtype), nodata=nodata)


@pytest.mark.parametrize(("options", "least"), [({}, 59), ({"psnr": 45}, 42), ({"bpp": 2}, 33)])
@pytest.mark.parametrize("copies", [1, 5])
def test_channels_of_very_different_sizes_each_keep_their_quality(options, least, copies):
    x = np.dstack([TERRAIN * 1e-13, TERRAIN[::-1] * 1e-6] * copies)
    options = options | ({"bpp": 2 * copies} if "bpp" in options else {})
    result = vp.decompress(vp.compress(x, channel_axis=-1, **options))
    assert min(psnr(x[..., c], result[..., c]) for c in range(2)) > least
    assert psnr(x, result) >= options.get("psnr", least)


@pytest.mark.parametrize(("options", "least"), [({}, 59), ({"psnr": 45}, 43)])
def test_so_do_channels_of_one_range_that_lie_far_apart(options, least):
    x = np.dstack([TERRAIN, TERRAIN[::-1] + 101_300])
    result = vp.decompress(vp.compress(x, channel_axis=-1, **options))
    assert min(psnr(x[..., c], result[..., c]) for c in range(2)) > least
