"""Quality, speed and memory of denoising, on white noise."""

import argparse
import functools
import hashlib
import itertools
import json
import warnings
from pathlib import Path

import numpy as np

import vptoolkit as vp
from vptoolkit.compare import timing
from vptoolkit.compare.metrics import add_noise, psnr, snr, ssim
from vptoolkit.compare.peers import DENOISERS
from vptoolkit.compare.peers._denoisers import skimage_wavelet
from vptoolkit.compare.peers._wavelets import PyWavelet

from . import common, denoising_pictures

SIGMAS = (15, 25, 50)
WAVELETS = ("haar", "db2", "sym4", "sym8", "coif3")
SETS = {"Set12": ("set12", True), "Kodak, grey": ("kodak", True), "Kodak, colour": ("kodak", False)}


def channel_axis(image: np.ndarray) -> int | None:
    return -1 if image.shape[-1] == 3 else None


def middle(x: np.ndarray, side: int) -> np.ndarray:
    return x[tuple(slice(max(n - side, 0) // 2, (n + side) // 2) for n in x.shape)] if side else x


def scores(clean: np.ndarray, result: np.ndarray) -> list[float]:
    return [psnr(clean, result), ssim(clean, result, channel_axis=channel_axis(clean))]


def slow_peer(name: str, clean: np.ndarray, noisy: np.ndarray, sigma: float, cache: Path) -> list:
    """Return the scores of BM3D or BM4D, which take so long that they are kept in `cache`."""
    path = cache / f"{name}-{hashlib.sha256(noisy.tobytes()).hexdigest()[:24]}.json"
    if not path.exists():
        if not DENOISERS[name].installed:
            return [np.nan, np.nan]
        result = DENOISERS[name](noisy, sigma, channel_axis(clean))
        cache.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(scores(clean, result)))
    return json.loads(path.read_text())


def against_bm3d(args: argparse.Namespace) -> None:
    rows = []
    for title, (folder, grey) in SETS.items():
        images = common.load_set(args.data, folder, grey=grey)
        for sigma in SIGMAS:
            found = []
            for name, image in images.items():
                clean = middle(image, args.crop if folder == "kodak" else 0)
                noisy = add_noise(clean, sigma, name=name)
                ours = vp.denoise(noisy, sigma, channel_axis=channel_axis(clean))
                found.append(
                    scores(clean, ours) + slow_peer("BM3D", clean, noisy, sigma, args.cache)
                )
            ours, our_ssim, peer, peer_ssim = np.mean(found, axis=0)
            wins = f"{sum(row[0] > row[2] for row in found)}/{len(found)}"
            similarity = f"{our_ssim:.3f}", f"{peer_ssim:.3f}"
            rows.append([title, sigma, ours, peer, f"{ours - peer:+.2f}", wins, *similarity])
    header = ["set", "sigma", "learned", "BM3D", "gain", "wins", "SSIM", "BM3D's SSIM"]
    common.print_table(header, rows, f"Against BM3D; Kodak cropped to {args.crop or 'nothing'}")


def methods(args: argparse.Namespace) -> None:
    contenders = {
        "learned": vp.denoise,
        "learned, sigma not given": lambda x, sigma, **options: vp.denoise(x, **options),
        **{m: functools.partial(vp.denoise, method=m) for m in ("wiener", "bayes", "sure", "visu")},
        "denoise_wavelet": skimage_wavelet,
    }
    rows = {name: [name] for name in contenders}
    for grey in True, False:
        images = common.load_set(args.data, "kodak", grey=grey)
        for sigma, (method, call) in itertools.product(
            SIGMAS if grey else [25], contenders.items()
        ):
            found = [
                psnr(x, call(add_noise(x, sigma, name=name), sigma, channel_axis=channel_axis(x)))
                for name, x in images.items()
            ]
            rows[method].append(np.mean(found))
    header = ["method", *(f"grey, {sigma}" for sigma in SIGMAS), "colour, 25"]
    common.print_table(header, rows.values(), "Whole Kodak images")


def volumes(args: argparse.Namespace) -> None:
    ct = common.load_set(args.data, "volumes")["ct_abdomen_totalseg"]
    rows = []
    for title, volume in {"CT": ct, "phantom": vp.data.phantom(96), "MRI": vp.data.mri()}.items():
        clean = ((volume - volume.min()) * (255 / np.ptp(volume))).astype(np.float32)
        for sigma in SIGMAS:
            noisy = add_noise(clean, sigma)
            row = [psnr(clean, vp.denoise(noisy, sigma, method=m)) for m in ("learned", "wiener")]
            for depth in None, 4:
                call = functools.partial(skimage_wavelet, noisy, sigma, None, wavelet_levels=depth)
                peers = {wavelet: psnr(clean, call(wavelet=wavelet)) for wavelet in WAVELETS}
                best = max(peers, key=peers.get)
                row.append(f"{peers[best]:.2f} ({best})")
            rows.append([title, sigma, *row])
        if title == "CT":
            crop = middle(clean, 48)
    header = ["volume", "sigma", "learned", "wiener", "denoise_wavelet", "with 4 levels"]
    common.print_table(header, rows, "Volumes")
    rows = []
    for sigma in SIGMAS:
        noisy = add_noise(crop, sigma)
        peer = slow_peer("BM4D", crop, noisy, sigma, args.cache)[0]
        shift = 20 * np.log10(255 / np.ptp(crop))  # to the peak of the whole volume
        rows.append([sigma, psnr(crop, vp.denoise(noisy, sigma)) + shift, peer + shift])
    common.print_table(["sigma", "learned", "BM4D"], rows, "The middle 48^3 of the CT")


def signals(args: argparse.Namespace) -> None:
    rules = list(itertools.product(("visu", "sure", "bayes"), ("soft", "hard", "garrote")))
    peers = [
        functools.partial(PyWavelet(wavelet, "symmetric", level).denoise, rule=rule, mode=mode)
        for wavelet, level, (rule, mode) in itertools.product(("sym8", "db4"), (4, 5, 7), rules)
    ]
    rows = []
    for name in *vp.data.SIGNALS, "ECG":
        clean = vp.data.ecg().astype(float) if name == "ECG" else vp.data.signal(name, 2048)
        row = []
        for sigma in SIGMAS:
            deviation = sigma / 255 * np.ptp(clean)
            draws = [add_noise(clean, deviation, seed) for seed in range(10)]
            ours, *others = (
                np.mean([snr(clean, call(noisy, deviation)) for noisy in draws])
                for call in [vp.denoise, *peers]
            )
            row += [ours, max(others[: len(peers) // 2]), max(others[len(peers) // 2 :])]
        rows.append([name, *row])
    rows.append(["mean", *np.mean([row[1:] for row in rows], axis=0)])
    header = [f"{who}, {sigma}" for sigma in SIGMAS for who in ("auto", "sym8", "db4")]
    common.print_table(["signal", *header], rows, "Signals: SNR")


def race(title: str, ours, peer_name: str, peer, rounds: int) -> list:
    ours()
    times = timing.time_in_turn({"ours": ours, "peer": peer}, rounds, warm_up=rounds > 3)
    seconds = (f"{times.seconds(name):.3g}" for name in ("ours", "peer"))
    return [title, next(seconds), peer_name, next(seconds), times.speedup("ours", over="peer")]


def speed(args: argparse.Namespace) -> None:
    rows, call = [], functools.partial
    for grey in True, False:
        noisy = add_noise(common.load_set(args.data, "kodak", grey=grey, limit=1)["kodim01"], 25)
        axis, kind = channel_axis(noisy), "grey" if grey else "colour"
        ours = call(vp.denoise, noisy, channel_axis=axis)
        if DENOISERS["BM3D"].installed:
            peer = call(DENOISERS["BM3D"], noisy, 25, axis)
            rows.append(race(f"learned, {kind}", call(ours, 25), "BM3D", peer, 1))
        for sigma, note in (25, ""), (None, ", no sigma"):
            bayes, peer = (
                call(ours, sigma, method="bayes"),
                call(skimage_wavelet, noisy, sigma, axis),
            )
            rows.append(race(f"bayes, {kind}{note}", bayes, "denoise_wavelet", peer, 15))
    noisy = add_noise(vp.data.phantom(256).astype(np.float32), 0.1)
    ours, peer = call(vp.denoise, noisy, 0.1), call(skimage_wavelet, noisy, 0.1, None)
    rows.append(race("learned, 256^3", ours, "denoise_wavelet", peer, 1))
    common.print_table(["job", "seconds", "peer", "its seconds", "times as fast"], rows, "Speed")


def memory(args: argparse.Namespace) -> None:
    noisy = add_noise(vp.data.astronaut()[:500, :500], 15).clip(0, 255).astype(np.uint8)
    call = functools.partial(vp.denoise, np.tile(noisy, (8, 12, 1)), channel_axis=-1)
    peak, seconds = timing.timed(lambda: timing.peak_memory(call))
    print(f"24 megapixels of uint8 RGB: {seconds:.1f} s, {peak / 1e6:.0f} MB with the result\n")


def pictures(args: argparse.Namespace) -> None:
    denoising_pictures.white_noise(args.data)


def main() -> None:
    parts = (against_bm3d, methods, volumes, signals, speed, memory, pictures)
    by_name = {part.__name__: part for part in parts}
    parser = common.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=by_name, default=list(by_name))
    parser.add_argument("--crop", type=int, default=256, help="of Kodak for BM3D; 0 takes hours")
    parser.add_argument("--cache", type=Path, default=common.ROOT / "build" / "denoising")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "Level value of")
    common.print_machine()
    for name in args.only:
        by_name[name](args)


if __name__ == "__main__":
    main()
