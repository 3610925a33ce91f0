"""The training loop, with checkpoints."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from .muon import Muon


def train(
    model: nn.Module,
    matrices: Sequence[Tensor],
    loss: Callable[[int], Tensor],
    steps: int,
    rates: Sequence[float],
    checkpoint: Path,
) -> None:
    """Lower ``loss(step)``, by Muon on `matrices` and by Adam on the other parameters.

    The learning rate goes through `rates` at an even pace. A `checkpoint` that exists is resumed.
    """
    others = [p for p in model.parameters() if not any(p is m for m in matrices)]
    muon, adam = Muon(matrices, 0, 0.02), torch.optim.Adam(others, betas=(0.9, 0.99), fused=True)
    parts, done, losses = (model, muon, adam), 0, []
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    for step in range(done, steps):
        rate = np.interp(step, np.linspace(0, steps, len(rates)), rates) * min((step + 1) / 200, 1)
        muon.param_groups[0]["lr"], adam.param_groups[0]["lr"] = float(rate), float(rate) / 6
        model.zero_grad()
        value = loss(step)
        value.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 2.0, error_if_nonfinite=True, foreach=True)
        muon.step()
        adam.step()
        losses.append(value.item())
        if (step + 1) % 250 == 0 or step + 1 == steps:
            print(
                f"{step + 1} loss {np.mean(losses):.4f} CPU {time.process_time():.0f} s", flush=True
            )
            losses.clear()
            partial = checkpoint.with_suffix(".partial")
            torch.save([step + 1, *(part.state_dict() for part in parts)], partial)
            partial.replace(checkpoint)
