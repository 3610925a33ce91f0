"""De la Vallée Poussin wavelets for signals, images and volumes.

The public names are listed in ``__init__.pyi``, and each is imported on first use.
"""

import sys

import lazy_loader

from . import _moved

__version__ = "0.1.0"

sys.meta_path.append(_moved.FormerNames())

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
