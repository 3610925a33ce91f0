"""The scaling functions that span V_n^m and the wavelets that span W_n^m."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, one_of
from .._choices import BASES, Basis
from .._dct import Cosine, Fold, Program, dctn, idctn, run
from ._parameters import check_space
from ._series import as_points, chebyshev_matrix


def scaling_functions(n: int, m: int, x: ArrayLike, *, basis: Basis) -> Array:
    """Evaluate the n basis functions of the approximation space V_n^m.

    With `wavelet_functions` they are the functions that the coefficients of a one-level transform
    of 3n samples multiply.

    Parameters
    ----------
    n, m : int
        The number of functions and the free parameter, 0 < m < n.
    x : array_like
        Points of [-1, 1].
    basis : {"orthonormal", "interpolating", "modal"}
        Interpolating functions are 1 at their own node of X_n and 0 at the others. Modal ones are
        the paper's orthogonal polynomials. The values of the orthonormal ones on X_3n are
        orthonormal vectors.

    Returns
    -------
    ndarray of shape (n, len(x))

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> np.allclose(vp.scaling_functions(9, 4, vp.nodes(9), basis="interpolating"), np.eye(9))
    True
    """
    n, m = check_space(n, m)
    one_of(basis, "basis", BASES)
    points = as_points(x)
    rows = _folded(_polynomials(n + m, points), n, m, 0.5 if basis == "orthonormal" else 0)[:n]
    if basis != "modal":
        rows = idctn(rows, [0]) * np.sqrt(np.pi / (3 * n if basis == "orthonormal" else n))
    return rows.reshape(n, *np.atleast_1d(points).shape)


def wavelet_functions(n: int, m: int, x: ArrayLike, *, basis: Basis) -> Array:
    """Evaluate the 2n basis functions of the detail space W_n^m.

    The arguments are those of `scaling_functions`. Interpolating wavelets are 1 at their own node
    of Y_2n and 0 at the others. Orthonormal ones come as the middle band, then the high band.

    Returns
    -------
    ndarray of shape (2n, len(x))

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> y = vp.detail_nodes(9)
    >>> np.allclose(vp.wavelet_functions(9, 4, y, basis="interpolating"), np.eye(18))
    True
    """
    n, m = check_space(n, m)
    one_of(basis, "basis", BASES)
    points = as_points(x)
    fine = _folded(_polynomials(3 * n + m, points), 3 * n, m, 0)[: 3 * n]
    scale = np.sqrt(np.pi / (3 * n))
    if basis == "modal":
        rows = _folded(fine, n, m, 0)[n:]
    elif basis == "orthonormal":
        bands = [Cosine(range(start, start + n), True, scale) for start in (n, 2 * n)]
        folds = Fold(n, m, 0.5), Fold(2 * n, max(1, n - m), 0.5)
        rows = run(Program.in_place(3 * n, *folds, *bands), fine, 0)[n:]
    else:
        # Theorem 4.1: each fine scaling function, less the coarse interpolant of those on X_n.
        cardinal = idctn(fine, [0]) * scale
        coarse = np.zeros_like(cardinal)
        coarse[:n] = dctn(cardinal[1::3], [0]) * np.sqrt(3)
        refine = Program.in_place(3 * n, Fold(n, m, 0, True), Cosine(range(3 * n), True))
        rows = np.delete(cardinal - run(refine, coarse, 0), slice(1, None, 3), axis=0)
    return rows.reshape(2 * n, *np.atleast_1d(points).shape)


def _polynomials(count: int, points: Array) -> Array:
    """Return the orthonormal Chebyshev polynomials p_r, one in each row."""
    rows = chebyshev_matrix(points.ravel(), count).T * np.sqrt(2 / np.pi)
    rows[0] /= np.sqrt(2)
    return rows


def _folded(rows: Array, n: int, m: int, power: float) -> Array:
    return run(Program.in_place(len(rows), Fold(n, m, power)), rows, 0)
