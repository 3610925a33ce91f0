"""A small convolutional network that takes ringing and blur out of a decoded picture.

It sees the slopes of up to three components in quantiser steps, in cells of 2 x 2 pixels.
``experiments/train_codec/restorer.py`` is the same network in PyTorch.
"""

import functools
import math
from importlib import resources

import numpy as np

from .._checks import Array
from .._layers.winograd import at_points
from .._native import core
from ._filter import MOST_COMPONENTS
from ._tiles import Tiling
from ._work import Work

_REACH = 20  # pixels, beyond which nothing affects a result
_STEPS = 2.0**-7, 1.0  # outside these it has nothing to offer
_STRENGTH_UNIT = 1 / 64
_KNEES = 1, 0.5, 0.5, 5  # the slopes that count as 1/2: of each component, and of the first again


def suits(shape: tuple[int, ...], step: float) -> bool:
    """Tell whether the format allows the network for components of this shape."""
    lengths = [length for length in shape[1:] if length > 1]
    return len(lengths) == 2 and min(lengths) >= 16 and _STEPS[0] <= step <= _STEPS[1]


def corrections(components: Array, step: float, views: int, tiling: Tiling, work: Work) -> Array:
    """Return what the network would add to the first components: its mean over mirror images."""
    workers = work.workers if tiling.count == 1 else 1
    run = functools.partial(_correction, step=step, views=views, workers=workers)
    return tiling.filtered(run, components[:MOST_COMPONENTS], _REACH, work, 0.6)


def _correction(components: Array, step: float, views: int, workers: int) -> Array:
    picture = components.reshape(len(components), *(n for n in components.shape[1:] if n > 1))
    rows, columns = picture.shape[1:]
    padded = np.zeros((3, rows + rows % 2, columns + columns % 2), np.float32)
    ends = (0, 0), (0, rows % 2), (0, columns % 2)
    padded[: len(picture)] = np.pad(picture * (1 / step), ends, "edge")
    total = _run(padded, step, workers)
    for axes in [(1, 2), (1,), (2,)][: views - 1]:
        total += np.flip(_run(np.flip(padded, axes), step, workers), axes)
    return (total[: len(picture), :rows, :columns] * (step / views)).reshape(components.shape)


def describe(picture: Array) -> Array:
    """Return 32 bounded slopes for each cell of three components, in steps and of even lengths."""
    _, rows, columns = picture.shape
    slopes = np.zeros((2, 4, rows, columns), np.float32)
    np.subtract(picture[:, 1:], picture[:, :-1], out=slopes[0, :3, :-1])
    np.subtract(picture[:, :, 1:], picture[:, :, :-1], out=slopes[1, :3, :, :-1])
    slopes[:, 3] = slopes[:, 0]
    for planes in slopes:
        for plane, knee in zip(planes, _KNEES, strict=True):
            plane /= np.abs(plane) + knee
    cells = slopes.reshape(8, rows // 2, 2, columns // 2, 2).transpose(1, 0, 2, 4, 3)
    return cells.reshape(rows // 2, 32, columns // 2).swapaxes(1, 2)


def fit(changes: Array, errors: Array) -> bytes:
    """Return the strength that suits each component, from samples of both. Zeros mean no gain."""
    matches = (changes * errors).sum(1, dtype=float)
    energies = np.square(changes).sum(1, dtype=float) + 1e-300
    if not (matches.clip(0) ** 2 / energies).sum() > 0.003 * np.square(errors).sum(dtype=float):
        return bytes(len(errors))
    return np.rint(matches / energies / _STRENGTH_UNIT).clip(0, 255).astype(np.uint8).tobytes()


def add(components: Array, changes: Array, strengths: bytes) -> None:
    for component, change, strength in zip(components, changes, strengths, strict=False):
        component += change * (strength * _STRENGTH_UNIT)


@functools.cache
def _weights() -> dict[str, Array]:
    """Return the weights of format version 2, in the form that the compiled layers take."""
    with resources.files(__package__).joinpath("restorer-2.npz").open("rb") as file:
        weights = {name: array.astype(float) for name, array in np.load(file).items()}
    weights["kernels"] = np.array(
        [[at_points(kernel[None]) for kernel in block] for block in weights["kernels"]]
    )
    weights["head"] = weights["head"][None, None, None]
    weights["tail"] = np.pad(weights["tail"], [(0, 0), (0, 4)])[None, None, None]  # whole vectors
    return {name: np.ascontiguousarray(array, np.float32) for name, array in weights.items()}


def _run(padded: Array, step: float, workers: int) -> Array:
    """Return the output, in steps, for what `describe` takes."""
    weights, layers = _weights(), core.layers
    rows, columns = (length // 2 for length in padded.shape[1:])
    zeros = np.zeros_like(weights["bias"][0])
    cells, hidden = np.zeros((2, 1, rows + 2, columns + 2, len(zeros)), np.float32)
    inside = np.s_[:, 1:-1, 1:-1]
    bias = weights["bias"][0] + (math.log2(step) + 4) * weights["bias"][1]
    layers.convolve(describe(padded)[None], weights["head"], bias, cells[inside], 1, False, workers)
    for (first, second), bias in zip(weights["kernels"], weights["biases"], strict=True):
        layers.winograd(cells, first, bias, hidden[inside], False, True, workers)
        layers.winograd(hidden, second, zeros, cells[inside], True, False, workers)
    output = hidden[inside][..., :16]
    layers.convolve(cells[inside], weights["tail"], zeros[:16], output, 1, False, workers)
    corners = output[0, ..., :12].reshape(rows, columns, 3, 2, 2)
    return corners.transpose(2, 0, 3, 1, 4).reshape(padded.shape)
