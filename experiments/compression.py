"""Compression against other codecs: quality at equal size, speed, volumes and a picture."""

import functools

import numpy as np
from PIL import Image, ImageDraw

import vptoolkit as vp
from vptoolkit.compare.peers import CODECS
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.timing import peak_memory, time_in_turn
from vptoolkit.metrics import psnr, ssim

from .common import IMAGES, load_set, parser, print_machine, print_table

RATES = (0.25, 0.5, 1)
OURS = "vptoolkit"


def scores(codec, x, rates, channel_axis):
    """Return the PSNR and the decoded array at each rate."""
    if codec != OURS:
        points = CODECS[codec].at_rates(x, rates, channel_axis)
        return [(p.psnr, p.decoded) if p else (np.nan, None) for p in points]
    files = [vp.compress(x, bpp=rate, channel_axis=channel_axis) for rate in rates]
    return [(psnr(x, decoded), decoded) for decoded in map(vp.decompress, files)]


def photographs(data):
    images = list(load_set(data, "kodak").values())
    results = {}
    for codec in [*usable(CODECS, images[0], -1), OURS]:
        results[codec] = np.array([[p for p, _ in scores(codec, x, RATES, -1)] for x in images])
    rows = [
        [codec, *table.mean(0), "" if codec == OURS else _wins(results[OURS], table)]
        for codec, table in results.items()
    ]
    header = ["codec", *(f"{rate} bpp" for rate in RATES), "vptoolkit ahead in"]
    print_table(header, rows, "Kodak, mean RGB PSNR in dB")


def _wins(ours, theirs):
    return f"{np.sum(~(ours <= theirs))} of {ours.size}"


def structure(data):
    """SSIM can't be interpolated like PSNR, so vptoolkit is given each peer's actual size."""
    images, rows = list(load_set(data, "kodak").values())[::4], []
    for codec in ("JPEG 2000", "AVIF"):
        pairs = []
        for x in images:
            for point in CODECS[codec].at_rates(x, RATES, -1):
                ours = vp.compress(x, bpp=8 * len(point.data) / x[..., 0].size, channel_axis=-1)
                both = point.decoded, vp.decompress(ours)
                pairs.append([ssim(x, decoded, channel_axis=-1) for decoded in both])
        means = np.reshape(pairs, (len(images), len(RATES), 2)).mean(0)
        rows.append([codec, *(f"{theirs:.3f} / {ours:.3f}" for theirs, ours in means)])
    header = ["peer", *(f"{rate} bpp" for rate in RATES)]
    print_table(header, rows, "Every fourth Kodak image, mean SSIM: the peer's / vptoolkit's")


def speed(data):
    images, rows = list(load_set(data, "kodak").values())[::4], []
    for rate in RATES:
        seconds = np.array([_seconds(x, rate) for x in images])
        cells = []
        for ours, theirs in ((0, 1), (2, 3)):
            ratios = seconds[:, ours] / seconds[:, theirs]
            cells.append(f"{1e3 * seconds[:, ours].mean():.0f} ms")
            cells.append(f"{ratios.mean():.2f} (worst {ratios.max():.2f})")
        rows.append([str(rate), *cells, *(f"{1e3 * s:.1f} ms" for s in seconds[:, 4:].mean(0))])
    header = ["bpp", "encode", "over JPEG 2000", "decode", "over JPEG 2000", "at 1/3", "at 1/9"]
    print_table(header, rows, "Every fourth Kodak image, one thread")


def _seconds(x, rate):
    peer, bind = CODECS["JPEG 2000"], functools.partial
    encode = bind(vp.compress, x, bpp=rate, channel_axis=-1, workers=1)
    decode = bind(vp.decompress, encode(), workers=1)
    encoders = {"encode": encode, "peer's encode": bind(peer.encode, x, rate)}
    decoders = {
        "decode": decode,
        "peer's decode": bind(peer.decode, peer.encode(x, rate), x),
        "third": bind(decode, shrink=3),
        "ninth": bind(decode, shrink=9),
    }
    timings = time_in_turn(encoders, 3, warm_up=False), time_in_turn(decoders, 5)
    return [timing.seconds(name) for timing in timings for name in timing.rounds]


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
    every = photographs, structure, drawing, volumes, speed, memory, picture
    parts = {part.__name__: part for part in every}
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = options.parse_args()
    print_machine()
    for name in args.only:
        parts[name](args.data)


if __name__ == "__main__":
    main()
