"""Quality, speed and memory of resize beside other libraries, and the pictures of its page."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import vptoolkit as vp
from vptoolkit._checks import Array
from vptoolkit.compare.peers import RESIZERS
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.timing import peak_memory, time_in_turn
from vptoolkit.metrics import psnr

from . import resizing_pictures
from .common import load_set, parser, print_machine, print_table

Resizer = Callable[[Array, tuple[int, ...], int | None], Array]

FACTORS = (2, 3, 4)
LANCZOS = "Pillow Lanczos"
PEERS = (LANCZOS, "Pillow bicubic", "OpenCV Lanczos4", "OpenCV area", "scikit-image cubic")


def ours(**options: Any) -> Resizer:
    return lambda x, shape, axis: vp.resize(x, shape, channel_axis=axis, **options)


def contenders() -> dict[str, Resizer]:
    installed = usable(RESIZERS, np.zeros((8, 8), np.uint8), None)
    methods = {f'`"{name}"`': ours(method=name) for name in ("auto", "sharp", "vpi")}
    return methods | {name: RESIZERS[name] for name in PEERS if name in installed}


def quality(data: Path, sets: list[str], limit: int | None) -> None:
    methods = contenders()
    area = {'`"sharp"`, `shrunk_with="area"`': ours(method="sharp", shrunk_with="area")}
    tasks: dict[str, tuple[Resizer | None, dict[str, Resizer]]] = {
        "Enlarging a bicubic-shrunk image": (RESIZERS["Pillow bicubic"], methods),
        "Enlarging an area-shrunk image": (RESIZERS["Pillow box"], area | methods),
        "Shrinking and enlarging with the same method": (None, methods),
    }
    images = {name: load_set(data, name, limit=limit).values() for name in sets}
    for title, (shrink, enlargers) in tasks.items():
        scores = defaultdict(list)
        for set_name, factor in ((s, f) for s in sets for f in FACTORS):
            for whole in images[set_name]:
                axis = -1 if whole.ndim == 3 else None
                rows, columns = (n // factor for n in whole.shape[:2])
                image = np.ascontiguousarray(whole[: rows * factor, : columns * factor])
                small = shrink(image, (rows, columns), axis) if shrink else None
                for name, resize in enlargers.items():
                    source = resize(image, (rows, columns), axis) if small is None else small
                    result = resize(source, image.shape[:2], axis)
                    scores[name, set_name, factor].append(psnr(image, result))
        cases = [(s, f) for s in sets for f in FACTORS]
        print_table(
            ["method", *(f"{s} x{f}" for s, f in cases)],
            ([name, *(np.mean(scores[name, *case]) for case in cases)] for name in enlargers),
            f"{title}: mean PSNR in dB",
        )


def artefacts() -> None:
    size = 720
    plate = np.rint(255 * vp.data.zone_plate(size)).astype(np.uint8)
    edge = np.tile(np.repeat([64, 192], 48).astype(np.uint8), (12, 1))

    def aliasing(resize: Resizer, factor: int) -> float:
        n = size // factor
        cycles = np.abs(np.arange(n) - (n - 1) / 2) * factor**2 / size  # in an output pixel
        too_fine = np.maximum.outer(cycles, cycles) > 0.5
        return float(np.sqrt(np.mean((resize(plate, (n, n), None)[too_fine] - 127.5) ** 2)))

    def overshoot(resize: Resizer, width: int) -> str:
        return f"{(int(resize(edge, (12, width), None).max()) - 192) / 128:.0%}"

    print_table(
        ["method", *(f"aliasing 1/{f}" for f in FACTORS), "overshoot 1/3", "overshoot x4"],
        (
            [name, *(aliasing(f, k) for k in FACTORS), overshoot(f, 32), overshoot(f, 384)]
            for name, f in contenders().items()
        ),
        "RMS grey levels left of a zone plate beyond the Nyquist frequency; overshoot at a step",
    )


def speed() -> None:
    rng = np.random.default_rng(0)
    cases = {
        "4000x3000 to 1000x750": (rng.integers(0, 256, (3000, 4000, 3), np.uint8), (750, 1000)),
        "960x540 to 1920x1080": (rng.integers(0, 256, (540, 960, 3), np.uint8), (1080, 1920)),
    }
    methods = {'`"auto"`, one thread': ours(workers=1)} | contenders()
    del methods["scikit-image cubic"]  # seconds a call
    columns = []
    for x, shape in cases.values():
        calls: dict[str, Callable[[], object]] = {
            name: partial(f, x, shape, -1) for name, f in methods.items()
        }
        # Pillow is timed on its own images, without the conversion from and to NumPy.
        image = Image.fromarray(x)
        calls[LANCZOS] = partial(image.resize, shape[::-1], Image.Resampling.LANCZOS)
        calls["Pillow bicubic"] = partial(image.resize, shape[::-1], Image.Resampling.BICUBIC)
        times = time_in_turn(calls)
        columns.append(
            [f"{1e3 * times.seconds(n):.1f} ({times.speedup(n, LANCZOS):.1f}x)" for n in methods]
        )
    title = f"uint8 RGB: milliseconds (speed relative to {LANCZOS})"
    print_table(["method", *cases], zip(methods, *columns, strict=True), title)


def volume_speed() -> None:
    volume = np.random.default_rng(0).random((256,) * 3, np.float32)
    rows = []
    for side in (128, 320):
        both = {"ours": ours(), "zoom": RESIZERS["SciPy zoom"]}
        calls = {name: partial(f, volume, (side,) * 3, None) for name, f in both.items()}
        times = time_in_turn(calls, rounds=1, warm_up=False)
        rows.append(
            [f"{side}^3", *map(times.seconds, both), f"{times.speedup('ours', 'zoom'):.0f}x"]
        )
    print_table(["256^3 float32 to", '`"auto"`, s', "SciPy zoom, order 3, s", "ratio"], rows)


def memory() -> None:
    colour = {"channel_axis": -1}
    cases: dict[str, tuple[tuple[int, ...], str, float, dict[str, Any]]] = {
        "4000x3000 RGB uint8, 1/4": ((3000, 4000, 3), "u1", 0.25, colour),
        "960x540 RGB uint8, x2": ((540, 960, 3), "u1", 2, colour),
        "960x540 RGBA uint8, x2, linear light": (
            (540, 960, 4),
            "u1",
            2,
            colour | {"linear_light": True},
        ),
        "256^3 float32, 1/2": ((256,) * 3, "f4", 0.5, {}),
        "256^3 float32, x1.25": ((256,) * 3, "f4", 1.25, {}),
        "4,000,000 float32 samples, x1.1": ((4_000_000,), "f4", 1.1, {}),
        "2000x2000 float64, x1.1": ((2000, 2000), "f8", 1.1, {}),
        "2000x2000 float32 with NaN, x1.1": ((2000, 2000), "f4", 1.1, {"nan_policy": "omit"}),
    }
    rows = []
    methods = ("auto", "sharp", "vpi")
    for name, (shape, dtype, scale, options) in cases.items():
        x = np.random.default_rng(0).integers(0, 256, shape, np.uint8).astype(dtype)
        if "nan_policy" in options:
            x[x == 0] = np.nan
        unit = 4 * max(x.size, vp.rescale(x, scale, **options).size)
        peaks = [peak_memory(partial(vp.rescale, x, scale, method=m, **options)) for m in methods]
        rows.append([name, *(peak / unit for peak in peaks)])
    title = "Peak memory with the result, over the float32 size of the larger of input and output"
    print_table(["case", *(f'`"{m}"`' for m in methods)], rows, title)


def main() -> None:
    arguments = parser(__doc__)
    names = ("quality", "artefacts", "speed", "volume-speed", "memory", "pictures")
    arguments.add_argument("--only", nargs="+", choices=names, default=names)
    arguments.add_argument("--sets", nargs="+", default=["kodak", "set12"])
    arguments.add_argument("--limit", type=int, help="images from each set")
    args = arguments.parse_args()
    print_machine()
    scores = partial(quality, args.data, args.sets, args.limit)
    parts = (scores, artefacts, speed, volume_speed, memory, resizing_pictures.draw)
    for name, part in zip(names, parts, strict=True):
        if name in args.only:
            part()


if __name__ == "__main__":
    main()
