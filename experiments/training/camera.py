"""A simulated camera, from the light of a scene to a JPEG. Its settings are drawn at random."""

import cv2
import numpy as np

from .pictures import Photographs, Rng, blur, drawing, log_uniform, with_stripes

_LUMA = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], np.float32)
_MOSAICS = (cv2.COLOR_BayerRGGB2RGB, cv2.COLOR_BayerRGGB2RGB_EA)
_CURVATURE = np.kron([[0, -1, 0], [-1, 4, -1], [0, -1, 0]], [[1, 0], [0, 0]])[:5, :5] / 8
_TENT = np.array([0.5, 1, 0.5], np.float32)


def subject(photographs: Photographs, size: int, rng: Rng) -> np.ndarray:
    """Return a scene as a lens shows it to a sensor, which is seldom sharp to the pixel."""
    kind, zoom = rng.random(), log_uniform(rng, 1, 4) if rng.random() < 0.8 else 1
    image = photographs.crop(size, rng, zoom, anywhere=rng.random() < 0.5)
    if kind < 0.2:
        image = drawing(size, rng) * (0.9 + blur(image, rng.uniform(0, 8)) / 2550)
    elif kind < 0.25:
        image = with_stripes(image, rng)
    return blur(image, rng.uniform(0, 1.3))


