"""The public functions."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._checks import Array, as_array_or_lazy
from .._choices import Basis
from ..transform._thresholding import Mode
from .pipeline import make_plan, measured_sigmas


def denoise(
    x: ArrayLike,
    sigma: ArrayLike | None = None,
    *,
    method: Literal["auto", "learned", "wiener", "bayes", "sure", "visu"] = "auto",
    channel_axis: int | None = None,
    noise: Literal["gaussian", "poisson"] = "gaussian",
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
        during the call, to measure the noise.
    sigma : float or sequence of float, optional
        The standard deviation of white noise in the data's units: one value, or one for each
        channel. By default the noise is measured; "learned" and "wiener" then also allow for noise
        that is correlated between neighbours, as a camera's is.
    method : {"auto", "learned", "wiener", "bayes", "sure", "visu"}
        "learned" is trained shrinkage on the undecimated frame, for images and volumes. "wiener" is
        a local gain on that frame, in any dimension. The other three are the classical threshold
        rules, which are the fastest. "auto" is "learned" for an image or volume with no side under
        8, and otherwise "wiener".
    channel_axis : int, optional
        The axis of colours or other channels. Three channels are denoised together, as red, green
        and blue; any other number one by one.
    noise : {"gaussian", "poisson"}
        With "poisson" the variance is ``sigma**2`` times the value, so `sigma` is 1 for counts.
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
        A new array of the same shape.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> clean = 100.0 * (np.hypot(*np.ogrid[-40:40, -40:40]) < 25)
    >>> noisy = clean + np.random.default_rng(0).normal(0, 10, clean.shape)
    >>> bool(np.std(vp.denoise(noisy) - clean) < 3)
    True
    """
    array = as_array_or_lazy(x, allow_complex=False)
    plan = make_plan(
        array,
        sigma,
        method=method,
        channel_axis=channel_axis,
        noise=noise,
        strength=strength,
        alpha=alpha,
        basis=basis,
        mode=mode,
        theta=theta,
        level=level,
        nan_policy=nan_policy,
        check_finite=check_finite,
    )
    return plan.apply(array, dtype, progress, workers)


def estimate_sigma(
    x: ArrayLike, *, channel_axis: int | None = None, nan_policy: Literal["raise", "omit"] = "raise"
) -> Any:
    """Return the standard deviation of the noise, in the data's units.

    It is measured in the flattest small blocks, leaving out masked and clipped ones. Correlated
    noise in an image or volume counts in full. To remove such noise leave the `sigma` of `denoise`
    unset, since a given one stands for white noise.

    Parameters
    ----------
    x : array_like
        Real data of any dimension.
    channel_axis : int, optional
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
    sigmas = measured_sigmas(as_array_or_lazy(x, allow_complex=False), channel_axis, nan_policy)
    return sigmas[0] if channel_axis is None else np.array(sigmas)
