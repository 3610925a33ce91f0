"""The learned shrinkage in PyTorch. `vptoolkit.denoising` runs the same without it."""

import functools
import itertools

import numpy as np
import scipy.fft
import torch
from torch import Tensor, nn

from vptoolkit.denoising import _bands
from vptoolkit.denoising._shrink.network import BLOCKS

from .residual import Block, kernel


@functools.cache
def band_windows(size: int, ndim: int, channels: int) -> Tensor:
    return torch.from_numpy(np.stack([*_bands.band_windows((size,) * ndim, channels)]))


@functools.cache
def dct_matrix(size: int, *, by_phase: bool = False) -> Tensor:
    """Return the orthonormal DCT-II, `by_phase` for samples listed with the even ones first."""
    matrix = torch.tensor(scipy.fft.dct(np.eye(size), axis=0, norm="ortho"), dtype=torch.float32)
    return torch.cat([matrix[:, 0::2], matrix[:, 1::2]], 1) if by_phase else matrix


def along_axes(matrix: Tensor, x: Tensor) -> Tensor:
    """Apply a matrix along each axis after batch and channel."""
    x = x @ matrix.T
    for axis in range(2, x.ndim - 1):
        lines = x.flatten(axis + 1).flatten(0, axis - 1)
        x = torch.bmm(matrix.expand(len(lines), -1, -1), lines).view_as(x)
    return x


def enlarge(x: Tensor) -> Tensor:
    """Spread the channels, which are last, over cells of 2x2 or 2x2x2 samples."""
    batch, *shape, _ = x.shape
    ndim = len(shape)
    x = x.reshape(batch, *shape, *[2] * ndim, -1)
    x = x.permute(0, *(1 + axis + ndim * k for axis in range(ndim) for k in (0, 1)), -1)
    return x.reshape(batch, *(2 * n for n in shape), -1)


