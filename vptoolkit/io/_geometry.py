"""Physical sizes: their units, and how they change when an image is resampled."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._problems import warn

SECONDS = {
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("min", "minute"), 60.0),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond"), 1e-3),
    **dict.fromkeys(("us", "\N{MICRO SIGN}s", "usec", "microsecond"), 1e-6),
}
MILLIMETRES = {"m": 1e3, "inch": 25.4, "cm": 10.0, "mm": 1.0, "um": 1e-3, "nm": 1e-6}
_SPELLINGS = {
    "meter": "m",
    "centimeter": "cm",
    "millimeter": "mm",
    "micrometer": "um",
    "nanometer": "nm",
    "in": "inch",
    "inches": "inch",
    "micron": "um",
    "microns": "um",
    "\N{MICRO SIGN}m": "um",
    "\N{GREEK SMALL LETTER MU}m": "um",
    "\\u00B5m": "um",
}


def geometry(spacing: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """Return the metadata for these steps, without those that are missing or make no sense."""
    steps = {axis: float(step) for axis, step in spacing.items() if step and 0 < step < math.inf}
    if not steps:
        return {}
    if unit in (None, "", "unknown", "pixel", "pixels"):
        return {"spacing": steps}
    return {"spacing": steps, "unit": _SPELLINGS.get(unit or "", unit)}


def from_density(pixels: Sequence[float], unit: str | None) -> dict[str, Any]:
    """Return the metadata for `pixels` per `unit` along X and Y, or for their ratio alone."""
    x, y = pixels
    if not (x > 0 and y > 0) or (unit is None and x == y):
        return {}
    return geometry({"X": 1 / float(x), "Y": 1 / float(y)}, unit)


def spacing_in(metadata: Mapping[str, Any], unit: str) -> dict[str, float]:
    """Return the steps in `unit`: none if the file's own unit is missing or unknown."""
    if metadata.get("unit") not in MILLIMETRES:
        return {}
    factor = MILLIMETRES[metadata["unit"]] / MILLIMETRES[unit]
    return {axis: step * factor for axis, step in metadata.get("spacing", {}).items()}


def in_one_unit(steps: dict[str, float], units: dict[str, Any]) -> dict[str, Any]:
    """Return the geometry in the unit of X, as each axis may have its own."""
    result = geometry(steps, units["X"])
    for axis in result.get("spacing", {}):
        own = geometry({axis: steps[axis]}, units[axis])
        if own.get("unit") != result.get("unit") and spacing_in(result, "mm"):
            result["spacing"] |= spacing_in(own, result["unit"])
    return result


def density(metadata: Mapping[str, Any], unit: str, largest: float) -> tuple[float, float] | None:
    """Return the pixels per `unit` along X and Y, if a field of that range can hold them."""
    steps = spacing_in(metadata, unit)
    if not {"X", "Y"} <= steps.keys():
        return None
    x, y = 1 / steps["X"], 1 / steps["Y"]
    return (x, y) if min(x, y) >= 1 and max(x, y) <= largest else None


class Resampling(NamedTuple):
    """An axis of `old` samples that gets `new` ones, `step` old samples apart, about its centre."""

    old: int
    new: int
    step: float

    @property
    def start(self) -> float:
        """The old index at which the first new sample lies."""
        return (self.old - 1 - self.step * (self.new - 1)) / 2


def resampled_metadata(
    metadata: Mapping[str, Any], changes: Mapping[str, Resampling]
) -> dict[str, Any]:
    """Correct `metadata` for the axes in `changes`."""
    result = dict(metadata)
    if "spacing" in result:
        steps = metadata["spacing"].items()
        result["spacing"] = {a: s * changes[a].step if a in changes else s for a, s in steps}
    # OME-Zarr places the first sample's centre, and takes that for 0 if nothing is said.
    if "spacing" in metadata and ("origin" in metadata or metadata.get("zarr", {}).get("ome")):
        result["origin"] = {
            a: metadata.get("origin", {}).get(a, 0.0)
            + (changes[a].start * s if a in changes else 0)
            for a, s in metadata["spacing"].items()
        }
    new_to_old = np.eye(4)
    for index, axis in enumerate("XYZ"):
        if axis in changes:
            new_to_old[index, [index, 3]] = changes[axis].step, changes[axis].start
    for key in result.keys() & {"affine", "qform"}:
        result[key] = np.asarray(metadata[key]) @ new_to_old
    if "Z" in changes and "slice_labels" in result:
        del result["slice_labels"]
        warn("the slice labels were left out, as the slices have changed")
    if "N" in changes and "sample_rate" in result:
        result["sample_rate"] = metadata["sample_rate"] / changes["N"].step
    if "N" in changes and "columns" in result:
        result["columns"] = [_resampled_column(c, changes["N"]) for c in metadata["columns"]]
    return result


def _resampled_column(column: Mapping[str, Any], change: Resampling) -> dict[str, Any]:
    old, places = change.old, change.start + change.step * np.arange(change.new)
    if column["numeric"] and old > 1:
        values = np.array([cell or "nan" for cell in column["cells"]], float)
        left = np.clip(np.floor(places).astype(int), 0, old - 2)
        between = values[left] + (places - left) * (values[left + 1] - values[left])
        return {**column, "cells": [f"{value:.15g}" for value in between]}
    warn(f"column {column['position'] + 1} is text: each new row has that of the nearest old row")
    nearest = np.clip(np.rint(places).astype(int), 0, old - 1)
    return {**column, "cells": [column["cells"][index] for index in nearest]}
