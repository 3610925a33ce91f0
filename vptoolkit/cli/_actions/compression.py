"""Compressing and decompressing one file."""

import numpy as np

from ... import io, metrics
from ..._input import warn_caller
from .._console import FileResult, bytes_in, in_bytes
from .._job import Job, fields_of, size_of


def compress_file(job: Job, bpp: float | None, psnr: float | None) -> FileResult:
    """Compress, and measure the rate and the quality on the file that was written."""
    image = job.read()
    target = job.claim(".vpz")
    if io.extension_of(target) != ".vpz":
        raise io.FileError(f"{target}: the name must end in .vpz, or in / for a folder")
    workers = job.settings.workers
    io.write(target, image, overwrite=job.settings.force, bpp=bpp, psnr=psnr, workers=workers)
    job.progress(0.8)
    decoded = io.read(target, max_samples=None, workers=workers)
    size, before = bytes_in(target), bytes_in(job.source)
    if size > before:
        warn_caller(
            "the .vpz file is larger than its source: a lower --bpp or --psnr makes it smaller"
        )
    rate = 8 * size * image.channels / image.data.size
    quality = metrics.psnr(image.data, decoded.data, image.metadata.get("white"))
    summary = f"{size_of(image)}, {in_bytes(before)} -> {in_bytes(size)}, {rate:.3f} bpp, " + (
        f"PSNR {quality:.2f} dB" if np.isfinite(quality) else "no loss"
    )
    fields = {"input_bytes": before, "bytes": size, "bpp": rate, "psnr": quality}
    return FileResult(target, summary, fields_of(image) | fields)


def decompress_file(job: Job) -> FileResult:
    """Write what a .vpz file holds in another format."""
    if (name := io.format_to_read(job.source).name) != "VPZ":
        raise io.FileError(f"it is a {name} file, not a .vpz file")
    image = job.read()
    target = job.claim_for(image, like_source=False)
    if io.extension_of(target) == ".vpz":
        raise io.FileError(f"{target}: the output must be of another format, such as .png or .tif")
    result = job.write(target, image)
    size = bytes_in(target)
    summary = f"{size_of(result)}, {result.data.dtype}, {in_bytes(size)}"
    return FileResult(target, summary, fields_of(result) | {"bytes": size})
