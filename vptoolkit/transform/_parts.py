"""Multiresolution analysis: an array as a sum of parts, one for each level."""

import numpy as np

from .._checks import Array
from .._workers import resolve_workers
from . import _passes
from ._plan import TransformPlan


def sample_parts(plan: TransformPlan, coefficients: Array, workers: int | None) -> list[Array]:
    """Reconstruct the approximation alone, then each level's details alone."""
    parts = []
    for regions in [[plan.approx], *(level.values() for level in plan.details)]:
        alone = np.zeros_like(coefficients)
        for region in regions:
            alone[region] = coefficients[region]
        parts.append(_passes.backward(plan, alone, resolve_workers(workers)))
    return parts
