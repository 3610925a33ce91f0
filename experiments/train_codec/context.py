"""The context model, which predicts each coefficient and its spread.

The model decides what the quantiser does, which changes what the model sees. So each round codes
the training data with the present model and then trains on what it saw.
"""

from pathlib import Path

import numpy as np
import pywt
import torch
from torch.nn import functional

from vptoolkit._native import core
from vptoolkit.codec._bands import Bands, scan_axes
from vptoolkit.codec._entropy import (
    FIRST,
    MODEL,
    OUTPUTS,
    PAIRS,
    PREDICTORS,
    SECOND,
    TRAITS,
    TUNING,
)
from vptoolkit.codec._wavelet import Wavelet

from ..training.muon import Muon
from . import material

EXAMPLE = np.dtype(
    [("inputs", "i2", 2 * PAIRS), ("predictors", "i4", PREDICTORS)]
    + [(name, "i4") for name in ("position", "parity", "table", "quantiser", "token")]
)


class Network(torch.nn.Module):
    """One pass of ``model.simd.cpp``, in floating point."""

    def __init__(self):
        super().__init__()
        self.first = torch.nn.Linear(2 * PAIRS, FIRST, bias=False)
        self.first_bias = torch.nn.Parameter(torch.full((TRAITS, FIRST), 0.03))
        self.second = torch.nn.Linear(FIRST, SECOND)
        self.output = torch.nn.Linear(SECOND, OUTPUTS)
        with torch.no_grad():
            self.second.bias.fill_(0.2)
            self.output.weight.mul_(0.05)
            self.output.bias.zero_()[PREDICTORS] = 2.5

    def forward(self, inputs, traits, predictors):
        """Return the mean and log2 of the spread, in quantiser steps."""
        chosen = torch.zeros(len(traits), TRAITS).scatter_(1, traits, 1)
        hidden = functional.relu(self.first(inputs / 128) + chosen @ self.first_bias)
        out = self.output(functional.relu(self.second(hidden)))
        return (out[:, :PREDICTORS] * predictors).sum(1) / 32, 2 * out[:, PREDICTORS] - 6

    def store(self, record):
        for name in ("first", "second", "output"):
            layer = getattr(self, name)
            weights = layer.weight.detach().numpy()
            pairs = weights.reshape(len(weights), -1, 2).transpose(1, 0, 2)
            record[name] = np.rint(512 * pairs).clip(-4095, 4095)
            bias = self.first_bias if name == "first" else layer.bias
            record[f"{name}_bias"] = np.rint(65536 * bias.detach().numpy())


class Cost(torch.nn.Module):
    """Bits plus distortion: the log density of a residual, blurred by the quantiser's noise.

    The density is a mixture of a spike at zero and three Gaussians that follow the spread.
    """

    NOISE = 0.42

    def __init__(self):
        super().__init__()
        self.widths = torch.nn.Parameter(torch.tensor([-1.0, 1.5]))
        self.shares = torch.nn.Parameter(torch.tensor([0.0, 0.0, -2.0]))
        self.spike = torch.nn.Parameter(torch.tensor([1.5, 1.0, -1.0]))

    def forward(self, residual, octave):
        widths = torch.cat([torch.zeros(1), self.widths]).exp()[:, None]
        variances = self.NOISE + widths * (
            torch.exp2(2 * octave.clamp(max=24)) + self.spike[2].exp()
        )
        odds = self.spike[0] * octave + self.spike[1]
        square = residual * residual
        slabs = functional.logsigmoid(odds) + self.shares.log_softmax(0)[:, None]
        slabs = slabs - 0.5 * (square / variances + variances.log())
        spike = functional.logsigmoid(-odds) - 0.5 * (square / self.NOISE + np.log(self.NOISE))
        logs = torch.cat([slabs, spike[None]])
        top = logs.max(0).values.detach()
        nats = -top - (logs - top).clamp(min=-30).exp().sum(0).log()
        # A wild outlier costs the coder an escape, far less than a Gaussian tail would say.
        return torch.where(nats > 16, 16 + torch.log1p((nats - 16).clamp(min=0)), nats).mean()


def arrays(photos, volumes, rng):
    """Yield training arrays, each with a step's octave and the number of examples to draw."""
    for _ in range(70):
        yield material.photograph(photos, rng, 300), rng.uniform(-6.3, -3.2), 20000
    for _ in range(10):
        yield material.photograph(photos, rng, 100), rng.uniform(-15, -6), 8000
    for _ in range(3):
        yield material.drawing(photos, rng, 200), rng.uniform(-7, -4), 8000
    for _ in range(10):
        yield material.scan(volumes, rng), rng.uniform(-9, -4.5), 18000
    for _ in range(22):
        yield material.field(rng), rng.uniform(-11, -5.5), 18000
    for _ in range(12):
        yield material.recording(photos, rng), rng.uniform(-14, -4), 4000


