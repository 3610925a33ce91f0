"""A residual block of two convolutions, run by ``winograd.cpp``. Channels are last.

``python -m experiments.training.residual`` checks it, and times it, against PyTorch's own layers.
"""

import ctypes
import functools
import os
import subprocess
import tempfile
import time
from pathlib import Path

import torch
from torch import Tensor, nn

_POINTS = torch.tensor([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]])
_TO_POINTS = torch.kron(_POINTS, _POINTS) / 24**2


@functools.cache
def _library(channels: int, taps: int) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, f"winograd-{channels}-{taps}.so")
        flags = f"-std=c++17 -O2 -march=native -shared -fPIC -DCHANNELS={channels} -DTAPS={taps}"
        source = Path(__file__).with_name("winograd.cpp")
        subprocess.run(
            [os.environ.get("CXX", "c++"), *flags.split(), source, "-o", target], check=True
        )
        return ctypes.CDLL(str(target))


def _call(name: str, x: Tensor, *others: Tensor | None) -> None:
    grid = torch.tensor([len(x), *[1] * (5 - x.ndim), *x.shape[1:-1]])
    pointers = [ctypes.c_void_p(t if t is None else t.data_ptr()) for t in (grid, x, *others)]
    getattr(_library(x.shape[-1], 3 if x.ndim == 5 else 1), name)(*pointers)


def _at_points(kernel: Tensor) -> Tensor:
    taps = kernel.permute(1, 2, 0, 3, 4).reshape(9, -1)
    return (_TO_POINTS @ taps).view(36, -1, kernel.shape[-1])


def _from_points(gradient: Tensor) -> Tensor:
    width = gradient.shape[-1]
    return (_TO_POINTS.T @ gradient.flatten(1)).view(3, 3, -1, width, width).permute(2, 0, 1, 3, 4)


class _Block(torch.autograd.Function):
    @staticmethod
    def forward(ctx, x: Tensor, first: Tensor, bias: Tensor, second: Tensor) -> Tensor:
        x, first, second = x.contiguous(), _at_points(first), _at_points(second)
        hidden, y = torch.empty_like(x), torch.empty_like(x)
        _call("forward", x, first, bias, None, hidden)
        _call("forward", hidden, second, None, x, y)
        ctx.save_for_backward(x, hidden, first, second)
        return y

    @staticmethod
    def backward(ctx, dy: Tensor) -> tuple[Tensor, ...]:
        x, hidden, first, second = ctx.saved_tensors
        dx, dbias = dy.clone(memory_format=torch.contiguous_format), torch.zeros(x.shape[-1])
        dhidden, dfirst, dsecond = map(torch.zeros_like, (hidden, first, second))
        _call("backward", hidden, second.mT.contiguous(), None, dx, dhidden, dsecond, None)
        _call("backward", x, first.mT.contiguous(), hidden, dhidden, dx, dfirst, dbias)
        return dx, _from_points(dfirst), dbias, _from_points(dsecond)


def kernel(*shape: int, scale: float = 1.0) -> nn.Parameter:
    """Return a random kernel with the axes depth, row, column, input and output channel."""
    values = torch.randn(shape)
    return nn.Parameter(values * (scale * (shape[-1] / (3 * values.numel())) ** 0.5))


class Block(nn.Module):
    def __init__(self, ndim: int, width: int) -> None:
        super().__init__()
        shape = (3 if ndim == 3 else 1, 3, 3, width, width)
        self.first, self.second = kernel(*shape), kernel(*shape, scale=0.3)
        self.bias = nn.Parameter(torch.zeros(width))

    def forward(self, x: Tensor) -> Tensor:
        return _Block.apply(x, self.first, self.bias, self.second)

    def plain(self, x: Tensor) -> Tensor:
        """Do the same with PyTorch's convolutions."""
        convolve = torch.conv3d if x.ndim == 5 else torch.conv2d
        first, second = (k.permute(4, 3, 0, 1, 2).squeeze(2) for k in (self.first, self.second))
        hidden = convolve(x.movedim(-1, 1), first, self.bias, padding=1).relu()
        return x + convolve(hidden, second, padding=1).movedim(1, -1)


def main() -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    for shape in (3, 7, 10, 64), (1, 5, 6, 9, 48), (12, 32, 32, 64), (2, 16, 16, 16, 48):
        block, x = Block(len(shape) - 2, shape[-1]), torch.randn(shape, requires_grad=True)
        block.bias.data.normal_()
        dy, results, seconds = torch.randn(shape), {}, {}
        for run in [block.forward, block.plain] * 3:
            start = time.perf_counter()
            y = run(x)
            results[run] = y, *torch.autograd.grad(y, [x, *block.parameters()], dy)
            seconds[run] = time.perf_counter() - start
        error = max((a - b).norm() / b.norm() for a, b in zip(*results.values(), strict=True))
        ours, plain = seconds.values()
        print(f"{shape}: error {error:.1e}, {ours * 1e3:.1f} ms, {plain / ours:.1f} times as fast")
        assert error < 5e-3  # rounding can put a rectified value on the other side of 0


if __name__ == "__main__":
    main()
