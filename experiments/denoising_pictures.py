"""The pictures of docs/denoising.md."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import vptoolkit as vp
from vptoolkit.compare.metrics import add_noise, psnr
from vptoolkit.compare.peers import DENOISERS

from . import common


def save_sheet(rows: list[dict[str, np.ndarray]], name: str, zoom: int) -> None:
    """Write rows of equal crops, each under its title."""
    height, width = (zoom * n for n in next(iter(rows[0].values())).shape[:2])
    sheet = Image.new("RGB", (len(rows[0]) * (width + 4) - 4, len(rows) * (height + 22)), "white")
    for i, row in enumerate(rows):
        for j, (title, crop) in enumerate(row.items()):
            left, top = j * (width + 4), i * (height + 22)
            image = Image.fromarray(np.rint(crop).clip(0, 255).astype(np.uint8))
            sheet.paste(image.resize((width, height), Image.Resampling.NEAREST), (left, top + 22))
            ImageDraw.Draw(sheet).text((left + 2, top + 4), title, "black", font_size=14)
    sheet.save(common.IMAGES / name, quality=88)
    print(f"wrote docs/images/{name}")


def white_noise(data: Path) -> None:
    rows = []
    for grey, name, top, left in (True, "kodim05", 150, 300), (False, "kodim23", 150, 130):
        clean = common.load_set(data, "kodak", grey=grey)[name][top : top + 128, left : left + 128]
        noisy, axis = add_noise(clean, 25), None if grey else -1
        results = {"sigma 25": noisy}
        for title, peer in ("denoise_wavelet", "scikit-image wavelet"), ("BM3D", "BM3D"):
            if DENOISERS[peer].installed:
                results[title] = DENOISERS[peer](noisy, 25, axis)
        results["vptoolkit"] = vp.denoise(noisy, 25, channel_axis=axis)
        rows.append(
            {"clean": clean} | {f"{k}: {psnr(clean, x):.1f} dB": x for k, x in results.items()}
        )
    save_sheet(rows, "denoising-white.webp", 2)
