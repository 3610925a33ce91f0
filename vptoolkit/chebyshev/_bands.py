"""Where the orthonormal basis cuts a spectrum into bands, and the folds that soften the cuts."""

import itertools

from .._dct import Fold


def coarse_length(length: int, factor: int) -> int:
    return -(-length // factor)


def band_edges(length: int, factor: int) -> list[int]:
    """Return where each of the `factor` - 1 detail bands begins, and where the last one ends."""
    n = coarse_length(length, factor)
    return [n + coarse_length(i * (length - n), factor - 1) for i in range(factor)]


def band_folds(length: int, m: int, factor: int) -> list[Fold]:
    """Return a rotation about each edge, the first of radius m.

    The others take what the one before leaves of a band, and leave half of the next band to the one
    after. Halves have no nested nodes to keep, and so take the smooth ramp, for shorter tails.
    """
    n, *edges = band_edges(length, factor)
    folds = [Fold(n, m, 0.5, smooth=factor == 2)]
    for edge, following in itertools.pairwise(edges):
        behind = edge - folds[-1].centre - folds[-1].radius
        ahead = (following - edge) // (1 if following == length else 2)
        folds.append(Fold(edge, max(1, min(behind, ahead)), 0.5))
    return folds
