"""When to change grid and when to take pixels as they are; accuracy and cost of the change."""

import math
from functools import partial

import numpy as np
from matplotlib.figure import Figure

import vptoolkit as vp
from vptoolkit._checks import Array
from vptoolkit.compare.timing import peak_memory, timed
from vptoolkit.metrics import psnr

from .common import load_set, parser, print_machine, print_table, save_figure


def smooth(x: Array) -> Array:
    return np.exp(x) * np.sin(9 * x + 1)


def centres(n: int) -> Array:
    return (2 * np.arange(n) + 1) / n - 1


def from_largest(x: Array, count: int, size: float | None) -> Array:
    """Return `x` from `count` coefficients, taken on `size` times as many nodes, or as it is."""
    values = x if size is None else vp.to_chebyshev(x, [math.ceil(size * n) for n in x.shape])
    kept = vp.waverec(vp.keep_largest(vp.wavedecn(values), count / values.size))
    return kept if size is None else vp.from_chebyshev(kept, x.shape)


def accuracy() -> None:
    def error(n: int, order: int) -> str:
        values = vp.to_chebyshev(smooth(centres(n)), order=order)
        return f"{np.abs(values - smooth(vp.nodes(len(values)))).max():.1e}"

    sizes = (128, 256, 512)
    print_table(
        ["order", *(f"{n} samples" for n in sizes)],
        ([order, *(error(n, order) for n in sizes)] for order in (1, 3, 5, 7)),
        "Largest error at the nodes for exp(x) sin(9x + 1)",
    )


def round_trip(photos: list[Array]) -> None:
    rows = []
    for label, size in (("1", 1), ("pi/2", np.pi / 2), ("2 (default)", 2)):
        scores = []
        for x in photos:
            values = vp.to_chebyshev(x, [math.ceil(size * n) for n in x.shape])
            scores.append(psnr(x, vp.from_chebyshev(values, x.shape)))
        rows.append([label, np.mean(scores), min(scores)])
    print_table(["nodes a sample", "mean, dB", "worst, dB"], rows, "Round trip of photographs")


def choice(photos: list[Array]) -> None:
    ways = {"as they are": None, "on as many nodes": 1, "on twice the nodes": 2}
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    signal, counts = smooth(centres(729)), range(10, 101, 10)
    percents = (1, 2, 5, 10, 20)
    rows = []
    for name, size in ways.items():
        errors = [np.abs(from_largest(signal, k, size) - signal).max() for k in counts]
        scores = [
            np.mean([psnr(x, from_largest(x, x.size * p // 100, size)) for x in photos])
            for p in percents
        ]
        left.semilogy(counts, errors, "o-", label=name)
        right.plot(percents, scores, "o-", label=name)
        rows.append([name, f"{errors[counts.index(60)]:.1e}", scores[percents.index(5)]])
    left.set(title="exp(x) sin(9x + 1), 729 samples", xlabel="coefficients kept")
    left.set_ylabel("largest error")
    right.set(title="Photographs", xlabel="coefficients kept, % of pixels", ylabel="PSNR, dB")
    right.legend(title="samples taken")
    print_table(["samples taken", "function, 60 kept: error", "photographs, 5% kept: dB"], rows)
    save_figure(figure, "regrid-choice.png")


def cost() -> None:
    x = np.random.default_rng(0).integers(0, 256, (3000, 4000, 3), np.uint8)
    there = partial(vp.to_chebyshev, x, channel_axis=-1)
    values, seconds = timed(there)
    back = partial(vp.from_chebyshev, values, x.shape, channel_axis=-1)
    print_table(
        ["function", "seconds", "peak memory over the size of the node values"],
        [
            ["`to_chebyshev`", seconds, peak_memory(there) / values.nbytes],
            ["`from_chebyshev`", timed(back)[1], peak_memory(back) / values.nbytes],
        ],
        "4000x3000 RGB",
    )


def main() -> None:
    arguments = parser(__doc__)
    names = ("accuracy", "round-trip", "choice", "cost")
    arguments.add_argument("--only", nargs="+", choices=names, default=names)
    args = arguments.parse_args()
    print_machine()
    photos = list(load_set(args.data, "kodak", grey=True).values())
    parts = (accuracy, partial(round_trip, photos), partial(choice, photos), cost)
    for name, part in zip(names, parts, strict=True):
        if name in args.only:
            part()


if __name__ == "__main__":
    main()
