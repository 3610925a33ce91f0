"""Reading and writing a Zarr store's array."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...._checks import Array
from ...._lazy import engine, is_lazy, needed
from ...._shapes import fitted
from ..._image import Image, arranged, unnamed
from ..._options import ReadOptions, WriteOptions
from ..._problems import FileError
from ..._streaming import FileArray
from ..vpz import zarr_keywords
from . import ome

_KEY = "vptoolkit"
_XARRAY_KEY = "_ARRAY_DIMENSIONS"
_LETTERS = {"time": "T", "channel": "C", "band": "C", **{a: a.upper() for a in "xyzctn"}}
_CHUNK_BYTES = 2**22


def _zarr() -> Any:
    return needed("zarr", "Zarr")


class _Stored(FileArray):
    """An array that is opened for each block, as Zarr itself takes a missing store for zeros."""

    def __getitem__(self, region: Any) -> Array:
        try:
            return _zarr().open_array(self.path, mode="r")[region]
        except (RuntimeError, ValueError) as error:
            raise FileError(f"a chunk of {self.path.name} can't be read ({error})") from error

    def __setitem__(self, region: Any, block: Array) -> None:
        _zarr().open_array(self.path, mode="r+")[region] = block


def read(path: Path, options: ReadOptions) -> Image:
    node = _zarr().open(path, mode="r")
    multiscale, attributes = ome.split(node.attrs.asdict())
    array, unread = _main_array(node, multiscale)
    if not multiscale:
        attributes |= array.attrs.asdict()
    options.check_array(array.shape, array.dtype)
    source = _Stored((path / array.path).absolute(), array.shape, array.dtype)
    if options.is_lazy(array.shape):
        data = engine().from_source(source, array.chunks)
    else:
        options.check_size(array.shape)
        data = source[...]
    names = attributes.pop(_XARRAY_KEY, None) or getattr(array.metadata, "dimension_names", None)
    attributes.pop(_KEY, None)
    if _KEY in array.attrs:
        image = Image.unpack(data, array.attrs[_KEY])
    else:
        image = _named(data, ome.axis_names(multiscale) if multiscale else names, options)
    style = {
        "version": array.metadata.zarr_format,
        "ome": bool(multiscale),
        "chunks": dict(zip(image.axes, array.chunks, strict=True)),
    }
    found = {"zarr": style, "zarr_attributes": attributes, "unread": unread}
    image.metadata.update(ome.geometry(multiscale, image.axes) if multiscale else {})
    image.metadata.update({key: value for key, value in found.items() if value})
    return image


def _main_array(node: Any, multiscale: Any) -> tuple[Any, list[str]]:
    if hasattr(node, "shape"):
        return node, []
    if multiscale:
        name = multiscale["datasets"][0]["path"]
    else:
        names = sorted(node.array_keys())
        if len(names) != 1:
            listed = ", ".join(sorted(node.keys())[:5]) or "nothing"
            raise FileError(f"it is a group that holds {listed}: give the path of one array in it")
        name = names[0]
    others = sorted(set(node.keys()) - {name.partition("/")[0]})
    return node[name], [f"the store's other parts ({', '.join(others)})"] if others else []


def _named(data: Array, names: Sequence[str | None] | None, options: ReadOptions) -> Image:
    axes = "".join(_LETTERS.get((name or "").lower(), "?") for name in names or ())
    try:
        return Image(data, axes)
    except ValueError:
        return unnamed(data, options.axes, "the Zarr array")


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    metadata = image.metadata
    style = metadata.get("zarr", {})
    version = style.get("version", 3)
    ome_axes = ome.order(image) if style.get("ome") or options.extension == ".ome.zarr" else None
    if options.extension == ".ome.zarr" and not ome_axes:
        raise FileError(f"OME-Zarr can't hold the axes {image.axes}: write .zarr")
    axes = ome_axes or image.axes
    data = arranged(image, axes)
    own = {k: v for k, v in metadata.items() if k not in ("zarr", "zarr_attributes", "unread")}
    attributes = {_KEY: Image(data, axes, own).pack()}
    if ome_axes:
        about = ome.attributes(image, axes, version)
        _zarr().create_group(path, zarr_format=version, attributes=about)
        path = path / "0"
    else:
        attributes |= metadata.get("zarr_attributes", {})
    names = [letter.lower() for letter in axes]
    keywords: dict[str, Any] = {"dimension_names": names, "attributes": attributes}
    if version == 2:
        keywords = {"attributes": attributes | {_XARRAY_KEY: names}}
        keywords |= {"chunk_key_encoding": {"name": "v2", "separator": "/"}} if ome_axes else {}
    if options.max_error is not None:
        keywords |= zarr_keywords(image, options.max_error, version)
    chunks, dtype = _chunks(data, axes, style.get("chunks", {})), data.dtype.newbyteorder("=")
    _zarr().create_array(
        path, shape=data.shape, dtype=dtype, chunks=chunks, zarr_format=version, **keywords
    )
    target = _Stored(path.absolute(), data.shape, dtype)
    if is_lazy(data):
        engine().store(data, target, options.workers, chunks)
    else:
        target[...] = data
    return set(metadata)


def _chunks(data: Array, axes: str, earlier: dict[str, int]) -> tuple[int, ...]:
    """Return the source's chunk shape if it had one, or else near-cubes of a few megabytes."""
    if earlier.keys() == set(axes):
        return tuple(min(earlier[axis], side) for axis, side in zip(axes, data.shape, strict=True))
    sides = [side if axis in "XYZNC" else 1 for axis, side in zip(axes, data.shape, strict=True)]
    return tuple(fitted(sides, (), _CHUNK_BYTES / data.dtype.itemsize))
