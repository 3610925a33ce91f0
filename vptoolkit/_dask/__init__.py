"""Runs the package's plans on Dask arrays, with the kernels that serve arrays in memory.

The rest of the package reaches these names through `vptoolkit._lazy.engine`.
"""

# ruff: noqa: F401
from .blocks import map_placed
from .denoising import denoise, gather_windows
from .files import connect, from_source, reporting, store
from .resizing import resize
from .transform import backward, forward
