"""Compression at a bound on the largest error, against SPERR, SZ3 and ZFP. Needs h5py."""

from functools import partial
from importlib.util import find_spec

import numpy as np

import vptoolkit as vp
from vptoolkit.codec import _holes, read_header
from vptoolkit.codec._chunks import ChunkOptions
from vptoolkit.compare.peers._bounded import BOUNDED_CODECS

from .common import parser, print_machine, print_table, processor_seconds
from .train_codec.material import HELD_OUT

SHARES = (1e-2, 1e-3, 1e-4)
VARIABLES = {
    "air temperature": ("A1B_north_america.nc", "air_temperature"),
    "potential temperature": ("hybrid_height.nc", "air_potential_temperature"),
    "sea temperature": ("ostia_monthly.nc", "surface_temperature"),
}


def fields(data):
    import h5py

    arrays = {"vorticity": np.load(data / "fields" / "vorticity_magnitude.npy")}
    for name, (file, variable) in VARIABLES.items():
        with h5py.File(data / "fields" / file) as store:
            values, missing = store[variable][...], store[variable].attrs.get("_FillValue")
        arrays[name] = np.where(values == missing, np.float32("nan"), values)
    return arrays


def scans(data):
    files = {"CT": "ct_abdomen_totalseg.nii.gz", "microscope": f"training/{HELD_OUT}.tif"}
    return {
        k: np.ascontiguousarray(vp.io.read(data / "volumes" / v).data) for k, v in files.items()
    }


def for_peers(x):
    """Return ways to fill the holes, which no peer takes. Their map costs the peers nothing."""
    holes = np.isnan(x)
    if not holes.any():
        return [x]
    flat = np.where(holes, np.nanmean(x), x)
    return [_holes.smoothed(flat[None], holes[None])[0], flat]


def bounds(x):
    return [share * float(np.nanmax(x) - np.nanmin(x)) for share in SHARES]


def sizes(data):
    for title, arrays in ("Fields", fields(data)), ("Scans", scans(data)):
        rows, ratios = [], []
        for name, x in arrays.items():
            filled = for_peers(x)
            for share, bound in zip(SHARES, bounds(x), strict=True):
                ours = vp.compress(x, max_error=bound)
                assert np.nanmax(np.abs(vp.decompress(ours) - x.astype(float))) <= bound
                theirs = [
                    min(len(codec.encode(y, bound)) for y in filled)
                    for codec in BOUNDED_CODECS.values()
                ]
                ratios.append(len(ours) / min(theirs))
                rates = [f"{8 * size / x.size:.3f}" for size in (*theirs, len(ours))]
                way = "prediction"
                if read_header(ours).basis != "none":  # a Zarr chunk is predicted by default
                    way = f"wavelets, not {8 * len(ChunkOptions(bound).encode(x)) / x.size:.3f}"
                rows.append([name, f"{share:g}", *rates, f"{ratios[-1] - 1:+.0%}", way])
        header = ["array", "bound", *BOUNDED_CODECS, "vptoolkit", "against the best", "by"]
        print_table(header, rows, f"{title}, bits a sample: {np.mean(ratios) - 1:+.1%} on average")


def speed(data):
    sperr, rows, ratios = BOUNDED_CODECS["SPERR"], [], []
    for name, x in (fields(data) | scans(data)).items():
        filled, cells = for_peers(x)[0], []
        for bound in bounds(x):
            ours = partial(vp.compress, x, max_error=bound, workers=1)
            theirs = partial(sperr.encode, filled, bound)
            decode = partial(vp.decompress, ours(), workers=1)
            calls = ours, theirs, decode, partial(sperr.decode, theirs(), x, bound)
            seconds = processor_seconds(calls)
            ratios.append(seconds[::2] / seconds[1::2])
            cells.append("{:.1f} / {:.1f}".format(*ratios[-1]))
        rows.append([name, *cells, "{:.0f} / {:.0f}".format(*1e9 * seconds[::2] / x.size)])
    means = np.exp(np.log(ratios).reshape(-1, len(SHARES), 2).mean(0))
    rows.append(["geometric mean", *("{:.1f} / {:.1f}".format(*pair) for pair in means), ""])
    header = ["array", *(f"{share:g}" for share in SHARES), f"ns a sample at {SHARES[-1]:g}"]
    print_table(header, rows, "Processor time over SPERR's, one thread: encoding / decoding")


def main():
    parts = {part.__name__: part for part in (sizes, speed)}
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = options.parse_args()
    if not (args.data / "fields").is_dir():
        raise SystemExit(f"{args.data / 'fields'} is missing: see datasets/README.md")
    if not find_spec("h5py"):
        raise SystemExit("the climate fields need h5py: pip install h5py")
    print_machine()
    for name in args.only:
        parts[name](args.data)


if __name__ == "__main__":
    main()
