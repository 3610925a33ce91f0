"""Time and memory on Dask: the figures of docs/large-volumes.md. Needs Linux, and 25 GB of disk."""

import shutil
import tempfile
from pathlib import Path

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import vptoolkit as vp
from vptoolkit.compare.peers._wavelets import PyWavelet
from vptoolkit.compare.timing import resident_peak, time_in_turn, timed

from . import common

SIGMA = 0.1


def clean_volume(side):
    """Return nested shells with the values 0 and 1."""
    x = da.linspace(-1, 1, side, chunks=128, dtype=np.float32) ** 2
    return (da.sqrt(x[:, None, None] + x[:, None] + x) * 8 % 2 > 1).astype(np.float32)


def noisy_volume(side):
    clean = clean_volume(side)
    noise = da.random.default_rng(0).standard_normal(clean.shape, chunks=128, dtype=np.float32)
    return clean + SIGMA * noise


def store(array, path):
    array.to_zarr(path, compressors=None)


def peak_megabytes():
    # Not ru_maxrss, which a worker inherits from the process that started it.
    return resident_peak() / 2**20


def on_fresh_workers(job, folder):
    """Return the seconds that `job` takes, and the largest worker's peak resident memory."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(folder)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, memory_limit="1GB", **options) as cluster,
        Client(cluster) as client,
    ):
        workers = set(client.run(peak_megabytes))
        seconds = timed(job)[1]
        peaks = client.run(peak_megabytes)
    note = "" if set(peaks) == workers else " (a worker was restarted)"
    return f"{seconds:.0f}", f"{max(peaks.values()):.0f}{note}"


def out_of_core(side, folder):
    noisy, bands, out = (folder / f"{name}.zarr" for name in ("noisy", "bands", "out"))
    store(noisy_volume(side), noisy)
    x = da.from_zarr(noisy)
    seconds = on_fresh_workers(lambda: store(vp.wavedecn(x, 3).array, bands), folder)
    yield "transform", *seconds, ""

    c = vp.wavedecn(x, 3).with_array(da.from_zarr(bands))
    seconds = on_fresh_workers(lambda: store(vp.waverec(c), out), folder)
    yield "inverse", *seconds, f"largest error {float(abs(da.from_zarr(out) - x).max()):.1e}"

    shutil.rmtree(out)
    seconds = on_fresh_workers(lambda: store(vp.denoise(x), out), folder)
    error = float(((da.from_zarr(out) - clean_volume(side)) ** 2).mean(dtype=float)) ** 0.5
    yield "denoise", *seconds, f"RMS error {SIGMA} to {error:.3f}"


def overhead(side):
    x = noisy_volume(side).compute()
    lazy = da.from_array(x, chunks=128, name=False)
    calls = {
        "in memory": lambda: vp.waverec(vp.wavedecn(x, 3)),
        "Dask, threads": lambda: vp.waverec(vp.wavedecn(lazy, 3)).compute(),
        "PyWavelets bior4.4": lambda: PyWavelet(level=4).round_trip(x),
    }
    times = time_in_turn(calls, 3, warm_up=False)
    rows = [(name, times.seconds(name), times.speedup("in memory", name)) for name in calls]
    common.print_table(["", "seconds", "times in memory"], rows, f"{side}^3, forward plus inverse")


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--side", type=int, default=1024, help="of the volume on disk")
    parser.add_argument("--only", choices=["overhead", "disk"], help="run one part")
    args = parser.parse_args()
    common.print_machine()
    if args.only != "disk":
        overhead(args.side // 2)
    if args.only != "overhead":
        with tempfile.TemporaryDirectory() as folder:
            header = "job", "seconds", "a worker's peak, MiB", "check"
            title = f"{args.side}^3 float32, Zarr to Zarr, two workers of 1 GB"
            common.print_table(header, out_of_core(args.side, Path(folder)), title)


if __name__ == "__main__":
    main()
