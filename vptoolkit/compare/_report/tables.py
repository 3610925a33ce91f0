"""Averaging the rows of one comparison over the samples."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._rows import Row
from .._summary import grouped, setting, value_of


@dataclass(frozen=True)
class _Measure:
    label: str
    text: Callable[[float], str]
    average: Callable[[list[float]], float]
    best: Callable[[list[float]], float]


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


_MEASURES = {
    "psnr": _Measure("PSNR, dB", "{:.2f}".format, statistics.fmean, max),
    "border_psnr": _Measure("PSNR at the borders, dB", "{:.2f}".format, statistics.fmean, max),
    "ssim": _Measure("SSIM", "{:.4f}".format, statistics.fmean, max),
    "seconds": _Measure("time", _time, statistics.geometric_mean, min),
    "decode_seconds": _Measure("decoding", _time, statistics.geometric_mean, min),
    "memory": _Measure("peak memory / input", "{:.1f}".format, statistics.fmean, min),
    "max_error": _Measure("largest error / range", "{:.0e}".format, max, min),
    "bytes": _Measure("bytes", "{:,.0f}".format, statistics.geometric_mean, min),
    "coefficients": _Measure("coefficients / samples", "{:.3f}".format, statistics.fmean, min),
}


@dataclass
class Cell:
    text: str
    value: float | None = None
    """The average, if it is over all the samples and so can be set against the others."""
    note: str = ""
    best: bool = False
    failed: bool = False


@dataclass(frozen=True)
class Table:
    """For each method, the main measure at every setting and the others at the middle one."""

    label: str
    parameter: str
    values: list[float | None]
    headings: list[tuple[str, str]]
    lines: dict[str, list[Cell]]
    roles: dict[str, str]


def tabulate(rows: list[Row], main: str, others: Sequence[str]) -> Table:
    by_value = grouped(rows, lambda row: row.value)
    middle = list(by_value.values())[(len(by_value) - 1) // 2]
    columns = [(main, part) for part in by_value.values()]
    columns += [(m, middle) for m in others if any(value_of(r, m) is not None for r in middle)]
    roles = {row.method: row.role for row in rows}
    samples = len({row.sample for row in rows})

    lines: dict[str, list[Cell]] = {method: [] for method in roles}
    for measure, part in columns:
        by_method = grouped(part, lambda row: row.method)
        cells = [_cell(by_method.get(method, []), measure, samples) for method in roles]
        _mark_best(cells, _MEASURES[measure])
        for line, cell in zip(lines.values(), cells, strict=True):
            line.append(cell)
    headings = [(_MEASURES[measure].label, setting(part[0])) for measure, part in columns]
    return Table(_MEASURES[main].label, rows[0].parameter, list(by_value), headings, lines, roles)


def _cell(rows: list[Row], measure: str, samples: int) -> Cell:
    values = [value for row in rows if (value := value_of(row, measure)) is not None]
    failed = any(row.error for row in rows)
    if not values:
        return Cell("no result" if failed else "", failed=failed)
    average = _MEASURES[measure].average(values)
    text = _MEASURES[measure].text(average)
    if len(values) < samples:
        return Cell(text, note=f"{len(values)} of {samples}", failed=failed)
    return Cell(text, average)


def _mark_best(cells: list[Cell], measure: _Measure) -> None:
    values = [cell.value for cell in cells if cell.value is not None]
    if len(values) > 1:
        for cell in cells:
            cell.best = cell.value is not None and cell.text == measure.text(measure.best(values))
