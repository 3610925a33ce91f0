"""Quality, speed and memory of resize beside other libraries, and the pictures of its page."""

import io
import itertools
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageFilter

import vptoolkit as vp
from vptoolkit._checks import Array
from vptoolkit.compare.peers import RESIZERS
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.timing import peak_memory
from vptoolkit.metrics import psnr

from . import resizing_pictures
from .common import load_set, parser, print_machine, print_table, set_files

Resizer = Callable[[Array, tuple[int, ...], int | None], Array]

FACTORS = (2, 3, 4)
METHODS = ("auto", "learned", "sharp", "vpi")
LANCZOS = "Pillow Lanczos"
PEERS = (LANCZOS, "Pillow bicubic", "OpenCV Lanczos4", "OpenCV area", "scikit-image cubic")


def ours(**options: Any) -> Resizer:
    return lambda x, shape, axis: vp.resize(x, shape, channel_axis=axis, workers=1, **options)


def contenders() -> dict[str, Resizer]:
    installed = usable(RESIZERS, np.zeros((8, 8), np.uint8), None)
    methods = {f'`"{name}"`': ours(method=name) for name in METHODS}
    return methods | {name: RESIZERS[name] for name in PEERS if name in installed}


def quality(data: Path, sets: list[str], limit: int | None) -> None:
    methods = contenders()
    del methods['`"learned"`']  # it has tables of its own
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


def pictures(data: Path, name: str, factor: int, limit: int | None) -> Iterator[Image.Image]:
    """Yield a set's images in grey or RGB, cut to a multiple of `factor`."""
    for path in set_files(data, name)[:limit]:
        with Image.open(path) as image:
            whole = image if image.mode == "L" else image.convert("RGB")
            yield whole.crop((0, 0, *(n - n % factor for n in image.size)))