def shoot(scene: np.ndarray, rng: Rng, *, dim: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Return one shot of an RGB scene, and roughly what the mean of very many would be.

    In `dim` light a camera has few photons, and smooths so hard that mostly coarse noise is left.
    """
    size = len(scene)
    if dim:  # which calls for an open lens
        scene = blur(scene, rng.uniform(0.5, 2))
    light = (scene / 255) ** 2.2 * log_uniform(rng, 0.3, 1.2)
    mixing = np.eye(3) + rng.uniform(0, 0.35) * rng.uniform(0.3, 1.3, (3, 3)) * (1 - np.eye(3))
    mixing /= mixing.sum(axis=1, keepdims=True)
    balance = np.array([rng.uniform(1.2, 2.4), 1, rng.uniform(1.2, 2.6)], np.float32)
    colours = np.tile([[0, 1], [1, 2]], (size // 2, size // 2))
    raw = np.take_along_axis(cv2.transform(light, mixing), colours[..., None], 2)[..., 0]

    photons = np.exp(rng.triangular(4, 7.2, 9.5) - 0.8 * dim)  # in a green pixel at white
    gain = balance[colours] / photons
    if rng.random() < 0.2:  # the correction of a lens's shading
        rows, columns = np.indices(raw.shape, np.float32) / size - rng.random((2, 1, 1), np.float32)
        gain *= 1 + rng.uniform(0, 2) * (rows**2 + columns**2)
    deviation = np.sqrt(raw * gain + (log_uniform(rng, 0.5, 5) * gain) ** 2)
    noisy = raw + deviation * rng.standard_normal(raw.shape, np.float32)

    method, toe, contrast = rng.integers(4), log_uniform(rng, 0.002, 0.03), rng.uniform(0, 0.5)
    softness, pair = rng.uniform(0.3, 0.9) * (rng.random() < 0.55), []
    for mosaic in noisy, raw:
        rgb = cv2.transform(_demosaic(mosaic, colours, method), np.linalg.inv(mixing))
        rgb = blur(rgb, softness).clip(0, 1)
        rgb = ((rgb + toe) ** (1 / 2.2) - toe ** (1 / 2.2)) / (
            (1 + toe) ** (1 / 2.2) - toe ** (1 / 2.2)
        )
        rgb += contrast * rgb * (1 - rgb) * (2 * rgb - 1)
        pair.append(cv2.transform(255 * rgb, _LUMA))
    pair = _finish(pair, rng, dim)
    shot, mean = (cv2.transform(x, np.linalg.inv(_LUMA)).clip(0, 255) for x in pair)
    shot = np.rint(shot).astype(np.uint8)
    if rng.random() < 0.85:
        shot = jpeg(shot, rng.integers(88, 100), rng)
    if rng.random() < 0.45:  # cropped, and saved again
        shift = tuple(rng.integers(8, size=2))
        padded = np.pad(shot, [(n, 0) for n in (*shift, 0)], "symmetric")
        shot = jpeg(padded, int(rng.triangular(45, 80, 93)), rng)[shift[0] :, shift[1] :]
    return shot.astype(np.float32), mean


def jpeg(image: np.ndarray, quality: int, rng: Rng) -> np.ndarray:
    sampling = int(rng.choice([0x221111, 0x221111, 0x211111, 0x111111]))
    options = [cv2.IMWRITE_JPEG_QUALITY, int(quality), cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling]
    data = cv2.imencode(".jpg", np.ascontiguousarray(image[..., ::-1]), options)[1]
    return cv2.imdecode(data, cv2.IMREAD_COLOR_RGB)


def _demosaic(mosaic: np.ndarray, colours: np.ndarray, method: int) -> np.ndarray:
    """Interpolate each colour by itself, plainly or along edges, or the colours' differences."""
    levels = ((mosaic + 0.5) * 25000).clip(0, 65535).astype(np.uint16)
    rgb = cv2.cvtColor(levels, _MOSAICS[method % 2]).astype(np.float32) / 25000 - 0.5
    if method >= 2:
        sharper = (method == 3) * cv2.filter2D(mosaic, -1, _CURVATURE)
        green = np.where(colours == 1, mosaic, rgb[..., 1] + sharper)
        for channel in range(3):
            difference = (mosaic - green) * (colours == channel)
            rgb[..., channel] = green + cv2.sepFilter2D(difference, -1, _TENT, _TENT)
    return rgb


def _finish(pair: list[np.ndarray], rng: Rng, dim: bool) -> list[np.ndarray]:
    """Reduce the noise, sharpen, and perhaps enlarge, alike in a shot and its mean."""
    scales = np.array([1, 2.5, 6])
    widths = rng.uniform(0.6, 1.6) * scales[: rng.choice([2, 3] if dim else [0, 1, 2, 2])]
    brightness = slice(0, 1), widths, rng.uniform(0.1, 0.5 if dim else 0.9)
    widths = rng.uniform(0.8, 2.2) * scales[: rng.choice([1, 2, 3] if dim else [0, 1, 1, 2, 2])]
    colour = slice(1, 3), widths, log_uniform(rng, 0.03, 0.3 if dim else 0.6)
    for channels, widths, kept in brightness, colour:
        bases = [np.ascontiguousarray(x[..., channels]) for x in pair]
        limit = log_uniform(rng, 4 if dim else 1, 40)
        for depth, width in enumerate(widths):
            smooth = [blur(x, width).reshape(x.shape) for x in bases]
            details = [x - s for x, s in zip(bases, smooth, strict=True)]
            noise = np.square(details[0] - details[1]).mean() + 1e-6
            left = kept ** ((0.55 if dim else 0.4) ** depth)
            for image, detail, extra in zip(pair, details, (0, noise), strict=True):
                energy = blur(np.square(detail), 1.5).reshape(detail.shape) + extra
                image[..., channels] -= (1 - left) / (1 + energy / (limit * noise)) * detail
            bases = smooth
    amount, radius = rng.uniform(0, 1.5) * (rng.random() < 0.7), rng.uniform(0.6, 1.5)
    for image in pair:
        image[..., 0] += amount * (image[..., 0] - blur(image[..., 0].copy(), radius))
    if rng.random() < 0.1:
        zoom, size = rng.uniform(1.1, 2), len(pair[0])
        pair = [cv2.resize(x, None, None, zoom, zoom, cv2.INTER_CUBIC)[:size, :size] for x in pair]
    return pair
