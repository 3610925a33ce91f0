"""Running a line program on lines too long or too few for one in each SIMD lane."""

import functools
import math
from typing import Any

import numpy as np

from .._checks import Array
from .fft_plan import cos_sin, kernels, real_fft
from .lanes import compiled
from .program import Add, Cosine, Fold, Program, Scale, as_slice, straight

_BLOCK = 16  # FourStep::kBlock
_SHORT = 2048  # a DCT this short is done in one lane


def run_long(program: Program, source: Array, target: Array, axis: int, workers: int) -> None:
    source, target = np.moveaxis(source, axis, -1), np.moveaxis(target, axis, -1)
    longest = max((len(s.slots) for s in program.operations if isinstance(s, Cosine)), default=0)
    work = np.empty(longest, target.dtype)
    direct = program.inputs == program.outputs == straight(program.slots)
    if direct and target.strides[-1] == target.itemsize:
        for index in np.ndindex(source.shape[:-1]):
            _run_operations(program, source[index], target[index], work, workers)
        return
    line = np.empty(program.slots, target.dtype)
    for index in np.ndindex(source.shape[:-1]):
        line[:] = 0
        for samples, slots in program.inputs:
            line[as_slice(slots)] = source[index][as_slice(samples)]
        _run_operations(program, line, line, work, workers)
        for samples, slots in program.outputs:
            target[index][as_slice(samples)] = line[as_slice(slots)]


def _run_operations(
    program: Program, source: Array, line: Array, work: Array, workers: int
) -> None:
    # Leading DCTs that cover the line between them can read the source: that saves a copy.
    covered = leading = 0
    for op in program.operations:
        if not (isinstance(op, Cosine) and op.slots.start == covered):
            break
        covered, leading = op.slots.stop, leading + 1
    if covered < len(line) or not source.flags.c_contiguous:
        line[:] = source
        source = line
    fold = kernels(line.dtype.name).fold
    for number, op in enumerate(program.operations):
        match op:
            case Cosine():
                span = as_slice(op.slots)
                _cosine(op, (source if number < leading else line)[span], line[span], work, workers)
            case Fold():
                fold(line, op.centre, op.radius, op.power, op.transposed, op.smooth)
            case Add():
                with np.errstate(all="ignore"):
                    line[as_slice(op.target)] += op.factor * line[as_slice(op.source)]
            case Scale():
                with np.errstate(all="ignore"):
                    line[as_slice(op.slots)] *= op.factor


def _cosine(op: Cosine, source: Array, target: Array, work: Array, workers: int) -> None:
    n, dtype = len(source), source.dtype.name
    if n <= _SHORT:
        alone = Program.in_place(n, Cosine(range(n), op.inverse, op.scale))
        kernels(dtype).lines(compiled(alone, dtype), source, target, 0, 1)
        return
    if (plan := _four_step(n, dtype)) is not None:
        kernels(dtype).four_step(plan, source, target, work, op.inverse, workers)
    else:
        import scipy.fft

        target[:] = scipy.fft.dct(source, 3 if op.inverse else 2, norm="ortho")
    if op.scale != 1:
        target *= op.scale


@functools.lru_cache(maxsize=32)
def _four_step(n: int, dtype: str) -> Any:
    """Return the plan, or None where `n` has no two factors that would fill the lanes."""
    width = next(d for d in range(math.isqrt(n), 0, -1) if n % d == 0)
    rows = n // width
    if width < 4 or rows > 1 << 17:
        return None
    native = kernels(dtype)
    down, across = real_fft(rows, dtype), real_fft(width, dtype)
    natural, none = np.arange(rows, dtype=np.int32), np.empty(0, np.int32)
    columns = [
        native.Program(
            rows,
            down.native.scratch,
            *((natural, down.slot) if transposed else (down.slot, natural)),
            none,
            [native.Cosine(down.native, np.empty(0, dtype), 0, transposed)],
        )
        for transposed in (False, True)
    ]
    angle = np.pi / (2 * n) * (4 * np.arange(width) + 1)
    coarse = cos_sin(np.outer(np.arange(0, rows // 2 + 1, _BLOCK), angle))
    fine = cos_sin(np.outer(angle, np.arange(_BLOCK)), axis=1)
    turns = np.sqrt(2 / n) * cos_sin(np.pi / (2 * width) * np.arange(width))
    tables = (table.astype(dtype) for table in (coarse, fine, turns))
    return native.FourStep(rows, *columns, across.native, across.slot, *tables)