def reduce(x: Tensor) -> Tensor:
    """Undo `enlarge`."""
    batch, *shape, _ = x.shape
    ndim, halves = len(shape), [n // 2 for n in shape]
    x = x.reshape(batch, *itertools.chain(*((n, 2) for n in halves)), -1)
    x = x.permute(0, *range(1, 2 * ndim, 2), *range(2, 2 * ndim + 1, 2), -1)
    return x.reshape(batch, *halves, -1)


class Shrinkage(nn.Module):
    """A U-Net at 1/2, 1/4 and 1/8 resolution that says how much of each coefficient is noise.

    A model of three channels takes grey patches too, by leaving out the colour differences.
    """

    def __init__(self, ndim: int, channels: int, width: int) -> None:
        super().__init__()
        self.ndim, self.count = ndim, len(_bands.band_channels(ndim, channels))
        cell, halving = 2**ndim, (ndim - 1, 2, 2)
        self.head = kernel(1, 1, 1, (cell + 1) * self.count, width)
        self.levels = nn.Parameter(0.1 * torch.randn(self.count, width))
        self.kinds = nn.Parameter(torch.zeros(2, width))  # the first bias, for grey and for colour
        self.stages = nn.ModuleDict(
            {
                name: nn.Sequential(*(Block(ndim, width) for _ in range(count)))
                for name, count in BLOCKS[ndim].items()
            }
        )
        self.down1, self.down2 = (kernel(*halving, width, width) for _ in range(2))
        self.up1, self.up2 = (kernel(1, 1, 1, width, cell * width) for _ in range(2))
        self.tail = nn.Parameter(
            torch.randn(width, self.count + cell * channels) * 0.06 / width**0.5
        )
        self.tail_bias = nn.Parameter(torch.zeros(self.tail.shape[1]))

    def ends(self, channels: int) -> tuple[Tensor, ...]:
        """Return the parts of the first and last layers that serve this many channels."""
        count, cell = len(_bands.band_channels(self.ndim, channels)), 2**self.ndim
        outputs = [*range(count), *range(self.count, self.count + cell * channels)]
        first = (
            self.head[..., : (cell + 1) * count, :],
            self.levels[:count],
            self.kinds[channels // 3],
        )
        return *first, self.tail[:, outputs], self.tail_bias[outputs]

    def body(self, features: Tensor, levels: Tensor, channels: int) -> Tensor:
        """Map features to outputs, both with their channels second."""
        head, mixing, bias, tail, tail_bias = self.ends(channels)
        bias = (levels / levels.amax(1, keepdim=True)).log() @ mixing + bias
        half = torch.baddbmm(
            bias[:, None], features.flatten(2).mT, head[0, 0].expand(len(bias), -1, -1)
        )
        half = self.stages["encode1"](half.unflatten(1, features.shape[2:]))
        quarter = self.stages["encode2"](reduce(half) @ self.down1.flatten(0, -2))
        eighth = self.stages["bottom"](reduce(quarter) @ self.down2.flatten(0, -2))
        quarter = self.stages["decode2"](enlarge(eighth @ self.up2.flatten(0, -2)) + quarter)
        half = self.stages["decode1"](enlarge(quarter @ self.up1.flatten(0, -2)) + half)
        return (half @ tail + tail_bias).movedim(-1, 1).contiguous()

    def features(self, z: Tensor) -> Tensor:
        soft = z.square().div_(9).add_(1).rsqrt_().sqrt_().mul_(z)
        half = z.shape[-1] // 2
        corners = itertools.product([slice(half), slice(half, None)], repeat=self.ndim)
        phases = [soft[..., *corner] for corner in corners]
        size = torch.zeros_like(phases[0])
        for phase in phases:
            size.addcmul_(phase, phase, value=1 / len(phases))
        return torch.stack([*phases, size.sqrt_()], 2).flatten(1, 2)

    def forward(self, spectrum: Tensor, levels: Tensor) -> Tensor:
        """Return the spectrum of the noise, given the patch's and each band's noise level."""
        ndim, size, channels = self.ndim, spectrum.shape[-1], spectrum.shape[1]
        owners = _bands.band_channels(ndim, channels)
        membership = torch.eye(channels)[:, owners]
        windows, matrix = band_windows(size, ndim, channels), dct_matrix(size, by_phase=True)
        deviation = (levels * torch.from_numpy(_bands.noise_gains(ndim, channels)).float())[
            :, :, None
        ]
        scaled = ((membership.T / deviation) @ spectrum.flatten(2)).view(-1, *windows.shape)
        z = along_axes(matrix.T.contiguous(), scaled.mul_(windows)).clamp_(-150, 150)
        output = self.body(self.features(z), levels, channels)
        share, offset = output.split([len(owners), 2**ndim * channels], 1)
        share = share.sigmoid()
        for axis in range(ndim):  # faster to differentiate than broadcasting
            share = torch.cat([share, share], -1 - axis)
        removed = along_axes(matrix, share * z.clamp_(-6, 6)) * windows
        removed = (membership * deviation.mT) @ removed.flatten(2)
        offset = offset.clamp(-4, 4).unflatten(1, (channels, *[2] * ndim))
        offset = offset.permute(
            0, 1, *(2 + axis + ndim * k for axis in range(ndim) for k in (0, 1))
        )
        offset = along_axes(matrix, offset.reshape(spectrum.shape))
        colouring = (membership * levels[:, None]) @ windows.square().flatten(1)
        return removed.view_as(spectrum) + colouring.view_as(spectrum) * offset

    @torch.no_grad()
    def for_package(self, channels: int) -> dict[str, np.ndarray]:
        """Return the weights for this many channels, in the layout of the compiled core."""
        head, levels, bias, tail, tail_bias = self.ends(channels)
        padding = 0, -len(tail_bias) % 16
        weights = {"head": head, "levels": levels, "levels.bias": bias}
        weights["tail"] = nn.functional.pad(tail, padding)[None, None, None]
        weights["tail.bias"] = nn.functional.pad(tail_bias, padding)
        weights |= {name: getattr(self, name) for name in ("down1", "down2", "up1", "up2")}
        for name, values in self.stages.named_parameters():
            weights[name.replace("bias", "first.bias")] = values
        return {name: values.detach().contiguous().numpy() for name, values in weights.items()}
