"""What `Coefficients` and `FrameBands` share: bands that are views of one array."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_array_or_lazy, working_dtype
from .._lazy import is_lazy
from ._gains import Kind
from ._plan import Region


class Decomposition(ABC):
    """An approximation and levels of details. Changing a band, or assigning to it, changes `array`.

    The underscored members serve the modules of the transform.
    """

    _array: Array

    @abstractmethod
    def _regions(self) -> tuple[Region, Sequence[Mapping[str, Region]]]:
        """Return where in `array` the approximation is, and each band of each level."""

    @abstractmethod
    def _gains(self, level: int, region: Region, kind: Kind) -> list[Array]:
        """Return the factors of a band's gains: none if all coefficients have the gain 1."""

    @abstractmethod
    def _over(self, array: Array) -> Self:
        """Return this layout over a checked array."""

    def _band(self, region: Region) -> Array:
        return self._array[region]

    @property
    def array(self) -> Array:
        """All coefficients, of which the bands are views."""
        return self._array

    @array.setter
    def array(self, values: ArrayLike) -> None:
        _assign(self._array, values)

    @property
    def approx(self) -> Array:
        """The coarsest approximation."""
        return self._band(self._regions()[0])

    @approx.setter
    def approx(self, values: ArrayLike) -> None:
        _assign(self.approx, values)

    @property
    def details(self) -> list[dict[str, Array]]:
        """The bands of each level, coarsest first, by keys with a letter for each transformed axis.

        The letters are a (approximation) and d (detail). The orthonormal basis divides d into m
        (middle) and h (high) at the factor 3, and into 1, 2, ... at 5 and 7.
        """
        return _Levels(
            _Level({key: self._band(region) for key, region in level.items()})
            for level in self._regions()[1]
        )

    def with_array(self, values: ArrayLike) -> Self:
        """Return the same layout over `values`, which has the shape of `array` or is flat.

        A floating-point array is used as it is, not copied.
        """
        array = as_array_or_lazy(values, "values")
        shape, size = self._array.shape, self._array.size
        if array.shape not in (shape, (size,)):
            raise ValueError(f"values must have the shape {shape} or ({size},), not {array.shape}")
        return self._over(array.astype(working_dtype(array.dtype), copy=False).reshape(shape))

    def copy(self) -> Self:
        """Return the same layout over a copy of the values."""
        return self._over(self._array.copy())


def require_kind(value: Any, kind: type[Decomposition], maker: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(
            f"expected the {kind.__name__} that {maker} returns, not {type(value).__name__}; "
            "its with_array(values) puts an array back into a layout"
        )


def size_text(shape: Sequence[int] | Array) -> str:
    return "x".join(map(str, shape))


class _Level(dict[str, Array]):
    def __setitem__(self, key: str, values: ArrayLike) -> None:
        _assign(self[key], values)

    def update(self, *args: Any, **kwargs: Any) -> None:
        for key, values in dict(*args, **kwargs).items():
            self[key] = values

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class _Levels(list[dict[str, Array]]):
    def __setitem__(self, index: SupportsIndex | slice, bands: Any) -> None:
        if isinstance(index, slice):
            for level, new in zip(self[index], bands, strict=True):
                level.update(new)
        else:
            self[index].update(bands)


def _assign(view: Array, values: ArrayLike) -> None:
    if is_lazy(view):
        raise TypeError("lazy coefficients can't be changed in place: use with_array or threshold")
    np.copyto(view, values)