def set14(data: Path, limit: int | None) -> None:
    methods = {f'`"{name}"`': ours(method=name) for name in ("learned", "sharp", "auto")}
    methods |= {name: RESIZERS[name] for name in (LANCZOS, "Pillow bicubic")}
    scores = defaultdict(list)
    for factor in FACTORS:
        inner = (slice(factor, -factor),) * 2
        for image in map(np.asarray, pictures(data, "set14", factor, limit)):
            axis, shape = -1 if image.ndim == 3 else None, image.shape[:2]
            small = RESIZERS["Pillow bicubic"](image, tuple(n // factor for n in shape), axis)
            for name, resize in methods.items():
                error = resize(small, shape, axis)[inner] - 1.0 * image[inner]
                error = error @ [65.481, 128.553, 24.966] / 255 if axis else error
                scores[name, factor].append(10 * np.log10(255**2 / np.mean(error**2)))
    print_table(
        ["method", *(f"x{f}" for f in FACTORS)],
        ([name, *(np.mean(scores[name, f]) for f in FACTORS)] for name in methods),
        "Set14, bicubic-shrunk: mean PSNR of BT.601 luma, without a border as wide as the factor",
    )


def reductions(data: Path, limit: int | None) -> None:
    def halved(image: Image.Image, how: Image.Resampling = Image.Resampling.BICUBIC) -> Image.Image:
        return image.resize((image.width // 2, image.height // 2), how)

    def as_jpeg(image: Image.Image) -> Image.Image:
        image.save(file := io.BytesIO(), "JPEG", quality=85)
        return Image.open(file)

    ways: dict[str, Callable[[Image.Image], Image.Image]] = {
        "bicubic": halved,
        "area": lambda x: halved(x, Image.Resampling.BOX),
        "Lanczos": lambda x: halved(x, Image.Resampling.LANCZOS),
        "blur, area": lambda x: halved(
            x.filter(ImageFilter.GaussianBlur(0.7)), Image.Resampling.BOX
        ),
        "bicubic, JPEG 85": lambda x: as_jpeg(halved(x)),
    }
    both, gains = (ours(method="learned"), RESIZERS[LANCZOS]), defaultdict(list)
    for name in (sets := ("kodak", "screens")):
        for image, (way, shrink) in itertools.product(pictures(data, name, 2, limit), ways.items()):
            wanted, small = np.asarray(image), np.asarray(shrink(image))
            learned, lanczos = (psnr(wanted, f(small, wanted.shape[:2], -1)) for f in both)
            gains[name, way].append(learned - lanczos)
    print_table(
        ["halved by", *ways],
        ([name, *(np.mean(gains[name, way]) for way in ways)] for name in sets),
        f'The mean gain of "learned" over {LANCZOS} at x2, in dB',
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


def light() -> None:
    rng, (y, x) = np.random.default_rng(0), np.ogrid[:128, :128]
    stars = zip(rng.lognormal(size=60), 127 * rng.random((60, 2)), strict=True)
    sources = {
        "a point": np.pad([[1000.0]], (60, 67)),
        "stars": sum(a * np.exp(-((y - r) ** 2 + (x - c) ** 2) / 2) for a, (r, c) in stars),
        "sparse counts": rng.poisson(0.02, (128, 128)).astype(float),
    }

    def change(source: Array, **options: Any) -> str:
        means = [vp.rescale(source, k, **options).clip(0).mean() for k in (0.25, 0.5, 0.7, 2, 3.3)]
        return f"{np.abs(np.divide(means, source.mean()) - 1).max():.2%}"

    methods = {f'`"{name}"`': {"method": name} for name in ("auto", "area", "learned", "sharp")}
    methods['`"auto"`, `clamp=False`'] = {"clamp": False}
    print_table(
        ["method", *sources],
        ([name, *(change(s, **methods[name]) for s in sources.values())] for name in methods),
        "The largest change of the mean at five scales, with negative values clipped",
    )


def milliseconds(calls: dict[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Return each call's median CPU time. The calls take turns, after a round to warm up."""
    times = defaultdict(list)
    for name, call in [*calls.items()] * (1 + rounds):
        start = time.process_time()
        call()
        times[name].append(1e3 * (time.process_time() - start))
    return {name: round(float(np.median(values[1:])), 1) for name, values in times.items()}


def photograph(rows: int, columns: int) -> Array:
    return np.tile(vp.data.astronaut(), (6, 8, 1))[:rows, :columns].copy()


def speed() -> None:
    cases = {
        "4000x3000 to 1000x750": (photograph(3000, 4000), (750, 1000)),
        "960x540 to 1920x1080": (photograph(540, 960), (1080, 1920)),
    }
    methods = contenders()
    methods.pop("scikit-image cubic", None)  # seconds a call
    columns = []
    for x, shape in cases.values():
        calls: dict[str, Callable[[], object]] = {
            name: partial(f, x, shape, -1) for name, f in methods.items()
        }
        # Pillow is timed on its own images, without the conversion from and to NumPy.
        image = Image.fromarray(x)
        calls[LANCZOS] = partial(image.resize, shape[::-1], Image.Resampling.LANCZOS)
        calls["Pillow bicubic"] = partial(image.resize, shape[::-1], Image.Resampling.BICUBIC)
        times = milliseconds(calls)
        columns.append([f"{times[n]} ({times[n] / times[LANCZOS]:.2f})" for n in methods])
    title = f"uint8 RGB on one thread: CPU milliseconds (over those of {LANCZOS})"
    print_table(["method", *cases], zip(methods, *columns, strict=True), title)


def area_speed() -> None:
    colour, rows = photograph(3000, 4000), []
    both = {"ours": ours(method="area"), "theirs": RESIZERS["OpenCV area"]}
    for shape in (1500, 2000), (750, 1000), (1080, 1440), (120, 160):
        rows.append([f"{shape[1]}x{shape[0]}"])
        for x, axis in (colour, -1), (colour[..., 1].copy(), None):
            times = milliseconds({name: partial(f, x, shape, axis) for name, f in both.items()})
            rows[-1] += map(str, times.values())
    header = ["4000x3000 to", 'RGB, `"area"`', "RGB, OpenCV", 'grey, `"area"`', "grey, OpenCV"]
    print_table(header, rows, "uint8 on one thread: CPU milliseconds")


def volume_speed() -> None:
    volume, rows = np.random.default_rng(0).random((128,) * 3, np.float32), []
    both = {'`"auto"`': ours(), "SciPy zoom, order 3": RESIZERS["SciPy zoom"]}
    for side in 64, 160:
        times = milliseconds({n: partial(f, volume, (side,) * 3, None) for n, f in both.items()}, 1)
        rows.append([f"{side}^3", *map(str, times.values())])
    print_table(["128^3 float32 to", *both], rows, "One thread: CPU milliseconds")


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
    parts: dict[str, Callable[[], None]] = {
        "quality": lambda: quality(args.data, args.sets, args.limit),
        "set14": lambda: set14(args.data, args.limit),
        "reductions": lambda: reductions(args.data, args.limit),
        "artefacts": artefacts,
        "light": light,
        "speed": speed,
        "area-speed": area_speed,
        "volume-speed": volume_speed,
        "memory": memory,
        "pictures": resizing_pictures.draw,
    }
    arguments.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments.add_argument("--sets", nargs="+", default=["kodak", "set12"])
    arguments.add_argument("--limit", type=int, help="images from each set")
    args = arguments.parse_args()
    print_machine()
    os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
    for name in args.only:
        parts[name]()


if __name__ == "__main__":
    main()
