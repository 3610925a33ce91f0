"""Keeping a FITS header's world coordinates true through a resize."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..._problems import listed, warn

# Sections and other systems that count in the old pixels, and the plate solution of the DSS.
_STALE = re.compile(
    r"(DATA|BIAS|TRIM|CCD|AMP|DET)SEC|LTV\d|LTM\d_\d|(PLTRA|PLTDEC|AMD(RE)?[XY]|PPO|CNPIX).*"
    r"|[XY]PIXELSZ|[AB]_DMAX"
)
_PIXEL_SIZES = {"XPIXSZ": 1, "YPIXSZ": 2, "PIXSCALE": 1, "SECPIX": 1, "SECPIX1": 1, "SECPIX2": 2}


def follow(header: Any, grid: Mapping[int, Sequence[float]]) -> None:
    """Change the header for axes, by their number, whose samples have a new start and step.

    Both count in old samples, from 0. Every alternative system follows, and SIP distortion too.
    """

    def step(axis: Any) -> float:
        return grid.get(int(axis), (0, 1))[1]

    systems = {m[1] for key in header if (m := re.fullmatch(r"C(?:RPIX|TYPE|DELT)\d(\D?)", key))}
    for system in sorted(systems):
        has_matrix = any(re.fullmatch(rf"CD\d_\d{system}", key) for key in header)
        for axis, (start, size) in grid.items():
            pixel, delta = f"CRPIX{axis}{system}", f"CDELT{axis}{system}"
            header[pixel] = (float(header.get(pixel, 0)) - 1 - start) / size + 1
            if delta in header or not has_matrix:
                header[delta] = float(header.get(delta, 1)) * size
    for key in list(header):
        if found := re.fullmatch(r"CD\d_(\d)\D?", key):
            header[key] *= step(found[1])
        elif found := re.fullmatch(r"PC0*(\d)(?:_0?|00)(\d)\D?", key):
            header[key] *= step(found[2]) / step(found[1])
        elif found := re.fullmatch(r"([AB])P?_(\d+)_(\d+)", key):
            own = step("AB".index(found[1]) + 1)
            header[key] *= step(1) ** int(found[2]) * step(2) ** int(found[3]) / own
        elif key in _PIXEL_SIZES and isinstance(header[key], int | float):
            header[key] *= step(_PIXEL_SIZES[key])
    if stale := [key for key in header if _STALE.fullmatch(key)]:
        warn(f"the FITS cards that count in the old pixels were left out: {listed(stale)}")
    for key in stale:
        header.remove(key, ignore_missing=True, remove_all=True)
