"""Measures of how close a result is to a reference."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, spatial_axes

__all__ = ["max_error", "psnr", "snr", "ssim"]


def peak_value(reference: ArrayLike) -> float:
    """Return the full scale that PSNR and SSIM refer to: 255 for uint8, else the data's range.

    Examples
    --------
    >>> peak_value(np.array([-1000, 0, 3000], np.int16))
    4000.0
    """
    x = np.asarray(reference)
    if x.dtype == np.uint8:
        return 255.0
    return float(x.max()) - float(x.min()) or 1.0


def _mse(reference: ArrayLike, test: ArrayLike) -> float:
    """Return the mean squared error, computed in float64."""
    return float(np.mean(np.square(_difference(reference, test))))


def max_error(reference: ArrayLike, test: ArrayLike) -> float:
    """Return the largest absolute error."""
    return float(np.abs(_difference(reference, test)).max())


def psnr(reference: ArrayLike, test: ArrayLike, peak: float | None = None) -> float:
    """Return the peak signal-to-noise ratio in dB, over all channels together.

    `peak` is by default 255 for a uint8 reference and its range otherwise: pass 255 for 8-bit data
    held in floats.

    Examples
    --------
    >>> round(psnr(np.uint8([10, 20]), np.uint8([11, 19])), 2)
    48.13
    """
    return _decibels((peak_value(reference) if peak is None else peak) ** 2, _mse(reference, test))


def snr(reference: ArrayLike, test: ArrayLike) -> float:
    """Return the variance of `reference` over the mean squared error, in dB."""
    return _decibels(float(np.asarray(reference, np.float64).var()), _mse(reference, test))


def ssim(
    reference: ArrayLike,
    test: ArrayLike,
    peak: float | None = None,
    *,
    channel_axis: int | None = None,
) -> float:
    """Return the structural similarity, averaged over channels.

    The window is the Gaussian of Wang, Bovik, Sheikh and Simoncelli (2004). Where an axis is
    shorter than its 11 samples the result is NaN.
    """
    from skimage.metrics import structural_similarity

    x = np.asarray(reference)
    if min(x.shape[axis] for axis in spatial_axes(x.ndim, channel_axis)) < 11:
        return math.nan
    return float(
        structural_similarity(
            x.astype(np.float64),
            np.asarray(test, np.float64),
            data_range=peak_value(x) if peak is None else peak,
            channel_axis=channel_axis,
            gaussian_weights=True,
            use_sample_covariance=False,
        )
    )


def _difference(reference: ArrayLike, test: ArrayLike) -> Array:
    if np.shape(reference) != np.shape(test):
        raise ValueError(f"shapes differ: {np.shape(reference)} and {np.shape(test)}")
    return np.subtract(reference, test, dtype=np.float64)


def _decibels(power: float, error: float) -> float:
    if error == 0:
        return math.inf
    ratio = power / error
    return -math.inf if ratio == 0 else 10 * math.log10(ratio)
