"""Reading a TIFF file's pixels, axes and metadata."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from ...._checks import Array
from ..._exif import upright
from ..._geometry import SECONDS, from_density, in_one_unit
from ..._image import Image
from ..._options import ReadOptions
from ..._problems import FileError, collected_log, warn
from . import tags
from .pages import lazy_pixels

# tifffile logs these, and goes on with the pages that it has, or with zeros.
_SIGNS_OF_DAMAGE = ("invalid", "corrupt", "failed to re", "missing", "no pages", "expected")


def read(path: Path, options: ReadOptions) -> Image:
    with collected_log("tifffile") as complaints, tifffile.TiffFile(path) as file:
        series = _main_series(file)
        _check_extent(file, series)
        _refuse_damage(complaints)
        page = series[0].keyframe
        shape = (len(series), *series[0].shape)
        data = lazy_pixels(path, file, series) if options.is_lazy(shape) else None
        if data is None:
            options.check_size(shape)
            parts = [one.asarray(maxworkers=options.workers) for one in series]
            data = np.stack(parts) if len(parts) > 1 else parts[0]
        axes = "I" * (len(series) > 1) + series[0].axes
        _refuse_damage(complaints)
        metadata = _page_metadata(page)
        if file.is_ome:
            metadata |= _ome_metadata(file.ome_metadata or "", metadata["unread"])
        elif file.is_imagej:
            metadata |= _imagej_metadata(file.imagej_metadata or {}, page, axes, metadata["unread"])
        elif page.description and not page.is_shaped:
            metadata["text"]["Description"] = page.description
        elif page.is_shaped and (file.shaped_metadata or [{}])[0].keys() - {"shape", "axes"}:
            metadata["unread"].append("the fields of the JSON description")
        if len(series) < len(file.series) or len(series[0].levels) > 1:
            metadata["unread"].append("the copies at lower resolution")
        metadata["tiff"] = {"ome": file.is_ome, "compressed": page.compression != 1}
        data, axes = _interpreted(data, axes, page, metadata, file.is_imagej)
        orientation = page.tags.valueof(tags.ORIENTATION)
    for complaint in complaints:
        if "ORIENTATION" not in complaint:  # One that is out of range means upright.
            warn(f"tifffile reports: {complaint}")
    image = Image(data, _our_axes(axes), {key: value for key, value in metadata.items() if value})
    return upright(image, orientation) if "X" in image.axes else image


def _refuse_damage(complaints: list[str]) -> None:
    for complaint in complaints:
        harmless = "TiffTag " in complaint and "offset" not in complaint
        if not harmless and any(sign in complaint.lower() for sign in _SIGNS_OF_DAMAGE):
            detail = complaint.rpartition("> ")[2]
            raise FileError(f"the TIFF file is cut off or damaged ({detail})")


def _main_series(file: Any) -> list[Any]:
    """Return the series that make up the image: one, or one for each page of a plain stack."""
    series = [one for one in file.series if not one.keyframe.is_reduced] or file.series
    if not series:
        raise FileError("the TIFF file is cut off or damaged: it has no pages")
    kinds = {(one.shape, one.dtype, one.axes) for one in series}
    if len(kinds) > 1 or (len(series) > 1 and file.is_ome):
        shapes = ", ".join(str(one.shape) for one in series[:3])
        raise FileError(f"it holds {len(series)} separate images ({shapes}): save each by itself")
    return series


def _check_extent(file: Any, series: list[Any]) -> None:
    """Follow the pages to the last, which tifffile needn't do to read an ImageJ stack."""
    last = file.pages.get(len(file.pages) - 1).aspage()
    ends = [tag.valueoffset + tag.valuebytecount for tag in last.tags]
    for page in (last, *(one.pages[-1] for one in series)):
        if page is not None and page.parent is file:
            ends += map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    if max(ends) > file.filehandle.size:
        raise FileError("the TIFF file is cut off: its last page runs past its end")


def _our_axes(axes: str) -> str:
    """Samples are the channels, and the last axis of no stated meaning is depth."""
    if "X" not in axes or "Y" not in axes:
        return "N" if len(axes) == 1 else axes.replace("S", "C")
    letters = list(axes.replace("C", "E").replace("S", "C") if "S" in axes else axes)
    spare = [letter for letter in "ZTUVW" if letter not in letters]
    for index in reversed(range(len(letters))):
        if letters[index] in "QI":
            letters[index] = spare.pop(0)
    return "".join(letters)


