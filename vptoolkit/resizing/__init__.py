"""Resizing of signals, images and volumes whose samples are taken as they are."""

from ._api import best_theta, rescale, resize

__all__ = ["best_theta", "rescale", "resize"]
