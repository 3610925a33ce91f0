"""Which factor suits which data, and what each costs, for docs/choosing.md."""

import functools
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import vptoolkit as vp
from vptoolkit._checks import Array
from vptoolkit._choices import FACTORS
from vptoolkit.compare._ours import VPWavelet
from vptoolkit.compare.peers._wavelets import PyWavelet

from . import common
from .choosing import Samples, denoised, kept

IMAGES = [(512, 512), (729, 729), (1080, 1920), (2187, 2187)]
VOLUMES = [(128, 128, 128), (91, 109, 91), (81, 243, 243)]
SIGNALS = [(4096,), (10**6,), (2**20,), (3**12,)]


def chirps(length: int = 4096) -> Samples:
    """Return two tones that glide past each other, and a row of short bursts."""
    k = np.arange(length)
    glide = np.sin(0.3 * k + k**2 / (2 * length)) + np.sin(2.5 * k - k**2 / (3 * length))
    bursts = sum(
        np.exp(-(((k - (i + 0.5) * length / 8) / 60) ** 2)) * np.sin((0.4 + 0.33 * i) * k)
        for i in range(8)
    )
    return {"glide": glide, "bursts": bursts + 0.3 * glide}


def best_sym8(score: Callable[[Any, Samples], float], samples: Samples) -> float:
    """Try both borders, and with periodization a depth beyond PyWavelets' own too."""
    deep = max(max(x.shape) for x in samples.values()).bit_length() - 3
    settings = ("symmetric", None), ("periodization", None), ("periodization", deep)
    return max(score(PyWavelet("sym8", *setting), samples) for setting in settings)


def quality(sets: dict[str, Samples]) -> None:
    ours = {f"factor {q}": VPWavelet(factor=q) for q in FACTORS}
    ours |= {f"interpolating, {q}": VPWavelet("interpolating", factor=q) for q in FACTORS[1:]}
    for title, score in ("5% kept", kept), ("denoised", denoised):
        rows = [[name, *(score(one, s) for s in sets.values())] for name, one in ours.items()]
        rows.append(["sym8", *(best_sym8(score, samples) for samples in sets.values())])
        common.print_table([title, *sets], rows)


def cpu_seconds(x: Array, factor: int) -> float:
    start, calls = time.process_time(), 1 + 100_000 // x.size
    for _ in range(calls):
        vp.waverec(vp.wavedecn(x, factor=factor, workers=1), workers=1)
    return (time.process_time() - start) / calls


def speed(rounds: int = 5) -> None:
    rows = []
    for shape in IMAGES + VOLUMES + SIGNALS:
        timer = functools.partial(cpu_seconds, np.random.default_rng(0).random(shape, np.float32))
        times = [{factor: timer(factor) for factor in FACTORS} for _ in range(1 + rounds)][1:]
        ratios = (statistics.median(t[3] / t[factor] for t in times) for factor in (2, 5, 7))
        rows.append(["x".join(map(str, shape)), *ratios])
    header = ["float32", "factor 2", "factor 5", "factor 7"]
    common.print_table(header, rows, "Speed over that of factor 3: CPU time on one thread")


def main() -> None:
    args = common.parser(__doc__).parse_args()
    common.print_machine()
    speed()
    quality(
        {
            "signals": {name: vp.data.signal(name, 4096) for name in vp.data.SIGNALS},
            "ECG": {"ecg": vp.data.ecg()},
            "chirps": chirps(),
            "Kodak": common.load_set(args.data, "kodak", grey=True),
            "text": {"text": vp.data.text()},
            "CT": {"ct": common.load_set(args.data, "volumes")["ct_abdomen_totalseg"]},
        }
    )


if __name__ == "__main__":
    main()
