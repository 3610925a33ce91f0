"""A checked plan for resizing, made from the shape, the dtype and the options alone.

The result is ``pixels.finish`` of every resampler, in order, of ``pixels.prepare`` of the input.
Any cutting into blocks gives the same result, provided that each resampler's own axis is whole.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import as_float, one_of, working_dtype
from .._choices import RESIZE_METHODS
from .._input import Input
from .._shapes import MAX_BYTES, check_size
from ._grid import Grid
from ._matrices import Area, Bicubic, Kernel, MainLobe
from ._pixels import Pixels
from ._resamplers import NARROW_DTYPES, BandedResampler, NearestResampler, Resampler, VpiResampler
from ._sharp import Consistent
from ._sizes import Grids

_THETA = {"auto": 1 / 5, "sharp": 1 / 3, "vpi": 0.5, "nearest": 0.0}
_SHRINKING_THETA = 1 / 6
_SHRINKING_LIFT = 1 / 8  # much more would alias as badly as Lanczos
_LEAST_BANDED_THETA = 1 / 32
_SHRINKERS: dict[str, Kernel] = {"bicubic": Bicubic(), "area": Area()}


@dataclass(frozen=True)
class ResizePlan:
    source_shape: tuple[int, ...]
    shape: tuple[int, ...]
    pixels: Pixels
    resamplers: tuple[Resampler, ...]


def make_plan(
    data: Input,
    grids: Grids,
    method: str = "auto",
    theta: float | None = None,
    alpha: bool | None = None,
    linear_light: bool = False,
    clamp: bool | None = None,
    shrunk_with: str | None = None,
    max_bytes: float | None = MAX_BYTES,
) -> ResizePlan:
    """Check the options of `resize`, and lay out its resamplers."""
    one_of(method, "method", RESIZE_METHODS)
    angle = _checked_theta(theta, method)
    if clamp and method in ("vpi", "nearest"):
        raise ValueError(f"clamp applies to the methods 'auto' and 'sharp', not to {method!r}")
    if shrunk_with is not None and method != "sharp":
        raise ValueError(f"shrunk_with applies to the method 'sharp', not to {method!r}")
    shrinker = _SHRINKERS[one_of(shrunk_with or "bicubic", "shrunk_with", _SHRINKERS)]
    given, result, omit = data.values.dtype.newbyteorder("="), data.result_dtype, data.omit
    work = np.promote_types(working_dtype(given), working_dtype(result))
    if omit and result.kind not in "fc":
        raise ValueError(f"nan_policy='omit' needs a dtype that can hold NaN, not {result}")
    alpha = data.has_alpha(bool(alpha) if method == "nearest" else alpha, "resized")
    if (alpha or linear_light) and work.kind == "c":
        raise TypeError("alpha and linear_light do not apply to complex data")
    if linear_light and given.kind != "f" and given not in (np.uint8, np.uint16):
        raise TypeError(
            f"linear_light needs uint8, uint16, or floats with white at 1, not {given}: "
            "the value of white is unknown"
        )
    shape = tuple(grids[i].target if i in grids else n for i, n in enumerate(data.shape))
    if not (data.lazy and max_bytes is MAX_BYTES):  # A lazy result is never allocated whole.
        check_size(shape, result, max_bytes)

    stages = _ordered(grids)
    resamplers: list[Resampler] = []
    if method == "nearest" or not stages:
        pixels = Pixels(given, given, result)
        resamplers = [NearestResampler(axis, grid, given, 1) for axis, grid in stages]
    else:
        clamp = method == "auto" if clamp is None else bool(clamp)
        plain = not (alpha or linear_light or omit)
        direct = plain and work == np.float32 and given in NARROW_DTYPES
        alpha_axis = data.channel_axis if alpha else None
        pixels = Pixels(
            given, given if direct else work, result, alpha_axis, bool(linear_light), omit, clamp
        )
        if method == "vpi":
            resamplers = [
                VpiResampler(axis, _whole(grid), work, 1, omit, angle) for axis, grid in stages
            ]
        else:
            stages = [(axis, stage) for axis, grid in stages for stage in grid.stages()]
            smooth = MainLobe(max(angle, _LEAST_BANDED_THETA))
            for index, (axis, grid) in enumerate(stages, start=1):
                kernel: Kernel = smooth
                if method == "sharp":
                    kernel = shrinker if grid.step > 1 else Consistent(smooth, shrinker)
                elif grid.step > 1:
                    width = _SHRINKING_THETA if theta is None else smooth.theta
                    kernel = MainLobe(width, _SHRINKING_LIFT)
                clamps = clamp and index == len(stages) and not pixels.keeps_bounds
                planes = 3 if clamp and not clamps else 1
                resamplers.append(BandedResampler(axis, grid, work, planes, omit, kernel, clamps))
    return ResizePlan(data.shape, shape, pixels, tuple(resamplers))


def _ordered(grids: Grids) -> list[tuple[int, Grid]]:
    """Shrink, then enlarge, so that the first axis, the fastest to filter, meets the most data."""
    changed = [(axis, grids[axis]) for axis in sorted(grids)]
    changed = [(axis, g) for axis, g in changed if g != Grid.fitted(g.source, g.source)]
    shrinking = [(axis, grid) for axis, grid in changed if grid.step > 1]
    return shrinking + [(axis, grid) for axis, grid in reversed(changed) if grid.step <= 1]


def _whole(grid: Grid) -> Grid:
    if grid != Grid.fitted(grid.source, grid.target):
        raise ValueError(
            f"method 'vpi' keeps the extent, and {grid.source} samples do not hold a whole number "
            "of new spacings: give a shape or a scale, or use another method"
        )
    return grid


def _checked_theta(theta: Any, method: str) -> float:
    if theta is None:
        return _THETA[method]
    if method == "nearest":
        raise ValueError("theta does not apply to the method 'nearest'")
    if not 0 <= as_float(theta, "theta", "a number from 0 to 1") <= 1:
        raise ValueError(f"theta must be from 0 to 1, not {theta}")
    return float(theta)
