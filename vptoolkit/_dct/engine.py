"""Running line programs along the axes of an array."""

import functools
from collections.abc import Sequence

import numpy as np

from .._checks import Array, working_dtype
from .._workers import resolve_workers
from .fft_plan import kernels
from .lanes import compiled
from .long_lines import run_long
from .program import Cosine, Program

_SAMPLES_FOR_A_THREAD = 1 << 14  # fewer are done before another thread has started


def run(program: Program, x: Array, axis: int, out: Array | None = None, workers: int = 1) -> Array:
    """Apply `program` to every line of `x` along `axis`, and return the result.

    `out` has the working dtype of `x`. It is either apart from `x` or has its lines where `x` has.
    """
    if out is None:
        shape = (*x.shape[:axis], program.output_length, *x.shape[axis + 1 :])
        out = np.empty(shape, working_dtype(x.dtype))
    if x.dtype != out.dtype or not x.flags.aligned:
        if x.shape == out.shape:
            out[...] = x
            x = out
        else:
            x = x.astype(out.dtype)
    source, target = x, out
    if out.dtype.kind == "c":
        source, target = (part[..., None].view(out.real.dtype) for part in (x, out))
    workers = max(1, min(workers, source.size // _SAMPLES_FOR_A_THREAD))
    length = source.shape[axis]
    lines = source.size // length
    dtype = "float32" if target.itemsize == 4 else "float64"
    if length > 1 << 16 or (lines == 1 and length > 512) or lines * 2048 < length:
        run_long(program, source, target, axis, dtype, workers)
    else:
        # Every thread holds a strip of lines: with few lines, more threads only cost memory.
        workers = min(workers, lines // 16 + 1)
        kernels(dtype).lines(compiled(program, dtype), source, target, axis, workers)
    return out


def dctn(
    x: Array,
    axes: Sequence[int] | None = None,
    *,
    out: Array | None = None,
    workers: int | None = None,
    inverse: bool = False,
) -> Array:
    """Return the orthonormal DCT-II of `x` along `axes`, or its inverse. `out` may be `x`."""
    threads = resolve_workers(workers)
    if out is None:
        out = np.empty(x.shape, working_dtype(x.dtype))
    for axis in sorted(
        (a % x.ndim for a in (range(x.ndim) if axes is None else axes)), reverse=True
    ):
        x = run(_cosine(x.shape[axis], inverse), x, axis, out, threads)
    if x is not out:
        out[...] = x
    return out


idctn = functools.partial(dctn, inverse=True)


@functools.lru_cache(maxsize=128)
def _cosine(n: int, inverse: bool) -> Program:
    return Program.in_place(n, Cosine(range(n), inverse))
