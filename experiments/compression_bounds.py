"""Compression at a bound on the largest error, against SPERR, SZ3 and ZFP. Needs h5py."""

import functools
import statistics

import numpy as np

import vptoolkit as vp
from vptoolkit.codec import _holes, read_header
from vptoolkit.compare.peers._bounded import BOUNDED_CODECS
from vptoolkit.compare.timing import time_in_turn

from .common import parser, print_machine, print_table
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
                way = "prediction" if read_header(ours).basis == "none" else "wavelets"
                rows.append([name, f"{share:g}", *rates, f"{ratios[-1] - 1:+.0%}", way])
        header = ["array", "bound", *BOUNDED_CODECS, "vptoolkit", "against the best", "by"]
        print_table(header, rows, f"{title}, bits a sample: {np.mean(ratios) - 1:+.1%} on average")


def speed(data):
    sperr, bind, rows = BOUNDED_CODECS["SPERR"], functools.partial, []
    seconds = {share: [] for share in SHARES}
    for x in (fields(data) | scans(data)).values():
        filled = for_peers(x)[0]
        for share, bound in zip(SHARES, bounds(x), strict=True):
            ours = bind(vp.compress, x, max_error=bound, workers=1)
            theirs = bind(sperr.encode, filled, bound)
            calls = {
                "encode": ours,
                "SPERR's encode": theirs,
                "decode": bind(vp.decompress, ours(), workers=1),
                "SPERR's decode": bind(sperr.decode, theirs(), x, bound),
            }
            timing = time_in_turn(calls, 3, warm_up=False)
            seconds[share].append([timing.seconds(name) / x.size for name in calls])
    for share, table in seconds.items():
        cells = []
        for ours, theirs in np.array(table).T.reshape(2, 2, -1):
            cells.append(f"{1e9 * statistics.geometric_mean(ours):.0f} ns")
            ratios = ours / theirs
            cells.append(f"{statistics.geometric_mean(ratios):.2f} (worst {ratios.max():.2f})")
        rows.append([f"{share:g}", *cells])
    header = ["bound", "encode", "over SPERR", "decode", "over SPERR"]
    print_table(header, rows, "Time a sample on one thread, geometric means over the six arrays")


def main():
    parts = {part.__name__: part for part in (sizes, speed)}
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    args = options.parse_args()
    if not (args.data / "fields").is_dir():
        raise SystemExit(f"{args.data / 'fields'} is missing: see docs/compression.md")
    print_machine()
    for name in args.only:
        parts[name](args.data)


if __name__ == "__main__":
    main()
