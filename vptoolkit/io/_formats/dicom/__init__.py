"""DICOM images, from a file or a folder of slices, through pydicom. Nothing is written.

Only the values and their geometry are taken, so that nothing about the patient is copied out.
"""

from .series import read

__all__ = ["read"]
