"""TIFF, with the ImageJ and OME conventions for stacks and GeoTIFF for maps, through tifffile."""

from .reading import read
from .writing import write

__all__ = ["read", "write"]
