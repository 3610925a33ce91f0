"""Compression against other codecs: quality at equal size, speed, volumes and a picture.

The part ``perception`` needs the package ssimulacra2.
"""

import dataclasses
import functools
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import vptoolkit as vp
from vptoolkit.compare.peers import CODECS
from vptoolkit.compare.peers._codecs import avif
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.timing import peak_memory, time_in_turn, timed
from vptoolkit.metrics import psnr, ssim

from .common import IMAGES, load_set, parser, print_machine, print_table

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
    tables |= {f"{OURS}, effort {effort}": table(OURS, effort=effort) for effort in range(3)}
    rows = [[name, *results.mean(0)] for name, results in tables.items()]
    wins = (tables[f"{OURS}, effort 1"] > tables["AVIF"]).sum(0)
    rows.append(["effort 1 ahead of AVIF on", *(f"{count} of {len(images)}" for count in wins)])
    print_table(["codec", *(f"{rate} bpp" for rate in RATES)], rows, "Kodak, mean RGB PSNR in dB")


def _like(x, file):
    """Return what vptoolkit makes of `x` in as many bytes as `file`."""
    return vp.decompress(vp.compress(x, bpp=8 * len(file) / x[..., 0].size, channel_axis=-1))


def slow_avif(data):
    """AVIF at speed 3, with the quality that meets each rate at its default speed."""
    codec, results = CODECS["AVIF"], []
    for x in list(load_set(data, "kodak").values())[::4]:
        for point in codec.at_rates(x, RATES, -1):
            file = avif(x, point.setting, speed=3)
            both = codec.decode(file, x), _like(x, file)
            results.append([8 * len(file) / x[..., 0].size, *(psnr(x, y) for y in both)])
    means = np.reshape(results, (-1, len(RATES), 3)).mean(0)
    rows = [[*row, f"{row[2] - row[1]:+.2f}"] for row in means]
    print_table(
        ["bpp", "AVIF, speed 3", OURS, "lead"], rows, "Every fourth Kodak image, PSNR in dB"
    )


def perception(data):
    """These can't be interpolated like PSNR, so vptoolkit is given each peer's actual size."""
    images, rows = list(load_set(data, "kodak").values())[::4], []
    default = dataclasses.replace(CODECS["AVIF"], encode=functools.partial(avif, tune=None))
    for name, codec in ("AVIF, default tuning", default), ("JPEG XL", CODECS["JPEG XL"]):
        results = []
        for x in images:
            (point,) = codec.at_rates(x, [0.5], -1)
            both = point.decoded, _like(x, point.data)
            results.append([[ssim(x, y, channel_axis=-1), _ssimulacra2(x, y)] for y in both])
        (a, b), (c, d) = np.mean(results, 0)
        rows.append([name, f"{a:.3f} / {c:.3f}", f"{b:.1f} / {d:.1f}"])
    title = "Every fourth Kodak image at 0.5 bpp: the peer's / vptoolkit's"
    print_table(["peer", "SSIM", "SSIMULACRA 2"], rows, title)


def _ssimulacra2(original, decoded):
    from ssimulacra2 import compute_ssimulacra2

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("original.bmp", "decoded.bmp")]
        for path, x in zip(paths, (original, decoded), strict=True):
            Image.fromarray(x).save(path)
        return compute_ssimulacra2(*map(str, paths))


def speed(data):
    images, rows = list(load_set(data, "kodak").values())[::4], []
    peer, bind, seconds = CODECS["JPEG 2000"], functools.partial, {}
    for x in images:
        calls = {"JPEG 2000": (bind(peer.encode, x, 0.5), bind(peer.decode, like=x))}
        for effort in range(3):
            encode = bind(vp.compress, x, bpp=0.5, channel_axis=-1, effort=effort, workers=1)
            calls[f"{OURS}, effort {effort}"] = encode, bind(vp.decompress, workers=1)
        for name, (encode, decode) in calls.items():
            file = encode()
            steps = {"encode": encode, "decode": bind(decode, file)}
            steps |= {} if name in CODECS else {"third": bind(decode, file, shrink=3)}
            timing = time_in_turn(steps, 3, warm_up=False, shortest=0)
            seconds.setdefault(name, []).append([timing.seconds(step) for step in steps])
    for name, table in seconds.items():
        rows.append([name, *(f"{1e3 * s:.0f} ms" for s in np.mean(table, 0)), ""][:4])
    title = "Every fourth Kodak image at 0.5 bpp, one thread"
    print_table(["codec", "encode", "decode", "at 1/3"], rows, title)


def large(data):
    images = [x for x in load_set(data, "kodak").values() if x.shape[0] == 512]
    x = np.vstack([np.hstack((images * 2)[i : i + 5]) for i in range(0, 30, 5)])
    rows = []
    for effort in 0, 1:
        encode = functools.partial(vp.compress, x, bpp=0.5, channel_axis=-1, effort=effort)
        file, seconds = timed(encode)
        rows.append([str(effort), seconds, timed(functools.partial(vp.decompress, file))[1]])
    title = f"A mosaic of {x.shape[1]} x {x.shape[0]} pixels at 0.5 bpp, seconds on all cores"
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
    encode = functools.partial(vp.compress, x, bpp=1, channel_axis=-1)
    calls = {"compress": encode, "decompress": functools.partial(vp.decompress, encode())}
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
    every = photographs, slow_avif, perception, drawing, volumes, speed, large, memory, picture
    parts = {part.__name__: part for part in every}
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = options.parse_args()
    print_machine()
    for name in args.only:
        parts[name](args.data)


if __name__ == "__main__":
    main()
