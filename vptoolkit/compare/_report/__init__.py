"""The report: one HTML page that needs no other file, no script and no network."""

import importlib.resources
from typing import TYPE_CHECKING, Any

import jinja2

from .._rows import BEST, LIKE, SWEEP
from .._samples import KINDS
from .._summary import HIGHEST_PSNR, grouped, setting
from .._tasks import TASKS
from . import pictures, tables

if TYPE_CHECKING:
    from .._results import Results


def render(results: "Results") -> str:
    """Return the page. Every value is escaped, so that a file's name can't become markup."""
    source = importlib.resources.files(__name__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(source).render(
        results=results,
        verdicts=results.summary(),
        failed=[row for row in results.rows if row.error],
        sections=[_section(results, task) for task in results.settings["tasks"]],
        setting=setting,
        highest_psnr=HIGHEST_PSNR,
    )


def _section(results: "Results", name: str) -> dict[str, Any]:
    task = TASKS[name]
    by_kind = grouped((row for row in results.rows if row.task == name), lambda row: row.kind)
    parts = []
    for kind in (kind for kind in KINDS if kind in by_kind):
        groups = grouped(by_kind[kind], lambda row: (row.group, row.test))
        blocks = []
        for group, test in sorted(groups, key=lambda key: (BEST, LIKE, SWEEP).index(key[0])):
            table = tables.tabulate(groups[group, test], task.measure, task.also)
            title = f"{group.capitalize()}{': ' + test if test else ''}"
            blocks.append({"title": title, "table": table, "curves": pictures.curves(table)})
        crops = [crops for crops in results.crops if (crops.task, crops.kind) == (name, kind)]
        strips = [(strip, pictures.strip(strip)) for strip in crops]
        parts.append({"kind": kind, "blocks": blocks, "strips": strips})
    return {"name": name, "task": task, "parts": parts}
