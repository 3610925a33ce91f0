"""Compression against other codecs: quality at equal size, speed, volumes and a picture.

SSIMULACRA 2 is measured if the package ssimulacra2 is installed.
"""

import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import vptoolkit as vp
from vptoolkit.compare.peers import CODECS
from vptoolkit.compare.peers._codecs import avif
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.timing import peak_memory
from vptoolkit.metrics import psnr, ssim

from .common import IMAGES, load_set, parser, print_machine, print_table, processor_seconds

RATES = (0.25, 0.5, 1)
OURS = "vptoolkit"


def scores(codec, x, rates, channel_axis, **options):
    """Return the PSNR and the decoded array at each rate."""
    if codec != OURS:
        points = CODECS[codec].at_rates(x, rates, channel_axis)
        return [(p.psnr, p.decoded) if p else (np.nan, None) for p in points]
    files = [vp.compress(x, bpp=rate, channel_axis=channel_axis, **options) for rate in rates]
    return [(psnr(x, decoded), decoded) for decoded in map(vp.decompress, files)]


def photographs(data):
    images = list(load_set(data, "kodak").values())

    def table(codec, **options):
        return np.array([[p for p, _ in scores(codec, x, RATES, -1, **options)] for x in images])

    tables = {codec: table(codec) for codec in usable(CODECS, images[0], -1)}
    tables |= {f"{OURS}, effort {effort}": table(OURS, effort=effort) for effort in range(2)}
    rows = [[name, *results.mean(0)] for name, results in tables.items()]
    wins = (tables[f"{OURS}, effort 1"] > tables["AVIF"]).sum(0)
    rows.append(["effort 1 ahead of AVIF on", *(f"{count} of {len(images)}" for count in wins)])
    print_table(["codec", *(f"{rate} bpp" for rate in RATES)], rows, "Kodak, mean RGB PSNR in dB")


def perception(data):
    """Each peer has one setting, and vptoolkit is given the size of each of its files."""
    peers = {
        "AVIF tuned for PSNR, speed 3": ("AVIF", partial(avif, quality=40, speed=3)),
        "AVIF, default tuning and speed": ("AVIF", partial(avif, quality=40, tune=None)),
        "JPEG XL": ("JPEG XL", lambda x: CODECS["JPEG XL"].encode(x, 5)),
    }
    measures = {"PSNR": psnr, "SSIM": partial(ssim, channel_axis=-1)}
    measures |= {"SSIMULACRA 2": _ssimulacra2} if find_spec("ssimulacra2") else {}
    images, rows = list(load_set(data, "kodak").values())[::8], []
    for name, (codec, encode) in peers.items():
        rates, results = [], []
        for x in images:
            rates.append(8 * len(file := encode(x)) / x[..., 0].size)
            ours = vp.decompress(vp.compress(x, bpp=rates[-1], channel_axis=-1))
            both = CODECS[codec].decode(file, x), ours
            results.append([[measure(x, y) for y in both] for measure in measures.values()])
        rows.append(
            [name, np.mean(rates), *(f"{a:#.4g} / {b:#.4g}" for a, b in np.mean(results, 0))]
        )
    title = "Every eighth Kodak image at equal size: the peer's / vptoolkit's"
    print_table(["peer", "bpp", *measures], rows, title)


def _ssimulacra2(original, decoded):
    from ssimulacra2 import compute_ssimulacra2

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("original.bmp", "decoded.bmp")]
        for path, x in zip(paths, (original, decoded), strict=True):
            Image.fromarray(x).save(path)
        return compute_ssimulacra2(*map(str, paths))


def speed(data):
    images, peer = list(load_set(data, "kodak").values())[::8], CODECS["JPEG 2000"]
    seconds = {}
    for x in images:
        calls = partial(peer.encode, x, 0.5), partial(peer.decode, peer.encode(x, 0.5), x)
        seconds.setdefault("JPEG 2000", []).append(processor_seconds(calls))
        for effort in range(2):
            encode = partial(vp.compress, x, bpp=0.5, channel_axis=-1, effort=effort, workers=1)
            decode = partial(vp.decompress, encode(), workers=1)
            times = processor_seconds([encode, decode, partial(decode, shrink=3)], 1)
            seconds.setdefault(f"{OURS}, effort {effort}", []).append(times)
    rows = [
        [name, *(f"{1e3 * s:.0f} ms" for s in np.mean(table, 0)), ""][:4]
        for name, table in seconds.items()
    ]
    title = "Every eighth Kodak image at 0.5 bpp, processor time on one thread"
    print_table(["codec", "encode", "decode", "at 1/3"], rows, title)


