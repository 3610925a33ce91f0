"""The training volumes: MRI, microscope stacks, and generated bodies and specimens."""

from pathlib import Path

import nibabel
import numpy as np
import scipy.fft
import tifffile
from scipy import ndimage
from scipy.spatial.transform import Rotation

from . import patches
from .pictures import Photographs, Rng, log_uniform

SIDE = 64


def field(rng: Rng, wavelength: float, slope: float) -> np.ndarray:
    """Return a Gaussian field of unit variance, whose spectrum falls beyond `wavelength`."""
    stretch = np.exp(rng.normal(0, 0.4, 3)) * wavelength / (2 * SIDE)
    stretch[rng.integers(3)] *= rng.choice([1, 1, 4])
    radius = sum((k * s) ** 2 for k, s in zip(np.ogrid[:SIDE, :SIDE, :SIDE], stretch, strict=True))
    spectrum = rng.standard_normal((SIDE,) * 3, np.float32)
    values = scipy.fft.idctn(spectrum * (1 + radius.astype(np.float32)) ** -slope)
    return (values - values.mean()) / values.std()


def turned(x: np.ndarray, rng: Rng) -> np.ndarray:
    return np.flip(x.transpose(rng.permutation(3)), np.flatnonzero(rng.random(3) < 0.5))


class Bodies:
    """Paints shapes over one another. Each is inside, or near, a smooth surface."""

    def __init__(self, photographs: Photographs, rng: Rng) -> None:
        self.rng, self.photographs = rng, photographs
        self.smooth = [field(rng, log_uniform(rng, 8, 150), rng.uniform(2, 4)) for _ in range(80)]
        self.rough = [field(rng, log_uniform(rng, 2, 50), rng.uniform(0.6, 2)) for _ in range(30)]
        self.surfaces = [
            x / np.sqrt(sum(np.diff(x, axis=a).var() for a in range(3))) for x in self.smooth
        ]

    def pick(self, fields: list[np.ndarray]) -> np.ndarray:
        chosen = turned(fields[self.rng.integers(len(fields))], self.rng)
        return np.multiply(chosen, float(self.rng.choice([-1, 1])), order="C")

    def distance(self) -> np.ndarray:
        """Return roughly the signed distance, in voxels, from a random surface."""
        rng = self.rng
        if rng.random() < 0.7:
            values = self.pick(self.surfaces)
            return values - rng.uniform(0, 2) * float(values[::4, ::4, ::4].std())
        radii = log_uniform(rng, 4, 50) * rng.lognormal(0, 0.35, 3)
        matrix = Rotation.from_rotvec(rng.normal(0, rng.choice([0.05, 1]), 3)).as_matrix() / radii
        places = np.ix_(*(np.arange(SIDE, dtype=np.float32) - rng.uniform(0, SIDE) for _ in radii))
        squares = sum(sum(map(np.multiply, row, places)) ** 2 for row in np.float32(matrix.T))
        return (1 - np.sqrt(squares)) * float(radii.mean()) + self.pick(
            self.smooth
        ) * rng.random() ** 3

    def shape(self, sharpness: float) -> np.ndarray:
        kind, depth = self.rng.random(), self.distance()
        if kind < 0.2:
            depth = self.rng.uniform(0.3, 2.5) - np.abs(depth)
        elif kind < 0.35:
            depth = self.rng.uniform(0.5, 4) - np.sqrt(depth**2 + self.distance() ** 2)
        elif kind < 0.55:
            depth = np.minimum(depth, self.distance() + self.rng.uniform(0, 10))
        return np.clip(depth * sharpness + 0.5, 0, 1)

    def extruded(self) -> np.ndarray:
        """Return a photograph that drifts from slice to slice."""
        photograph = self.photographs.crop(180, self.rng).mean(axis=2)
        depth, *position = np.indices((SIDE,) * 3, np.float32)
        position = [
            p + 58 + self.rng.normal(0, 0.4) * depth + 2 * self.pick(self.smooth) for p in position
        ]
        return ndimage.map_coordinates(photograph, position, order=1, mode="mirror")

    def __call__(self) -> np.ndarray:
        rng = self.rng
        volume = self.extruded() if rng.random() < 0.1 else np.zeros((SIDE,) * 3, np.float32)
        texture, contrast = log_uniform(rng, 0.1, 10), log_uniform(rng, 7, 70)
        drawn = rng.random() < 0.2  # as in a mask or a model, where no voxel is mixed
        for _ in range(rng.integers(2, 12)):
            tissue = rng.laplace(0, contrast) + rng.exponential(texture) * self.pick(self.rough)
            volume += self.shape(1000 if drawn else 1) * (tissue - volume)
        if drawn:
            return volume
        return ndimage.gaussian_filter(volume, rng.uniform(0, 0.7) * rng.lognormal(0, 0.3, 3))

    def specimen(self) -> np.ndarray:
        """Return the light of a fluorescent body behind a microscope's blur, with a peak of 1."""
        rng, light = self.rng, np.abs(self())
        spots = int(log_uniform(rng, 1, 1000))
        light[*rng.integers(SIDE, size=(3, spots))] += light.max() * rng.lognormal(2, 1, spots)
        light = ndimage.gaussian_filter(
            light, rng.uniform(0.6, 2) * np.array([rng.uniform(0.5, 2), 1, 1])
        )
        light += log_uniform(rng, 0.003, 0.3) * light.max()
        return light / light.max()


