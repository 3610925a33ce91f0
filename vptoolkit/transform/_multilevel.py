"""Decomposition and reconstruction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from .._choices import Basis
from .._input import Input, accept
from .._lazy import engine
from . import _passes
from ._coefficients import Coefficients
from ._decomposition import require_kind
from ._plan import Radius, Theta, make_plan


def wavedecn(
    x: ArrayLike,
    level: int | None = None,
    *,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axes: int | Sequence[int] | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
    check_finite: bool = True,
) -> Coefficients:
    """Decompose an array of any dimension and size into VP wavelets.

    Parameters
    ----------
    x : array_like
        The samples, taken as they are: pixels need no resampling. Floats and complex numbers keep
        their precision; float16 and integers up to 16 bits give float32, wider integers float64.
        A Dask array gives lazy coefficients.
    level : int, optional
        How many times to divide the axes by `factor`. An axis shorter than that is left whole while
        the others go on. The default is the number of entries in a list `theta` or `m`, or else the
        deepest level that the size (see `max_level`) and `m` allow.
    basis : {"orthonormal", "interpolating", "modal"}
        The orthonormal basis keeps energy and has one coefficient for each sample. The other two
        are the paper's, and extend an axis to a multiple of `factor` by reflection.
    factor : {3, 2, 5, 7}
        What a level divides each length by. 2 needs the orthonormal basis, and gives the bands of
        PyWavelets: see `Coefficients.to_pywt`.
    theta : float or list
        With 0 < theta < 1, sets m = floor(theta n), at least 1, for an approximation of length n.
        Small values ring for long; so do large ones in the orthonormal basis. A list has an entry
        for each level, coarsest first, and an entry may have a value for each axis. A list of one
        such entry, like ``[(0.3, 0.7)]``, serves every level.
    m : int or list, optional
        With 0 < m < n, takes the place of `theta`, in the same forms.
    axes : sequence of int, optional
        The axes to transform. The default is all but `channel_axis`.
    channel_axis : int, optional
        An axis that holds channels, and is not transformed.
    workers : int, optional
        The number of threads, by default the usable cores. The result doesn't depend on it.
    check_finite : bool
        Refuse NaN and infinity, one of which would spread over the whole result.

    Returns
    -------
    Coefficients

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> x = np.random.default_rng(0).random((129, 255))
    >>> c = vp.wavedecn(x, 2)
    >>> c.approx.shape, c.details[-1]["ah"].shape
    ((15, 29), (43, 85))
    >>> np.allclose(vp.waverec(c), x)
    True
    """
    data = accept(x, channel_axis, axes, check_finite=check_finite)
    return _decompose(data, level, basis, factor, theta, m, workers)


def wavedec(
    x: ArrayLike,
    level: int | None = None,
    *,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axis: int = -1,
    channel_axis: int | None = None,
    workers: int | None = None,
    check_finite: bool = True,
) -> Coefficients:
    """Decompose along one axis. The other arguments are those of `wavedecn`.

    Examples
    --------
    >>> import vptoolkit as vp
    >>> c = vp.wavedec([1, 2, 3, 4, 5, 6], 1, basis="interpolating")
    >>> c.approx.shape, c.details[0]["d"].shape
    ((2,), (4,))
    """
    axes = None if axis == -1 else (axis,)
    data = accept(x, channel_axis, axes, check_finite=check_finite)
    return _decompose(_along(1, data, axes), level, basis, factor, theta, m, workers)


def wavedec2(
    x: ArrayLike,
    level: int | None = None,
    *,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axes: Sequence[int] | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
    check_finite: bool = True,
) -> Coefficients:
    """`wavedecn` along two axes, by default the last two other than `channel_axis`."""
    data = accept(x, channel_axis, axes, check_finite=check_finite)
    return _decompose(_along(2, data, axes), level, basis, factor, theta, m, workers)


def wavedec3(
    x: ArrayLike,
    level: int | None = None,
    *,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axes: Sequence[int] | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
    check_finite: bool = True,
) -> Coefficients:
    """`wavedecn` along three axes, by default the last three other than `channel_axis`."""
    data = accept(x, channel_axis, axes, check_finite=check_finite)
    return _decompose(_along(3, data, axes), level, basis, factor, theta, m, workers)


def waverec(c: Coefficients, *, workers: int | None = None, check_finite: bool = True) -> Array:
    """Reconstruct an array, of the shape it had, from its coefficients in any dimension.

    `workers` and `check_finite` are as in `wavedecn`.
    """
    require_kind(c, Coefficients, "wavedecn")
    plan, data = c._plan, accept(c.array, name="c.array", check_finite=check_finite)
    if data.lazy:
        return engine().backward(plan, data.checked(), data.threads(workers))
    result = _passes.backward(plan, data.values, data.threads(workers))
    split = dict(plan.splits(len(plan.levels) - 1))
    first = tuple(slice(0, 1 if axis in split else None) for axis in range(result.ndim))
    _check_through(result[first], data)
    return result


def mra(
    x: ArrayLike,
    level: int | None = None,
    *,
    basis: Basis = "orthonormal",
    factor: int = 3,
    theta: Theta = 0.5,
    m: Radius = None,
    axes: int | Sequence[int] | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
    check_finite: bool = True,
) -> list[Array]:
    """Split `x` into full-size parts that add up to it. The arguments are those of `wavedecn`.

    Returns
    -------
    list of ndarray
        The approximation, then the details of each level, coarsest first.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> x = np.random.default_rng(0).random(100)
    >>> parts = vp.mra(x, 2)
    >>> len(parts), np.allclose(sum(parts), x)
    (3, True)
    """
    data = accept(x, channel_axis, axes, check_finite=check_finite, allow_lazy=False)
    c = _decompose(data, level, basis, factor, theta, m, workers)
    return _passes.parts(c._plan, c.array, data.threads(workers))


def _along(count: int, data: Input, axes: Sequence[int] | None) -> Input:
    """Return `data` with the `axes` that were given, or else its last: `count` of them."""
    chosen = data.axes[-count:] if axes is None else data.axes
    if len(chosen) != count:
        raise ValueError(
            f"a {count}-D transform needs {count} axes, but has {chosen} of the shape {data.shape}"
        )
    return replace(data, axes=chosen)


def _decompose(
    data: Input,
    level: int | None,
    basis: Basis,
    factor: int,
    theta: Theta,
    m: Radius,
    workers: int | None,
) -> Coefficients:
    shape, axes, channel = data.shape, data.axes, data.channel_axis
    plan = make_plan(
        shape, level, basis=basis, factor=factor, theta=theta, m=m, axes=axes, channel_axis=channel
    )
    if data.lazy:
        return Coefficients(engine().forward(plan, data.checked(), data.threads(workers)), plan)
    array = _passes.forward(plan, data.values, data.threads(workers))
    _check_through(array[plan.approx], data)
    return Coefficients(array, plan)


def _check_through(witness: Array, data: Input) -> None:
    """Check `data` through `witness`, a small part of the result that depends on all of it."""
    if data.advice and not np.isfinite(witness).all():
        data.checked()
        raise ValueError(f"{data.name} is so large that its transform overflows {witness.dtype}")
