"""The public functions."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _lazy
from .._checks import Array, as_int, one_of
from .._choices import NOISE_KINDS, Basis, DenoisingMethod, NoiseKind
from .._input import Axis, Input, accept, warn_caller
from ..transform._thresholding import Mode
from ._measure import MANY, measure
from ._model import NoiseModel, noise_of
from ._noise import Noise
from ._plan import DenoisingPlan, no_progress
from ._shrink import methods


def denoise(
    x: ArrayLike,
    sigma: ArrayLike | None = None,
    *,
    method: DenoisingMethod = "auto",
    channel_axis: Axis | None = None,
    axes: Axis | Sequence[Axis] | None = None,
    noise: NoiseKind | NoiseModel = "auto",
    strength: float = 1.0,
    alpha: bool | None = None,
    basis: Basis = "orthonormal",
    mode: Mode = "soft",
    theta: float | None = None,
    level: int | None = None,
    nan_policy: Literal["raise", "omit"] = "raise",
    check_finite: bool = True,
    dtype: DTypeLike | None = None,
    progress: Callable[[float], None] | None = None,
    workers: int | None = None,
) -> Array:
    """Remove noise from a signal, an image or a volume.

    Parameters
    ----------
    x : array_like
        Real data in any units. A Dask array gives a lazy result; without `sigma` it is read once
        during the call, to measure the noise. Masked values stay masked, and affect nothing else.
    sigma : float or sequence of float, optional
        The standard deviation of white noise in the data's units: one value, or one for each
        channel. By default the noise is measured, as by `estimate_noise`.
    method : {"auto", "learned", "wiener", "bayes", "sure", "visu"}
        "learned" is trained shrinkage on the undecimated frame, for images and volumes. "wiener" is
        a local gain on that frame, in any dimension. The other three are the classical threshold
        rules, which are the fastest. "auto" is "learned" for an image or volume with no side under
        8, and otherwise "wiener".
    channel_axis : int or str, optional
        The axis of colours or other channels. Three channels are denoised together, as red, green
        and blue; any other number one by one.
    axes : int or str, or a sequence of them, optional
        The axes to denoise along; by default all but `channel_axis`. The others count separate
        images, such as frames, each of which is measured and denoised by itself.
    noise : {"auto", "gaussian", "poisson", "rician"} or NoiseModel
        "auto" measures how the noise depends on value, band, channel and place; with `sigma` it is
        "gaussian". That has one level at all values and places. With "poisson" the variance is
        ``sigma**2`` times the value, so `sigma` is 1 for counts. "rician" is for MRI magnitudes,
        and removes their bias. A model from `estimate_noise` is used in place of a measurement.
    strength : float
        Multiplies the noise level. Below 1 leaves some grain, above 1 smooths more.
    alpha : bool, optional
        Whether the last channel is opacity, which passes through. By default it is for a uint8
        image of four channels: pass False for CMYK.
    basis : {"orthonormal", "interpolating", "modal"}
        For the classical rules.
    mode : {"soft", "hard", "garrote", "firm"}
        For the classical rules: see `threshold`.
    theta : float, optional
        For the classical rules (default 0.5) and "wiener" (0.9).
    level : int, optional
        For the classical rules and "wiener". The default is 5 for a signal, 3 for an image or a
        volume, and 2 beyond, or as many as the size allows.
    nan_policy : {"raise", "omit"}
        With "omit", NaN and infinity stay where they are and affect nothing else.
    check_finite : bool
        Refuse NaN and infinity, unless they are omitted.
    dtype : dtype, optional
        The result's; by default the input's. Integers are rounded and clipped.
    progress : callable, optional
        Called now and then with the share of the work that is done, lastly with 1. Not for a Dask
        array.
    workers : int, optional
        The number of threads, by default the usable cores. The result doesn't depend on it.

    Returns
    -------
    ndarray
        A new array of the same shape: a masked one or an xarray ``DataArray``, if `x` is.

    Warns
    -----
    UserWarning
        If the data looks noisy but nothing could be measured, or if counts are so low that an
        integer result would lose their mean.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> clean = 100.0 * (np.hypot(*np.ogrid[-40:40, -40:40]) < 25)
    >>> noisy = clean + np.random.default_rng(0).normal(0, 10, clean.shape)
    >>> bool(np.std(vp.denoise(noisy) - clean) < 3)
    True
    """
    given = accept(
        x,
        channel_axis,
        axes,
        dtype=dtype,
        nan_policy=nan_policy,
        check_finite=check_finite,
        allow_complex=False,
    )
    if not isinstance(strength, numbers.Real) or not 0 <= strength < math.inf:
        raise ValueError(f"strength must be a finite number that is at least 0, not {strength!r}")
    channels = given.channels - given.has_alpha(alpha, "denoised")
    given = _as_images(given, axes)
    shape = tuple(given.shape[axis] for axis in given.axes)
    plan = DenoisingPlan(
        methods.choose(method, shape, basis, mode, theta, level),
        shape,
        channels,
        _known_noise(sigma, noise, given, channels),
        noise_of(noise).kind if isinstance(noise, NoiseModel) else noise,
        sigma is not None,
        float(strength),
        given.omit,
        given.result_dtype,
        given.threads(workers),
    )
    images = given.planar(given.checked())
    if given.lazy:
        return given.restore(given.from_planar(_lazy.engine().denoise(plan, images)))
    result = np.empty(given.shape, given.result_dtype)
    plan.run(images, given.planar(result), progress or no_progress)
    return given.restore(result)


def estimate_noise(
    x: ArrayLike,
    *,
    channel_axis: Axis | None = None,
    axes: Axis | Sequence[Axis] | None = None,
    noise: NoiseKind = "auto",
    alpha: bool | None = None,
    nan_policy: Literal["raise", "omit"] = "raise",
) -> NoiseModel:
    """Measure the noise of a signal, an image or a volume, as `denoise` does.

    Parameters
    ----------
    x : array_like
        Real data in any units. A Dask array is read once.
    channel_axis : int or str, optional
        The axis of colours or other channels, each of which has its own noise.
    axes : int or str, or a sequence of them, optional
        The axes of one image; by default all but `channel_axis`. The others count the images of a
        series, which are measured together and get one model.
    noise : {"auto", "gaussian", "poisson", "rician"}
        What is known of the noise: see `denoise`.
    alpha : bool, optional
        Whether the last channel is opacity, as in `denoise`. It is then measured by itself.
    nan_policy : {"raise", "omit"}
        With "omit", NaN and infinity are left out.

    Returns
    -------
    NoiseModel
        To print, to draw with `vptoolkit.plot.noise`, or to pass to `denoise` as `noise`.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> frames = np.random.default_rng(0).poisson(3, (10, 40, 40))
    >>> model = vp.estimate_noise(frames, axes=(1, 2))
    >>> model.gain, model.offset, model.read_noise
    (1.0, 0.0, 0.0)
    >>> clean = vp.denoise(frames, axes=(1, 2), noise=model, dtype=float)
    """
    given = accept(x, channel_axis, axes, dtype=float, nan_policy=nan_policy, allow_complex=False)
    apart = given.has_alpha(alpha, "measured")
    given = _as_images(given, axes)
    kind = one_of(noise, "noise", NOISE_KINDS)
    found = measure(given.planar(given.checked()), len(given.axes), kind, MANY, apart)
    return NoiseModel(found, channel_axis is not None)


def estimate_sigma(
    x: ArrayLike,
    *,
    channel_axis: Axis | None = None,
    nan_policy: Literal["raise", "omit"] = "raise",
) -> Any:
    """Return the standard deviation of the noise, in the data's units.

    This is the `sigma` of `estimate_noise`. Correlated noise counts in full, and noise that grows
    with the value is taken at the value of the subject. To remove either, leave the `sigma` of
    `denoise` unset, since a given one stands for white noise of one level.

    Parameters
    ----------
    x : array_like
        Real data of any dimension.
    channel_axis : int or str, optional
        An axis whose entries are measured one by one.
    nan_policy : {"raise", "omit"}
        With "omit", NaN and infinity are left out.

    Returns
    -------
    float or ndarray
        With `channel_axis`, one value for each channel. Constant data gives 0.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> round(vp.estimate_sigma(np.random.default_rng(0).normal(50, 4, (100, 100))))
    4
    """
    has_four = accept(x, channel_axis, nan_policy="omit", allow_complex=False).channels == 4
    return estimate_noise(x, channel_axis=channel_axis, alpha=has_four, nan_policy=nan_policy).sigma


def default_method(shape: Sequence[int]) -> str:
    """Return the method that ``method="auto"`` stands for.

    Parameters
    ----------
    shape : sequence of int
        The lengths of the axes to denoise along.

    Examples
    --------
    >>> default_method((480, 640)), default_method((5000,))
    ('learned', 'wiener')
    """
    return methods.default_name([n for n in shape if as_int(n, "shape", 1) > 1])


def _as_images(given: Input, axes: Axis | Sequence[Axis] | None) -> Input:
    """Leave out the axes of length 1, and warn if colours seem to be taken for depth."""
    shape = given.shape
    if (
        axes is None
        and len(given.axes) == len(shape) == 3
        and shape[2] in (3, 4)
        and min(shape[:2]) > 4
    ):
        warn_caller(
            f"the array of shape {shape} is taken as a volume: pass channel_axis=-1 if it is a "
            "colour image"
        )
    return replace(
        given, axes=tuple(sorted(a for a in given.axes if shape[a] > 1)) or given.axes[:1]
    )


def _known_noise(
    sigma: ArrayLike | None, noise: str | NoiseModel, given: Input, channels: int
) -> Noise | None:
    """Return the noise of the first `channels` channels, if the caller has said what it is."""
    ndim = len(given.axes)
    if not isinstance(noise, NoiseModel):
        one_of(noise, "noise", NOISE_KINDS)
        return None if sigma is None else Noise.given(_sigmas(sigma, channels, given), noise, ndim)
    if sigma is not None:
        raise ValueError("give sigma or a NoiseModel, not both: strength scales a model's noise")
    known = noise_of(noise)
    if len(known.seen) not in (channels, given.channels):
        raise ValueError(
            f"the NoiseModel has {len(known.seen)} channels, but x has {given.channels}"
        )
    if known.ndim != ndim and any(group.correlated or group.spread for group in known.groups):
        raise ValueError(
            f"the NoiseModel describes how noise is spread in {known.ndim}-D data, but x is "
            f"denoised along {ndim} axes: give both calls the same axes"
        )
    return replace(known.of_first(channels), ndim=ndim)


def _sigmas(sigma: ArrayLike, count: int, given: Input) -> list[float]:
    values = np.asarray(sigma)
    if values.dtype.kind not in "iuf" or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(f"sigma must be a finite number that is at least 0, not {sigma!r}")
    if values.shape not in ((), (1,), (count,), (given.channels,)):
        raise ValueError(
            f"sigma must be one number, or one for each of the {count} channels, not {sigma!r}"
        )
    return np.resize(values, count).astype(float).tolist()
