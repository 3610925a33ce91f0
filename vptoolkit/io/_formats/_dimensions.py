"""From the names of an array's dimensions to the letters of its axes, and back."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from .._image import Image

_PATTERNS = {
    "T": r"t|frames?|step|date|days?|months?|years?|(.*_)?x?time.*",
    "C": r"c|(band|channel|component)s?|rgba?",
    "X": r"n?x[ct]?|(.*_)?r?(lon|long|longitude)(_.*)?|col(umn)?s?|easting|west_east.*",
    "Y": r"n?y[ct]?|(.*_)?r?(lat|latitude)(_.*)?|rows?|northing|south_north.*",
    "Z": r"n?z|(.*_)?(p?lev|level|depth|height|altitude|pressure)(_.*)?|(slice|plane|layer)s?",
    "N": r"n|samples?",
}
_NAMES = {"T": "time", "C": "channel"}
_FRAMES = "UVWABDFG"


def letters_for(names: Sequence[str], coordinates: Mapping[str, Mapping[str, Any]]) -> str:
    """Return the axes. `coordinates` has the attributes of those dimensions that have any.

    Time is never space. A dimension that says nothing is space, unless two others are X and Y.
    """
    found = [_letter(name, coordinates.get(name, {})) for name in names]
    found = ["" if letter in found[:index] else letter for index, letter in enumerate(found)]
    if not {"X", "Y"} <= set(found):
        others = [index for index, letter in enumerate(found) if letter not in ("T", "C")]
        if len(others) < 2 or "N" in found:
            return _of_signal(found)
        spare = [letter for letter in "XYZ" if letter not in found]
        if len(others) == 2:
            found[others[0]], found[others[1]] = "YX"
        for index in reversed(others):
            found[index] = found[index] or (spare.pop(0) if spare else "")
    return _with_frames([letter.replace("N", "") for letter in found])


def _letter(name: str, attributes: Mapping[str, Any]) -> str:
    if (axis := str(attributes.get("axis", "")).upper()) in ("X", "Y", "Z", "T"):
        return axis
    if " since " in str(attributes.get("units", "")):
        return "T"
    return next((a for a, known in _PATTERNS.items() if re.fullmatch(known, name, re.I)), "")


def _of_signal(found: list[str]) -> str:
    """A signal runs along time if it has that, and its other dimension holds the channels."""
    along = min(range(len(found)), key=lambda i: (found[i] not in ("N", "T"), found[i] == "C"))
    letters = [""] * len(found)
    letters[along] = "N"
    if len(found) > 1:
        letters[max(set(range(len(found))) - {along}, key=lambda i: (found[i] == "C", i))] = "C"
    return _with_frames(letters)


def _with_frames(letters: list[str]) -> str:
    spare = iter(_FRAMES)
    return "".join(letter or next(spare, "?") for letter in letters)


def names_of(image: Image, short: bool = False) -> list[str]:
    """Return the names that the source gave the dimensions, or else names for the letters."""
    given = image.metadata.get("dimensions", {})
    if given.keys() == set(image.axes):
        return [given[letter] for letter in image.axes]
    return [({} if short else _NAMES).get(letter, letter.lower()) for letter in image.axes]
