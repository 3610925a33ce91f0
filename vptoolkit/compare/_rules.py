"""The classical threshold rules, applied by one piece of code to every transform compared."""

from collections.abc import Callable

import numpy as np

from .._checks import Array, one_of
from ..denoising.classical import RULES, rule_threshold
from ..transform._thresholding import shrink


def shrink_band(band: Array, noise: float | Array, rule: str, mode: str, samples: int) -> Array:
    """Threshold a band whose coefficients have noise of deviation `noise`.

    `samples` is the size of the whole signal, which the "visu" rule needs.
    """
    if not np.all(noise):
        return band
    value = rule_threshold(band / noise, one_of(rule, "rule", RULES), samples)
    return shrink(band, noise * value, None, mode)


def each_channel(function: Callable[[Array], Array], x: Array, channel_axis: int | None) -> Array:
    """Apply `function` to the channels one at a time."""
    if channel_axis is None:
        return function(x)
    return np.stack([function(part) for part in np.moveaxis(x, channel_axis, 0)], channel_axis)