def _interpreted(
    data: Array, axes: str, page: Any, metadata: dict[str, Any], is_imagej: bool
) -> tuple[Array, str]:
    """Apply the photometric interpretation, and note the colour model in `metadata`."""
    kind, bits = page.photometric, page.bitspersample
    if kind == PHOTOMETRIC.PALETTE and not is_imagej and "S" not in axes:
        table = page.colormap.T
        table = (table >> 8 if table.max() > 255 else table).astype(np.uint8)
        metadata["color"] = "rgb"
        return table[data.astype(np.intp)], axes + "S"
    decoded_to_rgb = kind == PHOTOMETRIC.YCBCR and page.compression in (6, 7, 34892)
    base = 1
    if kind == PHOTOMETRIC.RGB or decoded_to_rgb:
        metadata["color"], base = "rgb", 3
    elif kind == PHOTOMETRIC.SEPARATED and page.samplesperpixel - len(page.extrasamples) == 4:
        metadata["color"], base = "cmyk", 4
    elif kind == PHOTOMETRIC.PALETTE:  # In ImageJ it only tints measured values.
        metadata.setdefault("imagej", {})["colormap"] = page.colormap
    elif kind not in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE):
        name = getattr(kind, "name", kind)
        raise FileError(f"TIFF in the colour model {name} can't be read: save it as RGB or grey")
    extra = page.samplesperpixel - base
    if extra == 1 and page.extrasamples == (EXTRASAMPLE.ASSOCALPHA,):
        metadata["alpha"] = "premultiplied"
    elif extra == 1 and page.extrasamples != (EXTRASAMPLE.UNSPECIFIED,):
        metadata["alpha"] = "straight"
    elif extra:
        metadata.pop("color", None)
    if bits in (1, 2, 4):
        data = data * np.uint8(255 // (2**bits - 1))
        metadata["bits"] = bits
    elif data.dtype.kind == "u" and isinstance(bits, int) and bits < 8 * data.itemsize:
        metadata["white"] = 2**bits - 1
    if kind == PHOTOMETRIC.MINISWHITE and "PhotometricInterpretation" in page.tags:
        if data.dtype == np.uint8 and not extra and "white" not in metadata:
            data = 255 - data
        else:
            metadata["white_is_zero"] = True
    return data, axes


def _page_metadata(page: Any) -> dict[str, Any]:
    value = page.tags.valueof
    xmp = value(tags.XMP)
    private = [tag for tag in page.tags if tag.code >= tags.FIRST_PRIVATE]
    others = [tag.name for tag in private if tag.code not in tags.UNDERSTOOD]
    metadata = {
        "icc_profile": value(tags.ICC_PROFILE),
        "xmp": xmp.encode() if isinstance(xmp, str) else bytes(xmp or b""),
        "text": {key: str(value(code)) for code, key in tags.TEXT.items() if value(code)},
        "unread": [f"the TIFF tags {', '.join(others)}"] if others else [],
    }
    unit = {2: "inch", 3: "cm", 4: "mm", 5: "um"}.get(page.resolutionunit)
    return metadata | from_density(_density(page), unit)


def _density(page: Any) -> tuple[float, float]:
    x, y = (page.tags.valueof(name, (0, 0)) for name in ("XResolution", "YResolution"))
    return x[1] and x[0] / x[1], y[1] and y[0] / y[1]


def _imagej_metadata(
    fields: dict[str, Any], page: Any, axes: str, unread: list[str]
) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    if "unit" in fields or "spacing" in fields:
        x, y = _density(page)
        steps = {"X": x and 1 / x, "Y": y and 1 / y}
        steps |= {"Z": abs(fields.get("spacing", 1.0))} if "Z" in axes else {}
        units = {axis: fields.get(f"{axis.lower()}unit", fields.get("unit")) for axis in steps}
        metadata |= in_one_unit(steps, units)
    if "finterval" in fields:
        metadata["time_step"] = fields["finterval"] * SECONDS.get(fields.get("tunit", "s"), 1.0)
    metadata["imagej"] = {key: fields[key] for key in tags.IMAGEJ_DISPLAY if key in fields}
    if fields.get("mode") == "grayscale":  # The default, which tifffile always writes.
        del metadata["imagej"]["mode"]
    metadata["slice_labels"] = fields.get("Labels")
    if fields.keys() & {"ROI", "Overlays", "xorigin", "yorigin", "zorigin", "cf"}:
        unread.append("the ImageJ selections, origin or value calibration")
    return metadata


def _ome_metadata(xml: str, unread: list[str]) -> dict[str, Any]:
    root = ElementTree.fromstring(xml)
    pixels = root.find(".//{*}Pixels")
    if pixels is None:
        return {}
    steps = {axis: float(pixels.get(f"PhysicalSize{axis}", 0)) for axis in "XYZ"}
    metadata = in_one_unit(steps, {a: pixels.get(f"PhysicalSize{a}Unit", "um") for a in "XYZ"})
    scale = SECONDS.get(pixels.get("TimeIncrementUnit", "s"), 1.0)
    metadata["time_step"] = float(pixels.get("TimeIncrement", 0)) * scale
    names = [channel.get("Name", "") for channel in pixels.iterfind("{*}Channel")]
    metadata["channel_names"] = names if any(names) else None
    known = {"OME", "Image", "Pixels", "Channel", "LightPath", "TiffData", "UUID"}
    if others := sorted({element.tag.rpartition("}")[2] for element in root.iter()} - known):
        unread.append(f"the OME elements {', '.join(others)}")
    return metadata
