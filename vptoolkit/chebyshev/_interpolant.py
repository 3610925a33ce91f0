"""The VP interpolant V_n^m f, in any dimension."""

import copy
import numbers
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import ArrayLike

from .._checks import Array, as_array, as_float, as_int, require_finite, spatial_axes
from .._input import warn_caller
from . import _algebra, _roots
from ._evaluation import evaluate
from ._grid import Interval, check_interval, nodes, place_text
from ._parameters import check_m, check_theta, m_from_theta
from ._sampling import Function, default_limit, sample, sample_enough
from ._series import as_points, vp_series

_TOL = 1e-13


class Interpolant:
    """The polynomial of V_n^m that takes given values at the Chebyshev nodes.

    Interpolants on one domain can be added, subtracted and multiplied, with each other and with
    numbers, divided by a number and raised to a whole power.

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
        One entry for each variable. A product, an antiderivative or a sum from different spaces has
        m = 1, and as many nodes as it has coefficients.

    Examples
    --------
    >>> import numpy as np, vptoolkit as vp
    >>> p = vp.Interpolant.from_function(np.sin, domain=(0, np.pi))
    >>> print(f"{p(np.pi / 6):.12f} {p.deriv()(0):.10f} {p.integrate():.12f}")
    0.500000000000 1.0000000000 2.000000000000
    >>> (p * p - 0.25).roots() / np.pi
    array([0.16666667, 0.83333333])
    """

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the arithmetic to us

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
        f: Function,
        n: int | Sequence[int] | None = None,
        *,
        theta: float | Sequence[float] = 0.5,
        m: int | Sequence[int] | None = None,
        domain: Interval | Sequence[Interval] = (-1, 1),
        tol: float | None = None,
        max_n: int | Sequence[int] | None = None,
    ) -> Self:
        """Interpolate `f`, which takes an array of coordinates for each variable.

        Parameters
        ----------
        f : callable
        n : int or one for each variable, optional
            The number of nodes, at which `f` is called once. Without it the nodes are tripled from
            27 on, and `f` is called at the new ones, until the wavelet details fall under `tol`.
        theta, m, domain
            As in `Interpolant`. `m` needs `n`.
        tol : float, optional
            As a share of the largest value; 1e-13 by default. Details that the rounding of the
            nodes or of the values explains are accepted too.
        max_n : int or one for each variable, optional
            The most nodes: by default 177147 for one variable, 2187 each for two, 243 for three. A
            function that needs more gets a warning that says where its details stayed large.
        """
        count = len(n) if isinstance(n, Sequence | np.ndarray) else len(_box(domain))
        box = _box(domain, count)
        if n is not None:
            if tol is not None or max_n is not None:
                raise ValueError("tol and max_n serve to choose n: give them or n, not both")
            values = sample(f, list(map(nodes, _each(n, "n", count), box)))
            return cls(values, theta=theta, m=m, domain=domain)
        if m is not None:
            raise ValueError("m needs n: give theta instead, or n as well")
        share = _TOL if tol is None else as_float(tol, "tol")
        if not 0 < share < 1:
            raise ValueError(f"tol must satisfy 0 < tol < 1, not {tol}")
        most = _each(default_limit(count) if max_n is None else max_n, "max_n", count)
        limits = [as_int(limit, "max_n", 3) for limit in most]
        thetas = list(map(check_theta, _each(theta, "theta", count)))
        values, noise, complaint = sample_enough(f, box, thetas, share, limits)
        if complaint:
            warn_caller(complaint)
        result = cls(values, theta=theta, domain=domain)
        result.coef = _algebra.trimmed(result.coef, count, noise)
        return result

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
        values = evaluate(self.coef, [p.ravel() for p in points])
        return values.reshape(points[0].shape + self._channels)[()]

    def on_grid(self, *x: ArrayLike) -> Array:
        """Evaluate, much faster, on the grid of one vector of coordinates for each variable."""
        result = self.coef
        for axis, points in enumerate(self._unit(x)):
            if points.ndim != 1:
                raise ValueError(f"on_grid takes 1-D coordinates, not the shape {points.shape}")
            result = np.moveaxis(evaluate(np.moveaxis(result, axis, 0), [points]), 0, axis)
        return result

    def deriv(self, order: int | Sequence[int] = 1, *, axis: int | None = None) -> Self:
        """Return a derivative. With several variables give `axis`, or an order for each."""
        coef = self.coef
        for variable, times, radius in self._orders(order, axis):
            coef = chebyshev.chebder(coef, times, 1 / radius, variable)
        return self._with(coef, same_space=True)

    def antiderivative(self, order: int | Sequence[int] = 1, *, axis: int | None = None) -> Self:
        """Return the integral from the domain's first end. The arguments are those of `deriv`."""
        coef = self.coef
        for variable, times, radius in self._orders(order, axis):
            coef = chebyshev.chebint(coef, times, lbnd=-1, scl=radius, axis=variable)
        return self._with(coef)

    def integrate(self) -> Any:
        """Return the integral over the domain."""
        result = self.coef
        for start, stop in self.domain:
            even = np.arange(0, len(result), 2)
            result = np.tensordot((stop - start) / (1 - even**2), result[::2], 1)
        return result[()]

    def roots(self) -> Array:
        """Return the real roots in the domain, its ends included, in increasing order.

        A multiple root is listed once. A warning names any long stretch on which the polynomial
        can't be told from zero: that counts as one root, or as none if it reaches an end.
        """
        coef, interval = self._real_series("roots"), self.domain[0]
        blur = 2 * np.spacing(max(map(abs, interval))) / abs(interval[1] - interval[0])
        roots, stretches = _roots.zeros(coef, blur)
        if stretches:
            ends = (self._coordinates(np.array(stretch)) for stretch in stretches)
            where = " and from ".join(" to ".join(place_text(x, interval) for x in e) for e in ends)
            warn_caller(f"roots are lost in rounding errors from {where}: the values are too small")
        return self._coordinates(roots)

    def extrema(self) -> Array:
        """Return the places of the local minima and maxima in increasing order, with both ends."""
        return self._coordinates(_roots.turning_points(self._real_series("extrema")))

    def min(self) -> float:
        """Return the least value in the domain."""
        return float(self._critical_values("min").min())

    def max(self) -> float:
        """Return the greatest value in the domain."""
        return float(self._critical_values("max").max())

    def to_numpy(self) -> Chebyshev:
        """Return the same polynomial as a `numpy.polynomial.Chebyshev`, which has one variable."""
        if self.coef.ndim != 1:
            raise ValueError("numpy's Chebyshev has one variable and one value: use .coef instead")
        return Chebyshev(self.coef, domain=self.domain[0])

    def __add__(self, other: "Interpolant | complex") -> Self:
        if isinstance(other, Interpolant):
            same_space = (self.n, self.m) == (other.n, other.m)
            return self._with(_algebra.added(self.coef, self._matching(other)), same_space)
        if not isinstance(other, numbers.Complex):
            return NotImplemented
        constant = np.full((1,) * self.ndim + self._channels, _finite(other))
        return self._with(_algebra.added(self.coef, constant), same_space=True)

    def __mul__(self, other: "Interpolant | complex") -> Self:
        if isinstance(other, Interpolant):
            return self._with(_algebra.multiplied(self.coef, self._matching(other), self.ndim))
        if not isinstance(other, numbers.Complex):
            return NotImplemented
        return self._with(self.coef * _finite(other), same_space=True)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: "Interpolant | complex") -> Self:
        return (
            -(-self + other) if isinstance(other, Interpolant | numbers.Complex) else NotImplemented
        )

    def __rsub__(self, other: complex) -> Self:
        return (-self).__add__(other)

    def __truediv__(self, other: complex) -> Self:
        return self * (1 / _finite(other)) if isinstance(other, numbers.Complex) else NotImplemented

    def __pow__(self, exponent: int) -> Self:
        if as_int(exponent, "the exponent", 0) == 0:
            return self._with(np.ones((1,) * self.ndim + self._channels))
        if exponent == 1:
            return self * 1
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __repr__(self) -> str:
        return f"Interpolant(n={self.n}, m={self.m}, domain={self.domain})"

    @property
    def _channels(self) -> tuple[int, ...]:
        return self.coef.shape[self.ndim :]

    def _with(self, coef: Array, same_space: bool = False) -> Self:
        """Return the polynomial that has these coefficients on this domain."""
        result = copy.copy(self)
        result.coef = coef
        if not same_space:
            result.n, result.m = coef.shape[: self.ndim], (1,) * self.ndim
        return result

    def _matching(self, other: "Interpolant") -> Array:
        if other.domain != self.domain:
            raise ValueError(f"the domains differ: {self.domain} and {other.domain}")
        if other._channels != self._channels:
            raise ValueError(f"the values differ in shape: {self._channels} and {other._channels}")
        return other.coef

    def _orders(self, order: Any, axis: int | None) -> list[tuple[int, int, float]]:
        """Return each variable with its order, and half the length of its interval."""
        if axis is not None:
            (variable,) = spatial_axes(self.ndim, None, axis)
            orders = [order if i == variable else 0 for i in range(self.ndim)]
        elif self.ndim > 1 and np.ndim(order) == 0:
            raise ValueError(f"with {self.ndim} variables give axis=, or an order for each")
        else:
            orders = _each(order, "order", self.ndim)
        return [
            (variable, as_int(orders[variable], "order", 0), (stop - start) / 2)
            for variable, (start, stop) in enumerate(self.domain)
        ]

    def _real_series(self, method: str) -> Array:
        if self.coef.ndim != 1 or self.coef.dtype.kind == "c":
            raise ValueError(f"{method}() needs one variable and one real value at each point")
        return self.coef

    def _critical_values(self, method: str) -> Array:
        return evaluate(self.coef, [_roots.critical_points(self._real_series(method))])

    def _unit(self, x: Sequence[ArrayLike]) -> list[Array]:
        """Map coordinates from the domain to [-1, 1], as long doubles."""
        if len(x) != self.ndim:
            raise ValueError(f"expected {self.ndim} array(s) of coordinates, not {len(x)}")
        ends = np.array(self.domain, np.longdouble)
        return [
            ((points - start) - (stop - points)) / (stop - start)
            for points, (start, stop) in zip(map(as_points, x), ends, strict=True)
        ]

    def _coordinates(self, unit: Array) -> Array:
        """Map points of [-1, 1] to the first variable's interval, and sort them."""
        start, stop = self.domain[0]
        return np.sort(((1 - unit) / 2 * start + (1 + unit) / 2 * stop).astype(float))


def _finite(number: Any) -> complex:
    value = float(number) if isinstance(number, numbers.Real) else complex(number)
    if not np.isfinite(value):
        raise ValueError(f"an Interpolant can't be combined with {number}")
    return value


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
