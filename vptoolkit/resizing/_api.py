"""The public functions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._checks import Array, as_array, require_finite, spatial_axes
from .._input import Axis, Input, accept, warn_caller
from .._lazy import engine
from .._shapes import MAX_BYTES
from . import _sizes, _slabs
from ._plan import ResizePlan, make_plan


def resize(
    x: ArrayLike,
    shape: int | Sequence[int],
    *,
    method: str = "auto",
    theta: float | None = None,
    channel_axis: Axis | None = None,
    axes: Axis | Sequence[Axis] | None = None,
    alpha: bool | None = None,
    linear_light: bool = False,
    clamp: bool | None = None,
    shrunk_with: str | None = None,
    nan_policy: str = "raise",
    check_finite: bool = True,
    dtype: DTypeLike | None = None,
    max_bytes: float | None = MAX_BYTES,
    progress: Callable[[float], None] | None = None,
    workers: int | None = None,
) -> Array:
    """Resize a signal, image or volume to a given shape.

    Samples are the centres of equal cells, and the new cells cover the same extent as the old.
    To move evenly spaced data onto Chebyshev nodes, use `to_chebyshev` instead.

    Parameters
    ----------
    x : array_like
        The data, which is not changed. A Dask array gives a lazy result.
    shape : int or sequence of int
        The new length of each resized axis, in array order (rows before columns). The whole
        output shape, with the channels, is accepted too.
    method : {"auto", "learned", "sharp", "area", "vpi", "nearest"}
        ``"auto"`` filters out aliases when shrinking, clamps away ripples, and keeps the mean.
        ``"learned"`` enlarges images with the detail that a small network predicts, and shrinks
        as ``"auto"`` does. ``"sharp"`` is the enlargement that shrinking with `shrunk_with` takes
        back to `x`; it shrinks with that same filter. ``"area"`` gives exact cell averages.
        ``"vpi"`` evaluates the VP interpolant, with no filtering and no clamp. ``"nearest"``
        copies samples, for labels.
    theta : float, optional
        From 0 to 1: smaller is sharper and rings further. For ``"vpi"`` m is floor(theta n) on the
        source length n, 0 gives Lagrange interpolation, and the default is 0.5. The kernel of
        ``"auto"`` (default 1/6) and ``"sharp"`` (1/3) reaches 1/theta samples, at most 32.
    channel_axis : int or str, optional
        The axis of colours or other channels, which is not resized.
    axes : int or str, or a sequence of them, optional
        The axes to resize; by default all but `channel_axis`.
    alpha : bool, optional
        Whether the last channel is opacity, by which the others are weighted (premultiplied). By
        default it is for a uint8 image of four channels: pass False for CMYK.
    linear_light : bool
        Take the values as sRGB and resize their intensities. Floats must have white at 1.
    clamp : bool, optional
        Keep each value within the range of the source samples around it, and give what that cuts
        off to its neighbours. On by default for ``"auto"``. Turn it off for a linear operator,
        and to recover peaks between samples.
    shrunk_with : {"bicubic", "area"}, optional
        For ``"sharp"``, how `x` was made: by Pillow's bicubic filter (the default), or by
        averaging, as in binning.
    nan_policy : {"raise", "omit"}
        With ``"omit"``, non-finite samples are left out, and the result is NaN only in cells that
        cover no other sample. Masked samples are always left out in this way.
    check_finite : bool
        False skips the search for non-finite values.
    dtype : dtype, optional
        The result's dtype; by default that of `x`. Values keep their units, and are rounded and
        clipped for integers.
    max_bytes : int or None
        A larger output is refused before anything is allocated. 4 GiB by default; None for no
        limit.
    progress : callable, optional
        Called now and then with the share of the work that is done, lastly with 1. Not for a Dask
        array.
    workers : int, optional
        The number of threads; by default all usable cores. The result doesn't depend on it.

    Returns
    -------
    ndarray
        A new array. It is masked if `x` is, and an xarray ``DataArray`` with the coordinates of the
        new cells if `x` is one.

    See Also
    --------
    rescale : The same, by a factor or to a voxel spacing.
    vptoolkit.resizing.best_theta : Choose theta for ``"vpi"`` against a reference.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> vp.resize(np.zeros((480, 640, 3), np.uint8), (120, 160), channel_axis=-1).shape
    (120, 160, 3)
    >>> vp.resize(np.array([0, 0, 0, 90, 90, 90], np.uint8), 12)
    array([ 0,  0,  0,  0,  0, 18, 72, 90, 90, 90, 90, 90], dtype=uint8)
    >>> vp.resize([0, 1, 2, 3, 4], 3, method="nearest")
    array([0, 2, 4])
    """
    data = accept(
        x, channel_axis, axes, dtype=dtype, nan_policy=nan_policy, check_finite=check_finite
    )
    grids = _sizes.grids_for_shape(data.shape, data.axes, shape)
    plan = make_plan(data, grids, method, theta, alpha, linear_light, clamp, shrunk_with, max_bytes)
    return data.restore(_run(plan, data, progress, workers), _steps(grids))


def rescale(
    x: ArrayLike,
    scale: float | Sequence[float] | None = None,
    *,
    spacing: float | Sequence[float] | None = None,
    new_spacing: float | Sequence[float] | None = None,
    method: str = "auto",
    theta: float | None = None,
    channel_axis: Axis | None = None,
    axes: Axis | Sequence[Axis] | None = None,
    alpha: bool | None = None,
    linear_light: bool = False,
    clamp: bool | None = None,
    shrunk_with: str | None = None,
    nan_policy: str = "raise",
    check_finite: bool = True,
    dtype: DTypeLike | None = None,
    max_bytes: float | None = MAX_BYTES,
    progress: Callable[[float], None] | None = None,
    workers: int | None = None,
) -> Array:
    """Resize a signal, image or volume by a factor, or to a given sample spacing.

    The keywords from `method` on are those of `resize`.

    Parameters
    ----------
    x : array_like
        The data, which is not changed. A Dask array gives a lazy result.
    scale : float or sequence of float, optional
        One factor, or one for each resized axis. A length n becomes ``round(n * scale)``, at
        least 1, over the same extent.
    spacing, new_spacing : float or sequence of float, optional
        In place of `scale`: the distance between samples in `x` and in the result, in any one
        unit. The new spacing is kept exactly and the centre stays where it is, so the extent can
        change by up to half a new sample.

    Returns
    -------
    ndarray
        A new array. It is masked if `x` is, and an xarray ``DataArray`` with the coordinates of the
        new cells if `x` is one.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> vp.rescale(np.zeros((8, 8, 3)), 0.5, channel_axis=-1).shape
    (4, 4, 3)
    >>> scan = np.zeros((20, 64, 64), np.int16)
    >>> vp.rescale(scan, spacing=(2.5, 0.7, 0.7), new_spacing=1).shape
    (50, 45, 45)
    """
    data = accept(
        x, channel_axis, axes, dtype=dtype, nan_policy=nan_policy, check_finite=check_finite
    )
    if scale is not None and spacing is None and new_spacing is None:
        grids = _sizes.grids_for_scale(data.shape, data.axes, scale)
        if len(data.axes) == len(data.shape) == 3 and axes is None and not np.ndim(scale):
            _warn_of_colours(data.shape)
    elif scale is None and spacing is not None and new_spacing is not None:
        grids = _sizes.grids_for_spacing(data.shape, data.axes, spacing, new_spacing)
    else:
        raise TypeError("give either scale, or both spacing and new_spacing")
    plan = make_plan(data, grids, method, theta, alpha, linear_light, clamp, shrunk_with, max_bytes)
    return data.restore(_run(plan, data, progress, workers), _steps(grids))


def best_theta(
    x: ArrayLike, reference: ArrayLike, *, thetas: Sequence[float] | None = None, **options: Any
) -> float:
    """Return the theta with which ``"vpi"`` takes `x` closest to `reference`.

    This is the supervised form of the VPI method: it needs the image that is wanted.

    Parameters
    ----------
    x, reference : array_like
        The source, and the wanted result, with the same axes and in the same units.
    thetas : sequence of float, optional
        The candidates; by default 0.05, 0.1, ..., 0.95.
    **options
        Passed to `resize`, such as `channel_axis`.

    Returns
    -------
    float
        The first candidate with the least mean squared error.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> from vptoolkit.resizing import best_theta
    >>> x = np.random.default_rng(0).random((40, 40))
    >>> best_theta(x, vp.resize(x, (80, 80), method="vpi", theta=0.3))
    0.3
    """
    source, wanted = as_array(x), as_array(reference, "reference")
    if wanted.ndim != source.ndim:
        raise ValueError(f"reference has shape {wanted.shape}, but x has {source.ndim} axes")
    if options.get("nan_policy") != "omit":
        require_finite(wanted, "reference")
    candidates = [k / 20 for k in range(1, 20)] if thetas is None else list(thetas)
    if not candidates:
        raise ValueError("thetas is empty")
    chosen = spatial_axes(source.ndim, options.get("channel_axis"), options.get("axes"))
    shape = wanted.shape if len(chosen) < wanted.ndim else [wanted.shape[i] for i in chosen]
    precise = np.result_type(source, wanted, np.float64)

    def error(theta: float) -> float:
        result = resize(source, shape, method="vpi", theta=theta, **options)
        squares = np.abs(np.subtract(result, wanted, dtype=precise)) ** 2
        return float(squares.sum(where=np.isfinite(squares)))

    return float(min(candidates, key=error))


def _run(
    plan: ResizePlan, data: Input, progress: Callable[[float], None] | None, workers: int | None
) -> Array:
    if data.lazy:
        return engine().resize(plan, data.checked(), data.threads(workers))
    return _slabs.run(plan, data.checked(), data.threads(workers), progress or (lambda done: None))


def _steps(grids: _sizes.Grids) -> dict[int, float]:
    return {axis: float(grid.step) for axis, grid in grids.items()}


def _warn_of_colours(shape: tuple[int, ...]) -> None:
    for axis in (-1, 0):
        if shape[axis] in (3, 4) and shape.count(shape[axis]) == 1:
            warn_caller(
                f"the array of shape {shape} is rescaled as a volume, along all three axes: pass "
                f"channel_axis={axis} if it is a colour image, or a scale for each axis if not"
            )
            return
