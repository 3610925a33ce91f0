import numpy as np
import pytest
from numpy.polynomial import chebyshev
from numpy.testing import assert_allclose

import vptoolkit as vp
from vptoolkit.chebyshev import _evaluation


@pytest.fixture(params=[True, False], ids=["gridded", "summed"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(_evaluation, "_gridding_pays", lambda *sizes: request.param)


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs extended precision")
def test_noise_of_high_degree_is_right_to_rounding(either_way, rng):
    p = vp.Interpolant(rng.standard_normal(100_000))
    x = np.array([-1, -1 + 1e-9, -0.7, 0, 1e-300, 0.3, 1 - 1e-15, 1])
    angles = np.arccos(x.astype(np.longdouble))
    exact = np.cos(np.outer(angles, np.arange(len(p.coef)))) @ p.coef
    assert_allclose(p(x), exact.astype(float), rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [(1,), (12,), (40, 13), (5, 30), (14, 3, 20)])
@pytest.mark.parametrize("channels", [(), (2, 3)])
def test_is_the_sum_of_its_terms(either_way, n, channels, rng):
    values = rng.standard_normal((*n, *channels, 2)) @ [1, 1j]
    p = vp.Interpolant(values, axes=range(len(n)))
    points = rng.uniform(-1, 1, (len(n), 300))
    points[:, :3] = -1, 1, 1.0001
    points[0, 3] = -1.0001
    exact = chebyshev.chebval(points[0], p.coef)
    for x in points[1:]:
        exact = chebyshev.chebval(x, exact, tensor=False)
    assert_allclose(p(*points), np.moveaxis(exact, -1, 0), rtol=0, atol=1e-12)
    on_grid = p.on_grid(*points[:, :5])
    assert_allclose(on_grid[(np.arange(5),) * len(n)], p(*points[:, :5]), rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", [(100_000,), (300, 300)])
def test_many_points_are_not_summed_term_by_term(n, monkeypatch, rng):
    p = vp.Interpolant.from_function(lambda *x: np.cos(40 * sum(x)), n)
    monkeypatch.setattr(_evaluation, "chebyshev_matrix", None)
    points = rng.uniform(-1, 1, (len(n), 20_000))
    assert_allclose(p(*points), np.cos(40 * points.sum(0)), rtol=0, atol=1e-12)
