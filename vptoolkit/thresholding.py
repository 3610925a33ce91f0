"""`vptoolkit.threshold` and `vptoolkit.keep_largest`, under another path that keeps working."""

from .transform._thresholding import keep_largest, threshold

__all__ = ["keep_largest", "threshold"]
