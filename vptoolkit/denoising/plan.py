"""Denoising an array, or any block of it, once its noise is known."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from .. import _lazy
from .._checks import Array, cast_result, require_finite, working_dtype
from .._workers import resolve_workers
from . import blocks, scaling, sensor
from .holes import filled
from .methods import Finder, Method, Report, share_of
from .noise import Group, without_flat
from .tiles import Tile, whole

NAN_HINT = "pass nan_policy='omit' to leave such values out"
NO_LIMITS = (-math.inf, math.inf)


def _ignore(done: float) -> None:
    """Report no progress."""


@dataclass(frozen=True)
class Layout:
    """Which axes of an array are denoised along, and which holds channels."""

    axes: tuple[int, ...]
    channel_axis: int | None
    alpha: bool

    def channels_first(self, x: Array) -> Array:
        """Return a view with the channels first and without the axes of length 1."""
        front = (self.channel_axis,) if self.channel_axis is not None else ()
        rest = [axis for axis in range(x.ndim) if axis not in (*front, *self.axes)]
        view = x.transpose(*rest, *front, *self.axes)[(0,) * len(rest)]
        return view if front else view[None]


@dataclass(frozen=True)
class DenoisingPlan:
    """A method and a description of the noise. Small, and can be pickled."""

    layout: Layout
    settings: Method
    sigma: tuple[float, ...]
    """For each channel but alpha, before `strength`. For Poisson noise, at the value 1."""
    groups: tuple[Group, ...]
    limits: Sequence[tuple[float, float]] | None
    """Where each channel's noise is clipped. None leaves that to be found in each block."""
    poisson: bool
    omit_nan: bool
    check_finite: bool

    @property
    def method(self) -> str:
        """The method's name, with "auto" resolved."""
        return self.settings.name

    @property
    def halo(self) -> int:
        """The overlap that blocks need, a multiple of 8. They should start at such multiples."""
        return self.settings.halo

    def apply(
        self,
        x: Array,
        dtype: DTypeLike | None = None,
        progress: Report | None = None,
        workers: int | None = None,
    ) -> Array:
        """Return `x` denoised: lazily, if it is lazy."""
        target = np.dtype(x.dtype if dtype is None else dtype).newbyteorder("=")
        if working_dtype(target).kind == "c":
            raise TypeError(f"dtype must be real, not {target}")
        hint = f"dtype {target} cannot hold it" if self.omit_nan else NAN_HINT
        check = target.kind != "f" if self.omit_nan else self.check_finite
        if _lazy.is_lazy(x):
            x = require_finite(x, hint=hint) if check else x
            threads = 1 if workers is None else resolve_workers(workers)
            return _lazy.engine().denoise(self, x, target, threads)
        if check:
            require_finite(x, hint=hint)
        return self.run(x, target, resolve_workers(workers), progress or _ignore)

    def run(self, x: Array, dtype: np.dtype, workers: int, report: Report = _ignore) -> Array:
        """Denoise an array in memory that needs no check for NaN."""
        source = self.layout.channels_first(x)
        groups = without_flat(self.groups, source)
        tiles = self.settings.tiles(source.shape[1:])
        shape = tuple(part.stop - part.start for part in tiles[0].source)

        def finder(group: Group) -> Finder:
            return self.settings.finder(shape, group.variances, workers)

        return self.subtract(x, dtype, groups, finder, tiles, report)

    def subtract(
        self,
        x: Array,
        dtype: np.dtype,
        groups: Sequence[Group],
        finder: Callable[[Group], Finder],
        tiles: Sequence[Tile],
        report: Report = _ignore,
    ) -> Array:
        """Return `x` without the noise that each group's finder sees in its `scaled` tiles."""
        if self.poisson and (lowest := np.min(x, initial=0, where=np.isfinite(x))) < 0:
            raise ValueError(f"noise='poisson' needs values of at least 0, but x has {lowest}")
        result = np.empty(x.shape, dtype)
        source, output = self.layout.channels_first(x), self.layout.channels_first(result)
        for channel in set(range(len(source))).difference(*(g.channels for g in groups)):
            plane, same = source[channel], dtype == x.dtype.newbyteorder("=")
            output[channel] = plane if same else cast_result(plane.astype(float), dtype)
        limits = self.limits or blocks.sample(source, blocks.FEW).limits
        for number, group in enumerate(groups):
            find = finder(group)
            for index, tile in enumerate(tiles):
                part = share_of(report, number * len(tiles) + index, len(groups) * len(tiles))
                planes = self._read(source, tile, group)
                noise = find(scaling.scaled(planes, group.scales), part)[:, *tile.kept]
                planes = [plane[tile.kept] for plane in planes]
                given, target = source[:, *tile.target], output[:, *tile.target]
                for rows, slab in scaling.differences(planes, noise, group.scales):
                    for c, clean in zip(group.channels, slab, strict=True):
                        clean = self._unbiased(clean, self.sigma[c], limits[c])
                        self._write(clean, given[c, rows], target[c, rows])
                part(1.0)
        if not groups:
            report(1.0)
        return result

    def scaled(self, source: Array, group: Group) -> Array:
        """Return a group's channels as the methods take them, but with their offset."""
        planes = self._read(source, whole(source.shape[1:])[0], group)
        return scaling.scaled(planes, group.scales, centre=False)

    def _read(self, source: Array, tile: Tile, group: Group) -> list[Array]:
        """Return a tile's channels, complete and with Gaussian noise. They may be views."""
        planes = []
        for channel in group.channels:
            plane = source[channel][tile.source]
            if self.omit_nan or self.poisson:
                plane = plane.astype(working_dtype(plane.dtype), copy=False)
            if self.omit_nan:
                plane = filled(plane, range(plane.ndim))
            if self.poisson:
                plane = sensor.stabilise(plane / self.sigma[channel] ** 2)
            missing = [s.stop - s.start - n for s, n in zip(tile.source, plane.shape, strict=True)]
            if any(missing):
                plane = np.pad(plane, [(0, n) for n in missing], "symmetric")
            planes.append(plane)
        return planes

    def _unbiased(self, mean: Array, sigma: float, limits: tuple[float, float]) -> Array:
        if self.poisson:
            return sensor.unstabilise(mean) * sigma**2
        if limits != NO_LIMITS:
            sensor.unclip(mean, sigma, *limits)
        return mean

    def _write(self, clean: Array, given: Array, output: Array) -> None:
        output[...] = cast_result(clean, output.dtype)
        if self.omit_nan and output.dtype.kind == "f":
            np.copyto(output, given, where=~np.isfinite(given))
