"""Denoising real noise with no options, beside peers that are tuned on the answers."""

import functools
import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import tifffile
from matplotlib.figure import Figure
from skimage import restoration

import vptoolkit as vp
from vptoolkit.compare.peers import DENOISERS
from vptoolkit.metrics import psnr

from . import common
from .denoising import channel_axis, middle
from .denoising_pictures import save_sheet

SETS = {"microscope": "microscope/*", "Nam": "camera/nam_*", "PolyU": "camera/polyu_*"}
CROP = 160  # BM3D takes half a minute for one whole picture at one sigma
STRIDES = {"microscope": 1, "Nam": 2, "PolyU": 4}  # between the pairs that the peers get
STEP = 2**0.5  # between the noise levels that a peer tries

Pair = tuple[np.ndarray, np.ndarray]
Peer = Callable[[np.ndarray, float], np.ndarray]


def pairs(data: Path, pattern: str) -> list[Pair]:
    """Return noisy and clean images. A microscope's clean one gets the noisy one's scale."""
    result = []
    for path in sorted((data / "real-noise").glob(f"{pattern}_noisy.*")):
        other = path.with_name(path.name.replace("_noisy", "_clean"))
        noisy, clean = (vp.io.read(p).data for p in (path, other))
        if noisy.ndim == 2:
            clean = np.polyval(np.polyfit(clean.ravel(), noisy.ravel(), 1), clean.astype(float))
        result.append((noisy, clean))
    if not result:
        raise SystemExit(f"{data / 'real-noise'} has no {pattern}: see datasets/README.md")
    return result


def score(clean: np.ndarray, result: np.ndarray) -> float:
    return float(10 * np.log10(255**2 / np.mean((np.asarray(clean, float) - result) ** 2)))


def wavelet(x: np.ndarray, sigma: float) -> np.ndarray:
    options = {"channel_axis": channel_axis(x), "convert2ycbcr": x.ndim == 3, "wavelet_levels": 4}
    return restoration.denoise_wavelet(x, sigma, "sym4", **options)


def non_local_means(x: np.ndarray, sigma: float) -> np.ndarray:
    return restoration.denoise_nl_means(x, 5, 6, sigma, channel_axis=channel_axis(x))


def total_variation(x: np.ndarray, sigma: float) -> np.ndarray:
    return restoration.denoise_tv_chambolle(x, sigma, channel_axis=channel_axis(x))


def bm3d(cache: Path, x: np.ndarray, sigma: float) -> np.ndarray:
    path = cache / f"BM3D-{hashlib.sha256(x.tobytes()).hexdigest()[:24]}-{sigma:.3f}.npy"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, DENOISERS["BM3D"](x, sigma, channel_axis(x)).astype(np.float32))
    return np.load(path)


def tuned(peer: Peer, crops: list[Pair], start: float) -> tuple[float, float]:
    """Return a peer's best mean score on a set, and its level then, by climbing from `start`."""

    @functools.cache
    def mean(step: int) -> float:
        return np.mean([score(clean, peer(noisy, start * STEP**step)) for noisy, clean in crops])

    best = 0
    for direction in 1, -1:
        while mean(best + direction) > mean(best):
            best += direction
    return mean(best), start * STEP**best


def stabilised(peer: Peer, noisy: np.ndarray, whole: np.ndarray, sigma: float) -> np.ndarray:
    """Run a peer behind Anscombe's transform, with the gain and offset that we measure."""
    model = vp.estimate_noise(whole)
    floor = model.offset - model.read_noise**2 / model.gain
    roots = 2 * np.sqrt(np.maximum((noisy - floor) / model.gain + 3 / 8, 0))
    scale = 255 / np.ptp(roots)
    result = peer(np.round(scale * (roots - roots.min()), 3), scale * sigma) / scale + roots.min()
    return floor + model.gain * (result**2 / 4 - 1 / 8)


