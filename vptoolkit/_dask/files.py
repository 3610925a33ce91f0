"""Dask arrays from and to files, and the scheduler that computes them."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.callbacks import Callback

from .._lazy import needed
from .blocks import Lazy, block_bytes

_CONNECT_SECONDS = 10


def from_source(source: Any, unit: Sequence[int] | None = None, whole: int = 0) -> Lazy:
    """Wrap an object that has `shape` and `dtype` and can be sliced.

    Blocks are multiples of `unit` where that fits, and never cut the last `whole` axes.
    """
    wanted = ("auto",) * (len(source.shape) - whole) + (-1,) * whole
    limit = block_bytes() * source.dtype.itemsize // max(source.dtype.itemsize, 4)
    chunks = da.core.normalize_chunks(
        wanted, source.shape, limit, source.dtype, unit and tuple(unit)
    )
    meta = np.empty((0,) * len(source.shape), source.dtype)
    return da.from_array(source, chunks, name=False, asarray=False, fancy=False, meta=meta)


def store(x: Lazy, target: Any, workers: int | None, unit: Sequence[int] | None = None) -> None:
    """Compute `x` into `target`, in blocks that are multiples of `unit`, so that none share one."""
    if unit:
        pairs = zip(x.chunksize, unit, strict=True)
        x = x.rechunk([max(1, round(side / size)) * size for side, size in pairs], method="tasks")
    if dask.config.get("scheduler", None):
        da.store(x, target, lock=False)
        return
    # With a pool of its own, no task is still writing once an error or Ctrl-C has come through.
    with ThreadPoolExecutor(workers) as pool:
        da.store(x, target, lock=False, scheduler="threads", pool=pool)


def connect(address: str) -> contextlib.ExitStack:
    """Connect to a running scheduler, which computes all arrays until the result is closed."""
    distributed = needed("distributed", "it")
    # A default client that fails to connect leaves Dask's global settings pointing at it.
    client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    stack = contextlib.ExitStack()
    stack.callback(client.close)
    stack.enter_context(client.as_current())
    return stack


@contextlib.contextmanager
def reporting(progress: Callable[[float], None]) -> Iterator[None]:
    """Report the share of a local computation's tasks that are done."""

    def after_task(_key: Any, _result: Any, _graph: Any, state: Any, _worker: Any) -> None:
        counts = [len(state[part]) for part in ("finished", "running", "ready", "waiting")]
        progress(counts[0] / sum(counts))

    with Callback(posttask=after_task):
        yield
