"""Reading, writing and finding files of any format."""

import importlib.util
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._atomic import atomic_path
from .._checks import as_int, one_of
from .._lazy import EXTRA, MissingExtra, is_lazy
from .._shapes import MAX_SAMPLES
from .._workers import resolve_workers
from ._formats import extension_of, format_to_read, format_to_write, is_folder, is_store, module_of
from ._image import Image, with_default_color
from ._metadata import report_losses
from ._options import ReadOptions, WriteOptions
from ._problems import FileError

_LARGE = 2**26  # samples


def read(
    path: str | os.PathLike[str],
    *,
    axes: str | None = None,
    max_samples: int | None = MAX_SAMPLES,
    decimal: str | None = None,
    time_column: str | int | None = None,
    lazy: bool | Literal["auto"] = False,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Image:
    """Read an image, a volume or a signal, upright and at its full bit depth.

    Parameters
    ----------
    path : str or path
        A PNG, JPEG, TIFF, WebP, BMP, GIF, PGM, PPM, NIfTI, ``.npy``, Zarr, ``.vpz``, WAV, CSV, TSV
        or text file.
    axes : str, optional
        What the axes are, where the file doesn't say or is wrong: ``"YXC"`` for a colour picture
        in a ``.npy`` file, ``"TYX"`` for a TIFF stack that is a film. See `Image`.
    max_samples : int or None
        A file that declares more values than this (2**28) is refused before it is decoded.
    decimal : {".", ","}, optional
        The decimal mark of a text file, needed only where its numbers can be read both ways.
    time_column : str or int, optional
        The name or number (from 1) of a text file's time column, or ``"none"``. By default it is
        recognised by its name, or as a first column that only rises or only falls.
    lazy : bool or "auto"
        Leave the values of a Zarr, ``.npy`` or TIFF file where they are, and return a Dask array,
        to which `max_samples` doesn't apply. Needs the ``dask`` extra. "auto" does so for over
        2**26 values, if that is installed.
    workers : int, optional
        The threads that decode a TIFF or ``.vpz`` file; by default all usable cores.
    progress : callable, optional
        For a ``.vpz`` file, called now and then with the share that is done.

    Returns
    -------
    Image

    Raises
    ------
    FileError
        If the file is empty, cut off, damaged, mislabelled, ambiguous or too large.
    OSError
        If it is missing or can't be opened.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> from vptoolkit import io
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     io.write(f"{folder}/a.png", np.full((4, 6, 3), 1000, np.uint16), channel_axis=-1)
    ...     image = io.read(f"{folder}/a.png")
    >>> image.axes, image.channel_axis, int(image.data.max())
    ('YXC', 2, 1000)
    """
    source = Path(path)
    auto = isinstance(lazy, str) and one_of(lazy, "lazy, unless True or False,", ["auto"])
    lacks_dask = auto and not importlib.util.find_spec("dask")
    options = ReadOptions(
        None if max_samples is None else as_int(max_samples, "max_samples", 1),
        axes,
        None if decimal is None else one_of(decimal, "decimal", ".,"),
        time_column,
        resolve_workers(workers),
        None if lacks_dask or not lazy else _LARGE if auto else 0,
        progress=progress,
    )
    try:
        entry = format_to_read(source)
        if lacks_dask and entry.streams:
            options = replace(options, size_hint=f", or stream it with {EXTRA}")
        module = module_of(entry)
        try:
            image: Image = module.read(source, options)
        except (FileError, MissingExtra, MemoryError, ImportError, Warning):
            raise
        except Exception as error:  # Decoders raise all kinds of error on damaged input.
            detail = " ".join(str(error).split()) or type(error).__name__
            raise FileError(f"the {entry.name} file is cut off or damaged ({detail})") from error
        return image if axes is None or axes == image.axes else _relabelled(image, axes)
    except (FileError, MissingExtra) as error:
        raise FileError(f"{source}: {error}") from error.__cause__


def _relabelled(image: Image, axes: str) -> Image:
    metadata = dict(image.metadata)
    same_channels = axes.find("C") == image.axes.find("C")
    if not same_channels:
        metadata = {k: v for k, v in metadata.items() if k not in ("color", "alpha")}
    if "spacing" in metadata:
        metadata["spacing"] = {a: step for a, step in metadata["spacing"].items() if a in axes}
    try:
        result = Image(image.data, axes, metadata)
    except ValueError as error:
        raise FileError(str(error)) from None
    return result if same_channels else with_default_color(result)


def write(
    path: str | os.PathLike[str],
    image: Image | ArrayLike,
    *,
    channel_axis: int | None = None,
    overwrite: bool = False,
    quality: int | None = None,
    bpp: float | None = None,
    psnr: float | None = None,
    max_error: float | None = None,
    effort: int | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> None:
    """Write a file in the format that its extension names. It appears whole or not at all.

    Parameters
    ----------
    path : str or path
        Where to write.
    image : Image or array_like
        What to write. The axes of a bare array are space, but for `channel_axis`. A Dask array
        goes to Zarr, ``.npy`` or TIFF a block at a time.
    channel_axis : int, optional
        The channel axis of a bare array. In a picture, 2 channels are grey and alpha, 3 are RGB
        and 4 are RGBA.
    overwrite : bool
        Whether to replace an existing file.
    quality : int, optional
        From 1 to 100, for JPEG (95 by default) and WebP (lossless by default).
    bpp, psnr, max_error, effort : optional
        For a ``.vpz`` file, as in `vptoolkit.compress`. `max_error` also compresses a Zarr store.
    workers : int, optional
        The threads that encode a TIFF or ``.vpz`` file; by default all usable cores.
    progress : callable, optional
        For a ``.vpz`` file, called now and then with the share that is done.

    Raises
    ------
    FileError
        If the format can't hold the values, such as a volume or floats in a PNG file.
    FileExistsError
        If the file exists and `overwrite` is false.

    Warns
    -----
    FileWarning
        For all that was converted or left out because the format can't hold it.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> from vptoolkit import io
    >>> tone = io.Image(np.zeros(80, np.int16), "N", {"sample_rate": 8000})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     io.write(f"{folder}/tone.wav", tone)
    ...     io.read(f"{folder}/tone.wav").metadata["sample_rate"]
    8000
    """
    target = Path(path)
    if not isinstance(image, Image):
        image = Image.from_array(image, channel_axis, alpha=np.ndim(image) == 3)
    elif channel_axis is not None:
        raise TypeError("channel_axis is for bare arrays: an Image names its own axes")
    if quality is not None and as_int(quality, "quality", 1) > 100:
        raise ValueError(f"quality must be from 1 to 100, not {quality}")
    try:
        entry = format_to_write(target)
        if quality is not None and entry.name not in ("JPEG", "WebP"):
            raise FileError("`quality` is for JPEG and WebP files only")
        if (bpp, psnr) != (None, None) and entry.name != "VPZ":
            raise FileError("`bpp` and `psnr` are for .vpz files only")
        if effort is not None and entry.name != "VPZ":
            raise FileError("`effort` is for .vpz files only")
        if max_error is not None and entry.name not in ("VPZ", "Zarr"):
            raise FileError("`max_error` is for .vpz files and Zarr stores only")
        threads = resolve_workers(workers)
        options = WriteOptions(
            extension_of(target), quality, bpp, psnr, threads, max_error, effort, progress
        )
        if is_lazy(image.data) and not entry.streams:
            image = Image(np.asarray(image.data), image.axes, image.metadata)
        if entry.name == "Zarr" and target.exists() and not is_store(target):
            raise FileError("it exists and is not a Zarr store, so it is never replaced")
        with atomic_path(target, overwrite=overwrite, folder=entry.name == "Zarr") as partial:
            kept = module_of(entry).write(partial, image, options)
            report_losses(image.metadata, kept, entry.name)
    except (FileError, MissingExtra) as error:
        raise FileError(f"{target}: {error}") from error.__cause__


def find(folder: str | os.PathLike[str]) -> list[Path]:
    """List the files directly in `folder` that `read` knows by extension, without hidden ones.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from vptoolkit import io
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name in ("b.PNG", "a.nii.gz", "notes.docx"):
    ...         pathlib.Path(folder, name).touch()
    ...     [path.name for path in io.find(folder)]
    ['a.nii.gz', 'b.PNG']
    """
    return sorted(
        path
        for path in Path(folder).iterdir()
        if extension_of(path) and not path.name.startswith(".") and not is_folder(path)
    )
