"""Writing a TIFF file: plain for a picture, ImageJ or OME for a stack."""

from pathlib import Path
from typing import Any

import tifffile

from ...._lazy import engine, is_lazy
from ..._geometry import density, spacing_in
from ..._image import Image, arranged
from ..._options import WriteOptions
from ..._pictures import low_bits
from ..._problems import FileError
from ..._streaming import RawArray
from . import tags

_OME_TYPES = "int8 int16 int32 uint8 uint16 uint32 float32 float64 complex64 complex128"
_OME_UNITS = {"um": "\N{MICRO SIGN}m", "inch": "in", "m": "m", "cm": "cm", "mm": "mm", "nm": "nm"}


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    if "N" in image.axes:
        raise FileError("TIFF can't hold a signal: write .csv, .wav or .npy")
    metadata = image.metadata
    interleaved = (
        image.axes.endswith("C") and image.channels > 1 and "channel_names" not in metadata
    )
    has_samples = "color" in metadata or image.has_alpha or interleaved
    # tifffile's S is the samples of a pixel, and its C separate planes.
    order = image.frame_axes.replace("E", "") + ("ZEYXC" if has_samples else "ZCYX")
    ours = "".join(letter for letter in order if letter in image.axes)
    axes = ours.replace("C", "S").replace("E", "C") if has_samples else ours
    data = arranged(image, ours)
    # Bits can't be written in blocks, and tifffile packs only one to a pixel correctly.
    if data.dtype.kind == "b" and (has_samples or is_lazy(data)):
        data = data.astype("uint8") * 255
    kept = {"color", "alpha", "icc_profile", "xmp", "white_is_zero"}
    keywords = _common_keywords(image, kept)
    keywords["planarconfig"] = "contig" if has_samples else None
    flavor = _flavor(image, axes, options)
    if flavor == "imagej":
        keywords |= _imagej_keywords(image, axes, kept)
    elif flavor == "ome":
        keywords |= _ome_keywords(image, axes, kept)
    else:
        keywords |= _plain_keywords(image, axes, kept)
        if axes == "YX" and not is_lazy(data) and low_bits(data, metadata) == 1:
            data = data > 0
    if is_lazy(data):  # The pages are laid out empty and uncompressed, and filled in any order.
        keywords |= {"shape": data.shape, "dtype": data.dtype, "compression": None}
        placed: Any = tifffile.imwrite(path, returnoffset=True, **keywords)
        target = RawArray(path.absolute(), data.shape, data.dtype, placed[0])
        engine().store(data, target, options.workers)
    else:
        tifffile.imwrite(path, data, maxworkers=options.workers, **keywords)
    return kept


def _flavor(image: Image, axes: str, options: WriteOptions) -> str:
    metadata, dtype = image.metadata, image.data.dtype.name
    standard = set(axes) <= set("TZCYXS")
    suits_ome = standard and dtype in _OME_TYPES.split()
    if options.extension.startswith(".ome") and not suits_ome:
        raise FileError(f"OME-TIFF can't hold {dtype} with the axes {image.axes}: write .tif")
    if suits_ome and (options.extension.startswith(".ome") or metadata.get("tiff", {}).get("ome")):
        return "ome"
    is_picture = axes in ("YX", "YXS") and metadata.get("unit", "inch") in ("inch", "cm")
    if is_picture and "imagej" not in metadata:
        return "plain"
    if "S" in axes:
        suits_imagej = dtype == "uint8" and metadata.get("color") == "rgb" and not image.has_alpha
    else:
        suits_imagej = dtype in ("uint8", "uint16", "float32")
    if standard and suits_imagej and "channel_names" not in metadata and image.data.nbytes < 2**31:
        return "imagej"
    return "ome" if suits_ome else "plain"


