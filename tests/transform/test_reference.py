"""The fast transform against dense matrices built from the definitions."""

import numpy as np
import pytest
from support import reference

import vptoolkit as vp

pytestmark = pytest.mark.parametrize(("basis", "factor"), reference.FAMILIES)


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-11)


def check(x, c):
    approx, details = reference.decompose(x, c.m, c.basis, c.factor)
    close(c.approx, approx)
    for ours, theirs in zip(c.details, details, strict=True):
        assert list(ours) == list(theirs)
        for key in ours:
            close(ours[key], theirs[key])
    close(vp.waverec(c), x)


def test_whole_matrix_for_every_small_n_and_m(basis, factor):
    for n in range(1, 13 if factor < 5 else 6):
        for m in range(1, max(n, 2)):
            for length in range(max(factor * (n - 1) + 1, factor), factor * n + 1):
                c = vp.wavedec(np.eye(length), 1, basis=basis, factor=factor, m=m, axis=0)
                if basis == "orthonormal":
                    bands, _ = reference.orthonormal_split(length, m, factor)
                else:
                    bands, _ = reference.paper_split(length, m, basis, factor)
                close(c.array, np.vstack(list(bands.values())))
                close(vp.waverec(c), np.eye(length))


@pytest.mark.parametrize(
    ("shape", "level", "theta"),
    [
        ((3,), 1, 0.5),
        ((243,), 5, 0.5),
        ((400,), 3, [0.2, 0.9, 0.6]),
        ((27, 54), 2, 0.7),
        ((40, 23), 3, [(0.3, 0.8)]),
        ((18, 9, 27), 2, 0.5),
        ((31, 5, 20), 3, [0.5, (0.1, 0.5, 0.9), 0.6]),
        ((2, 50), 2, 0.5),
        ((49, 25), 2, 0.5),
    ],
)
def test_several_levels_and_dimensions(basis, factor, shape, level, theta, rng):
    x = rng.standard_normal(shape)
    level = min(level, vp.max_level(shape, factor=factor))
    theta = theta[:level] if isinstance(theta, list) else theta
    check(x, vp.wavedecn(x, level, basis=basis, factor=factor, theta=theta))


@pytest.mark.parametrize("length", [6561, 10_000, 3 * 4099 - 1])
def test_one_long_line_equals_a_line_of_a_batch(basis, factor, length, isa, rng):
    # A batch takes the path that is checked above; one long line takes the four-step path.
    x = rng.standard_normal((8, length))
    batch, alone = (
        vp.wavedec(x, 3, basis=basis, factor=factor),
        vp.wavedec(x[0], 3, basis=basis, factor=factor),
    )
    close(alone.array, batch.array[0])
    close(vp.waverec(alone), x[0])


def test_basis_functions_are_what_the_coefficients_multiply(basis, factor, rng):
    points = rng.uniform(-1, 1, 30)
    for n, m in (2, 1), (9, 4), (10, 9), (40, 28):
        samples = rng.standard_normal(factor * n)
        c = vp.wavedec(samples, 1, basis=basis, factor=factor, m=m)
        phi = vp.scaling_functions(n, m, points, basis=basis, factor=factor)
        psi = vp.wavelet_functions(n, m, points, basis=basis, factor=factor)
        f = samples @ reference.scaling(factor * n, m, points, "interpolating")
        close(c.array @ np.vstack([phi, psi]), f)
        f_n, g_2n = c.functions()
        close(f_n(points), c.approx @ phi)
        close(g_2n(points), c.array[n:] @ psi)
        if basis != "orthonormal":
            close(phi, reference.scaling(n, m, points, basis))
            close(psi, reference.wavelets(n, m, points, basis, factor))
