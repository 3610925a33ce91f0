"""Values of a VP interpolant at many points, in O(n log n): a non-uniform cosine transform.

The interpolant is a cosine series in t = arccos x. It is evaluated on a finer even grid in t, and
a short Kaiser-Bessel window reads it off between the grid's points. Dividing the series by the
window's spectrum beforehand makes up for the window's blur, to rounding error.
"""

import math
from typing import Any

import numpy as np
import scipy.fft
import scipy.special

from .. import _dct
from .._checks import Array
from .._dct.program import Cosine, Fold, Program, straight
from .._native import core

_PIECE = 1 << 15  # points whose weights are worked out at a time


class Gridding:
    """Takes samples on X_n to the values of V_n^m f at cos(`angles`), which must increase."""

    def __init__(self, n: int, m: int, angles: Array, dtype: np.dtype[Any]) -> None:
        terms = n + m
        self._taps = 16 if dtype == np.float64 else 8
        self._shape = 0.74 * np.pi * self._taps
        self._fine = 2 * scipy.fft.next_fast_len(max(terms, self._taps), real=True)
        folds = (Fold(n, m, 0, transposed=True),) if m > 1 else ()
        self._series = Program(terms, straight(n), (Cosine(range(n)), *folds), straight(terms))
        to_grid = Cosine(range(self._fine), True, math.sqrt(self._fine / n))
        self._grid = Program(self._fine, straight(terms), (to_grid,), straight(self._fine))

        frequencies = np.arange(terms) * (np.pi / self._fine)
        root = np.sqrt(self._shape**2 - (frequencies * self._taps / 2) ** 2)
        self._gains = (root / (self._taps * np.sinh(root))).astype(dtype)[:, None]
        self._first = np.empty(len(angles), np.int64)
        self._weights = np.zeros((len(angles), self._taps), dtype)
        for begin in range(0, len(angles), _PIECE):
            self._set_rows(slice(begin, begin + _PIECE), angles)

    def __call__(self, lines: Array) -> Array:
        """Work along axis 1 of a real 3-D array."""
        series = _dct.run(self._series, lines, 1)
        series *= self._gains
        fine = _dct.run(self._grid, series, 1)
        out = np.empty((len(lines), len(self._first), lines.shape[2]), fine.dtype)
        core.resize.apply_banded(fine[None], out[None], self._first, self._weights, None, 1)
        return out

    def _set_rows(self, rows: slice, angles: Array) -> None:
        taps, fine = self._taps, self._fine
        places = angles[rows, None] * (fine / np.pi) - 0.5
        columns = np.floor(places).astype(np.int64) + np.arange(1 - taps // 2, 1 + taps // 2)
        inside = np.maximum(1 - ((columns - places) / (taps / 2)) ** 2, 0)
        window = scipy.special.i0(self._shape * np.sqrt(inside))
        # A cosine series is even about both ends.
        mirrored = np.minimum(np.maximum(columns, -1 - columns), 2 * fine - 1 - columns)
        self._first[rows] = first = np.clip(columns[:, 0], 0, fine - taps)
        slots = mirrored - first[:, None] + taps * np.arange(len(first))[:, None]
        self._weights[rows] = np.bincount(slots.ravel(), window.ravel(), slots.size).reshape(
            -1, taps
        )
