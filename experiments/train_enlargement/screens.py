"""Generated screenshots: panels, rules, plots, icons and text, in Matplotlib's fonts."""

import functools
from pathlib import Path

import cv2
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..training.pictures import Photographs, Rng, log_uniform

_FONTS = (
    *["DejaVuSans", "DejaVuSansMono", None] * 3,  # None is Pillow's own
    *("DejaVuSans-Bold", "DejaVuSansMono-Bold", "DejaVuSans-Oblique", "DejaVuSerif"),
    *("STIXGeneral", "STIXGeneralBol", "STIXGeneralItalic", "cmss10", "cmtt10"),
)
_LETTERS = [*"eeeettaaooiinnsshrrdlcum" * 2, *map(chr, range(97, 123)), *" " * 14]
_SIGNS = [*map(chr, range(33, 127)), *"0123456789    "]
Colour = tuple[int, ...]


@functools.cache
def _font(name: str | None, size: int) -> ImageFont.FreeTypeFont:
    if name is None:
        return ImageFont.load_default(size)
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def _colour(rng: Rng, against: Colour | None = None) -> Colour:
    while True:
        grey = rng.choice([0, 30, 235, 255, rng.uniform(0, 255)])
        colour = rng.normal(grey, rng.choice([0, 0, 12, 100]), 3).clip(0, 255)
        if against is None or abs(colour.mean() - np.mean(against)) > 50:
            return tuple(int(value) for value in colour)


def _write(panel: Image.Image, paper: Colour, rng: Rng) -> None:
    """Fill a panel with lines of text: hinted, unhinted, in subpixels, or in whole pixels."""
    style = rng.choice(["hinted", "smooth", "subpixel", "whole"], p=[0.4, 0.3, 0.15, 0.15])
    fine = 3 if style in ("smooth", "subpixel") else 1
    size = int(log_uniform(rng, 10, 16 if style == "whole" else 36))
    font, ink = _font(_FONTS[rng.integers(len(_FONTS))], fine * size), _colour(rng, paper)
    for top in range(int(rng.integers(8)), panel.height, int(size * rng.uniform(1.15, 2.2))):
        count = rng.integers(3, 2 * panel.width // size + 5)
        text = "".join(rng.choice(_LETTERS if rng.random() < 0.7 else _SIGNS, count))
        mask = Image.new("L", (fine * panel.width, 2 * fine * size))
        pen = ImageDraw.Draw(mask)
        pen.fontmode = "1" if style == "whole" else "L"
        pen.text((fine * int(rng.integers(12)), 0), text, 255, font)
        cover = np.asarray(mask.reduce(fine), np.float32)[..., None]
        if style == "subpixel":
            stripes = cv2.blur(np.asarray(mask.reduce((1, 3)), np.float32), (3, 1))
            cover = stripes.reshape(2 * size, -1, 3)
        under = np.asarray(panel.crop((0, top, panel.width, top + 2 * size)), np.float32)
        line = under + cover / 255 * ((ink if rng.random() < 0.8 else _colour(rng, paper)) - under)
        panel.paste(Image.fromarray(line.round().astype(np.uint8)), (0, top))


def _draw(panel: Image.Image, paper: Colour, rng: Rng) -> None:
    """Put rules, buttons, icons and curves on a panel."""
    fine = int(rng.choice([1, 4]))
    large = panel.resize((fine * panel.width, fine * panel.height), Image.Resampling.NEAREST)
    pen = ImageDraw.Draw(large)
    for _ in range(rng.integers(1, 12)):
        corner = rng.integers(-5, panel.size)
        box = (fine * np.r_[corner, corner + np.exp(rng.uniform(1.5, 4.5, 2)).astype(int)]).tolist()
        box[2:] = box[2] - 1, box[3] - 1
        fill, width = _colour(rng) if rng.random() < 0.5 else None, fine * rng.choice([1, 1, 2, 3])
        kind, ink = rng.integers(5), _colour(rng, paper if rng.random() < 0.6 else None)
        if kind == 0:
            pen.rectangle(box, fill, ink, width)
        elif kind == 1:
            pen.rounded_rectangle(box, fine * int(rng.integers(2, 10)), fill, ink, width)
        elif kind == 2:
            pen.ellipse(box, fill, ink, width)
        elif kind == 3:
            path = corner + np.cumsum(rng.normal(rng.normal(0, 15, 2), 10, (8, 2)), axis=0)
            pen.line((fine * path).ravel().tolist(), ink, width, "curve")
        else:
            axis = rng.integers(2)
            box[axis], box[axis + 2], box[3 - axis] = 0, max(large.size), box[1 - axis] + width - 1
            pen.rectangle(box, ink)
    panel.paste(large.reduce(fine))


def screen(photographs: Photographs, size: int, rng: Rng) -> np.ndarray:
    """Return a square of overlapping panels, as bytes."""
    image = Image.new("RGB", (size, size))
    for index in range(rng.integers(2, 8)):
        shape = rng.integers(30, size, 2).tolist() if index else image.size
        paper = _colour(rng)
        panel = Image.new("RGB", shape, paper)
        if rng.random() < 0.08:
            panel.paste(Image.fromarray(photographs.crop(size, rng).astype(np.uint8)))
        if rng.random() < 0.7:
            _draw(panel, paper, rng)
        if rng.random() < 0.8:
            _write(panel, paper, rng)
        if rng.random() < 0.5:
            ImageDraw.Draw(panel).rectangle((0, 0, shape[0] - 1, shape[1] - 1), None, _colour(rng))
        image.paste(panel, rng.integers(-20, size - 20, 2).tolist() if index else (0, 0))
    return np.asarray(image)
