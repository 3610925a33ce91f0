"""FITS images, through Astropy."""

from .units import read, write

__all__ = ["read", "write"]
