"""Whole arrays for the estimator to learn from: clean, and with every kind of noise.

Each case is an array, with its channels first and on a scale of 255, and the noise that is in it.
"""

from pathlib import Path

import cv2
import numpy as np
import scipy.fft

from . import camera, pictures, volumes
from .patches import blurred_noise
from .pictures import Photographs, Rng, clouds, log_uniform

Case = tuple[np.ndarray, np.ndarray]


def smooth_field(size: int, ndim: int, rng: Rng) -> np.ndarray:
    """Return a field as simulations give them, whose power goes on rising to low frequencies."""
    squares = sum(
        np.square(k * rng.lognormal(0, 0.2) / size) for k in np.ogrid[(slice(size),) * ndim]
    )
    falling = (log_uniform(rng, 0.005, 0.12) ** 2 + squares) ** -rng.uniform(0.5, 2.5)
    falling *= np.exp(-squares / log_uniform(rng, 0.15, 3) ** 2)
    field = scipy.fft.idctn(
        np.float32(falling / falling.max()) * rng.standard_normal(falling.shape, np.float32)
    )
    field = (field - field.mean()) / field.std()
    field = [field, np.abs(field), np.exp(field / 2), np.tanh(2 * field)][rng.integers(4)]
    return (field - field.min()) * (255 / np.ptp(field))


def with_simple_noise(clean: np.ndarray, rng: Rng, *, correlated: bool) -> Case:
    """Add Gaussian, photon or Rician noise, perhaps uneven, and perhaps clip and round the sum."""
    channels, ndim, size = len(clean), clean.ndim - 1, clean.shape[-1]
    noise = rng.standard_normal(clean.shape, np.float32)
    sigma = log_uniform(rng, 1.5, 25 if correlated else 70)
    if correlated:
        shaped = noise * np.float32(blurred_noise(size, ndim, rng))
        noise = scipy.fft.idctn(shaped, axes=range(1, 1 + ndim), norm="ortho")
    if channels == 3 and rng.random() < 0.3:
        noise += rng.random() * (noise[0] - noise)
    deviation, kind = (
        sigma * rng.lognormal(0, rng.choice([0, 0.2]), channels).reshape(-1, *[1] * ndim),
        rng.random(),
    )
    if kind < 0.35:
        light = clean - clean.min() + log_uniform(rng, 0.3, 60)
        deviation = deviation * (light / light.mean()) ** rng.choice([0.5, 0.5, 0.5, 1])
    if rng.random() < 0.12:
        ramp = sum(
            rng.normal() * np.cos(rng.uniform(0, 4) * k / size + rng.uniform(0, 7))
            for k in np.ogrid[(slice(size),) * ndim]
        )
        deviation = deviation * np.exp(0.4 * ramp)
    noise = np.float32(deviation * noise)
    if kind > 0.9:
        noise = np.hypot(clean - clean.min() + noise, np.flip(noise)) - (clean - clean.min())
        noise -= np.hypot(clean - clean.min(), 1.25 * sigma) - (clean - clean.min())
    noisy = np.rint(clean + noise).clip(0, 255) if rng.random() < 0.35 else clean + noise
    return noisy, noise


def masked(case: Case, outside: np.ndarray, rng: Rng) -> Case:
    """Make a region blank, or far quieter than the rest."""
    quiet = np.abs(case[1]) * rng.choice([0, 0.07])
    return np.where(outside, quiet, case[0]), np.where(outside, quiet, case[1])


