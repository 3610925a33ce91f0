"""Running a line program on lines too long or too few for one in each SIMD lane."""

import functools
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from .._native import core
from .factors import cheapest_radices
from .fft_plan import kernels
from .four_step import cheapest_matrix, four_step
from .gridded import cheapest_padding, gridded
from .lanes import compiled
from .program import Add, Cosine, Fold, Program, Scale, as_slice, straight


class _Compiled(NamedTuple):
    native: Any
    room: int  # samples of work space
    direct: bool  # the slots are the line itself
    reads_source: bool  # the source needn't be copied to the slots first


def run_long(
    program: Program, source: Array, target: Array, axis: int, dtype: str, workers: int
) -> None:
    native, room, direct, reads_source = _compiled(program, dtype)
    run, work = kernels(dtype).long_line, np.empty(room, dtype)
    lines: Any = [(source, target)]
    if source.ndim > 1:
        source, target = np.moveaxis(source, axis, -1), np.moveaxis(target, axis, -1)
        lines = ((source[index], target[index]) for index in np.ndindex(source.shape[:-1]))
    if direct and target.strides[-1] == target.itemsize:
        for samples, line in lines:
            if not (reads_source and samples.flags.c_contiguous):
                line[:] = samples
                samples = line
            run(native, samples, line, work, workers)
        return
    line = np.empty(program.slots, dtype)
    for samples, results in lines:
        line[:] = 0
        for places, slots in program.inputs:
            line[as_slice(slots)] = samples[as_slice(places)]
        run(native, line, line, work, workers)
        for places, slots in program.outputs:
            results[as_slice(places)] = line[as_slice(slots)]


@functools.lru_cache(maxsize=64)
def _compiled(program: Program, dtype: str) -> _Compiled:
    # Leading DCTs that cover the line between them can read the source: that saves a copy.
    covered = leading = 0
    for op in program.operations:
        if not (isinstance(op, Cosine) and op.slots.start == covered):
            break
        covered, leading = op.slots.stop, leading + 1
    if covered < program.slots:
        leading = 0
    native, operations, room = kernels(dtype), [], 0
    for number, op in enumerate(program.operations):
        match op:
            case Cosine(slots, inverse, scale):
                plan = _cheapest_plan(op, dtype)
                room = max(room, getattr(plan, "room", 0))
                made = native.LongCosine(plan, slots.start, scale, inverse, number < leading)
            case Fold():
                made = core.dct.LongFold(op.centre, op.radius, op.power, op.transposed, op.smooth)
            case Add(to, of, factor):
                made = native.Blend(len(to), to.start, to.step, of.start, of.step, 1, factor)
            case Scale(to, factor):
                made = native.Blend(len(to), to.start, to.step, to.start, to.step, 0, factor)
        operations.append(made)
    direct = program.inputs == program.outputs == straight(program.slots)
    whole = native.LongProgram(program.slots, operations, room)
    return _Compiled(whole, room + 16, direct, leading > 0)  # 16 more, for aligning it


def _cheapest_plan(op: Cosine, dtype: str) -> Any:
    n = len(op.slots)
    matrix, padded = cheapest_matrix(n)[0], cheapest_padding(n)[0]
    if n < 1000 and n * (cheapest_radices(n)[0] + 6) < min(matrix, padded):
        return compiled(Program.in_place(n, Cosine(range(n), op.inverse, op.scale)), dtype)
    return four_step(n, dtype) if matrix <= padded else gridded(n, dtype)
