"""Setting aside a background that is far quieter than the subject, as a mask is set aside."""

import math
from dataclasses import replace

import numpy as np

from .patches import Patches
from .white import patch_variances, ranked


def subject_of(patches: Patches) -> Patches:
    """Return the patches without any of a quiet background, if they have one.

    Scanners suppress the air round a body, for one. The rest must look like noise in its turn, so
    that the texture beside a clear sky is not taken for a noisy subject.
    """
    usable = np.flatnonzero(patches.usable)
    if len(usable) < 16 or patches.values[0].size < 16:
        return patches
    fine, distance, scatter = patch_variances(patches.spectra[usable])
    quiet = fine <= ranked(fine, 0.05) * math.exp(4 * math.sqrt(scatter))
    deviation = math.sqrt(ranked(fine[quiet], 0.5))
    level = ranked(patches.means[usable][quiet], 0.5)
    near = np.abs(patches.raw[usable] - level) < 4 * deviation * patches.unit
    inside = (near.mean(axis=1) < 0.05) & (fine > 4 * deviation**2)
    louder = np.count_nonzero(near.mean(axis=1) < 0.05) < 1.2 * np.count_nonzero(inside)
    if (
        inside.sum() < 4
        or not louder
        or near[quiet].mean() < 0.9
        or ranked(distance[inside], 0.25) > 4
    ):
        return patches
    return replace(patches, usable=np.isin(np.arange(len(patches.means)), usable[inside]))