def transform(components, rng):
    """Return the bands and rows of a VP transform or, now and then, of one from PyWavelets."""
    if components.ndim == 3 and rng.random() < 0.12:
        name = rng.choice(["bior4.4", "bior4.4", "sym8", "db2"])
        approx, *details = pywt.wavedecn(components, name, "periodization", 3, axes=(1, 2))
        named = {
            (3 - i, key): band for i, level in enumerate(details) for key, band in level.items()
        }
        named[4, "aa"] = approx
        bands = Bands({k: v.shape[1:] for k, v in named.items()}, scan_axes(components.shape[1:]))
        return bands, bands.gather(named)
    wavelet = Wavelet.choose(components.shape, "orthonormal", rng.choice([0.35, 0.45, 0.55]), None)
    return wavelet.bands, wavelet.analyse(components, 1)


def code(model, photos, volumes, rng):
    """Code the training data. Return examples for each pass, and the counts of the symbols."""
    parts, tokens, segments = ([], []), np.zeros((2, 40, 16)), np.zeros((64, 2))
    for x, octave, count in arrays(photos, volumes, rng):
        bands, rows = transform(material.components(x), rng)
        step = 2**octave
        trace = core.codec.Trace()
        core.codec.encode(
            np.frombuffer(model, np.uint8),
            bands.table,
            rows,
            step,
            TUNING,
            0 * rows,
            core.codec.Pacer(),
            trace,
        )
        seen = np.frombuffer(trace.examples(), EXAMPLE)
        share = min(1, count / max(1, len(seen)))
        symbols = (seen["quantiser"] * 40 + seen["table"]) * 16 + seen["token"]
        tokens += share * np.bincount(symbols, minlength=tokens.size).reshape(tokens.shape)
        segments += np.frombuffer(trace.segment_counts(), np.int64).reshape(64, 2)
        seen = seen[rng.permutation(len(seen))[:count]]
        channel, place = np.divmod(seen["position"], bands.size)
        traits = bands.table[np.searchsorted(np.cumsum(bands.sizes), place, "right"), -3:]
        traits = np.column_stack([np.minimum(channel, 2), traits])
        target = rows.ravel()[seen["position"]] / np.float32(step)
        columns = seen["inputs"], traits.astype(np.uint8), seen["predictors"], target
        for parity, part in enumerate(parts):
            part.append([column[seen["parity"] == parity] for column in columns])
    examples = [[torch.from_numpy(np.concatenate(c)) for c in zip(*p, strict=True)] for p in parts]
    return examples, tokens, segments


def cumulative(counts):
    """Return the priors of `Table` for counts along the last axis."""
    counts = counts + 0.5 * 0.7 ** np.arange(counts.shape[-1])
    shares = counts.cumsum(-1) / counts.sum(-1, keepdims=True)
    return np.rint(shares[..., :-1] * (65536 - counts.shape[-1]))


def fit(networks, cost, optimisers, examples, shares, batch=3072):
    """Take one step at each share of the full learning rates, and return the mean loss."""
    total = 0.0
    for share in shares:
        residuals, octaves = [], []
        for network, columns in zip(networks, examples, strict=True):
            chosen = torch.randint(len(columns[0]), (batch,))
            inputs, traits, predictors, target = (c.index_select(0, chosen) for c in columns)
            mean, octave = network(inputs.float(), traits.long(), predictors.float())
            residuals.append(target - mean)
            octaves.append(octave)
        loss = cost(torch.cat(residuals), torch.cat(octaves))
        loss.backward()
        torch.nn.utils.clip_grad_norm_([*networks.parameters(), *cost.parameters()], 0.5)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = share * optimiser.defaults["lr"]
            optimiser.step()
            optimiser.zero_grad()
        total += loss.item()
    return total / len(shares)


def train(data: Path, output: Path) -> None:
    rng = np.random.default_rng(0)
    photos, volumes = material.load_photos(data), material.load_volumes(data)
    networks, cost = torch.nn.ModuleList([Network(), Network()]), Cost()
    hidden = [layer.weight for network in networks for layer in (network.first, network.second)]
    rest = [p for p in (*networks.parameters(), *cost.parameters()) if p not in set(hidden)]
    optimisers = Muon(hidden, 0.025, 0.003), torch.optim.Adam(rest, 5e-3, fused=True)
    model = np.zeros(1, MODEL)
    model["tokens"], model["segments"] = cumulative(np.zeros(16)), 32767
    rounds = np.split(np.linspace(1, 0.005, 12000), [400, 1400, 4000, 8000])
    all_tokens, all_segments = 0, 0
    # The last round leaves the networks alone, so that the priors can settle.
    for number, shares in enumerate([*rounds, None], 1):
        for network, record in zip(networks, model["passes"][0], strict=True):
            network.store(record)
        examples = None  # or two rounds' worth would be in memory
        examples, tokens, segments = code(model, photos, volumes, rng)
        all_tokens, all_segments = 0.3 * all_tokens + tokens, 0.3 * all_segments + segments
        model["tokens"], model["segments"] = cumulative(all_tokens), cumulative(all_segments)[:, 0]
        output.write_bytes(model.tobytes())
        if shares is not None:
            loss = fit(networks, cost, optimisers, examples, shares)
            print(f"round {number}: loss {loss:.4f}", flush=True)
