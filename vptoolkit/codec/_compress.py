"""`compress`: its arguments, and what they ask of the encoder."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_float
from .._choices import Basis
from .._input import accept
from .._workers import resolve_workers
from ..transform._plan import Theta
from . import _alpha
from ._container import LONGEST_AXIS, MOST_DIMENSIONS, pack, pack_metadata
from ._encoder import Encoder
from ._samples import FEW_CHANNELS
from ._wavelet import Wavelet

# The default quantiser steps, as shares of the peak.
_STEP_8_BIT, _STEP_DEEP = 1 / 44, 1 / 640


def compress(
    x: ArrayLike,
    *,
    bpp: float | None = None,
    psnr: float | None = None,
    channel_axis: int | None = None,
    data_range: float | None = None,
    alpha: bool | None = None,
    metadata: Mapping[str, bytes] | None = None,
    basis: Basis = "orthonormal",
    theta: Theta | None = None,
    level: int | None = None,
    workers: int | None = None,
) -> bytes:
    """Compress a signal, image or volume, with loss, to the bytes of a ``.vpz`` file.

    With neither `bpp` nor `psnr`, the quality is 37 dB or more for 8-bit data (about 42 dB for a
    photograph), 60 dB or more for deeper data, and exact for booleans.

    Parameters
    ----------
    x : array_like
        Booleans, integers or finite floats, with any number of axes.
    bpp : float, optional
        The most bits for each pixel or voxel, with all channels, the header and the metadata
        included. The file is within 1% of that, unless the data needs less to be exact.
    psnr : float, optional
        The least peak signal-to-noise ratio of what `decompress` returns, in dB, over all channels.
        ``math.inf`` asks for an exact copy, which integers of up to 32 bits always allow.
    channel_axis : int, optional
        The axis that holds colours or other channels.
    data_range : float, optional
        The peak that `psnr` and the default quality refer to. The default is 255 for uint8, and
        the greatest value of `x` minus the least otherwise.
    alpha : bool, optional
        Keep the last channel exact wherever it has its least or greatest value, so that clear and
        opaque pixels stay so. The default is to do that for two or four channels, if a quarter of
        the pixels are such and `bpp` leaves room.
    metadata : mapping of str to bytes, optional
        Stored with the samples, deflated. `vptoolkit.codec.read_header` returns it.
    basis, theta, level : optional
        The transform, as in `wavedecn`, for experiments. The defaults compress best.
    workers : int, optional
        The threads of the transform, by default the usable cores. The result doesn't depend on it.

    Returns
    -------
    bytes

    Raises
    ------
    ValueError
        If `bpp` or `psnr` can't be met. The message says what can.

    Examples
    --------
    >>> import vptoolkit as vp
    >>> image = vp.data.astronaut()[:256, :256]
    >>> data = vp.compress(image, bpp=0.5, channel_axis=-1)
    >>> 0.495 <= 8 * len(data) / 256**2 <= 0.5
    True
    >>> vp.decompress(data).shape
    (256, 256, 3)
    """
    if bpp is not None and psnr is not None:
        raise ValueError("give bpp or psnr, not both: the one decides the other")
    bpp, data_range = _positive(bpp, "bpp"), _positive(data_range, "data_range")
    psnr = _positive(psnr, "psnr", allow_infinity=True)
    samples, channel_axis = planar(x, channel_axis)
    pixels = samples[0].size
    size = None if bpp is None else math.floor(min(bpp * pixels / 8, 2.0**60))
    encoder = Encoder(
        samples,
        channel_axis,
        Wavelet.choose(samples.shape, basis, theta, level),
        workers=resolve_workers(workers),
        mask=_mask(samples, channel_axis, alpha, size),
        metadata=pack_metadata(metadata),
    )
    if size is not None:
        data = pack(encoder.at_size(size).contents)
        if len(data) > size:
            raise ValueError(
                f"bpp={bpp:g} allows {size} bytes, but the smallest file for this array takes "
                f"{len(data)}: bpp must be at least {_round_up(8 * len(data) / pixels):g}"
            )
        return data

    bounds = encoder.bounds
    default_peak = 255 if samples.dtype == np.uint8 else bounds.extent or 1
    peak = _log10(Fraction(data_range or default_peak) / bounds.span)  # in units of the span
    if psnr is None and samples.dtype.kind != "b":
        step = _STEP_8_BIT if samples.itemsize == 1 else _STEP_DEEP
        return pack(encoder.at_step(step * 10 ** min(peak, 99)).contents)
    psnr = psnr or math.inf
    # The margin covers any difference in how the ratio is computed.
    target = 10 ** min(2 * peak - (psnr + 1e-4) / 10, 9)
    error, coded = encoder.at_error(target)
    if error > target:
        best = math.floor(10 * (20 * peak - 10 * math.log10(error)) - 0.01) / 10
        raise ValueError(f"psnr={psnr:g} can't be reached for this array: the most is {best:g} dB")
    return pack(coded.contents)


def planar(x: ArrayLike, channel_axis: int | None) -> tuple[Array, int | None]:
    """Check `x`. Return it contiguous with a channel axis first, and where that axis was."""
    advice = "fill it in first: a .vpz file holds only finite values"
    data = accept(x, channel_axis, advice=advice, allow_complex=False, allow_lazy=False)
    if len(data.shape) > MOST_DIMENSIONS or max(data.shape) > LONGEST_AXIS:
        raise ValueError(
            f"a .vpz file holds at most {MOST_DIMENSIONS} axes of {LONGEST_AXIS} samples each, "
            f"not the shape {data.shape}"
        )
    moved = data.planar(data.checked())
    if moved.dtype.kind == "b":
        moved = moved.view(np.uint8) != 0  # Pillow's booleans hold 255
    return np.ascontiguousarray(moved, data.result_dtype), data.channel_axis


def _mask(samples: Array, channel_axis: int | None, alpha: Any, size: int | None) -> Array | None:
    """Return the mask of the alpha channel, if there is one and it needs a mask."""
    if alpha is not None and not isinstance(alpha, bool | np.bool_):
        raise TypeError(f"alpha must be True, False or None, not {alpha!r}")
    if alpha and (channel_axis is None or len(samples) > FEW_CHANNELS):
        raise ValueError(f"alpha=True needs a channel_axis with at most {FEW_CHANNELS} channels")
    if not (len(samples) in (2, 4) if alpha is None else alpha):
        return None
    if samples[-1].min() == samples[-1].max():  # its bounds keep it exact
        return None
    mask = _alpha.classify(samples[-1])
    if alpha is None:
        if np.count_nonzero(mask != _alpha.PARTIAL) < mask.size / 4:
            return None
        if size is not None and len(_alpha.encode(mask)) > size / 2:
            return None
    return mask


def _positive(value: Any, name: str, *, allow_infinity: bool = False) -> float | None:
    if value is None:
        return None
    number = as_float(value, name)
    if not number > 0 or (math.isinf(number) and not allow_infinity):
        kind = "positive" if allow_infinity else "positive and finite"
        raise ValueError(f"{name} must be {kind}, not {value}")
    return number


def _log10(ratio: Fraction) -> float:
    return math.log10(ratio.numerator) - math.log10(ratio.denominator)


def _round_up(value: float) -> float:
    """Return a number of three digits that is a little above `value`."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return (math.floor(value / unit * (1 + 1e-9)) + 1) * unit
