import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

import vptoolkit as vp

pytestmark = pytest.mark.filterwarnings("ignore:Level value")


def shapes(item):
    if isinstance(item, dict):
        return {key: band.shape for key, band in item.items()}
    return type(item)(map(shapes, item)) if isinstance(item, list | tuple) else item.shape


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("wavedec", (64,), {}),
        ("wavedec", (37, 2), {"axis": 0}),
        ("wavedec2", (32, 48), {}),
        ("wavedec2", (21, 3, 35), {"axes": (2, 0)}),
        ("wavedec2", (40, 3), {}),
        ("wavedecn", (9, 12), {}),
        ("wavedecn", (9, 12, 17), {}),
    ],
)
def test_lists_have_pywavelets_shapes_and_come_back(name, shape, options, rng):
    x = rng.random(shape, np.float32)
    c = getattr(vp, name)(x, 3, factor=2, **options)
    coeffs = c.to_pywt(name if x.ndim == 2 else None)
    assert shapes(coeffs) == shapes(getattr(pywt, name)(x, "db2", "periodization", 3, **options))
    assert_array_equal(c.with_pywt(coeffs).array, c.array, strict=True)
    assert not np.shares_memory(coeffs[0], c.array)


@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_the_three_bands_mean_what_pywavelets_mean(axes):
    stripes = np.outer((-1) ** np.arange(16), np.ones(16))
    for x in stripes, stripes.T, stripes * stripes.T:
        ours = vp.wavedec2(x, 1, factor=2, axes=axes).to_pywt()[1]
        theirs = pywt.wavedec2(x, "haar", level=1, axes=axes)[1]
        assert np.argmax(np.abs(ours).sum((1, 2))) == np.argmax(np.abs(theirs).sum((1, 2)))


def test_code_for_pywavelets_carries_over(rng):
    c = vp.wavedec2(rng.normal(size=(45, 50)), 3, factor=2)
    coeffs = c.to_pywt()
    coeffs[1:] = [tuple(pywt.threshold(band, 1) for band in level) for level in coeffs[1:]]
    assert_allclose(c.with_pywt(coeffs).array, vp.threshold(c, 1).array, atol=1e-14)
    flat, places = pywt.coeffs_to_array(c.to_pywt())
    assert_array_equal(c.with_pywt(pywt.array_to_coeffs(1j * flat, places)).array, 1j * c.array)


def test_missing_bands_are_zero(rng):
    c = vp.wavedec2(rng.normal(size=(8, 8)), 2, factor=2)
    kept = c.with_pywt([None, (None, None, None), {"da": c.details[1]["da"]}])
    assert np.count_nonzero(kept.array) == 16
    assert_array_equal(kept.details[1]["da"], c.details[1]["da"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: vp.wavedecn(np.eye(9)).to_pywt(), "factor=2, not 3"),
        (lambda c: c.to_pywt("wavedec"), "along 2 axes"),
        (lambda c: c.to_pywt("dwt"), "output_format must be"),
        (lambda c: c.with_pywt(c.to_pywt()[:-1]), "2 level"),
        (lambda c: c.with_pywt([None, {}, (None, None)]), r"coeffs\[2\] must be \(cH"),
        (lambda c: c.with_pywt([None, {"hh": None}, {}]), "keys from"),
        (lambda c: c.with_pywt(pywt.wavedec2(np.eye(8), "db2", level=2)), r"shape \(2, 2\)"),
    ],
)
def test_bad_lists(call, message):
    with pytest.raises(ValueError, match=message):
        call(vp.wavedec2(np.eye(8), 2, factor=2))