def tables(data: Path, cache: Path) -> None:
    peers = {"denoise_wavelet": wavelet, "denoise_nl_means": non_local_means}
    peers["denoise_tv_chambolle"] = total_variation
    if DENOISERS["BM3D"].installed:
        peers["BM3D"] = functools.partial(bm3d, cache)
    whole, cropped = [], []
    for title, pattern in SETS.items():
        noisy, clean = zip(*pairs(data, pattern), strict=True)
        results = {"noisy": noisy}
        for method in "auto", "wiener", "bayes":
            results[method] = [
                vp.denoise(x, method=method, channel_axis=channel_axis(x)) for x in noisy
            ]
        whole.append(
            [title, len(noisy), *(np.mean([*map(score, clean, r)]) for r in results.values())]
        )
        some = slice(None, None, STRIDES[title])
        noisy, clean, ours = noisy[some], clean[some], results["auto"][some]
        crops = [
            (middle(x, CROP).astype(float), middle(y, CROP))
            for x, y in zip(noisy, clean, strict=True)
        ]
        row = [
            np.mean([score(y, middle(x, CROP)) for (_, y), x in zip(crops, images, strict=True)])
            for images in (noisy, ours)
        ]
        for peer in peers.values():
            best = "{:.2f} ({:.0f})".format(*tuned(peer, crops, 16))
            if title == "microscope":
                known = {x.tobytes(): image for (x, _), image in zip(crops, noisy, strict=True)}
                evened = tuned(
                    lambda x, s, p=peer, k=known: stabilised(p, x, k[x.tobytes()], s), crops, 1
                )
                best += f"; evened {evened[0]:.2f}"
            row.append(best)
        cropped.append([title, len(crops), *row])
    common.print_table(["set", "pairs", *results], whole, "Whole pictures, no options")
    common.print_table(
        ["set", "pairs", "noisy", "vptoolkit", *peers], cropped, f"The middle {CROP}x{CROP}"
    )


def clean_pictures(data: Path) -> None:
    rows = []
    for name in "kodak", "screens":
        images = [x[..., :3] for x in common.load_set(data, name).values()]
        changes = [psnr(x, vp.denoise(x, channel_axis=-1)) for x in images]
        rows.append([name, len(changes), sum(np.isinf(changes)), min(changes)])
    common.print_table(
        ["clean set", "pictures", "unchanged", "worst"], rows, "The change to clean pictures"
    )


def pictures(data: Path) -> None:
    """Draw real noise that may be redistributed: two of the training volumes."""
    folder, row = data / "volumes" / "training", {}
    stack = tifffile.imread(folder / "xyz_nuclear_envelope_drosophila.tif")
    scan = np.rot90(vp.io.read(folder / "stroke_T1.nii.gz").data, axes=(1, 2))
    for title, volume, crop in (
        ("microscope stack", stack, np.s_[7, 40:164, 80:220]),
        ("MRI", scan, np.s_[len(scan) // 2, -124:, 10:150]),
    ):
        top = np.quantile(volume[crop], 0.998)
        for name, x in (title, volume), ("denoised, no options", vp.denoise(volume, dtype=float)):
            row[name + " " * len(row)] = x[crop] * (255 / top)
    save_sheet([row], "denoising-real.webp", 2)


def fit() -> None:
    """Draw the noise model of the example in docs/denoising.md."""
    rng, light = np.random.default_rng(0), vp.data.camera()[::2, ::2] / 8
    frames = 100 + 4 * rng.poisson(light, (3, 256, 256)) + rng.normal(0, 3, (3, 256, 256))
    figure = Figure((6, 3), layout="constrained")
    vp.plot.noise(vp.estimate_noise(frames, axes=(1, 2)), ax=figure.subplots())
    common.save_figure(figure, "denoising-fit.png")


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--cache", type=Path, default=common.ROOT / "build" / "denoising")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "Level value of")
    tables(args.data, args.cache)
    clean_pictures(args.data)
    pictures(args.data)
    fit()


if __name__ == "__main__":
    main()
