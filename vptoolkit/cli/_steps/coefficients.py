"""Decomposing one file, and reconstructing one."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ... import io
from ..._atomic import atomic_path
from ..._checks import cast_result, require_finite
from ...io._formats import extension_of
from ...io._image import from_array
from ...io._metadata import pack, unpack
from ...io._options import ReadOptions
from ...transform._coefficients import Coefficients
from ...transform._multilevel import wavedecn, waverec
from .._outputs import names_folder
from .._report import Report
from .._task import Task, fields_of, size_of

_KEY = "io"
_PLOTS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".webp")


def decompose_file(task: Task, plot: str | None, **choices: Any) -> Report:
    """Save the coefficients; `choices` are keywords of `vptoolkit.wavedecn`."""
    image = task.read()
    target = task.claim(".npz")
    if extension_of(target):
        raise io.FileError(f"{target}: coefficients are saved as an archive, so name it .npz")
    picture = None if plot is None else _claim_plot(task, plot)
    require_finite(image.data, "the file")
    coefficients = wavedecn(
        image.data,
        axes=image.spatial_axes,
        channel_axis=image.channel_axis,
        workers=task.settings.workers,
        **choices,
    )
    if picture:
        _draw(coefficients, image, picture, task.source.name)
    coefficients.save(target, metadata={_KEY: pack(image) | {"dtype": image.data.dtype.name}})
    summary = f"{size_of(image)}, {summary_of(coefficients)}"
    summary += f", bands in {picture}" if picture else ""
    fields = fields_of(image) | layout_of(coefficients) | {"plot": picture and str(picture)}
    return Report(target, summary, fields)


def _claim_plot(task: Task, name: str) -> Path:
    is_picture = Path(name).suffix.lower() in _PLOTS
    if names_folder(name) or (task.to_folder and not is_picture):
        return task.outputs.claim_in(Path(name), task.source, ".png")
    if not is_picture:
        raise io.FileError(f"--plot {name} must end in {', '.join(_PLOTS)}, or in / for a folder")
    return task.outputs.claim(Path(name))


def _draw(coefficients: Coefficients, image: io.Image, path: Path, title: str) -> None:
    from matplotlib.figure import Figure

    from ... import plot

    figure = Figure(figsize=(10, 8), dpi=150, layout="constrained")
    depth = image.axes.index("Z") if "Z" in image.axes else None
    axes = plot.bands(coefficients, slice_axis=depth, ax=figure.subplots())
    axes.set_title(title.encode(errors="replace").decode(), parse_math=False)
    with atomic_path(path) as partial:
        figure.savefig(partial, bbox_inches="tight")


def reconstruct_file(task: Task) -> Report:
    """Write the inverse transform, in the dtype that was decomposed."""
    coefficients = load(task)
    values = waverec(coefficients, workers=task.settings.workers)
    if stored := coefficients.metadata.get(_KEY):
        image = unpack(
            values if task.settings.dtype else cast_result(values, stored["dtype"]), stored
        )
    else:
        image = from_array(values, coefficients.channel_axis)
    target = task.claim_for(image, like_source=False)
    result = task.write(target, image)
    summary = f"{size_of(result)}, {result.data.dtype}, from {summary_of(coefficients)}"
    return Report(target, summary, fields_of(result) | layout_of(coefficients))


def holds_coefficients(path: Path) -> bool:
    """Return whether `path` is an archive that `Coefficients.save` may have written."""
    return not extension_of(path) and (path.suffix.lower() == ".npz" or zipfile.is_zipfile(path))


def load(task: Task) -> Coefficients:
    """Load the input, unless it is over the size limit."""
    if not task.source.stat().st_size:
        raise io.FileError("the file is empty")
    try:
        with zipfile.ZipFile(task.source) as archive, archive.open("array.npy") as member:
            np.lib.format.read_magic(member)
            shape = np.lib.format.read_array_header_1_0(member)[0]
    except (zipfile.BadZipFile, KeyError, ValueError):
        raise io.FileError("it is cut off, or is not a file of saved coefficients") from None
    ReadOptions(task.max_samples).check_size(shape)
    return Coefficients.load(task.source)


def layout_of(coefficients: Coefficients) -> dict[str, Any]:
    """Return the report's fields for a decomposition."""
    return {
        "basis": coefficients.basis,
        "level": coefficients.level,
        "m": coefficients.m,
        "coefficients": coefficients.approx.size
        + sum(band.size for level in coefficients.details for band in level.values()),
    }


def summary_of(coefficients: Coefficients) -> str:
    """Return a decomposition in words."""
    count, level = layout_of(coefficients)["coefficients"], coefficients.level
    return f"{count:,} {coefficients.basis} coefficients in {level} level{'s' * (level != 1)}"
