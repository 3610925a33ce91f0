"""Which rows of a table are its title, header, data and footer, and which column is time."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...._checks import Array
from ..._problems import FileError
from .numbers import is_missing, is_number
from .rows import TextRow

_TIME = re.compile(
    r"(time|timestamp|date|datetime|elapsed|zeit|datum|tijd|tiempo|tempo|temps|year)([\W_].*)?",
    re.IGNORECASE,
)
# These can be measured values too (T for temperature), so they count only if they never fall.
_PERHAPS_TIME = re.compile(
    r"(|t|x|n|i|s|ms|sec|secs|seconds?|samples?|index|frame|.*time.*)([\W_].*)?", re.IGNORECASE
)
_GARBLED = re.compile(r"#[A-Z/0]+[!?]|-?\d*[.,]\d+\S*$")


@dataclass(frozen=True)
class TableLayout:
    """The parts of a table. All data rows have one cell for each entry of `numeric`."""

    header: TextRow | None
    data: list[TextRow]
    numeric: list[bool]


def find_layout(rows: list[TextRow]) -> TableLayout:
    """Find the data rows by their likeness to most rows, and the header above them."""
    sample = [row.cells for row in rows[-400:] if any(map(is_number, row.cells))]
    if not sample:
        raise FileError("it holds no numbers")
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    columns = list(zip(*(cells for cells in sample if len(cells) == width), strict=True))
    numeric = [_mostly(column, is_number) for column in columns]
    dated = [_mostly(column, _has_digit) for column in columns]
    if not any(numeric):
        raise FileError("none of its columns is made of numbers")

    belongs = functools.partial(_is_data, numeric=numeric, dated=dated)
    start = next((index for index, row in enumerate(rows) if belongs(row)), None)
    if start is None:
        raise FileError("none of its rows has a number in every column of numbers")
    while start > 0 and _is_faulty_data(rows[start - 1], rows[start], numeric, start > 1):
        start -= 1
    if width > 1 and rows[start].cells == ["", *map(str, range(width - 1))]:
        start += 1  # The header that pandas writes for columns without names.
    stop = len(rows)
    while stop > start + 1 and not belongs(rows[stop - 1]) and _is_footer(rows, stop - 1, width):
        stop -= 1
    data = [_of_width(row, width) for row in rows[start:stop]]
    return TableLayout(_header(rows[:start], data), data, numeric)


def _is_data(row: TextRow, numeric: list[bool], dated: list[bool]) -> bool:
    """Compare a row with the columns that are `numeric`, and the `dated` ones that have digits."""
    width, first = len(numeric), row.cells[0]
    # A row that starts as the data rows do is one of them, and its faults are to be reported.
    if numeric[0] and (is_number(first) or (len(row.cells) == width and _GARBLED.match(first))):
        return True
    cells = _padded(row.cells, width)[:width]
    for cell, is_numeric, is_dated in zip(cells, numeric, dated, strict=True):
        fits = is_number(cell) if is_numeric else _has_digit(cell) or not is_dated
        if not fits and not is_missing(cell):
            return False
    values = list(itertools.compress(cells, numeric))
    return any(map(is_number, values)) or all(value.strip("-") for value in values)


def _is_faulty_data(row: TextRow, below: TextRow, numeric: list[bool], has_above: bool) -> bool:
    """Tell a first data row with a bad cell from a header: it must not vanish into the title."""
    if len(row.cells) != len(numeric) or len(below.cells) != len(numeric):
        return False
    for cell, other, is_numeric in zip(row.cells, below.cells, numeric, strict=True):
        same_form = re.sub(r"\d+", "0", cell) == re.sub(r"\d+", "0", other)
        if not is_numeric and same_form and _has_digit(cell):
            return True
    values = list(itertools.compress(row.cells, numeric))
    if len(numeric) == 1:
        return has_above and bool(re.search(r"(^|\s)-?\d+[.,]\d+$", values[0]))
    return numeric[0] and all(map(_has_digit, values)) and any(map(is_number, values))


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _mostly(column: Sequence[str], test: Callable[[str], bool]) -> bool:
    present = [cell for cell in column if not is_missing(cell)]
    return 2 * sum(map(test, present)) > len(present)


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _is_footer(rows: list[TextRow], index: int, width: int) -> bool:
    """A closing remark or total: it starts with a word, and can't be a lone column's bad value."""
    cells = rows[index].cells
    set_apart = rows[index].line > rows[index - 1].line + 1
    is_word = bool(re.match(r"\W*[^\W\d]", cells[0])) and not is_missing(cells[0])
    is_total = re.match(r"(?i)total|sum|mean|average", cells[0]) or not any(cells[1:])
    return is_word and bool(is_total) and (width > 1 or set_apart or " " in cells[0])


def _of_width(row: TextRow, width: int) -> TextRow:
    if len(row.cells) == width:
        return row
    if len(row.cells) > width and not any(row.cells[width:]):
        return TextRow(row.line, row.cells[:width])
    raise FileError(
        f"line {row.line} has {len(row.cells)} cells where the other rows have {width}"
        + (": is the file cut off?" if len(row.cells) < width else "")
    )


def _header(above: list[TextRow], data: list[TextRow]) -> TextRow | None:
    """Return the row of names: the last above the data, or the one above a row of units."""
    used = [index for index, cell in enumerate(data[0].cells) if cell]
    width = len(data[0].cells)

    def is_full(row: TextRow) -> bool:
        cells = _padded(row.cells, width)
        return not any(cells[width:]) and all(cells[i] for i in used if i or len(used) == 1)

    def is_units(row: TextRow) -> bool:
        return all(re.fullmatch(r"\(.*\)|\[.*\]|[^\d\s]{0,3}|[-=]+", cell) for cell in row.cells)

    if len(above) > 1 and width > 1 and is_units(above[-1]) and is_full(above[-2]):
        return TextRow(above[-2].line, _padded(above[-2].cells, width)[:width])
    if above and is_full(above[-1]):
        return TextRow(above[-1].line, _padded(above[-1].cells, width)[:width])
    return None


def time_columns(
    names: list[str], values: dict[int, Array], choice: str | int | None, named: bool
) -> list[int]:
    """Return which of the numeric columns `values` say when, and so are not to be filtered."""
    if choice is not None:
        return _chosen(names, str(choice))
    if len(values) == 1:
        return [i for i in values if named and len(names) > 1 and names[i].lower() == "time"]
    found = []
    for index, column in values.items():
        steps = np.diff(column[np.isfinite(column)])
        rises = bool((steps >= 0).all() and steps.any())
        first = index == 0 and len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())
        by_name = _TIME.fullmatch(names[index]) or (rises and _PERHAPS_TIME.fullmatch(names[index]))
        if first or (named and by_name):
            found.append(index)
    return found if len(found) < len(values) else found[:1]


def _chosen(names: list[str], choice: str) -> list[int]:
    if choice in names:
        return [names.index(choice)]
    if choice.isdecimal() and 1 <= int(choice) <= len(names):
        return [int(choice) - 1]
    if choice.lower() == "none":
        return []
    known = "".join(f"{name!r}, " for name in names if name)
    raise FileError(f"`time_column` must be {known}1 to {len(names)} or 'none', not {choice!r}")