class Pictures:
    def __init__(self, data: Path) -> None:
        self.photographs = Photographs(data)

    def unusual(self, rng: Rng) -> Case:
        """Return a page of text, or a picture whose channels share one grain, as a film's do."""
        size = int(rng.choice([64, 112, 160]))
        if rng.random() < 0.3:
            clean = pictures.page(size, rng)[None] * np.ones((rng.choice([1, 3]), 1, 1), np.float32)
            case = with_simple_noise(clean, rng, correlated=rng.random() < 0.15)
            case = case if rng.random() < 0.65 else (clean, 0 * clean)
        else:
            clean = pictures.scene(self.photographs, size, rng).transpose(2, 0, 1)
            grey = clean.mean(axis=0, keepdims=True)
            tint = np.float32(rng.lognormal(0, rng.choice([0, 0.15]), (3, 1, 1)))
            clean = clean if rng.random() < 0.5 else grey * tint
            noise = with_simple_noise(grey, rng, correlated=rng.random() < 0.5)[1] * tint
            noise *= rng.random() < 0.8
            case = (
                np.rint(clean + noise).clip(0, 255) if rng.random() < 0.6 else clean + noise,
                noise,
            )
        if rng.random() < 0.2:
            case = self.saved(case, int(rng.uniform(30, 98)), rng)
        return case[0].astype(np.float32, "C"), case[1].astype(np.float32, "C")

    def dim(self, rng: Rng) -> Case:
        """Return what a camera took in dim light."""
        return self.usual(rng, dim=True)

    def usual(self, rng: Rng, *, dim: bool = False) -> Case:
        size, kind = int(rng.choice([48, 96, 144, 192, 192, 192])), rng.random()
        if kind < 0.38 or dim:
            pair = camera.shoot(self.subject(max(size, 96), rng), rng, dim=dim)
            shot, mean = (x.transpose(2, 0, 1) for x in pair)
            case = shot, shot - mean
        elif kind < 0.63:
            clean = self.scene(int(size * rng.choice([1, 2])), rng)
            clean = np.rint(clean) if len(clean) == 3 or rng.random() < 0.3 else clean
            case = clean, 0 * clean
            if len(clean) == 3 and rng.random() < 0.2:
                case = self.saved(case, rng.integers(85, 99), rng)
        else:
            case = with_simple_noise(self.scene(size, rng), rng, correlated=kind < 0.74)
            if rng.random() < 0.25:
                case = self.saved(case, int(rng.uniform(10, 98)), rng)
        if rng.random() < 0.06:
            case = masked(case, clouds(rng, case[0].shape[-1], 3) > rng.normal(), rng)
        return case[0].astype(np.float32, "C"), case[1].astype(np.float32, "C")

    def subject(self, size: int, rng: Rng) -> np.ndarray:
        """Return one part of a scene, or four, since a whole picture is more varied than a part."""
        if rng.random() < 0.6:
            return camera.subject(self.photographs, size, rng)
        parts = [camera.subject(self.photographs, size // 2, rng) for _ in range(4)]
        return np.vstack([np.hstack(parts[:2]), np.hstack(parts[2:])])

    def scene(self, size: int, rng: Rng) -> np.ndarray:
        kind = rng.random()
        if kind < 0.1:
            return 255 * pictures.cells(min(size, 144), rng)[None]
        if kind < 0.19:
            return smooth_field(min(size, 192), 2, rng)[None]
        if kind < 0.21:
            return np.full((rng.choice([1, 3]), size, size), 128, np.float32)
        if kind < 0.23:
            radii = np.add.outer(*[np.square(np.arange(size) - rng.uniform(0, size))] * 2)
            return np.float32(128 + 127 * np.cos(radii * rng.uniform(0.2, 3) / size))[None]
        if kind < 0.29:
            return pictures.drawing(size, rng).transpose(2, 0, 1)
        image = pictures.scene(self.photographs, size, rng)
        if rng.random() < 0.3:  # as a scan or a sharpened picture has it
            image = (image + rng.uniform(0, 1) * (image - pictures.blur(image, 1))).clip(0, 255)
        if rng.random() < 0.3:
            grey = image.mean(axis=2, keepdims=True)
            image = grey + pictures.blur(image - grey, rng.uniform(0.5, 1.5))
        return image.transpose(2, 0, 1)

    @staticmethod
    def saved(case: Case, quality: int, rng: Rng) -> Case:
        """Pass an array through JPEG. What that does to a clean picture is not noise."""
        noisy, clean = (
            np.rint(x).clip(0, 255).astype(np.uint8).transpose(1, 2, 0)
            for x in (case[0], case[0] - case[1])
        )
        shot = camera.jpeg(noisy if len(case[0]) == 3 else cv2.merge([noisy] * 3), quality, rng)
        shot = np.float32(shot[..., : len(case[0])]).transpose(2, 0, 1)
        return shot, (shot - clean.transpose(2, 0, 1)) * case[1].any()


class Volumes:
    def __init__(self, data: Path) -> None:
        bodies = volumes.Bodies(Photographs(data), np.random.default_rng(1))
        template = volumes.scans(data, "*template*")
        self.scans = volumes.scans(data)
        self.clean = template * 8 + [bodies() + 128 for _ in range(150)]
        self.clean += [
            255 * x for x in volumes.stacks(data) * 3 + [bodies.specimen() for _ in range(30)]
        ]

    def usual(self, rng: Rng) -> Case:
        size, kind, source = int(rng.choice([24, 40, 48])), rng.random(), rng.random()
        clean = (
            smooth_field(size, 3, rng) if source < 0.15 else volumes.crop(self.clean, size, rng)
        )[None]
        case = clean, 0 * clean
        if kind > 0.25:
            case = with_simple_noise(clean * (source < 0.97), rng, correlated=kind < 0.65)
            if source > 0.7 and case[1].std() > 12:  # far above the scans' own noise
                case = volumes.crop(self.scans, size, rng) + case[1], case[1]
        if rng.random() < 0.15:
            case = masked(case, smooth_field(size, 3, rng) > rng.uniform(80, 170), rng)
        return case[0].astype(np.float32, "C"), case[1].astype(np.float32, "C")
