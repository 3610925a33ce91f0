"""A second opinion: whether data looks noisy although next to no noise was measured."""

import numpy as np

from .patches import Patches


def looks_noisy(patches: Patches, sigma: float) -> bool:
    """Tell whether many samples stick out from all their neighbours, by far more than `sigma`.

    In noise two in three of a signal's samples do, and two in five of an image's. Specks on a flat
    ground are fewer, so a small share is enough where nothing at all was measured. Noise that was
    enlarged or blurred shows at a stride. So does texture, so there it must be nearly everywhere.
    """
    values, ndim = patches.values[patches.whole][:256], len(patches.places)
    if not len(values):
        return False
    shown = patches.whole.mean()
    contrast = np.ptp(patches.means[patches.whole]) / patches.unit + 1
    least = max(4 * sigma / patches.unit, 0.01 * contrast)
    for stride in 1, 2, 4:
        thinned = values[:, *[slice(None, None, stride)] * ndim]
        axes = [axis for axis in range(1, 1 + ndim) if thinned.shape[axis] >= 3]
        if not axes:
            break
        inner = [slice(1, -1) if axis in axes else slice(None) for axis in range(1 + ndim)]
        sides = [np.roll(thinned, step, axis)[*inner] for axis in axes for step in (-1, 1)]
        centre, low, high = thinned[*inner], np.min(sides, axis=0), np.max(sides, axis=0)
        peaks = np.maximum(centre - high, low - centre) > least
        specks = np.mean(peaks & (low == high)) if stride == 1 and ndim > 1 and not sigma else 0
        enough = 0.65 if sigma and stride > 1 else 0.4
        if shown * np.mean(peaks) * (len(axes) + 0.5) > enough or shown * specks > 0.005:
            return True
    return False
