"""A mask, a no-data value and omitted NaN mean the same, whatever holds the array."""

import dask.array as da
import numpy as np
import pytest
from support.files import scene

import vptoolkit as vp

VALUES = scene(24, 30, sigma=5)
MASK = np.zeros(VALUES.shape, bool)
MASK[:8, :10] = MASK[15, 21] = True
HIDING = np.where(MASK, 1e20, VALUES)
WITH_NAN = np.where(MASK, np.nan, VALUES)

FUNCTIONS = {
    "denoise": lambda x, **options: vp.denoise(x, 5, method="wiener", **options),
    "resize": lambda x, **options: vp.resize(x, (12, 15), **options),
    "rescale": lambda x, **options: vp.rescale(x, 1.5, **options),
}
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def astropy_masked():
    return pytest.importorskip("astropy.utils.masked").Masked(HIDING, MASK)


CONTAINERS = {
    "numpy": lambda: np.ma.MaskedArray(HIDING, MASK),
    "dask": lambda: da.ma.masked_array(da.from_array(HIDING, (12, 30)), MASK),
    "list": lambda: [
        r if m.any() else r.data for r, m in zip(np.ma.array(HIDING, mask=MASK), MASK, strict=True)
    ],
    "astropy": astropy_masked,
    "ccd": lambda: pytest.importorskip("astropy.nddata").CCDData(HIDING, mask=MASK, unit="adu"),
}


@pytest.fixture(params=CONTAINERS)
def holed(request):
    return CONTAINERS[request.param]()


@each_function
def test_a_mask_is_what_omitted_nan_is(function, holed):
    result, expected = function(holed), function(WITH_NAN, nan_policy="omit")
    assert isinstance(result, da.Array) == isinstance(holed, da.Array)
    result = result.compute() if isinstance(result, da.Array) else result
    np.testing.assert_array_equal(result.mask, np.isnan(expected))
    np.testing.assert_allclose(result.filled(np.nan), expected, atol=1e-3)


def test_masks_come_back_from_compression(holed):
    result = vp.decompress(vp.compress(holed, max_error=0.5))
    np.testing.assert_array_equal(result.mask, MASK)
    assert np.abs(result - VALUES).max() <= 0.5


def test_masked_values_are_not_measured_as_noise(holed):
    assert vp.estimate_sigma(holed) == pytest.approx(vp.estimate_sigma(WITH_NAN, nan_policy="omit"))


@pytest.mark.parametrize("function", [vp.wavedecn, vp.swtn, vp.mra, vp.to_chebyshev])
def test_the_transform_refuses_them(function, holed):
    with pytest.raises(ValueError, match="x has masked values"):
        function(holed)


@each_function
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, np.float32])
def test_the_dtype_and_the_fill_value_stay(function, dtype):
    given = np.ma.MaskedArray(np.where(MASK, 7, VALUES).astype(dtype), MASK, fill_value=7)
    result = function(given)
    expected = function(given.astype(float).filled(np.nan), nan_policy="omit")
    assert (result.dtype, result.fill_value) == (dtype, 7)
    np.testing.assert_array_equal(result.mask, np.isnan(expected))
    assert np.abs(result - expected).max() <= 0.501


@each_function
def test_an_empty_mask_changes_nothing(function):
    result = function(np.ma.MaskedArray(VALUES.astype(np.uint8)))
    assert not result.mask.any()
    np.testing.assert_array_equal(result.data, function(VALUES.astype(np.uint8)), strict=True)


@each_function
def test_nan_outside_the_mask_still_needs_omitting(function):
    given = np.ma.MaskedArray(WITH_NAN.copy(), MASK)
    function(given)
    given[20, 3] = np.nan
    with pytest.raises(ValueError, match=r"index \(20, 3\)"):
        function(given)
    assert np.isfinite(function(given, nan_policy="omit")[-1]).all()


@pytest.mark.parametrize("function", [*FUNCTIONS.values(), lambda x: vp.wavedecn(x).array])
def test_masks_that_a_dask_array_does_not_declare_are_refused(function):
    sly = da.from_array(VALUES).map_blocks(np.ma.masked_less, 100, meta=VALUES)
    with pytest.raises(ValueError, match="x has masked values"):
        function(sly).compute()


def test_what_floats_would_spoil_is_refused():
    labels = np.ma.masked_equal([2**60 + 1, 0, 5, 5], 0)
    with pytest.raises(ValueError, match=r"exact only to 2\*\*53"):
        vp.resize(labels, 8, method="nearest")
    with pytest.raises(TypeError, match="linear_light"):
        vp.rescale(np.ma.MaskedArray(VALUES.astype(np.uint8), MASK), 2, linear_light=True)