def _common_keywords(image: Image, kept: set[str]) -> dict[str, Any]:
    metadata = image.metadata
    grey = "miniswhite" if metadata.get("white_is_zero") else "minisblack"
    keywords: dict[str, Any] = {
        "photometric": {"rgb": "rgb", "cmyk": "separated"}.get(metadata.get("color", ""), grey),
        "iccprofile": metadata.get("icc_profile"),
        "software": "vptoolkit",
        "extratags": [],
    }
    if image.has_alpha:
        premultiplied = metadata["alpha"] == "premultiplied"
        keywords["extrasamples"] = ["assocalpha" if premultiplied else "unassalpha"]
    if metadata.get("tiff", {}).get("compressed"):
        keywords["compression"] = "zlib"
    if "xmp" in metadata:
        keywords["extratags"].append((tags.XMP, "B", len(metadata["xmp"]), metadata["xmp"], True))
    text = metadata.get("text", {})
    for code, key in tags.TEXT.items():
        if key in text:
            keywords["extratags"].append((code, "s", 0, text[key].encode(), True))
    if text.keys() <= set(tags.TEXT.values()):
        kept.add("text")
    return keywords


def _plain_keywords(image: Image, axes: str, kept: set[str]) -> dict[str, Any]:
    metadata = image.metadata
    is_picture = axes in ("YX", "YXS")
    keywords: dict[str, Any] = {"metadata": None if is_picture else {"axes": axes}}
    text = metadata.get("text", {})
    if is_picture and "Description" in text:
        keywords["description"] = text["Description"].encode()
        if text.keys() <= {"Description", *tags.TEXT.values()}:
            kept.add("text")
    steps = metadata.get("spacing", {})
    unit = "inch" if metadata.get("unit") == "inch" else "cm"
    if per_unit := density(metadata, unit, 2**32 - 1):
        keywords |= {"resolution": per_unit, "resolutionunit": 2 if unit == "inch" else 3}
    elif "unit" not in metadata and steps.keys() >= {"X", "Y"}:
        keywords |= {"resolution": (1 / steps["X"], 1 / steps["Y"]), "resolutionunit": 1}
    if "resolution" in keywords and "Z" not in steps:
        kept.add("spacing")
    return keywords


def _imagej_keywords(image: Image, axes: str, kept: set[str]) -> dict[str, Any]:
    metadata = image.metadata
    fields = {"axes": axes, **metadata.get("imagej", {})}
    keywords: dict[str, Any] = {"imagej": True, "metadata": fields}
    if (table := fields.pop("colormap", None)) is not None and image.data.dtype.name == "uint8":
        keywords |= {"colormap": table, "photometric": None}
    if steps := metadata.get("spacing"):
        keywords["resolution"] = (1 / steps.get("X", 1), 1 / steps.get("Y", 1))
        fields["unit"] = metadata.get("unit", "pixel").encode("ascii", "backslashreplace").decode()
        fields |= {"spacing": steps["Z"]} if "Z" in steps else {}
    if "time_step" in metadata:
        fields["finterval"] = metadata["time_step"]
    if "slice_labels" in metadata:
        fields["Labels"] = metadata["slice_labels"]
    kept |= {"imagej", "spacing", "time_step", "slice_labels"}
    return keywords


def _ome_keywords(image: Image, axes: str, kept: set[str]) -> dict[str, Any]:
    metadata = image.metadata
    fields: dict[str, Any] = {"axes": axes}
    if "spacing" in metadata and (spacing_in(metadata, "mm") or "unit" not in metadata):
        for axis, step in metadata["spacing"].items():
            fields[f"PhysicalSize{axis}"] = step
            fields[f"PhysicalSize{axis}Unit"] = _OME_UNITS.get(metadata.get("unit", ""), "pixel")
        kept.add("spacing")
    if "time_step" in metadata:
        fields |= {"TimeIncrement": metadata["time_step"], "TimeIncrementUnit": "s"}
    names = metadata.get("channel_names", [])
    if len(names) == image.length("E" if "S" in axes else "C"):
        fields["Channel"] = {"Name": list(names)}
        kept.add("channel_names")
    kept.add("time_step")
    return {"ome": True, "metadata": fields}
