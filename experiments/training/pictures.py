"""Clean training pictures: photographs, and generated drawings and cells. Channels are last."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

Rng = np.random.Generator


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def blur(image: np.ndarray, width: float) -> np.ndarray:
    if width < 0.2:
        return image
    return cv2.GaussianBlur(image, (0, 0), width, borderType=cv2.BORDER_REFLECT)


def clouds(rng: Rng, size: int, cells: int) -> np.ndarray:
    """Return a smooth random field of about unit deviation."""
    coarse = rng.standard_normal((cells, cells), np.float32)
    return cv2.resize(coarse, (size, size), interpolation=cv2.INTER_CUBIC)


class Photographs:
    """The photographs at several sizes. Crops with detail are drawn more often."""

    def __init__(self, data: Path) -> None:
        self.images, places, weights = [], [], []
        for path in sorted((data / "photos").iterdir()):
            original = Image.open(path).convert("RGB")
            for factor in 1, 0.8, 0.6, 0.45:
                size = (round(original.width * factor), round(original.height * factor))
                image = np.asarray(original.resize(size, Image.Resampling.LANCZOS))
                grey = image.mean(axis=2, dtype=np.float32)
                detail = blur(np.abs(grey - blur(grey, 1.5)), 10)[16::32, 16::32]
                for (row, column), amount in np.ndenumerate(detail):
                    places.append((len(self.images), 32 * row, 32 * column))
                    weights.append((min(amount, 6) + 0.4) / factor**0.5)
                self.images.append(image)
        self._places, self._weights = places, np.cumsum(weights)

    def crop(self, size: int, rng: Rng, zoom: float = 1, *, anywhere: bool = False) -> np.ndarray:
        """Return a square, turned at random and enlarged by `zoom`, as float32 from 0 to 255."""
        side = round(size / zoom)
        while True:
            place = np.searchsorted(self._weights, rng.random() * self._weights[-1])
            index, *middle = self._places[rng.integers(len(self._places)) if anywhere else place]
            image = self.images[index]
            if min(image.shape[:2]) >= side:
                break
        corner = middle + rng.integers(32, size=2) - side // 2
        top, left = np.clip(corner, 0, np.subtract(image.shape[:2], side))
        square = image[top : top + side, left : left + side]
        for turn in cv2.transpose, lambda x: cv2.flip(x, 0), lambda x: cv2.flip(x, 1):
            square = turn(square) if rng.random() < 0.5 else square
        square = square.astype(np.float32)
        if side == size:
            return square
        return cv2.resize(square, (size, size), interpolation=cv2.INTER_CUBIC).clip(0, 255)


def with_stripes(image: np.ndarray, rng: Rng) -> np.ndarray:
    """Print a warped regular pattern on part of an image: the photographs have few fabrics."""
    smooth = blur(image.mean(axis=2), 3)
    region = blur((smooth > np.quantile(smooth, rng.uniform(0, 0.6))).astype(np.float32), 0.7)
    rows, columns = np.indices(smooth.shape, np.float32)
    pattern = np.zeros_like(smooth)
    for _ in range(rng.integers(1, 3)):
        angle, period = rng.uniform(0, np.pi), log_uniform(rng, 2.5, 14)
        if rng.random() < 0.3:
            angle = rng.integers(2) * np.pi / 2 + rng.normal(0, 0.05)
        warp = rng.uniform(0, 3) * clouds(rng, len(image), 2 + len(image) // 64)
        phase = (rows * np.cos(angle) + columns * np.sin(angle) + warp) * 2 * np.pi / period
        phase = phase.astype(np.float32)
        for harmonic in range(1, int(period / 2) + 1):
            pattern += np.cos(harmonic * phase + rng.uniform(0, 7)) / harmonic ** rng.uniform(1, 3)
    return (image * (1 + rng.uniform(0.05, 0.3) * region * pattern)[..., None]).clip(0, 255)


def drawing(size: int, rng: Rng) -> np.ndarray:
    """Return shapes, lines and text on a plain ground, with edges that photographs lack."""
    fine, contrast, colour = int(rng.integers(1, 4)), rng.uniform(15, 110), rng.uniform(0, 50)

    def ink() -> tuple[int, ...]:
        return tuple(int(v) for v in rng.normal(rng.normal(128, contrast), colour, 3).clip(0, 255))

    image = Image.new("RGB", (fine * size,) * 2, ink())
    pen = ImageDraw.Draw(image)
    for _ in range(rng.integers(2, 5 + size // 8)):
        corner = rng.uniform(-20, size, 2)
        box = (fine * np.r_[corner, corner + np.exp(rng.uniform(1, 5, 2))]).tolist()
        points = (fine * (corner + rng.normal(0, 40, (3, 2)))).ravel().tolist()
        kind = rng.integers(5)
        if kind < 2:
            (pen.rectangle, pen.ellipse)[kind](box, ink())
        elif kind == 2:
            pen.polygon(points, ink())
        elif kind == 3:
            pen.line(points, ink(), int(rng.integers(1, 3 * fine)))
        else:
            lines = [
                "".join(map(chr, rng.integers(48, 123, 14))) for _ in range(rng.integers(1, 4))
            ]
            pen.text(
                box[:2], "\n".join(lines), ink(), font_size=fine * int(log_uniform(rng, 9, 50))
            )
    return blur(np.asarray(image.reduce(fine), np.float32), rng.choice([0, 0, 0.5, 1]))


def page(size: int, rng: Rng) -> np.ndarray:
    """Return a grey page that is full of small text."""
    paper, height = int(rng.integers(256)), int(rng.integers(8, 18))
    image, letters = Image.new("L", (size, size), paper), [*map(chr, range(97, 123)), *"  .,1T"]
    text = "\n".join("".join(rng.choice(letters, size // 3)) for _ in range(size // height + 1))
    ink = int(
        rng.integers(paper + 60, paper + 200) % 256 if rng.random() < 0.5 else 255 * (paper < 128)
    )
    ImageDraw.Draw(image).text((-3, -3), text, ink, font_size=height, spacing=int(rng.integers(5)))
    return blur(np.asarray(image, np.float32), rng.choice([0, 0, 0.6]))


def cells(size: int, rng: Rng) -> np.ndarray:
    """Return the light of a fluorescent specimen, with a peak of 1: fibres, tubes and spots in
    bodies, seen in focus and out of it."""
    area = (size / 64) ** 2
    body = clouds(rng, size, 2 + size // 48) + 0.15 * clouds(rng, size, size // 8)
    body = 1 / (1 + np.exp(((rng.normal(-0.5, 0.7) - body) * log_uniform(rng, 3, 30)).clip(max=30)))
    marks = np.zeros((size, size), np.float32)
    heading, spread = rng.uniform(0, np.pi), rng.choice([0.1, 0.4, 3])
    bend, length = log_uniform(rng, 0.01, 0.6), int(log_uniform(rng, 3, 50))
    for _ in range(int(area * log_uniform(rng, 1, 60) * (rng.random() < 0.75))):
        angles = rng.normal(heading, spread) + np.cumsum(rng.normal(0, bend, length))
        path = 3 * np.cumsum(np.c_[np.cos(angles), np.sin(angles)], axis=0)
        path += rng.uniform(0, size, 2) - path[length // 2]
        line = cv2.polylines(
            np.zeros(marks.shape, np.uint8), [np.int32(16 * path)], False, 255, 1, cv2.LINE_AA, 4
        )
        marks += line * np.float32(rng.lognormal(0, 0.6) / 255)
    marks = blur(marks, rng.choice([0, 0, 1, 2]))
    count = int(area * log_uniform(rng, 1, 150) * (rng.random() < 0.6))
    spots = np.zeros_like(marks)
    spots[*rng.integers(size, size=(2, count))] = rng.lognormal(1, 0.8, count)
    marks += blur(spots, rng.choice([0, 0, 1, 2.5]))
    marks *= body ** rng.choice([0, 1, 1]).item()
    marks += blur(marks, log_uniform(rng, 3, 10)) * log_uniform(rng, 0.2, 5)
    texture = sum(clouds(rng, size, max(2, size // n)) * n**0.7 / 12 for n in (2, 5, 12, 30))
    light = marks + body * np.exp(texture * rng.uniform(0, 0.4)) * log_uniform(rng, 0.03, 4)
    light += body * (1 - body) * rng.choice([0, 0, 3]).item() * rng.random()
    light = blur(light.astype(np.float32), log_uniform(rng, 0.7, 2.5))
    light += log_uniform(rng, 0.003, 0.5) * light.max() + 1e-6
    return light / light.max()


def scene(photographs: Photographs, size: int, rng: Rng) -> np.ndarray:
    """Return a picture of any kind, to put simple noise on."""
    kind = rng.random()
    if kind < 0.04:
        return drawing(size, rng)
    zoom = log_uniform(rng, 1.1, 2.5) if rng.random() < 0.15 else 1
    image = photographs.crop(size, rng, zoom)
    return with_stripes(image, rng) if kind < 0.12 else image
