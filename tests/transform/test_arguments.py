"""Sizes, axes and parameters as users give them, and the errors for those that can't work."""

import numpy as np
import pytest

import vptoolkit as vp

bases = pytest.mark.parametrize("basis", ["orthonormal", "interpolating", "modal"])


def test_odd_shape_has_one_coefficient_for_each_sample(rng):
    x = rng.random((129, 255))
    c = vp.wavedec2(x)
    assert c.approx.size + sum(b.size for bands in c.details for b in bands.values()) == 129 * 255
    np.testing.assert_allclose(vp.waverec(c), x, atol=1e-13)


@bases
@pytest.mark.parametrize("x", [[7.0], [7.0, -1.0]])
def test_lengths_one_and_two_come_back(x, basis):
    c = vp.wavedec(x, basis=basis)
    assert c.level == 0
    assert vp.waverec(c).tolist() == x


def test_short_axis_is_left_whole_while_the_others_go_on(rng):
    c = vp.wavedec3(rng.random((90, 90, 5)), 3)
    assert c.approx.shape == (4, 4, 2)
    assert [len(bands) for bands in c.details] == [8, 8, 26]
    assert c.m == ((2, 2, None), (5, 5, None), (15, 15, 1))


@bases
def test_channels_and_batches_are_transformed_one_by_one(basis, rng):
    x = rng.random((2, 20, 31, 3))
    c = vp.wavedec2(x, 2, channel_axis=-1, basis=basis)
    assert (c.axes, c.channel_axis) == ((1, 2), 3)
    alone = vp.wavedec2(x[1, ..., 2], 2, basis=basis)
    np.testing.assert_allclose(c.array[1, ..., 2], alone.array, atol=1e-13)


def test_keys_follow_the_order_of_axes(rng):
    x = rng.random((12, 30))
    swapped = vp.wavedecn(x, 1, axes=(1, 0))
    np.testing.assert_array_equal(swapped.details[0]["ah"], vp.wavedecn(x, 1).details[0]["ha"])


@pytest.mark.parametrize(
    ("options", "m"),
    [
        ({"theta": [0.25, 0.75]}, ((2, 2), (20, 22))),
        ({"theta": [(0.25, 0.75)], "level": 2}, ((2, 7), (6, 22))),
        ({"theta": 0.01, "level": 2}, ((1, 1), (1, 1))),
        ({"m": [3, (5, 6)]}, ((3, 3), (5, 6))),
        ({"m": np.array([[3, 4], [5, 6]])}, ((3, 4), (5, 6))),
        ({"m": 8}, ((8, 8), (8, 8))),
    ],
)
def test_theta_and_m_for_each_level_and_axis(options, m):
    assert vp.wavedecn(np.zeros((81, 90)), **options).m == m


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"level": 4}, ValueError, "from 0 to 3, the deepest level"),
        ({"level": -1}, ValueError, "from 0 to 3"),
        ({"level": 1.5}, TypeError, "level must be an integer"),
        ({"level": "db4"}, TypeError, "level must be an integer"),
        ({"theta": 1}, ValueError, "0 < theta < 1"),
        ({"theta": 0}, ValueError, "0 < theta < 1"),
        ({"theta": np.nan}, ValueError, "0 < theta < 1"),
        ({"theta": "half"}, TypeError, "0 < theta < 1"),
        ({"theta": [0.5, 0.5], "level": 3}, ValueError, "each of the 3 levels"),
        ({"theta": [(0.5, 0.5, 0.5)]}, ValueError, "2 values, one for each axis"),
        ({"m": 9}, ValueError, "from 1 to 8 for n = 9"),
        ({"m": 0}, ValueError, "from 1 to 8"),
        ({"m": 4, "level": 2}, ValueError, "from 1 to 2 for n = 3"),
        ({"m": 2.5}, TypeError, "m must be an integer"),
        ({"basis": "haar"}, ValueError, "'orthonormal', 'interpolating', 'modal'"),
        ({"factor": 4}, ValueError, "one of 2, 3, 5, 7, not 4"),
        ({"factor": 2.0}, TypeError, "factor must be an integer"),
        ({"factor": 2, "basis": "modal"}, ValueError, "needs the orthonormal basis"),
        ({"factor": 7, "level": 2}, ValueError, "from 0 to 1"),
        ({"axes": (0, 2)}, ValueError, "from -2 to 1"),
        ({"axes": (0, -2)}, ValueError, "must all differ"),
        ({"axes": ()}, ValueError, "no axis"),
        ({"axes": (0, 1), "channel_axis": -1}, ValueError, "must not include channel_axis"),
        ({"workers": 0}, ValueError, "at least 1"),
    ],
)
def test_bad_arguments_name_what_is_allowed(options, error, message):
    with pytest.raises(error, match=message):
        vp.wavedecn(np.zeros((27, 30)), **options)


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        ([], ValueError, "empty"),
        (np.zeros((4, 0)), ValueError, "empty"),
        (3.0, ValueError, "at least one axis"),
        (["a", "b", "c"], TypeError, "float32, float64"),
        (np.zeros(5, object), TypeError, "float32, float64"),
        (np.ma.masked_less([1, 2, 3], 2), ValueError, "masked"),
        (np.full(99, 3e38, np.float32), ValueError, "overflows float32"),
    ],
)
def test_bad_data(x, error, message):
    with pytest.raises(error, match=message):
        vp.wavedec(x)


def test_wrong_number_of_axes():
    with pytest.raises(ValueError, match="needs 3 axes"):
        vp.wavedec3(np.zeros((9, 9, 3)), channel_axis=-1)
    with pytest.raises(TypeError, match="with_array"):
        vp.waverec([np.zeros(3), np.zeros(6)])


@bases
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_every_non_finite_value_is_found(basis, bad):
    with pytest.raises(ValueError, match="at index 3"):
        vp.wavedec([1, 2, 3, bad, 4, 5], basis=basis)
    clean = vp.wavedecn(np.ones((9, 27, 2)), 2, basis=basis)
    for index in np.ndindex(clean.shape):
        x = np.ones(clean.shape)
        x[index] = bad
        with pytest.raises(ValueError, match="at index") as caught:
            vp.wavedecn(x, 2, basis=basis)
        assert str(index) in str(caught.value)
        with pytest.raises(ValueError, match="at index"):
            vp.waverec(clean.with_array(x))
    assert not np.isfinite(vp.wavedecn(x, basis=basis, check_finite=False).array).all()


def test_read_only_memory_map(tmp_path, rng):
    x = rng.random((40, 50))
    np.save(tmp_path / "x.npy", x)
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    np.testing.assert_array_equal(vp.wavedecn(mapped).array, vp.wavedecn(x).array)


def test_m_is_the_floor_of_theta_as_it_was_written(rng):
    x = rng.random(100)
    assert vp.wavedec(np.ones(300), 1, theta=0.29).m == ((29,),)
    assert vp.wavedec(np.ones(300), 1, theta=1 - 1e-13).m == ((99,),)
    exact = vp.Interpolant(x, theta=0.29)(vp.nodes(150))
    np.testing.assert_allclose(vp.resize(x, 150, method="vpi", theta=0.29), exact, atol=1e-12)
