"""The seeded noise that every contender is given, beside the measures of `vptoolkit.metrics`."""

import zlib

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, working_dtype
from ..metrics import max_error, peak_value as peak_value, psnr, snr, ssim

__all__ = ["add_noise", "max_error", "psnr", "snr", "ssim"]


def add_noise(x: ArrayLike, sigma: float, seed: int = 0, name: str = "") -> Array:
    """Return `x` plus white Gaussian noise, as floats that are neither rounded nor clipped.

    The noise depends on `seed`, `name` and the shape alone. Pass each image's name, so that
    images of one shape get different noise whatever their order.
    """
    clean = np.asarray(x)
    rng = np.random.default_rng([seed, zlib.crc32(name.encode(errors="replace"))])
    return (clean + sigma * rng.standard_normal(clean.shape)).astype(working_dtype(clean.dtype))
