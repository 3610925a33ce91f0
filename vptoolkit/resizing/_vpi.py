"""Evaluation of the VP interpolant on another Chebyshev grid.

This is the VPI method of Occorsio, Ramella and Themistoclakis, "Image scaling by de la
Vallée-Poussin filtered interpolation", J. Math. Imaging Vis. 65 (2023).
"""

import math

from .._dct.program import Add, Cosine, Fold, Operation, Program, Scale, straight
from ..chebyshev._parameters import floor_of


def program(n: int, size: int, theta: float) -> Program:
    """Return the map from samples on n nodes to V_n^m f on `size` nodes, for m = floor(theta n)."""
    m = floor_of(n, theta)
    # Between the two Scales the slots are Chebyshev coefficients, all on one scale.
    operations: list[Operation] = [Cosine(range(n)), Scale(range(1), math.sqrt(0.5))]
    degree = n - 1
    if m > 1:
        operations.append(Fold(n, m, 0, transposed=True))
        degree += m
    slots = max(degree + 1, size)
    # On N nodes T_(c+j) equals T_(c-j) for c = 2N, 4N, ..., and -T_(c-j) for c = N. T_N is zero.
    while degree > size:
        centre = size << ((degree - 1) // size).bit_length() - 1
        mirror = range(centre - 1, 2 * centre - degree - 1, -1)
        operations.append(Add(mirror, range(centre + 1, degree + 1), -1 if centre == size else 1))
        degree = centre
    operations += [Scale(range(1), math.sqrt(2)), Cosine(range(size), True, math.sqrt(size / n))]
    return Program(slots, straight(n), tuple(operations), straight(size))
