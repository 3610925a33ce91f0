import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vptoolkit as vp

fit = vp.Interpolant.from_function
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("f", "domain", "error"),
    [
        (np.exp, (0, 2), 1e-14),
        (lambda x: 1e-200 / (1 + 25 * x**2), (1, -1), 1e-14),
        (lambda x: 1e200 * np.exp(9j * x), (-1, 1), 1e-14),
        (lambda x: 7, (-1, 1), 1e-15),
        (np.zeros_like, (-1, 1), 0),
        (np.sin, (0, 3000), 1e-12),
        (np.sin, (1e6, 1e6 + 9), 1e-9),
        (lambda x: np.sin(x).astype(np.float32), (0, 9), 3e-7),
        (lambda x: np.cos(54 * np.arccos(x)), (-1, 1), 1e-12),
    ],
)
def test_reaches_the_accuracy_of_the_values(f, domain, error):
    x = np.linspace(*domain, 777)
    assert np.abs(fit(f, domain=domain)(x) - f(x)).max() <= error * np.abs(f(x)).max()


def test_no_value_is_asked_for_twice():
    asked = []
    p = fit(lambda x: asked.append(x) or np.cos(30 * x), domain=(0, 4))
    first, probes, *later = asked
    assert [len(x) for x in later] == [54, 162, 486] and len(probes) == 4
    assert np.array_equal(np.sort(np.concatenate([first, *later]))[::-1], vp.nodes(*p.n, (0, 4)))


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
def test_stops_at_the_first_grid_with_small_details(tol):
    def f(x):
        return np.abs(x - 0.2) ** 3

    def largest_detail(n):
        values = f(vp.nodes(n))
        details = vp.wavedec(values, 1, basis="interpolating", theta=0.3).details[0]["d"]
        return np.abs(details).max() / values.max()

    p, x = fit(f, tol=tol, theta=0.3), np.linspace(-1, 1, 1001)
    assert largest_detail(p.n[0]) <= tol < largest_detail(p.n[0] // 3)
    assert np.abs(p(x) - f(x)).max() < tol * f(-1)


def test_rounding_errors_are_kept_out_of_derivatives():
    p = fit(np.exp)
    assert len(p.coef) < 20
    assert_allclose(p.deriv(2)([-1, 1]), np.exp([-1, 1]), rtol=1e-10)


def test_each_variable_finds_its_own_size(rng):
    p = fit(lambda x, y: x * np.sin(20 * y), domain=[(0, 1), (-1, 2)])
    x, y = rng.random((2, 50))
    assert p.n == (27, 729)
    assert_allclose(p(x, y), x * np.sin(20 * y), atol=1e-13)


@pytest.mark.parametrize(
    ("f", "places"),
    [
        (lambda x: np.abs(x - 3), [3]),
        (lambda x: np.sign(x - 2.5) + np.abs(x - 7), [2.5, 7]),
        (lambda x: np.sqrt(x - 2), [2]),
    ],
)
def test_the_warning_names_the_places(f, places):
    with pytest.warns(UserWarning, match="by 6561 nodes") as caught:
        p = fit(f, domain=(2, 8), max_n=10_000)
    named = re.findall(r"near ([\d.]*\d)", str(caught[0].message))
    assert_allclose(list(map(float, named)), places, atol=0.003)
    assert caught[0].filename == __file__
    assert p(5) == pytest.approx(f(5), abs=1e-5)


def test_the_warning_names_a_stretch_or_a_variable(rng):
    with pytest.warns(UserWarning, match="177147 nodes.* from -1 to 1"):
        fit(lambda x: rng.random(x.shape))
    with pytest.warns(UserWarning, match="27x243 nodes.* near 0.5 in variable 1"):
        fit(lambda x, y: x * np.abs(y - 0.5), domain=[(0, 1), (0, 1)], max_n=243)
    with pytest.warns(UserWarning, match="other values between them"):
        fit(lambda x: np.cos(54 * np.arccos(x)), max_n=27, tol=1e-9)


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        (np.exp, {"n": 9, "tol": 1e-3}, "not both"),
        (np.exp, {"m": 3}, "m needs n"),
        (np.exp, {"tol": 0}, "0 < tol < 1"),
        (np.exp, {"tol": np.nan}, "0 < tol < 1"),
        (np.exp, {"max_n": 2}, "at least 3"),
        (np.exp, {"theta": 1}, "0 < theta < 1"),
        (lambda x: np.where(x == 0, np.nan, x), {}, r"non-finite.*f\(0\) is nan"),
        (lambda x: np.ma.masked_less(x, 0), {}, "masked"),
    ],
)
def test_bad_arguments(f, options, message):
    with pytest.raises(ValueError, match=message):
        fit(f, **options)
