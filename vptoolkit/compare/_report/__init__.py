"""The report: one HTML page that needs no other file, no script and no network."""

import importlib.resources
from typing import Any

import jinja2

from .._rows import BEST, LIKE, SWEEP, Crops, Row
from .._samples import KINDS
from .._summary import HIGHEST_PSNR, grouped, setting, verdicts
from .._tasks import TASKS
from . import pictures, tables


def render(rows: list[Row], crops: list[Crops], settings: dict[str, Any], **others: Any) -> str:
    """Return the page for the fields of `Results`, escaped so that no name can become markup."""
    source = importlib.resources.files(__name__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(source).render(
        **others,
        rows=rows,
        settings=settings,
        verdicts=verdicts(rows),
        failed=[row for row in rows if row.error],
        sections=[_section(rows, crops, task) for task in settings["tasks"]],
        setting=setting,
        highest_psnr=HIGHEST_PSNR,
    )


def _section(rows: list[Row], crops: list[Crops], name: str) -> dict[str, Any]:
    task = TASKS[name]
    by_kind = grouped((row for row in rows if row.task == name), lambda row: row.kind)
    parts = []
    for kind in (kind for kind in KINDS if kind in by_kind):
        groups = grouped(by_kind[kind], lambda row: (row.group, row.test))
        comparisons = []
        for group, test in sorted(groups, key=lambda key: (BEST, LIKE, SWEEP).index(key[0])):
            table = tables.tabulate(groups[group, test], task.measure, task.also)
            title = f"{group.capitalize()}{': ' + test if test else ''}"
            comparisons.append({"title": title, "table": table, "curves": pictures.curves(table)})
        shown = [strip for strip in crops if (strip.task, strip.kind) == (name, kind)]
        strips = [(strip, pictures.strip(strip)) for strip in shown]
        parts.append({"kind": kind, "comparisons": comparisons, "strips": strips})
    return {"name": name, "task": task, "parts": parts}
