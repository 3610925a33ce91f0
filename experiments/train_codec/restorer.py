"""The restorer, which takes ringing and blur out of decoded pictures: codec/_restorer.py."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from vptoolkit._checks import Array
from vptoolkit.codec import _entropy
from vptoolkit.codec._filter import Filter
from vptoolkit.codec._restorer import describe
from vptoolkit.codec._wavelet import Wavelet

from ..training.muon import Muon
from ..training.residual import Block, kernel
from . import material

WIDTH, BLOCKS = 32, 4
MOSAICS, ACROSS, SIDE = 40, 4, 150  # a mosaic has ACROSS x ACROSS crops of SIDE pixels
STEPS, BATCH, PATCH = 12000, 6, 56


class Restorer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.head = kernel(1, 32, WIDTH, scale=2)
        self.bias = nn.Parameter(torch.zeros(2, WIDTH))
        self.blocks = nn.Sequential(*(Block(2, WIDTH) for _ in range(BLOCKS)))
        self.tail = nn.Parameter(torch.zeros(WIDTH, 12))

    def forward(self, slopes: Tensor, octaves: Tensor) -> Tensor:
        """Return the correction to each cell, in steps."""
        bias = self.bias[0] + (octaves[:, None] + 4) * self.bias[1]
        return self.blocks(slopes @ self.head[0] + bias[:, None, None]) @ self.tail

    def arrays(self) -> dict[str, Array]:
        tensors = {"head": self.head[0], "bias": self.bias, "tail": self.tail}
        tensors["kernels"] = torch.stack([torch.cat([b.first, b.second]) for b in self.blocks])
        tensors["biases"] = torch.stack([block.bias for block in self.blocks])
        return {name: tensor.detach().numpy().astype("<f2") for name, tensor in tensors.items()}


def coded(photos: list[Array], step: float, rng: material.Generator) -> Array:
    """Return a mosaic as it is decoded and filtered, and its errors. Both are in steps."""
    x = np.zeros((3, ACROSS, SIDE, ACROSS, SIDE), np.float32)
    for row, column in np.ndindex(ACROSS, ACROSS):
        crop = material.components(material.photograph(photos, rng, SIDE))
        x[: len(crop), row, :, column] = crop * rng.uniform(0.7, 1)
    x = x.reshape(3, ACROSS * SIDE, -1)
    wavelet, deringing = Wavelet.choose(x.shape, "orthonormal", None, None), Filter(x.shape)
    rows = np.zeros((len(x), wavelet.bands.size), np.float32)
    _entropy.encode(wavelet.bands.table, wavelet.analyse(x, 1), step, rows)
    decoded = wavelet.synthesise(rows, 1)
    deringing.apply(decoded, deringing.fit(decoded, deringing.sample(x), step, 2), step)
    return np.array([decoded, x - decoded]) / step


def batch(pairs: list[Array], octaves: Array, rng: material.Generator) -> list[Tensor]:
    chosen, slopes, errors = rng.integers(len(pairs), size=BATCH), [], []
    for index in chosen:
        top, left = SIDE * rng.integers(ACROSS, size=2) + rng.integers(SIDE - PATCH + 1, size=2)
        patch = pairs[index][..., top : top + PATCH, left : left + PATCH]
        down, across, *signs = rng.choice([-1, 1], 4)
        patch = patch[..., ::down, ::across] * np.float32([1, *signs])[:, None, None]
        decoded, error = patch.swapaxes(2, 3) if rng.random() < 0.5 else patch
        slopes.append(describe(decoded))
        cells = error.reshape(3, PATCH // 2, 2, PATCH // 2, 2).transpose(1, 3, 0, 2, 4)
        errors.append(cells.reshape(PATCH // 2, PATCH // 2, 12))
    return [torch.from_numpy(np.array(x, order="C")) for x in (slopes, errors, octaves[chosen])]


def train(data: Path, output: Path) -> None:
    rng, network, photos = np.random.default_rng(0), Restorer(), material.load_photos(data)
    octaves = np.interp(np.linspace(0, 1, MOSAICS), [0, 0.25, 1], [-6, -4.7, -3.1]).astype("f4")
    pairs = [coded(photos, 2**octave, rng) for octave in octaves.tolist()]
    kernels = [p for p in network.parameters() if p.ndim > 2]
    rest = [p for p in network.parameters() if p.ndim <= 2]
    optimisers = Muon(kernels, 0.01, 0.02), torch.optim.Adam(rest, 1e-3, fused=True)
    for shares in np.interp(np.arange(STEPS), [0, 30, STEPS], [0.1, 1, 0.005]).reshape(-1, 250):
        before = after = 0.0
        for share in shares:
            slopes, error, octave = batch(pairs, octaves, rng)
            loss = functional.mse_loss(network(slopes, octave), error)
            loss.backward()
            before, after = before + error.square().mean().item(), after + loss.item()
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = share * optimiser.defaults["lr"]
                optimiser.step()
                optimiser.zero_grad()
        print(f"gain {10 * np.log10(before / after):.3f} dB", flush=True)
        np.savez(output, **network.arrays())
