"""HDF5, through h5py. Dimension labels and scales are its named dimensions and coordinates."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .._geometry import geometry
from .._image import Image
from .._options import ReadOptions, WriteOptions
from .._problems import FileError
from . import _variables

_BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LABELS", "_Netcdf4", "_NCProperties", "_nc3_strict")
_NO_COORDINATE = b"This is a netCDF dimension but not a netCDF variable"
_VOXEL_SIZE = "element_size_um"  # along Z, Y and X, as ilastik and Fiji have it


def read(path: Path, options: ReadOptions) -> Image:
    variables: dict[str, _variables.Variable] = {}

    def visit(name: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset) and not _is_bare_dimension(node):
            variables[name] = _variables.Variable(_dimensions(node), node, _attributes(node))

    with h5py.File(path, "r") as file:
        file.visititems(visit)
        name = _variables.main_name(variables, options.variable)
        pipeline = file[name].id.get_create_plist()
        for code, _, _, label in map(pipeline.get_filter, range(pipeline.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                raise FileError(
                    f"it is compressed by the plugin {label.decode() or code}, which h5py lacks: "
                    "set HDF5_PLUGIN_PATH, or convert it with h5repack -f GZIP=1"
                )
        image = _variables.read(variables, name, _attributes(file), options)
    if np.shape(image.metadata.get("attributes", {}).get(_VOXEL_SIZE)) == (3,):
        steps = image.metadata["attributes"].pop(_VOXEL_SIZE)
        image.metadata.update(geometry(dict(zip("ZYX", steps, strict=True)), "um"))
    return image


def _is_bare_dimension(node: Any) -> bool:
    return node.is_scale and np.bytes_(node.attrs.get("NAME", b"")).startswith(_NO_COORDINATE)


def _dimensions(node: Any) -> tuple[str, ...]:
    if node.is_scale and node.ndim == 1:
        return (node.name.rpartition("/")[2],)
    names = [axis[0].name.rpartition("/")[2] if len(axis) else axis.label for axis in node.dims]
    return tuple(name or f"dim_{index}" for index, name in enumerate(names)) if any(names) else ()


def _attributes(node: Any) -> dict[str, Any]:
    """Return the numbers and the text. The rest refers to other objects of the file."""
    found: dict[str, Any] = {}
    for key in (key for key in node.attrs if not key.startswith(_BOOKKEEPING)):
        value = np.asarray(node.attrs[key])
        if value.dtype.kind in "biuf":
            found[key] = value[()]
        elif value.size and all(isinstance(item, str | bytes) for item in value.flat):
            text = [x.decode(errors="replace") if isinstance(x, bytes) else x for x in value.flat]
            found[key] = list(map(str, text)) if value.ndim else str(text[0])
    return found


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    variables = _variables.of_image(image)
    main = next(iter(variables))
    group = main[: main.rfind("/") + 1]
    if steps := image.spacing_in("um"):
        variables[main].attributes[_VOXEL_SIZE] = [steps.get(axis, 1.0) for axis in "ZYX"]
    with h5py.File(path, "w") as file:
        _annotate(file, image.metadata.get("file_attributes", {}))
        for name, (_, values, attributes) in variables.items():
            stored = values.astype(h5py.string_dtype()) if values.dtype.kind == "U" else values
            node = file.create_dataset(name, data=stored, fillvalue=attributes.get("_FillValue"))
            _annotate(node, attributes)
        for name, (dimensions, _, _) in variables.items():
            for axis, dimension in zip(file[name].dims, dimensions, strict=False):
                axis.label = dimension
                scale = variables.get(group + dimension)
                if scale and scale.dimensions == (dimension,) and group + dimension != name:
                    file[group + dimension].make_scale(dimension)
                    axis.attach_scale(file[group + dimension])
    return _variables.KEPT | ({"spacing"} if steps else set())


def _annotate(node: Any, attributes: dict[str, Any]) -> None:
    for key, value in attributes.items():
        node.attrs[key] = str(value) if np.asarray(value).dtype.kind == "O" else value
