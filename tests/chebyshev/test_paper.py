"""The paper's statements, and the places where it slips."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import reference

import vptoolkit as vp

X = np.linspace(-1, 1, 401)
spaces = pytest.mark.parametrize(("n", "m"), [(2, 1), (7, 3), (12, 11), (27, 13)])
odd_factors = pytest.mark.parametrize("factor", [3, 5, 7])
bases = pytest.mark.parametrize("basis", ["orthonormal", "interpolating", "modal"])


def phi(n, m, x, basis="interpolating", factor=3):
    return vp.scaling_functions(n, m, x, basis=basis, factor=factor)


def psi(n, m, x, basis="interpolating", factor=3):
    return vp.wavelet_functions(n, m, x, basis=basis, factor=factor)


@odd_factors
def test_nodes_are_nested(factor):
    for n in 1, 2, 7, 100:
        assert_allclose(vp.nodes(n), reference.nodes(n), atol=1e-15)
        others = vp.detail_nodes(n, factor=factor)
        assert_allclose(others, reference.detail_nodes(n, factor), atol=1e-15)
        np.testing.assert_array_equal(vp.nodes(factor * n)[factor // 2 :: factor], vp.nodes(n))
    assert_allclose(vp.detail_nodes(4, (2, 6)), 4 + 2 * reference.detail_nodes(4))


@pytest.mark.parametrize(("n", "m"), [(2, 1), (27, 13), (500, 499)])
def test_kernel_at_and_near_its_singularities(n, m):
    centres = np.array([-1, -0.9999999, -0.3, 0, 0.7, 1])
    offsets = np.outer([-1, 1], [0, 1e-16, 1e-13, 1e-9, 1e-6, 1e-3, 0.4]).ravel()
    x = np.clip(np.add.outer(centres, offsets).ravel(), -1, 1)
    assert_allclose(vp.kernel(n, m, x[:, None], x), reference.kernel(n, m, x, x), atol=1e-12 * n)


@spaces
@odd_factors
def test_interpolation(n, m, factor):
    assert_allclose(phi(n, m, vp.nodes(n)), np.eye(n), atol=1e-12)
    y = vp.detail_nodes(n, factor=factor)
    assert_allclose(psi(n, m, y, factor=factor), np.eye((factor - 1) * n), atol=1e-12)


@spaces
def test_polynomials_are_reproduced_up_to_degree_n_minus_m(n, m):
    result = reference.polynomials(n - m + 2, vp.nodes(n)) @ phi(n, m, X)
    error = np.abs(result - reference.polynomials(n - m + 2, X)).max(axis=1)
    assert error[:-1].max() < 1e-12 < 0.01 < error[-1]


@spaces
@bases
@odd_factors
def test_wavelets_have_vanishing_moments_and_are_orthogonal_to_v(n, m, basis, factor):
    q = vp.nodes((factor + 1) * n)
    wavelets = psi(n, m, q, basis, factor)
    assert np.linalg.matrix_rank(wavelets) == (factor - 1) * n
    assert_allclose(wavelets @ q[:, None] ** np.arange(n - m + 1), 0, atol=1e-11)
    assert_allclose(wavelets @ phi(n, m, q, basis, factor).T, 0, atol=1e-11)


@spaces
@odd_factors
def test_two_scale_relations(n, m, factor):
    fine, coarse = phi(factor * n, m, X), slice(factor // 2, None, factor)
    on_x, on_y = fine[coarse], np.delete(fine, coarse, axis=0)
    a = phi(n, m, vp.detail_nodes(n, factor=factor))
    assert_allclose(phi(n, m, X), on_x + a @ on_y, atol=1e-12)
    assert_allclose(psi(n, m, X, factor=factor), on_y - a.T @ on_x, atol=1e-12)


@spaces
@odd_factors
def test_modal_functions_are_orthogonal_with_the_stated_norms(n, m, factor):
    q = vp.nodes((factor + 1) * n)
    rows = np.vstack([f(n, m, q, "modal", factor) for f in (phi, psi)])
    r = np.arange(factor * n)
    j = np.minimum(np.abs(n - r), factor * n - r)
    norms = np.where((j > 0) & (j < m), (m**2 + j**2) / (2 * m**2), 1)
    assert_allclose(np.pi / len(q) * rows @ rows.T, np.diag(norms), atol=1e-12)


@spaces
@pytest.mark.parametrize("factor", [2, 3, 5, 7])
def test_orthonormal_functions_are_orthonormal_on_the_fine_nodes(n, m, factor):
    rows = np.vstack([f(n, m, vp.nodes(factor * n), "orthonormal", factor) for f in (phi, psi)])
    assert_allclose(rows @ rows.T, np.eye(factor * n), atol=1e-12)


def test_scaling_functions_exceed_one_next_to_the_ends():
    assert np.abs(phi(27, 13, X)).max() == pytest.approx(1.156, abs=1e-3)


def test_lebesgue_constant_of_the_interpolant():
    for n in *range(2, 11), 60:
        x = np.cos(np.linspace(0, np.pi / 2, 100 * n + 1))
        for m in range(1, n, 1 + n // 10):
            largest = np.abs(reference.scaling(n, m, x, "interpolating")).sum(axis=0).max()
            assert vp.lebesgue_constant(n, m) == pytest.approx(largest, rel=1e-4)


@spaces
def test_lebesgue_constant_of_the_mean(n, m):
    integrals = np.pi * np.abs(reference.kernel(n, m, X[::8], reference.nodes(20_000))).mean(axis=1)
    assert vp.lebesgue_constant(n, m, of="mean") == pytest.approx(integrals.max(), rel=1e-5)


def test_lebesgue_constants_are_bounded_only_if_m_grows_with_n():
    assert vp.lebesgue_constant(5000, 2500) < 1.5
    growth = vp.lebesgue_constant(5000, 1) - vp.lebesgue_constant(500, 1)
    assert growth == pytest.approx(2 / np.pi * np.log(10), rel=1e-3)


@pytest.mark.parametrize(("power", "order"), [(0.5, 0), (1, 0), (2.5, 0), (2.5, 1), (4.5, 2)])
def test_rates_of_convergence(power, order):
    x = np.concatenate([X, np.linspace(-0.05, 0.05, 401)])
    exact = np.prod(power - np.arange(order)) * np.abs(x) ** (power - order) * np.sign(x) ** order
    errors = [
        np.abs(vp.Interpolant(np.abs(vp.nodes(n)) ** power).deriv(order)(x) - exact).max()
        for n in (100, 400)
    ]
    rate = np.log(errors[0] / errors[1]) / np.log(4)
    assert power - order - 0.15 < rate < power + 0.15


def test_example_with_1728_nodes():
    x = vp.nodes(1728)
    f = np.sin(6 * x) + np.sign(np.sin(x + np.exp(2 * x)))
    c = vp.wavedec(f, 3, basis="interpolating", theta=0.7)
    assert [len(c.approx), *(len(bands["d"]) for bands in c.details)] == [64, 128, 384, 1152]
    assert c.m == ((44,), (134,), (403,))
    # By the definitions: f_n is the projection of f_3n, and the details are the rest on Y_2n.
    values = f
    for (m,), bands in zip(c.m[::-1], c.details[::-1], strict=True):
        fine = reference.nodes(len(values))  # Gauss quadrature on it is exact for these products
        coarse = reference.scaling(len(values) // 3, m, fine, "interpolating")
        projection = np.linalg.solve(coarse @ coarse.T, coarse @ values)
        rest, values = values - projection @ coarse, projection
        assert_allclose(bands["d"], np.delete(rest, slice(1, None, 3)), atol=1e-11)
    assert_allclose(c.approx, values, atol=1e-11)
    parts = c.functions()
    assert_allclose(sum(part(x) for part in parts), f, atol=1e-11)
    jumps = x[np.flatnonzero(np.abs(np.diff(f)) > 1)]
    far = np.abs(x[:, None] - jumps).min(axis=1) > 0.05
    assert np.abs(parts[-1](x[far])).max() < 0.01 < 0.5 < np.abs(parts[-1](x)).max()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vp.nodes(0), "at least 1"),
        (lambda: vp.nodes(3, (1, 1)), "different finite ends"),
        (lambda: vp.detail_nodes(3, factor=2), "only an odd factor"),
        (lambda: vp.kernel(5, 5, 0, 0), "from 1 to 4"),
        (lambda: vp.kernel(5, 2, 1.5, 0), r"in \[-1, 1\]"),
        (lambda: phi(5, 2, X, "haar"), "basis must be one of"),
        (lambda: psi(5, 2, [0, np.nan]), "index 1"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
