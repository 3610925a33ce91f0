"""The default keeps the mean without halos, and "area" gives exact cell averages."""

import numpy as np
import pytest
from support import resampling as reference

import vptoolkit as vp
from vptoolkit._native import core

SCALES = [0.25, 0.37, 0.5, 0.9, 1.05, 1.5, 2, 3.3]


def point(shape, place):
    x = np.zeros(shape)
    x[place] = 1000
    return x


def sources():
    rng, (y, x) = np.random.default_rng(1), np.ogrid[:64, :64]
    field = sum(
        light * np.exp(-((y - row) ** 2 + (x - column) ** 2) / 2)
        for light, (row, column) in zip(
            rng.lognormal(size=25), 63 * rng.random((25, 2)), strict=True
        )
    )
    return {
        "point": point((64, 64), (31, 30)),
        "point in a corner": point((64, 64), (0, 1)),
        "point in a signal": point(64, 20),
        "point in a volume": point((20, 20, 20), (9, 10, 12)),
        "line": point((64, 64), 29),
        "star": np.exp(-((y - 30.4) ** 2 + (x - 33) ** 2) / 2),
        "star field": field,
        "sparse counts": rng.poisson(0.02, (64, 64)).astype(float),
    }


@pytest.mark.parametrize(("name", "x"), sources().items(), ids=sources())
def test_the_default_keeps_the_mean_and_the_range(name, x):
    for scale in SCALES:
        result = vp.rescale(x, scale)
        assert result.mean() == pytest.approx(x.mean(), rel=0.01), scale
        assert x.min() <= result.min() <= result.max() <= x.max()
        dark = vp.rescale(7 - x, scale)
        np.testing.assert_allclose(dark, 7 - result, atol=1e-8)


@pytest.mark.parametrize("scale", [*SCALES, 70])
def test_a_point_has_no_halo(scale):
    x = point((21, 20), (10, 9))
    result = vp.rescale(x, scale)
    assert result.mean() == pytest.approx(x.mean(), rel=0.01)
    for axis, place in enumerate((10, 9)):
        n, size = x.shape[axis], result.shape[axis]
        lit = reference.centres(n, size)[result.any(axis=1 - axis)]
        assert np.abs(lit - place).max() < max(n / size, 1) + 0.1


def test_a_faint_star_keeps_its_light_near_a_bright_one():
    x = point((48, 48), (20, 8)) + point((48, 48), (20, 26)) / 1000
    assert vp.rescale(x, 2)[:, 46:].sum() == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("source", "shape"),
    [((1000,), (3,)), ((7,), (900,)), ((37, 50), (11, 77)), ((9, 20, 13, 2), (4, 21, 5, 2))],
)
def test_area_gives_cell_averages_and_keeps_the_total(rng, source, shape):
    x = exact = rng.random(source)
    for axis, size in enumerate(shape):
        exact = reference.along(reference.area_matrix(source[axis], size), exact, axis)
    result = vp.resize(x, shape, method="area")
    np.testing.assert_allclose(result, exact, atol=1e-12, rtol=0)
    assert result.mean() == pytest.approx(x.mean(), rel=1e-13)


@pytest.mark.parametrize("step", [0.7, 2, 2.6, 101.3])
def test_area_at_a_new_spacing(rng, step):
    x = rng.random(1001)
    result = vp.rescale(x, spacing=1, new_spacing=step, method="area")
    exact = reference.area_matrix(len(x), len(result), step) @ x
    np.testing.assert_allclose(result[1:-1], exact[1:-1], atol=1e-9)


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("shape", [(6, 300), (4, 150), (5, 413), (5, 270), (31, 700), (3, 1)])
def test_area_of_bytes(rng, isa, channels, shape):
    x = exact = rng.integers(0, 256, (2, 12, 600, channels), "u1")
    for axis, size in enumerate(shape, start=1):
        exact = reference.along(reference.area_matrix(x.shape[axis], size), exact, axis)
    result = vp.resize(x, shape, axes=(1, 2), method="area")
    assert result.dtype == np.uint8
    assert np.abs(result - exact).max() < 0.5001
    if shape in ((6, 300), (4, 150)):
        assert abs(result.mean() - x.mean()) < 0.03  # rounding all ties up would add 0.04 or 0.125


def test_area_averages_the_known_samples_of_a_cell(rng):
    x = np.where(rng.random((12, 20)) < 0.4, np.nan, rng.random((12, 20)))
    exact = np.nanmean(x.reshape(3, 4, 4, 5), axis=(1, 3))
    np.testing.assert_allclose(vp.resize(x, (3, 4), method="area", nan_policy="omit"), exact)


def test_the_compiled_average_checks_its_indices():
    source, target = np.ones((1, 4, 4, 1), "u1"), np.ones((1, 2, 2, 1), "u1")
    good, bad = ((np.array(first), np.ones((2, 2), "f4")) for first in ([0, 2], [0, 3]))
    with pytest.raises(ValueError, match="out of range or order"):
        core.resize.average(source, target, good, bad, False, 1)
