"""The result of a decomposition."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from .._checks import Array, as_int
from .._workers import resolve_workers
from ..chebyshev._grid import Interval
from ..chebyshev._interpolant import Interpolant
from . import _passes, _pywt, _storage
from ._decomposition import Decomposition, size_text
from ._gains import Kind, axis_gains
from ._plan import Region, TransformPlan


class Coefficients(Decomposition):
    """Wavelet coefficients in one array, with the layout that reconstructs them.

    `wavedecn`, `with_array` and `load` make them. `approx` and `details` are views of `array`:
    changing one, or assigning to it, changes the others. The approximation is at the origin, with
    ever finer bands around it. Where the paper's bases pad an axis, gaps between bands hold zeros.

    Attributes
    ----------
    metadata : dict
        Anything that JSON can hold. It is saved and loaded with the coefficients.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> c = vp.wavedecn(np.ones((27, 40)), 2)
    >>> c
    Coefficients of a 27x40 array: orthonormal, float64, axes (0, 1)
      approx      3x5
      details[0]  m=(1, 2)  am ah ma mm mh ha hm hh  up to 3x5
      details[1]  m=(4, 7)  am ah ma mm mh ha hm hh  up to 9x14
    >>> c.details[-1]["hh"] = 0
    """

    def __init__(
        self, array: Array, plan: TransformPlan, metadata: Mapping[str, Any] | None = None
    ) -> None:
        self._array = array
        self._plan = plan
        self.metadata = dict(metadata or {})

    def _regions(self) -> tuple[Region, Sequence[Mapping[str, Region]]]:
        return self._plan.approx, self._plan.details

    def _gains(self, level: int, region: Region, kind: Kind) -> list[Array]:
        return axis_gains(self._plan, level, region, kind)

    def _over(self, array: Array) -> Self:
        return type(self)(array, self._plan, self.metadata)

    @property
    def basis(self) -> str:
        return self._plan.basis

    @property
    def factor(self) -> int:
        """What each level divides the lengths by."""
        return self._plan.factor

    @property
    def level(self) -> int:
        """The number of levels."""
        return len(self._plan.levels)

    @property
    def axes(self) -> tuple[int, ...]:
        """The transformed axes."""
        return self._plan.axes

    @property
    def channel_axis(self) -> int | None:
        return self._plan.channel_axis

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array that was decomposed."""
        return self._plan.shape

    @property
    def m(self) -> tuple[tuple[int | None, ...], ...]:
        """The m of each level, coarsest first, and axis. None where an axis was left whole."""
        return self._plan.m

    def compute(self) -> Self:
        """Return the coefficients in memory, computing them if `array` is a Dask array."""
        return self.with_array(np.asarray(self._array))

    def to_pywt(self, output_format: str | None = None) -> list[Any]:
        """Return copies of the bands in a list like PyWavelets'. That needs ``factor=2``.

        The list is that of `pywt.wavedec` for one axis, of `wavedec2` for two and of `wavedecn`
        for more, or if `output_format` is "wavedecn". Its shapes are those of the mode
        "periodization", so details along an odd length end in a zero. `with_pywt` takes it back:
        PyWavelets' own reconstruction would use other wavelets.

        Examples
        --------
        >>> import numpy as np, vptoolkit as vp
        >>> c = vp.wavedec2(np.eye(8), 1, factor=2)
        >>> cA, (cH, cV, cD) = c.to_pywt()
        >>> vp.waverec(c.with_pywt([cA, (cH, cV, None)])).shape
        (8, 8)
        """
        return _pywt.to_list(np.asarray(self._array), self._plan, output_format)

    def with_pywt(self, coeffs: Sequence[Any]) -> Self:
        """Return the same layout over the values of a list like those of `to_pywt`.

        A band that is None, or missing from a dict, is zero. The places that `to_pywt` fills
        with zeros are ignored.
        """
        return self._over(_pywt.from_list(coeffs, self._plan, self._array.dtype))

    def functions(self, domain: Interval | Sequence[Interval] = (-1, 1)) -> list[Interpolant]:
        """Return the parts f_n, g_2n, g_6n, ... as polynomials that can be evaluated anywhere.

        They interpolate the parts that `mra` gives, with the finest level's m, and so add up to the
        interpolant of the samples.
        """
        m = [radius or 1 for radius in self.m[-1]] if self.level else None
        parts = _passes.parts(self._plan, np.asarray(self._array), resolve_workers(None))
        return [Interpolant(part, m=m, domain=domain, axes=self.axes) for part in parts]

    def save(
        self, path: str | os.PathLike[str], *, metadata: Mapping[str, Any] | None = None
    ) -> None:
        """Write a versioned NumPy ``.npz`` archive, under exactly this name and without pickle.

        `metadata`, if given, is saved in place of the attribute.
        """
        extra = self.metadata if metadata is None else metadata
        _storage.save(path, np.asarray(self._array), self._plan, extra)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, max_samples: int | None = None) -> Self:
        """Read what `save` wrote. A damaged, foreign or newer file raises a ValueError.

        So does one that declares more than `max_samples` coefficients, before they are read.
        """
        limit = None if max_samples is None else as_int(max_samples, "max_samples", 1)
        return cls(*_storage.load(path, limit))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._array, _storage.describe(self._plan, self.metadata))

    def __repr__(self) -> str:
        factor = "" if self.factor == 3 else f", factor {self.factor}"
        lines = [
            f"Coefficients of a {size_text(self.shape)} array: "
            f"{self.basis}{factor}, {self._array.dtype}, axes {self.axes}",
            f"  approx      {size_text(self.approx.shape)}",
        ]
        for index, (m, bands) in enumerate(zip(self.m, self.details, strict=True)):
            keys = " ".join(bands) if len(bands) <= 8 else f"{len(bands)} bands"
            largest = np.max([band.shape for band in bands.values()], axis=0)
            lines.append(f"  details[{index}]  m={m}  {keys}  up to {size_text(largest)}")
        return "\n".join(lines)


# Stored pickles name this function: it must stay here.
def _unpickle(array: Array, header: dict[str, Any]) -> Coefficients:
    return Coefficients(array, _storage.plan_from(header), header["metadata"])