def scans(data: Path, names: str = "*") -> list[np.ndarray]:
    """Return the MRIs from 0 to 255, also with thicker slices and larger voxels."""
    result = []
    for path in sorted((data / "volumes" / "training").glob(f"{names}.nii.gz")):
        scan = nibabel.load(path).get_fdata(dtype=np.float32)
        scan *= 255 / scan.max()
        result += [scan] * (2 if min(scan.shape) > 100 else 1)
        if min(scan.shape) > 100:
            soft = np.where(scan > 0, ndimage.gaussian_filter(scan, 0.6), 0)
            result += [
                soft[::2, ::2, ::2],
                scan[::2, ::2, ::2],
                scan[::2, ::2, ::3],
                scan[..., ::3],
            ]
    return result


def stacks(data: Path) -> list[np.ndarray]:
    """Return the microscope stacks with their noise blurred away, and a peak of 1."""
    paths = sorted((data / "volumes" / "training").glob("*.tif"))
    smooth = [ndimage.gaussian_filter(np.float32(tifffile.imread(p)), (1, 1.5, 1.5)) for p in paths]
    return [(x - 0.9 * x.min()) / (x.max() - 0.9 * x.min()) for x in smooth]


class Volumes:
    def __init__(self, data: Path) -> None:
        bodies = Bodies(Photographs(data), np.random.default_rng(0))
        self.scans, self.bodies = scans(data), [bodies() for _ in range(500)]
        self.specimens = stacks(data) * 4 + [bodies.specimen() for _ in range(60)]

    def pair(self, size: int, channels: int, rng: Rng) -> patches.Pair:
        kind = rng.random()
        if kind < 0.08:
            return patches.with_photon_noise(crop(self.specimens, size, rng), rng)
        clean = crop(self.scans if kind < 0.42 else self.bodies, size, rng)
        return patches.with_gaussian_noise(clean[None] * rng.choice([-1, 1, 1]), rng, 0.08)


def crop(volumes: list[np.ndarray], size: int, rng: Rng) -> np.ndarray:
    """Return a cube that is not mostly empty, turned at random. A thin volume is mirrored."""
    while True:
        volume = volumes[rng.integers(len(volumes))]
        starts = [rng.integers(max(n - size, 0) + 1) for n in volume.shape]
        cube = volume[tuple(slice(start, start + size) for start in starts)]
        if np.count_nonzero(cube) > 0.1 * cube.size:
            return turned(np.pad(cube, [(0, size - n) for n in cube.shape], "symmetric"), rng)
