"""The de la Vallée Poussin filter and kernel, and their Lebesgue constants."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, one_of
from ._parameters import check_space


def filter_weights(n: int, m: int) -> Array:
    """Return the VP filter mu_r for the degrees r < n + m: 1 up to n - m, then a straight fall.

    Examples
    --------
    >>> import vptoolkit as vp
    >>> vp.filter_weights(4, 2)
    array([1.  , 1.  , 1.  , 0.75, 0.5 , 0.25])
    """
    n, m = check_space(n, m)
    return np.minimum(1, (n + m - np.arange(n + m)) / (2 * m))


def kernel(n: int, m: int, x: ArrayLike, y: ArrayLike) -> Array:
    """Return the VP kernel v_n^m(x, y), the sum of mu_r p_r(x) p_r(y).

    `x` and `y` lie in [-1, 1] and broadcast against each other. The cost doesn't depend on `n`.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> x = vp.nodes(5)
    >>> np.allclose(np.pi / 5 * vp.kernel(5, 2, x[:, None], x), np.eye(5))
    True
    """
    n, m = check_space(n, m)
    x, y = _on_interval(x, "x"), _on_interval(y, "y")
    # The kernel is even. Mirrored so, the angles add up to at most pi, far from the pole at 2 pi.
    side = np.where(x + y < 0, -1, 1)
    t, tau = np.arccos(side * x), np.arccos(side * y)
    return _periodic(n, m, t - tau) + _periodic(n, m, t + tau)


def lebesgue_constant(
    n: int, m: int, *, of: Literal["interpolant", "mean"] = "interpolant"
) -> float:
    """Return the factor by which VP approximation can magnify errors, in the maximum norm.

    Parameters
    ----------
    n, m : int
        The number of nodes and the free parameter, 0 < m < n.
    of : {"interpolant", "mean"}
        "interpolant" is the largest sum of the ``|Phi_k(x)|``. "mean" is the paper's c_infinity,
        the largest integral of ``|v(x, y)| w(y)``, which belongs to the continuous VP operator.

    Examples
    --------
    >>> import vptoolkit as vp
    >>> round(vp.lebesgue_constant(100, 50), 3), round(vp.lebesgue_constant(100, 1), 3)
    (1.414, 3.894)
    """
    n, m = check_space(n, m)
    if one_of(of, "of", ("interpolant", "mean")) == "interpolant":
        return _largest_sum(n, m)
    # The integral is largest at x = 1, where the two halves of the kernel have the same sign.
    zeros = np.pi * np.union1d(np.arange(n + 1) / n, np.arange(m + 1) / m)
    points, weights = np.polynomial.legendre.leggauss(14)
    half = np.diff(zeros)[:, None] / 2
    values = np.abs(_periodic(n, m, zeros[:-1, None] + half * (points + 1)))
    return float(2 * (values * half * weights).sum())


def _largest_sum(n: int, m: int) -> float:
    """Search next to an end and to the centre; between them the sum repeats from node to node."""
    centres = (np.arange(n) + 0.5) * np.pi / n

    def total(position: float) -> float:
        t = position * np.pi / n
        return np.pi / n * np.abs(_periodic(n, m, t - centres) + _periodic(n, m, t + centres)).sum()

    step = 1 / 16
    near = np.arange(0, min(8, n / 2) + step, step)
    best = max(np.union1d(near, n / 2 - near), key=total)
    while (step := step / 2) > 1e-7:
        best = max(best - step, best, best + step, key=total)
    return float(total(best))


def _periodic(n: int, m: int, u: Array) -> Array:
    """Return sin(mu) sin(nu) / (4 pi m sin^2(u/2)) through sinc, which has no 0/0."""
    turns = u / np.pi
    return n / np.pi * np.sinc(m * turns) * np.sinc(n * turns) / np.sinc(turns / 2) ** 2


def _on_interval(x: ArrayLike, name: str) -> Array:
    points = np.asarray(x, dtype=float)
    outside = ~(np.abs(points) <= 1)
    if outside.any():
        raise ValueError(f"{name} must lie in [-1, 1], but has the value {points[outside].flat[0]}")
    return points
