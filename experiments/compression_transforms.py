"""The transform's share in compression: best-N-term and rate-distortion curves.

Every transform, PyWavelets' included, goes through the same quantiser, coder and filter.
"""

import numpy as np
from matplotlib.figure import Figure

import vptoolkit as vp
from vptoolkit.compare.peers._same_coder import through_vpz_coder
from vptoolkit.compare.peers._wavelets import PyWavelet
from vptoolkit.metrics import psnr

from .common import load_set, parser, print_table, save_figure

RATES = (0.125, 0.25, 0.5, 1, 2)
SHARES = (0.01, 0.02, 0.05, 0.1, 0.2)
SIDE = 512

# A dict holds options for vptoolkit. Each panel shows differences from the codec's defaults.
PANELS = {
    "basis": {
        "interpolating, θ = 0.45": {"basis": "interpolating"},
        "interpolating, θ = 0.7": {"basis": "interpolating", "theta": 0.7},
        "modal": {"basis": "modal"},
        "bior4.4, periodization": PyWavelet("bior4.4"),
        "bior4.4, symmetric": PyWavelet("bior4.4", "symmetric"),
        "sym8, periodization": PyWavelet("sym8"),
        "db2, periodization": PyWavelet("db2"),
    },
    "theta": {f"θ = {theta}": {"theta": theta} for theta in (0.1, 0.3, 0.6, 0.75, 0.9)},
    "depth": {f"level = {level}": {"level": level} for level in (1, 2, 3)},
}


def largest_terms(x, transform):
    """Return the PSNR of `x` rebuilt from each share of as many coefficients as it has pixels."""
    counts, samples = [round(share * x.size) for share in SHARES], x.astype(np.float32)
    if isinstance(transform, PyWavelet):
        return [psnr(x, transform.keep_largest(samples, count)) for count in counts]
    c = vp.wavedecn(samples, **{"theta": 0.45, "level": 5, **transform})
    total = c.approx.size + sum(band.size for level in c.details for band in level.values())
    return [psnr(x, vp.waverec(vp.keep_largest(c, count / total))) for count in counts]


def coded(x, transform):
    """Return the PSNR at each rate."""
    if isinstance(transform, PyWavelet):
        return [psnr(x, through_vpz_coder(x, transform, rate)[1]) for rate in RATES]
    return [
        psnr(x, vp.decompress(vp.compress(x, bpp=rate, effort=0, **transform))) for rate in RATES
    ]


def report(images, measure, abscissae, label, name):
    def curve(transform):
        return np.mean([measure(x, transform) for x in images], axis=0)

    default = curve({})
    rows = [["orthonormal, θ = 0.45, level = 5", *default]]
    figure = Figure((11, 4.4), layout="constrained")
    for axes, (title, transforms) in zip(figure.subplots(1, 3), PANELS.items(), strict=True):
        axes.axhline(0, color="black", linewidth=1, label="the codec's default")
        for text, transform in transforms.items():
            quality = curve(transform)
            rows.append([text, *quality])
            if (quality - default).max() > -3.5:
                axes.plot(abscissae, quality - default, "o-", markersize=3, label=text)
        axes.set(title=title, xlabel=label, xscale="log")
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -3.5))
        axes.set_xticks(abscissae, map(str, abscissae))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.17))
    figure.axes[0].set_ylabel("PSNR minus the default's (dB)")
    print_table(["transform", *map(str, abscissae)], rows, f"Mean PSNR in dB, by {label}")
    save_figure(figure, name, dpi=90)


def main():
    args = parser(__doc__).parse_args()
    images = [x[:SIDE, :SIDE] for x in list(load_set(args.data, "kodak", grey=True).values())[::3]]
    report(images, largest_terms, SHARES, "share of coefficients kept", "compression-terms.png")
    report(images, coded, RATES, "bits a pixel", "compression-rates.png")


if __name__ == "__main__":
    main()
