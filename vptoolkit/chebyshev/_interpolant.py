"""The VP interpolant V_n^m f, in any dimension."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import ArrayLike

from .._checks import Array, as_array, as_int, require_finite, spatial_axes
from ._grid import Interval, check_interval, nodes
from ._parameters import check_m, m_from_theta
from ._series import as_points, chebyshev_matrix, vp_series

_BATCH = 1 << 20  # numbers held at a time while evaluating


class Interpolant:
    """The polynomial of V_n^m that takes given values at the Chebyshev nodes.

    Parameters
    ----------
    values : array_like
        Values at ``nodes(n, domain)`` along each axis, so at decreasing coordinates.
    theta : float or one for each axis
        Sets m = floor(theta n), at least 1. A larger m damps oscillation near singularities.
    m : int or one for each axis, optional
        Takes the place of `theta`. m = 1 is Lagrange interpolation.
    domain : pair of float, or one pair for each axis
    axes : sequence of int, optional
        The axes that are variables, by default all. The others, such as colour channels, come last
        in every result.

    Attributes
    ----------
    coef : ndarray
        The coefficients of the Chebyshev polynomials T_r, in double precision.
    n, m, domain : tuple
        One entry for each variable.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> p = vp.Interpolant.from_function(np.sin, 40, domain=(0, np.pi))
    >>> print(f"{p(np.pi / 6):.12f} {p.deriv()(0):.10f} {p.integrate():.12f}")
    0.500000000000 1.0000000000 2.000000000000
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        theta: float | Sequence[float] = 0.5,
        m: int | Sequence[int] | None = None,
        domain: Interval | Sequence[Interval] = (-1, 1),
        axes: Sequence[int] | None = None,
    ) -> None:
        array = as_array(values, "values")
        require_finite(array, "values")
        variables = spatial_axes(array.ndim, None, axes)
        count = len(variables)
        self.n = tuple(array.shape[axis] for axis in variables)
        self.domain = _box(domain, count)
        if m is None:
            self.m = tuple(map(m_from_theta, self.n, _each(theta, "theta", count)))
        else:
            self.m = tuple(map(check_m, self.n, _each(m, "m", count)))
        coef = np.moveaxis(array, variables, range(count)).astype(np.result_type(array, float))
        for axis, radius in enumerate(self.m):
            coef = vp_series(coef, radius, axis)
        self.coef: Array = np.ascontiguousarray(coef)

    @classmethod
    def from_function(
        cls,
        f: Callable[..., ArrayLike],
        n: int | Sequence[int],
        *,
        theta: float | Sequence[float] = 0.5,
        m: int | Sequence[int] | None = None,
        domain: Interval | Sequence[Interval] = (-1, 1),
    ) -> Self:
        """Interpolate `f`, which is called once, with an array of coordinates for each variable.

        `n` is the number of nodes, or one for each variable.
        """
        count = len(n) if isinstance(n, Sequence | np.ndarray) else len(_box(domain))
        axes = map(nodes, _each(n, "n", count), _box(domain, count))
        grid = np.meshgrid(*axes, indexing="ij")
        values = np.asarray(f(*grid))
        if values.ndim and values.shape != grid[0].shape:
            raise ValueError(f"f must return the shape {grid[0].shape}, not {values.shape}")
        return cls(np.broadcast_to(values, grid[0].shape), theta=theta, m=m, domain=domain)

    @property
    def ndim(self) -> int:
        """The number of variables."""
        return len(self.n)

    def __call__(self, *x: ArrayLike) -> Array:
        """Evaluate at points: one array of coordinates for each variable, broadcast together.

        A single array whose last axis lists the coordinates works too. Outside the domain the
        polynomial is continued, and rounding errors grow quickly with the distance.
        """
        if len(x) == 1 < self.ndim and np.shape(x[0])[-1:] == (self.ndim,):
            x = tuple(np.moveaxis(np.asarray(x[0]), -1, 0))
        points = np.broadcast_arrays(*self._unit(x))
        flat = [p.ravel() for p in points]
        rest = self.coef.shape[self.ndim :]
        result = np.empty((flat[0].size, *rest), self.coef.dtype)
        count = max(1, _BATCH // max(*self.coef.shape, self.coef[0].size))
        for start in range(0, len(result), count):
            batch = slice(start, start + count)
            first, *others = map(chebyshev_matrix, (p[batch] for p in flat), self.coef.shape)
            partial = np.tensordot(first, self.coef, 1)
            for matrix in others:
                partial = np.einsum("pr,pr...->p...", matrix, partial)
            result[batch] = partial
        return result.reshape(points[0].shape + rest)[()]

    def on_grid(self, *x: ArrayLike) -> Array:
        """Evaluate, much faster, on the grid of one vector of coordinates for each variable."""
        result = self.coef
        for axis, points in enumerate(self._unit(x)):
            if points.ndim != 1:
                raise ValueError(f"on_grid takes 1-D coordinates, not the shape {points.shape}")
            count = result.shape[axis]
            batches = np.array_split(points, points.size * count // _BATCH + 1)
            parts = [np.tensordot(chebyshev_matrix(b, count), result, (1, axis)) for b in batches]
            result = np.moveaxis(np.concatenate(parts), 0, axis)
        return result

    def deriv(self, order: int | Sequence[int] = 1, *, axis: int | None = None) -> Self:
        """Return a derivative. With several variables give `axis`, or an order for each."""
        if axis is not None:
            (variable,) = spatial_axes(self.ndim, None, axis)
            orders = [order if i == variable else 0 for i in range(self.ndim)]
        elif self.ndim > 1 and np.ndim(order) == 0:
            raise ValueError(f"with {self.ndim} variables give axis=, or an order for each")
        else:
            orders = _each(order, "order", self.ndim)
        result = copy.copy(self)
        for variable, (count, (start, stop)) in enumerate(zip(orders, self.domain, strict=True)):
            times = as_int(count, "order", 0)
            result.coef = chebyshev.chebder(result.coef, times, 2 / (stop - start), variable)
        return result

    def integrate(self) -> Any:
        """Return the integral over the domain."""
        result = self.coef
        for start, stop in self.domain:
            even = np.arange(0, len(result), 2)
            result = np.tensordot((stop - start) / (1 - even**2), result[::2], 1)
        return result[()]

    def to_numpy(self) -> Chebyshev:
        """Return the same polynomial as a `numpy.polynomial.Chebyshev`, which has one variable."""
        if self.coef.ndim != 1:
            raise ValueError("numpy's Chebyshev has one variable and one value: use .coef instead")
        return Chebyshev(self.coef, domain=self.domain[0])

    def __repr__(self) -> str:
        return f"Interpolant(n={self.n}, m={self.m}, domain={self.domain})"

    def _unit(self, x: Sequence[ArrayLike]) -> list[Array]:
        """Map coordinates from the domain to [-1, 1]."""
        if len(x) != self.ndim:
            raise ValueError(f"expected {self.ndim} array(s) of coordinates, not {len(x)}")
        return [
            (as_points(points) - (start + stop) / 2) / ((stop - start) / 2)
            for points, (start, stop) in zip(x, self.domain, strict=True)
        ]


def _each(value: Any, name: str, count: int) -> list[Any]:
    if np.ndim(value) == 0:
        return [value] * count
    if len(value) != count:
        raise ValueError(f"{name} must be one value or {count}, one for each axis, not {value!r}")
    return list(value)


def _box(domain: Any, count: int | None = None) -> tuple[Interval, ...]:
    if np.ndim(domain) != 2:
        return (check_interval(domain),) * (count or 1)
    return tuple(map(check_interval, _each(domain, "domain", count or len(domain))))
