"""Numbers as spreadsheets and instruments write them."""

import re
from collections.abc import Iterable, Sequence

from ..._problems import FileError

_MISSING = frozenset(["", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--"])

_GAPS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MINUS = "\N{MINUS SIGN}\N{EN DASH}"


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    mark, group = re.escape(mark), f"[{group}{_GAPS}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{2}})*(?:{group}\d{{3}})+)"
    size = rf"(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:[ed][-+{_MINUS}]?\d+)?|inf|infinity"
    return re.compile(rf"[-+{_MINUS}]?(?:{size})|\((?:{size})\)", re.IGNORECASE | re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_PLAIN_COLUMN = re.compile(r"(?:-?\d++(?:\.\d++)?+(?:e[-+]?\d++)?+\n)*+", re.ASCII)
_CLEANUP = {
    mark: str.maketrans(
        {**dict.fromkeys(_GAPS + group + ")"), **dict.fromkeys(_MINUS + "(", "-"), mark: "."}
        | {"d": "e", "D": "e"}
    )
    for mark, group in (".,", ",.")
}


def _plain(cell: str) -> str:
    """Undo full-width characters and a minus sign at the end."""
    if not cell.isascii():
        cell = cell.translate(_FULL_WIDTH)
    return "-" + cell[:-1] if cell.endswith("-") else cell


def is_number(cell: str) -> bool:
    """Return whether `cell` is a number with either decimal mark."""
    plain = _plain(cell)
    return bool(_GRAMMARS["."].fullmatch(plain) or _GRAMMARS[","].fullmatch(plain))


def rough_value(cell: str) -> float:
    """Return a number's value before the file's decimal mark is known."""
    plain = _plain(cell)
    mark = "." if _GRAMMARS["."].fullmatch(plain) and "." in plain else ","
    return float(plain.translate(_CLEANUP[mark if _GRAMMARS[mark].fullmatch(plain) else "."]))


def is_missing(cell: str) -> bool:
    """Return whether `cell` stands for a value that isn't there."""
    return cell.lower() in _MISSING


def decimal_mark(columns: Iterable[Sequence[str]], lines: Sequence[int], delimiter: str) -> str:
    """Return the decimal mark that the columns of numbers use."""
    doubtful, looks_grouped = None, False
    for cells in columns:
        marked = False
        for line, cell in zip(lines, cells, strict=True):
            if "," in cell or "." in cell:
                marks = [m for m, grammar in _GRAMMARS.items() if grammar.fullmatch(_plain(cell))]
                if len(marks) == 1:
                    return marks[0]
                if marks:
                    doubtful, marked = doubtful or (line, cell), True
        looks_grouped |= marked and any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)
    if doubtful is None:
        return "."
    # Every mark is followed by three digits. Semicolons go with decimal commas, and only they;
    # but 738 beside 2.709 suggests thousands.
    line, cell = doubtful
    mark = "," if "," in cell else "."
    if (mark == ",") == (delimiter == ";") and not looks_grouped:
        return mark
    raise FileError(
        f"line {line}: {cell} may be {cell.replace(',', '.')} or {cell.replace(mark, '')}: "
        "give the `decimal` mark, ',' or '.'"
    )


def normalised(cells: Sequence[str], lines: Sequence[int], mark: str, column: str) -> list[str]:
    """Return the cells as Python spells numbers, and the missing ones as empty strings."""
    matches, cleanup = _GRAMMARS[mark].fullmatch, _CLEANUP[mark]
    # Most files need no more than this one look at the whole column.
    if mark == "." and _PLAIN_COLUMN.fullmatch("\n".join(cells) + "\n"):
        return list(cells)
    result = []
    for line, cell in zip(lines, cells, strict=True):
        if matches(plain := _plain(cell)):
            result.append(plain.translate(cleanup))
        elif is_missing(cell):
            result.append("")
        else:
            why = f" with the decimal mark {mark!r}" if is_number(cell) else ""
            raise FileError(f"line {line}, {column}: {cell[:40]!r} is not a number{why}")
    return result