def large(data):
    """The share of the time that other threads take is what more cores can divide."""
    images = [x for x in load_set(data, "kodak").values() if x.shape[0] == 512]
    x = np.vstack([np.hstack((images * 2)[i : i + 5]) for i in range(0, 30, 5)])

    def measured(call):
        total, own = time.process_time(), time.thread_time()
        result = call(workers=2)
        total, own = time.process_time() - total, time.thread_time() - own
        return result, f"{total:.1f} s, {1 - own / total:.0%}"

    rows = []
    for effort in 0, 1:
        file, encoding = measured(partial(vp.compress, x, bpp=0.5, channel_axis=-1, effort=effort))
        rows.append([str(effort), encoding, measured(partial(vp.decompress, file))[1]])
    title = f"{x.shape[1]} x {x.shape[0]} at 0.5 bpp: processor time, and the workers' share"
    print_table(["effort", "encode", "decode"], rows, title)


def volumes(data):
    arrays = load_set(data, "volumes")
    rows = [
        [codec, *(scores(codec, x, [0.5], None)[0][0] for x in arrays.values())]
        for codec in [*usable(CODECS, next(iter(arrays.values())), None), OURS]
    ]
    print_table(["codec", *arrays], rows, "Volumes, PSNR in dB at 0.5 bit a voxel")


def drawing(data):
    """Text and flat shapes, which suit wavelets least."""
    sheet = Image.new("RGB", (384, 256), "white")
    pen = ImageDraw.Draw(sheet)
    for i, colour in enumerate(["crimson", "teal", "gold", "navy"]):
        pen.rectangle((20 + 90 * i, 140 + 20 * i, 80 + 90 * i, 240), colour, "black")
        pen.text((12, 10 + 28 * i), f"Run {i + 1}: {colour} against the rest", colour, font_size=18)
    x = np.array(sheet)
    rows = [
        [codec, *(quality for quality, _ in scores(codec, x, RATES[1:], -1))]
        for codec in ("JPEG 2000", "AVIF", OURS)
    ]
    print_table(["codec", *(f"{rate} bpp" for rate in RATES[1:])], rows, "A chart, PSNR in dB")


def memory(data):
    x = np.tile(vp.data.astronaut(), (3, 3, 1))
    encode = partial(vp.compress, x, bpp=1, channel_axis=-1)
    calls = {"compress": encode, "decompress": partial(vp.decompress, encode())}
    rows = [[name, peak_memory(call) / x.size] for name, call in calls.items()]
    print_table(["call", "bytes a sample"], rows, "Peak memory, 1536 x 1536 RGB at 1 bpp")


def picture(data):
    x, side = vp.data.astronaut(), 288
    panels = {"original": x}
    for codec in ("JPEG 2000", "AVIF", OURS):
        ((quality, decoded),) = scores(codec, x, [0.3], -1)
        panels[f"{codec}, {quality:.1f} dB"] = decoded
    sheet = Image.new("RGB", (len(panels) * (side + 4) - 4, side + 22), "white")
    for index, (label, image) in enumerate(panels.items()):
        crop = Image.fromarray(image[60:204, 150:294])
        sheet.paste(crop.resize((side, side), Image.Resampling.NEAREST), (index * (side + 4), 22))
        ImageDraw.Draw(sheet).text((index * (side + 4) + 2, 3), label, "black", font_size=14)
    sheet.save(IMAGES / "compression-crops.webp", lossless=True)
    print("wrote docs/images/compression-crops.webp")


def main():
    every = photographs, perception, drawing, volumes, speed, large, memory, picture
    parts = {part.__name__: part for part in every}
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = options.parse_args()
    print_machine()
    for name in args.only:
        parts[name](args.data)


if __name__ == "__main__":
    main()
