"""The transform as a SciPy linear operator."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse.linalg import LinearOperator

from .._checks import Array, working_dtype
from .._choices import Basis
from .._workers import resolve_workers
from . import _passes
from ._plan import Radius, Theta, as_shape, make_plan


def operator(
    shape: int | Sequence[int],
    level: int | None = None,
    *,
    inverse: bool = False,
    dtype: DTypeLike = np.float64,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axes: int | Sequence[int] | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
) -> LinearOperator:
    """Return the transform of arrays of `shape` as a linear operator with its exact adjoint.

    It maps ``x.ravel()`` to ``wavedecn(x).array.ravel()``. In the orthonormal basis the adjoint is
    the inverse; in the paper's bases it is not.

    Parameters
    ----------
    shape : int or sequence of int
    level, basis, factor, theta, m, axes, channel_axis, workers
        As in `wavedecn`.
    inverse : bool
        Return the reconstruction instead, as sparse recovery needs it.
    dtype : dtype
        The least precision to work in.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> A = vp.operator((9, 9), basis="interpolating")
    >>> x, y = np.random.default_rng(0).random((2, 81))
    >>> np.allclose((A @ x) @ y, x @ (A.H @ y))
    True
    """
    plan = make_plan(
        as_shape(shape),
        level,
        basis=basis,
        factor=factor,
        theta=theta,
        m=m,
        axes=axes,
        channel_axis=channel_axis,
    )
    precision = working_dtype(dtype)
    threads = resolve_workers(workers)

    def product(
        way: Callable[..., Array], size: tuple[int, ...], dual: bool
    ) -> Callable[..., Array]:
        def apply(vector: Array) -> Array:
            values = np.asarray(vector, np.result_type(vector.dtype, precision)).reshape(size)
            return way(plan, values, threads, dual).ravel()

        return apply

    there = product(_passes.forward, plan.shape, inverse)
    back = product(_passes.backward, plan.array_shape, not inverse)
    matrix_shape = math.prod(plan.array_shape), math.prod(plan.shape)
    if inverse:
        return LinearOperator(matrix_shape[::-1], back, there, dtype=precision)
    return LinearOperator(matrix_shape, there, back, dtype=precision)
