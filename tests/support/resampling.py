"""Slow, dense resampling matrices, written from the definitions."""

import numpy as np


def along(matrix, x, axis):
    return np.moveaxis(np.tensordot(matrix, x, (1, axis)), 0, axis)


def angles(n):
    return (np.arange(n) + 0.5) * np.pi / n


def vp_matrix(n, m, t):
    """The VP scaling functions of X_n at x = cos(t), as the filtered sum over all degrees."""
    degrees = np.arange(n + max(m, 1))
    mu = np.clip((n + m - degrees) / (2 * m), 0, 1) if m else 1.0 * (degrees < n)
    mu[0] /= 2
    return 2 / n * (np.cos(np.outer(t, degrees)) * mu) @ np.cos(np.outer(degrees, angles(n)))


def centres(n, size):
    return (np.arange(size) + 0.5) * n / size - 0.5


def main_lobe_matrix(n, size, theta):
    """The cut VP kernel, with the least change (weighted by its envelope) that keeps ramps."""
    stretch = max(n / size, 1)
    reach = int(stretch / theta) + 2
    indices = np.arange(-reach, n + reach)
    mirrored = np.pad(np.arange(n), reach, mode="symmetric")
    matrix = np.zeros((size, n))
    for row, centre in zip(matrix, centres(n, size), strict=True):
        t = (indices - centre) / stretch
        envelope = np.where(abs(theta * t) < 1, np.sinc(theta * t), 0)
        ideal = np.sinc(t) + (size < n) * 5 / 32 * (np.sinc(t) - 3 / 4 * np.sinc(3 / 4 * t))
        weights = ideal * envelope / stretch
        moments = np.stack([np.ones_like(t), t])
        change = np.linalg.lstsq(moments * envelope @ moments.T, [1, 0] - moments @ weights)[0]
        weights += envelope * (change @ moments)
        np.add.at(row, mirrored, weights)
    return matrix / matrix.sum(axis=1, keepdims=True)


def area_matrix(n, size, step=None):
    """The share of each of `size` cells, `step` wide and centred, that each source cell covers."""
    edges = n / 2 + (np.arange(size + 1) - size / 2) * (step or n / size)
    covered = np.diff((edges[:, None] - np.arange(n)).clip(0, 1), axis=0)
    return covered / covered.sum(axis=1, keepdims=True)


def bounded(extreme, x, axis, size):
    """The extreme within one sample, of the coarser grid, of each of `size` new samples."""
    n = x.shape[axis]
    near = abs(np.arange(n) - centres(n, size)[:, None]) <= max(n / size, 1) + 1e-9
    return np.stack([extreme(x.compress(row, axis), axis) for row in near], axis)


def clamped(values, lower, upper, n, axis, reach):
    """Clip, and share what is cut by nearness and room, along an axis that had `n` samples."""
    size = values.shape[axis]
    cells = np.arange(-1, min(n, size) + 1)
    belongs = (1 - abs(centres(min(n, size), size)[:, None] - cells)).clip(0)
    near = (1 - abs(cells[:, None] - cells) / (reach + 1)).clip(0) ** 4
    kept = values.clip(lower, upper)
    room = (kept - lower) * (upper - kept) / np.where(upper > lower, upper - lower, 1)
    movable = (size < n) | (belongs.max(axis=1) < 1 - 1e-9)
    room = along(np.diag(movable), room, axis)
    cut, around = along(belongs.T, values - kept, axis), along(near @ belongs.T, room, axis)
    ratio = (cut / np.where(around > 0, around, np.inf)).clip(-8, 8)
    return kept + room * along(belongs @ near, ratio, axis).clip(-1, 1)


def auto(x, shape, theta=1 / 6, clamp=True):
    """Shrink the first axes first, then enlarge the last axes first, clamping after each."""
    x = x.astype(np.float64)
    shrunk = [a for a in range(x.ndim) if shape[a] < x.shape[a]]
    enlarged = [a for a in reversed(range(x.ndim)) if shape[a] > x.shape[a]]
    for axes in shrunk, enlarged:
        lower = upper = x
        for index, axis in enumerate(axes):
            n, size = x.shape[axis], shape[axis]
            x = along(main_lobe_matrix(n, size, theta), x, axis)
            lower, upper = bounded(np.min, lower, axis, size), bounded(np.max, upper, axis, size)
            least, most = lower, upper
            for later in axes[index + 1 :] if size > n else ():
                least = bounded(np.min, least, later, x.shape[later])
                most = bounded(np.max, most, later, x.shape[later])
            x = clamped(x, least, most, n, axis, round(1 / theta)) if clamp else x
    return x
