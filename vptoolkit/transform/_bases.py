"""One level of each basis along one axis, as line programs. docs/mathematics.md derives them."""

import math
from collections.abc import Sequence

from .._dct.program import Add, Cosine, Fold, Operation, Program, Route, Scale, straight
from ._plan import Split


def analysis(basis: str, split: Split, finest: bool) -> Program:
    """Return the program that decomposes. `finest` tells that its input is the samples."""
    if basis == "orthonormal":
        return orthonormal([split])
    return _modal_analysis(split, finest) if basis == "modal" else _interpolating_analysis(split)


def synthesis(basis: str, split: Split, finest: bool) -> Program:
    """Return the program that undoes `analysis`."""
    if basis == "orthonormal":
        return orthonormal([split]).transposed()
    return _modal_synthesis(split, finest) if basis == "modal" else _interpolating_synthesis(split)


def orthonormal(splits: Sequence[Split]) -> Program:
    """Decompose through successive levels, finest first, without leaving the DCT domain."""
    length = splits[0].length
    folds: list[Operation] = []
    bands = [range(splits[-1].n)]
    for split in splits:
        n, m, k = split.n, split.m, split.k
        folds += Fold(n, m, 0.5), Fold(k, max(1, min(k - n - m, split.length - k)), 0.5)
        bands += range(n, k), range(k, split.length)
    inverses = [Cosine(band, True) for band in sorted(bands, key=lambda band: -band.start)]
    return Program.in_place(length, Cosine(range(length)), *folds, *inverses)


def _modal_analysis(split: Split, finest: bool) -> Program:
    size = 3 * split.n
    operations: list[Operation] = []
    if finest or size > split.length:
        operations += [] if finest else [_modes(split.length, inverse=True)]
        operations += [*_reflection(split), _modes(size)]
    operations.append(Fold(split.n, split.m, 1))
    slots, stored = _stored(split, size, range(split.n), range(split.n, size))
    return Program(slots, straight(split.length), tuple(operations), stored)


def _modal_synthesis(split: Split, finest: bool) -> Program:
    size = 3 * split.n
    operations: list[Operation] = [Fold(split.n, split.m, 1).inverse()]
    if finest or size > split.length:
        operations.append(_modes(size, inverse=True))
        operations += [] if finest else [_modes(split.length)]
    slots, stored = _stored(split, size, range(split.n), range(split.n, size))
    return Program(slots, stored, tuple(operations), straight(split.length))


def _interpolating_analysis(split: Split) -> Program:
    n = split.n
    fine, low, coarse = range(3 * n), range(n), range(3 * n, 4 * n)
    fold = Fold(n, split.m, 1)
    operations = (
        *_reflection(split),
        Cosine(fine),
        fold,
        Add(coarse, low),
        Scale(low, 0),
        fold.inverse(),
        Cosine(fine, True),  # f_3n - f_n on X_3n
        Cosine(coarse, True, 1 / math.sqrt(3)),  # f_n on X_n
    )
    slots, stored = _stored(split, 4 * n, coarse, fine[0::3], fine[2::3])
    return Program(slots, straight(split.length), operations, stored)


def _interpolating_synthesis(split: Split) -> Program:
    n, m = split.n, split.m
    fine, low, coarse = range(3 * n), range(n), range(3 * n, 4 * n)
    # The details are g_2n on Y_2n. Its values on X_n follow from its being orthogonal to V_n: their
    # spectrum is -w, where w is the low part of the folded spectrum of the details alone. On X_3n
    # that spectrum is followed by its mirror images about n and 2n.
    fold, unfold = Fold(n, m, 0), Fold(n, m, 0, transposed=True)
    w = range(4 * n, 5 * n)
    operations = (
        Cosine(fine),
        Cosine(coarse, False, math.sqrt(3)),
        fold,
        Add(w, low),
        fold.inverse(),
        Add(low, w, -1),
        Add(range(2 * n - 1, n, -1), w[1:]),
        Add(range(2 * n, 2 * n + 1), w[:1], math.sqrt(2)),
        Add(range(2 * n + 1, 3 * n), w[1:]),
        unfold.inverse(),
        Add(low, coarse),
        unfold,
        Cosine(fine, True),
    )
    slots, stored = _stored(split, 5 * n, coarse, fine[0::3], fine[2::3])
    return Program(slots, stored, operations, straight(split.length))


def _modes(length: int, inverse: bool = False) -> Cosine:
    """Values on X_length to their coefficients in the paper's orthogonal basis, or back."""
    return Cosine(
        range(length), inverse, math.sqrt(length / math.pi if inverse else math.pi / length)
    )


def _reflection(split: Split) -> list[Operation]:
    """Fill the line up to a multiple of 3 with its last samples, mirrored."""
    end, extra = split.length, 3 * split.n - split.length
    return [Add(range(end, end + extra), range(end - 1, end - 1 - extra, -1))] if extra else []


def _stored(split: Split, used: int, approx: range, *details: range) -> tuple[int, Route]:
    """Return the number of slots, and the route of the coefficients. `details` take turns."""
    gap = range(split.n, split.start)
    places = range(split.start, split.stop)
    route = [(range(split.n), approx), (gap, range(used, used + len(gap)))]
    route += [(places[i :: len(details)], slots) for i, slots in enumerate(details)]
    return used + len(gap), tuple(route)
