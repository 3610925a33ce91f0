"""NetCDF, classic and version 4, through xarray. It is written as version 4."""

import contextlib
from pathlib import Path
from typing import Any

import netCDF4  # noqa: F401 (xarray's engine, so that its absence is reported like xarray's)
import numpy as np
import xarray

from .._image import Image
from .._options import ReadOptions, WriteOptions
from .._problems import FileError
from . import _variables

_AS_STORED = dict.fromkeys(
    ("mask_and_scale", "decode_times", "decode_timedelta", "decode_coords"), False
)


def read(path: Path, options: ReadOptions) -> Image:
    with path.open("rb") as file:
        head = file.read(4)
    # The C library reads zeros where a classic file is cut off, and SciPy notices.
    engine = "scipy" if head in (b"CDF\1", b"CDF\2") else "netcdf4"
    keywords = {"engine": engine, "create_default_indexes": False, **_AS_STORED}
    with contextlib.ExitStack() as stack:
        if engine == "scipy":
            groups = {"/": xarray.open_dataset(path, **keywords)}  # type: ignore[arg-type]
        else:
            groups = xarray.open_groups(path, **keywords)  # type: ignore[arg-type]
        variables = {}
        for place, group in groups.items():
            stack.enter_context(group)
            for name, one in group.variables.items():
                found = _variables.Variable(tuple(map(str, one.dims)), one, one.attrs)
                variables[f"{place}/{name}".lstrip("/")] = found
        if head == b"CDF\5":
            options.check_stored(sum(group.nbytes for group in groups.values()), path)
        name = _variables.main_name(variables, options.variable)
        return _variables.read(variables, name, groups["/"].attrs, options)


def write(path: Path, image: Image, options: WriteOptions) -> set[str]:
    if image.data.dtype.kind == "c":
        raise FileError("NetCDF can't hold complex values: write .h5 or .npy")
    variables = _variables.of_image(image)
    content = xarray.Dataset()
    for name, (dimensions, values, attributes) in variables.items():
        values = values.astype(np.float32) if values.dtype == np.float16 else values
        # Without this xarray gives every float a fill value.
        encoding: dict[str, Any] = {} if "_FillValue" in attributes else {"_FillValue": None}
        encoding |= {"zlib": True, "complevel": 1} if values.size > 4096 else {}
        content[name.rpartition("/")[2]] = (dimensions, values, _plain(attributes), encoding)
    about = xarray.Dataset(attrs=_plain(image.metadata.get("file_attributes", {})))
    about.to_netcdf(path, engine="netcdf4")
    content.to_netcdf(path, "a", engine="netcdf4", group=next(iter(variables)).rpartition("/")[0])
    return _variables.KEPT


def _plain(attributes: dict[str, Any]) -> dict[str, Any]:
    """Make text of the values from other formats that NetCDF has no type for."""
    return {
        key: value if np.ndim(value) < 2 and np.asarray(value).dtype.kind in "iufSU" else str(value)
        for key, value in attributes.items()
    }
