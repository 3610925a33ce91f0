"""Speed and memory of the transform beside PyWavelets: the figures of docs/performance.md."""

import functools
import math

import numpy as np
import pywt
import scipy.fft
from matplotlib.figure import Figure

import vptoolkit as vp
from vptoolkit._workers import resolve_workers
from vptoolkit.compare.peers._wavelets import PyWavelet
from vptoolkit.compare.timing import peak_memory, time_in_turn

from . import common

IMAGES = [(2187, 2187), (2048, 2048), (1080, 1920), (3000, 4000)]
# shape, dtype, the axis that holds separate signals, basis
CASES = [
    *((shape, "float32", None, "orthonormal") for shape in [*IMAGES, (512, 512), (2003, 2003)]),
    *((shape, "float64", None, "orthonormal") for shape in [*IMAGES, (1536, 2048), (321, 481)]),
    *(
        (shape, "float32", None, "orthonormal")
        for shape in [(243, 243, 243), (256, 256, 256), (192, 224, 192), (173, 211, 167)]
    ),
    ((10**6,), "float32", None, "orthonormal"),
    *(((n,), "float64", None, "orthonormal") for n in (650_000, 10**6, 2**20)),
    ((4096, 2048), "float32", 0, "orthonormal"),
    ((2048, 4096), "float32", 1, "orthonormal"),
    ((64, 64), "float32", None, "orthonormal"),
    ((1500,), "float64", None, "orthonormal"),
    ((2187, 2187), "float32", None, "interpolating"),
    ((243, 243, 243), "float32", None, "interpolating"),
]


def noise(shape, dtype="float32"):
    return np.random.default_rng(0).random(shape, dtype)


def round_trip(x, workers=None, **options):
    return vp.waverec(vp.wavedecn(x, 3, workers=workers, **options), workers=workers)


def pywt_round_trip(x, name="bior4.4", batch_axis=None):
    if x.ndim > 1:
        return PyWavelet(name, level=4).round_trip(x, batch_axis)
    return pywt.waverec(pywt.wavedec(x, name, "periodization", 4), name, "periodization")


def scipy_round_trip(x, axes):
    options = {"axes": axes, "norm": "ortho", "workers": resolve_workers(None)}
    return scipy.fft.idctn(scipy.fft.dctn(x, **options), **options)


def label(shape):
    return "x".join(map(str, shape))


def against_peers(shape, dtype, batch_axis, basis, rounds):
    x = noise(shape, dtype)
    ours = functools.partial(round_trip, x, channel_axis=batch_axis, basis=basis)
    peers = {
        name: functools.partial(pywt_round_trip, x, name, batch_axis)
        for name in ("bior4.4", "db4", "haar")
    }
    axes = [axis for axis in range(x.ndim) if axis != batch_axis]
    others = {"dctn": lambda: scipy_round_trip(x, axes), "copy": lambda: x.copy().copy()}
    times = time_in_turn(
        {"ours": ours, **peers, "one": functools.partial(ours, 1), **others},
        rounds if x.size > 2e6 else 5 * rounds,
    )
    name = f"{label(shape)} {dtype}"
    name += "" if batch_axis is None else f", along axis {axes[0]}"
    name += "" if basis == "orthonormal" else f", {basis}"
    ratios = [times.speedup("ours", "bior4.4"), times.speedup("one", "bior4.4")]
    ratios += [times.speedup("ours", other) for other in ("db4", "haar", "dctn", "copy")]
    return (
        name,
        f"{1e3 * times.seconds('ours'):.3g}",
        *(f"{ratio:.2g}" if ratio < 1 else f"{ratio:.1f}" for ratio in ratios),
    )


def table(rounds):
    header = "input", "ms", "bior4.4", "bior4.4, one thread", "db4", "haar", "dctn", "two copies"
    rows = (against_peers(*case, rounds) for case in CASES)
    common.print_table(header, rows, "Forward plus inverse: how many times as fast we are")


def cliffs(rounds):
    shapes = np.random.default_rng(0).integers(500, 3001, (40, 2))
    data = noise(3000 * 3000)
    calls = {
        label(shape): functools.partial(round_trip, data[: shape.prod()].reshape(shape))
        for shape in shapes
    }
    # Each timed call follows one on the same shape, as the plans of 40 shapes overflow the cache.
    seconds = np.median(
        [[time_in_turn({n: c}, 1).seconds(n) for n, c in calls.items()] for _ in range(rounds)], 0
    )
    samples = shapes.prod(axis=1)
    cost = 1e9 * seconds / samples
    best, worst = cost.argmin(), cost.argmax()
    print(
        f"40 random shapes: {cost[best]:.1f} ns a sample at {label(shapes[best])}, "
        f"{cost[worst]:.1f} at {label(shapes[worst])}: ratio {cost[worst] / cost[best]:.2f}\n"
    )
    figure = Figure((6.4, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.scatter(samples / 1e6, cost, s=18)
    axes.axhline(3 * cost[best], color="grey", linestyle="--", label="3 times the best")
    axes.set(xlabel="megapixels", ylabel="ns a sample, forward plus inverse")
    axes.set_ylim(0, 1.15 * max(3 * cost[best], cost[worst]))
    axes.legend(loc="lower right")
    common.save_figure(figure, "speed-shapes.png")


def signals(rounds):
    ratios = []
    for length in np.random.default_rng(0).integers(500_000, 1_500_000, 15):
        x = noise(length, "float64")
        calls = {"ours": round_trip, "peer": pywt_round_trip}
        times = time_in_turn({n: functools.partial(f, x) for n, f in calls.items()}, rounds)
        ratios.append(times.speedup("ours", "peer"))
    worst, median, best = np.quantile(ratios, [0, 0.5, 1])
    print(f"15 signals of random length: {worst:.2f} to {best:.2f} times, median {median:.2f}\n")


def at_size(shape, rounds):
    x = noise(shape)
    seconds = time_in_turn({"ours": lambda: round_trip(x)}, rounds).seconds("ours")
    c = vp.wavedecn(x, 3)
    peer = PyWavelet(level=4)
    calls = lambda: vp.wavedecn(x, 3), lambda: vp.waverec(c), lambda: peer.forward(x)
    extra = [max(0.0, peak_memory(call) / x.nbytes - 1) for call in calls]
    return (
        label(shape),
        f"{1e3 * seconds:.0f}",
        1e9 * seconds / (x.size * math.log2(x.size)),
        *extra,
    )


def scaling(rounds):
    shapes = (
        (3000, 4000),
        (9487, 12649),
        (9600, 12500),
        (243,) * 3,
        (256,) * 3,
        (512,) * 3,
        (10**7,),
    )
    header = "float32", "ms", "ns / (N log2 N)", "forward", "inverse", "PyWavelets forward"
    rows = (at_size(shape, rounds) for shape in shapes)
    common.print_table(header, rows, "Time, and peak memory beyond input and output, in inputs")


def main():
    parts = {"table": table, "cliffs": cliffs, "signals": signals, "scaling": scaling}
    parser = common.parser(__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    parser.add_argument("--rounds", type=int, default=5, help="timings of each contender")
    args = parser.parse_args()
    common.print_machine()
    for name in [args.only] if args.only else parts:
        parts[name](args.rounds)


if __name__ == "__main__":
    main()
