"""The one route to Dask, which is imported only when one of its arrays turns up or is asked for."""

import importlib
from collections.abc import Callable
from typing import Any

EXTRA = "the dask extra: pip install 'vptoolkit[dask]'"


class MissingExtra(ValueError):
    """What was asked for needs a package of an extra."""


def is_lazy(x: Any) -> bool:
    """Tell whether `x` is a Dask array, without importing Dask."""
    return hasattr(x, "__dask_graph__") and hasattr(x, "rechunk")


def needed(module: str, purpose: str, extra: str = "dask") -> Any:
    """Import a module that takes an extra, or say how to get that."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtra(f"{purpose} needs {EXTRA.replace('dask', extra)}") from None


def engine() -> Any:
    """Return `vptoolkit._dask`, which runs the plans of the layers below it."""
    needed("dask.array", "working a block at a time")
    return importlib.import_module("._dask", __package__)


def map_placed(function: Callable[..., Any], x: Any, dtype: Any) -> Any:
    """Apply ``function(block, index of its first sample)``; an array in memory is one block."""
    return engine().map_placed(function, x, dtype) if is_lazy(x) else function(x, [0] * x.ndim)
