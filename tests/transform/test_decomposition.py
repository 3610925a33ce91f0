"""What `Coefficients` and `FrameBands` have in common."""

import copy
import pickle

import numpy as np
import pytest

import vptoolkit as vp


@pytest.fixture(params=[vp.wavedecn, vp.swtn])
def c(request, rng):
    return request.param(rng.normal(size=(20, 14)), 2)


def test_copies_have_views_of_their_own(c):
    for other in c.copy(), copy.deepcopy(c), pickle.loads(pickle.dumps(c)):
        assert type(other) is type(c)
        np.testing.assert_array_equal(other.details[1]["mh"], c.details[1]["mh"])
        assert np.shares_memory(other.approx, other.array)
        assert not np.shares_memory(other.array, c.array)


def test_arithmetic_in_place_reaches_the_array(c):
    before, array = c.copy(), c.array
    c.array *= 2
    c.approx += 1
    c.details[0]["hm"] /= 4
    assert c.array is array
    np.testing.assert_array_equal(c.approx, 2 * before.approx + 1)
    np.testing.assert_array_equal(c.details[0]["hm"], before.details[0]["hm"] / 2)
    np.testing.assert_array_equal(c.details[1]["hm"], 2 * before.details[1]["hm"])


def test_keep_largest_keeps_that_share_of_the_values(c):
    sparse = vp.keep_largest(c, 0.1)
    kept = sparse.array != 0
    assert type(sparse) is type(c)
    assert kept.sum() == round(0.1 * c.array.size)
    np.testing.assert_array_equal(sparse.array[kept], c.array[kept])


def test_keep_largest_weighs_undecimated_bands_by_their_functions_norm(rng):
    bands = vp.swtn(rng.normal(size=90), 2)
    kept = vp.keep_largest(bands, 0.2).array != 0
    size = np.abs(bands.array) * bands.noise_gains
    assert size[kept].min() >= size[~kept].max()
    assert np.abs(bands.array)[kept].min() < np.abs(bands.array)[~kept].max()
