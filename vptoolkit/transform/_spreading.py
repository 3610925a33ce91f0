"""The forms that theta and m take: one value, or a list by level whose entries may be by axis."""

from typing import Any


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def is_by_level(given: Any) -> bool:
    """Tell whether `given` has an entry for each level. A single entry by axis serves them all."""
    return is_sequence(given) and not (len(given) == 1 and is_sequence(given[0]))


def spread(name: str, given: Any, depth: int, count: int) -> list[list[Any]]:
    """Return, for each of `count` axes, a value for each of `depth` levels, coarsest first."""
    if not is_sequence(given):
        return [[given] * depth] * count
    rows = list(given) if is_by_level(given) else list(given) * depth
    if len(rows) != depth or any(is_sequence(row) and len(row) != count for row in rows):
        raise ValueError(
            f"{name} must be one value, or a list with one entry for each of the {depth} levels, "
            f"coarsest first. An entry may have {count} values, one for each axis, and a list of "
            f"one such entry serves every level. Got {given!r}"
        )
    return [[row[i] if is_sequence(row) else row for row in rows] for i in range(count)]
