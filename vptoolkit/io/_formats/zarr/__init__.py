"""Zarr 2 and 3: an array, a variable of a group, or the full resolution of an OME-Zarr image."""

from .reading import read
from .writing import write

__all__ = ["read", "write"]
