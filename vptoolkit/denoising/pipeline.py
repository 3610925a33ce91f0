"""The first step of denoising: checking the arguments, and finding out about the noise."""

import dataclasses
import math
import numbers
import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_array_or_lazy, as_axis, one_of, require_finite, spatial_axes
from . import blocks, methods
from .classical import RULES
from .noise import measure, poisson_sigmas, white_groups
from .plan import NAN_HINT, NO_LIMITS, DenoisingPlan, Layout

_BLOCKS = 2048


def make_plan(
    x: ArrayLike,
    sigma: ArrayLike | None = None,
    *,
    method: str = "auto",
    channel_axis: int | None = None,
    noise: str = "gaussian",
    strength: float = 1.0,
    alpha: bool | None = None,
    basis: str = "orthonormal",
    mode: str = "soft",
    theta: float | None = None,
    level: int | None = None,
    nan_policy: str = "raise",
    check_finite: bool = True,
) -> DenoisingPlan:
    """Return the plan for `x`. With `sigma` given, no value is read. See `denoise`."""
    array = as_array_or_lazy(x, allow_complex=False)
    poisson = one_of(noise, "noise", ("gaussian", "poisson")) == "poisson"
    omit_nan = one_of(nan_policy, "nan_policy", ("raise", "omit")) == "omit"
    if not isinstance(strength, numbers.Real) or not 0 <= strength < math.inf:
        raise ValueError(f"strength must be a finite number that is at least 0, not {strength!r}")
    layout = _layout(array, channel_axis, alpha)
    channels = layout.channels_first(array)[: -1 if layout.alpha else None]
    settings = methods.choose(method, channels.shape[1:], basis, mode, theta, level)
    thorough = settings.name not in RULES
    sigmas = None if sigma is None else _given_sigmas(sigma, len(channels), layout.alpha)

    limits = None if thorough else (NO_LIMITS,) * len(channels)
    groups = None
    if sigmas is None:
        sample = blocks.sample(channels, _BLOCKS if thorough else blocks.FEW)
        limits = limits or sample.limits
        if poisson:
            sigmas = poisson_sigmas(sample, counts=array.dtype.kind in "biu")
        else:
            sigmas, groups = measure(sample, correlated=thorough)
    if groups is None:
        groups = white_groups([float(s > 0) for s in sigmas] if poisson else sigmas, settings.ndim)
    groups = tuple(dataclasses.replace(g, scales=g.scales * strength) for g in groups if strength)
    return DenoisingPlan(
        layout, settings, tuple(sigmas), groups, limits, poisson, omit_nan, check_finite
    )


def measured_sigmas(x: Array, channel_axis: int | None, nan_policy: str) -> list[float]:
    """Return the deviation of the noise in every channel."""
    if one_of(nan_policy, "nan_policy", ("raise", "omit")) == "raise":
        x = require_finite(x, hint=NAN_HINT)
    channels = _layout(x, channel_axis, False).channels_first(x)
    # Red, green and blue beside alpha are measured together, as `denoise` does.
    parts = [channels[:3], channels[3:]] if len(channels) == 4 else [channels]
    return [s for part in parts for s in measure(blocks.sample(part, _BLOCKS), correlated=True)[0]]


def _layout(x: Array, channel_axis: int | None, alpha: bool | None) -> Layout:
    spatial = spatial_axes(x.ndim, channel_axis)
    axes = tuple(axis for axis in spatial if x.shape[axis] > 1) or spatial[:1]
    if channel_axis is None:
        if x.ndim == 3 and x.shape[-1] in (3, 4) and min(x.shape[:2]) > 4:
            warnings.warn(
                f"the array of shape {x.shape} is taken as a volume: pass channel_axis=-1 if it is "
                "a colour image",
                stacklevel=4,
            )
        count = 1
    else:
        channel_axis = as_axis(channel_axis, x.ndim)
        count = x.shape[channel_axis]
    if alpha and count < 2:
        raise ValueError("alpha=True needs a channel_axis with at least two channels")
    if alpha is None and count == 4 and len(spatial) == 2:
        alpha = x.dtype == np.uint8
        if x.dtype == np.uint16 or x.dtype.kind == "f":  # RGBA, or four bands of an instrument
            warnings.warn(
                f"the four {x.dtype} channels are denoised independently: pass alpha=True if the "
                "last is opacity, or alpha=False to silence this warning",
                stacklevel=4,
            )
    return Layout(axes, channel_axis, bool(alpha))


def _given_sigmas(sigma: ArrayLike, count: int, alpha: bool) -> list[float]:
    given = np.asarray(sigma)
    if given.dtype.kind not in "iuf" or not (np.isfinite(given) & (given >= 0)).all():
        raise ValueError(f"sigma must be a finite number that is at least 0, not {sigma!r}")
    if given.shape not in ((), (1,), (count,), (count + alpha,)):
        raise ValueError(
            f"sigma must be one number, or one for each of the {count} channels, not {sigma!r}"
        )
    return np.resize(given, count).astype(float).tolist()
