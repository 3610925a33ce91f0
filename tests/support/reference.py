"""Dense, slow versions of the paper's objects, from its definitions and nothing in the package.

Functions are matrices with a row for each function and a column for each point. Decompositions are
least-squares projections in the Chebyshev inner product, by Gauss quadrature that is exact.
"""

import math

import numpy as np
import scipy.linalg

# Each basis with each of its factors.
FAMILIES = [
    (basis, factor)
    for basis in ("orthonormal", "interpolating", "modal")
    for factor in (2, 3, 5, 7)
    if factor % 2 or basis == "orthonormal"
]


def nodes(n):
    return np.cos((2 * np.arange(1, n + 1) - 1) * np.pi / (2 * n))


def detail_nodes(n, factor=3):
    fine = nodes(factor * n)
    return fine[np.abs(fine[:, None] - nodes(n)).min(1) > 1e-12]


def polynomials(count, x):
    rows = np.cos(np.outer(np.arange(count), np.arccos(x))) * np.sqrt(2 / np.pi)
    rows[0] = np.sqrt(1 / np.pi)
    return rows


def kernel(n, m, x, y):
    """The mean of the Darboux kernels K_(n-m) ... K_(n+m-1)."""
    share = np.mean([np.arange(n + m) <= r for r in range(n - m, n + m)], axis=0)
    return (polynomials(n + m, x).T * share) @ polynomials(n + m, y)


def mu(n, m, r):
    return min(1, max(0, (m + n - r) / (2 * m)))


def scaling(n, m, x, basis):
    if basis == "interpolating":
        return np.pi / n * kernel(n, m, nodes(n), x)
    p = polynomials(2 * n + 1, x)
    return np.array([mu(n, m, r) * p[r] - mu(n, m, 2 * n - r) * p[2 * n - r] for r in range(n)])


def wavelets(n, m, x, basis, factor=3):
    size = factor * n
    if basis == "interpolating":
        # The members of V_3n that are orthogonal to V_n, and 0 or 1 on Y_2n.
        q = nodes(size + n)
        products = scaling(n, m, q, basis) @ scaling(size, m, q, basis).T
        at_y = scaling(size, m, detail_nodes(n, factor), basis).T
        wanted = np.vstack([np.zeros((n, size - n)), np.eye(size - n)])
        return np.linalg.solve(np.vstack([products, at_y]), wanted).T @ scaling(size, m, x, basis)
    p = polynomials(size, x)
    rows = scaling(size, m, x, basis)
    for r in range(n, n + m):
        rows[r] = mu(n, m, r) * p[2 * n - r] + mu(n, m, 2 * n - r) * p[r]
    return rows[n:]


def paper_split(length, m, basis, factor=3):
    """Return the matrices from samples to approximation, to details, and to f_n on X_n."""
    n = math.ceil(length / factor)
    size = factor * n
    extend = np.pad(np.eye(length), [(0, size - length), (0, 0)], mode="symmetric")
    q = nodes(size + n)
    f = scaling(size, m, q, "interpolating").T @ extend
    phi = scaling(n, m, q, basis).T
    approx = scipy.linalg.lstsq(phi, f, lapack_driver="gelsy")[0]
    details = scipy.linalg.lstsq(
        wavelets(n, m, q, basis, factor).T, f - phi @ approx, lapack_driver="gelsy"
    )[0]
    return {"a": approx, "d": details}, scaling(n, m, nodes(n), basis).T @ approx


def orthonormal_split(length, m, factor=3):
    n = math.ceil(length / factor)
    edges = [0, *(n + math.ceil(i * (length - n) / (factor - 1)) for i in range(factor))]
    widths, radii = np.diff(edges), [m]
    for i in range(2, factor):
        room = widths[i] if i == factor - 1 else widths[i] // 2
        radii.append(max(1, min(widths[i - 1] - radii[-1], room)))
    modes = cosines(length)
    for centre, radius in zip(edges[1:], radii, strict=False):
        for j in range(1, radius):
            share = (radius + j) / (2 * radius)
            share = 3 * share**2 - 2 * share**3 if factor == 2 else share
            angle = math.atan2(1 - share, share)
            turn = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
            modes[[centre - j, centre + j]] = turn @ modes[[centre - j, centre + j]]
    letters = {2: "ad", 3: "amh"}.get(factor, "a123456")
    parts = dict(zip(letters, np.split(modes, edges[1:-1]), strict=False))
    bands = {letter: cosines(len(rows)).T @ rows for letter, rows in parts.items()}
    return bands, bands["a"]


def cosines(n):
    return polynomials(n, nodes(n)) * np.sqrt(np.pi / n)


def along(matrix, x, axis):
    return np.moveaxis(np.tensordot(matrix, x, (1, axis)), 0, axis)


def decompose(x, radii, basis, factor=3):
    """Return the approximation and details. `radii` has an m for each level and axis."""
    approx, details = x, []
    expressed = [None] * x.ndim  # from values on the nodes to the basis's coefficients
    for row in reversed(radii):
        bands = {"": x}
        for axis, m in enumerate(row):
            length = x.shape[axis]
            if m is None:
                whole = np.eye(length) if expressed[axis] is None else expressed[axis]
                matrices = {"a": whole}
            else:
                split = (
                    orthonormal_split(length, m, factor)
                    if basis == "orthonormal"
                    else paper_split(length, m, basis, factor)
                )
                matrices, values = split
                expressed[axis] = matrices["a"] @ np.linalg.pinv(values)
                x = along(values, x, axis)
            bands = {
                key + letter: along(matrix, band, axis)
                for key, band in bands.items()
                for letter, matrix in matrices.items()
            }
        approx = bands.pop("a" * x.ndim)
        details.insert(0, bands)
    return approx, details
