"""Coding one array at a chosen step, size or error."""

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from .._native import core
from . import _alpha, _entropy
from ._container import STEPS, Contents, pack, sample_dtype
from ._decoder import restore
from ._filter import Filter
from ._samples import Bounds, Mixing, plane_dtype
from ._search import Forecast, Goal, search
from ._wavelet import BandTransform, Wavelet

_SIZE_TOLERANCES = 0.004, 0.009
_PACING_RANGE = 0.15  # an attempt this near a size can guide the next one to it
_ERROR_TOLERANCES = 0.006, 0.015  # 0.03 and 0.07 dB


class Coded(NamedTuple):
    contents: Contents
    components: Array  # as decoded, before the filter


class _Analysis(NamedTuple):
    rows: Array
    originals: Array  # the samples of the components to which the filter is fitted


class Encoder:
    """Holds an array's coefficients between attempts.

    `samples` has the channel axis first, and `mask` is its last channel's, if that is alpha.
    Experiments may pass a `transform` to use in place of `wavelet`. The bytes then have the right
    size, but only `reconstruct` can say what they hold.
    """

    def __init__(
        self,
        samples: Array,
        channel_axis: int | None,
        wavelet: Wavelet,
        *,
        workers: int,
        mask: Array | None = None,
        metadata: bytes = b"",
        transform: BandTransform | None = None,
    ) -> None:
        self._samples = samples.view(sample_dtype(samples.dtype))
        self._transform = transform or wavelet
        self._workers = workers
        self._mask = mask
        self.bounds = Bounds.of(self._samples)
        planes = self._planes(np.float32)
        mixing = Mixing.fit(planes, alpha=mask is not None)
        shape = list(samples.shape[1:])
        if channel_axis is not None:
            shape.insert(channel_axis, len(samples))
        self._contents = Contents(
            shape=tuple(shape),
            dtype=samples.dtype,
            channel_axis=channel_axis,
            basis=wavelet.plan.basis,
            radii=wavelet.radii,
            gains=wavelet.gains,
            bounds=self.bounds,
            mixing=mixing,
            metadata=metadata,
            mask=b"" if mask is None else _alpha.encode(mask),
            weights=b"",
            step=1,
            code=b"",
        )
        self._filter = Filter(samples.shape)
        self._analyses: dict[type, _Analysis] = {np.float32: self._analyse(planes)}

    def at_step(self, step: float) -> Coded:
        """Code with a given step, in units of the span."""
        contents, rows = self._code(step)
        return self._finish(contents, rows, self._filter.order_for(len(contents.code)))

    def at_size(self, size: int) -> Coded:
        """Return the best file of at most `size` bytes, or else the smallest."""
        order = self._filter.order_for(size - len(pack(self._contents)))
        room = bytes(self._filter.size(order))
        fixed = len(pack(replace(self._contents, weights=room)))
        if size <= fixed or self._flat:
            return self.at_step(math.inf)
        pacer = core.codec.Pacer()

        def attempt(step: float) -> tuple[float, tuple[Contents, Array]]:
            contents, rows = self._code(step, pacer)
            reached = len(pack(replace(contents, weights=room)))
            near = abs(reached - size) < _PACING_RANGE * (size - fixed)
            pacer.aim(size * (1 - _SIZE_TOLERANCES[0] / 2) - fixed - 3 if near else 0)
            return reached, (contents, rows)

        finest = max(self._resolution / 256, self._finest)
        forecast = Forecast(self._analyses[np.float32].rows, finest, self._coarsest)
        goal = Goal(size, *_SIZE_TOLERANCES)
        reached, best = search(attempt, goal, forecast.steps[::-1], forecast.sizes[::-1] + fixed)
        if self._integers and best[0].step < self._resolution / 6:
            error, exact = self.at_error(0)
            if not error and len(pack(exact.contents)) <= size:
                return exact
        return self._finish(*best, order, keep_room=reached > 0.99 * size)

    def at_error(self, error: float) -> tuple[float, Coded]:
        """Return the smallest file within a mean square `error`, or else the best, after its error.

        Errors are in units of the span.
        """

        def attempt(step: float) -> tuple[float, Coded]:
            coded = self.at_step(step)
            return self._error(coded, error), coded

        if self._flat:
            return 0.0, self.at_step(math.inf)
        forecast = Forecast(self._analyses[np.float32].rows, self._finest, self._coarsest)
        if self._integers:
            forecast.errors[forecast.steps < self._resolution / 6] = 1e-305  # rounded away
        return search(attempt, Goal(error, *_ERROR_TOLERANCES), forecast.steps, forecast.errors)

    def reconstruct(self, coded: Coded, nudge: float = 0) -> Array:
        """Return the samples, channel first, that the decoder makes of `coded`."""
        contents, components = coded.contents, coded.components.copy()
        self._filter.apply(components, contents.weights, contents.step)
        return restore(contents, components, self._mask, self._samples.dtype, self._workers, nudge)

    def _code(self, step: float, pacer: Any = None) -> tuple[Contents, Array]:
        """Return a file without a filter, and its decoded coefficients."""
        step = float(np.float32(min(max(step, self._finest), self._coarsest)))
        dtype = plane_dtype(step)
        if dtype not in self._analyses:
            self._analyses[dtype] = self._analyse(self._planes(dtype))
        rows = self._analyses[dtype].rows
        code, decoded = _entropy.encode(self._transform.bands.table, rows, step, pacer)
        return replace(self._contents, step=step, code=code), decoded

    def _finish(
        self, contents: Contents, rows: Array, order: int, keep_room: bool = False
    ) -> Coded:
        """Add a filter, if it helps or if `keep_room` asks for a file of the size it would have."""
        components = self._transform.synthesise(rows, self._workers)
        if order:
            originals = self._analyses[plane_dtype(contents.step)].originals
            weights = self._filter.fit(components, originals, contents.step, order)
            if any(weights) or keep_room:
                contents = replace(contents, weights=weights)
        return Coded(contents, components)

    def _error(self, coded: Coded, target: float) -> float:
        nudges = [0.0]
        # Another processor's last bits may round a few samples the other way. Where a few matter,
        # the result must hold with the planes moved by more than that, up and down.
        if self._integers and target * self._samples.size * self.bounds.span**2 < 1e4:
            nudges += [sign * 16 * float(np.finfo(coded.components.dtype).eps) for sign in (-1, 1)]
        results = (self.reconstruct(coded, nudge) for nudge in nudges)
        return max(self.bounds.mean_square_error(result, self._samples) for result in results)

    def _planes(self, dtype: type) -> Array:
        planes = self.bounds.to_planes(self._samples, dtype)
        if self._mask is not None and not (self._mask == _alpha.PARTIAL).any():
            planes[-1] = 0
        return planes

    def _analyse(self, planes: Array) -> _Analysis:
        components = self._contents.mixing.to_components(planes, self._workers)
        rows = self._transform.analyse(components, self._workers)
        return _Analysis(rows, self._filter.sample(components))

    @functools.cached_property
    def _largest(self) -> float:
        rows = self._analyses[np.float32].rows
        return float(max(rows.max(), -rows.min()))

    @property
    def _flat(self) -> bool:
        return self._largest == 0

    @property
    def _integers(self) -> bool:
        return self._samples.dtype.kind != "f"

    @property
    def _coarsest(self) -> float:
        """A step at which nothing is coded."""
        return min(max(self._largest, 1), STEPS[1])

    @property
    def _finest(self) -> float:
        """The step at which the largest coefficient uses all of a float64."""
        return self._coarsest * 2.0**-53

    @property
    def _resolution(self) -> float:
        """The least difference between samples, for floats near the ends of the range."""
        dtype: Any = self._samples.dtype
        return 1 / float(self.bounds.span) if self._integers else float(np.finfo(dtype).eps) / 4
