"""The first step: measuring the noise of an array, on a sample of its patches."""

from .decision import clipped, measure
from .patches import FEW, MANY

__all__ = ["FEW", "MANY", "clipped", "measure"]
