"""The ``compare`` command."""

import os
import warnings
from pathlib import Path
from typing import Any

import click

from . import _console

TASKS = ("transform", "approximation", "borders", "denoising", "resizing", "compression")


@click.command("compare")
@click.argument("inputs", metavar="[IN]...", nargs=-1, type=click.Path(exists=True, readable=False))
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    required=True,
    type=click.Path(file_okay=False, writable=True, path_type=Path),
    help="The folder for report.html, results.csv and results.json.",
)
@click.option("-f", "--force", is_flag=True, help="Replace the results of an earlier run.")
@click.option(
    "--task",
    "tasks",
    multiple=True,
    type=click.Choice(TASKS),
    help="Run this task; may be repeated.  [default: all]",
)
@click.option("--quick", is_flag=True, help="Small crops and few settings; no BM3D or BM4D.")
@click.option(
    "--wavelet",
    "wavelets",
    multiple=True,
    metavar="NAME",
    help="A wavelet of PyWavelets; may be repeated.  [default: haar db2 db4 sym8 coif3 bior4.4]",
)
@click.option(
    "--max-pixels",
    type=click.IntRange(min=4096),
    metavar="N",
    help="Measure a larger input on its centre.  [default: 1024^2; with --quick 192^2]",
)
@click.option(
    "--axes", metavar="LETTERS", help="What the input's axes are, where it doesn't say: YXC, ZYX..."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="For the noise.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
def command(
    inputs: tuple[str, ...],
    output: Path,
    force: bool,
    tasks: tuple[str, ...],
    quick: bool,
    wavelets: tuple[str, ...],
    max_pixels: int | None,
    axes: str | None,
    seed: int,
    quiet: bool,
) -> None:
    """Compare with PyWavelets, scikit-image, Pillow and others on your own files.

    IN are signals, images and volumes, or folders of them, taken as clean originals. Without any,
    the bundled samples are used.

    \b
    Examples:
      vptoolkit compare -o results --quick
      vptoolkit compare photos/ -o results
      vptoolkit compare scan.nii.gz -o results --task denoising --wavelet sym4
    """
    from .. import compare

    named: dict[str, Any] = {"wavelets": wavelets} if wavelets else {}
    try:
        _check_output(output, inputs, force)
        with _console.progress_bar(1, not quiet) as show, warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _warn(
                _console.one_line(str(message), Path())
            )
            results = compare.run(
                inputs or None,
                tasks=tasks or None,
                quick=quick,
                axes=axes and axes.upper(),
                max_pixels=max_pixels,
                seed=seed,
                progress=lambda done, text: show(text, done),
                **named,
            )
            show("writing the report", 1)
            page = results.save(output, overwrite=force)
    except (OSError, ValueError) as error:
        raise click.ClickException(_console.one_line(error, Path())) from None

    for name, reason in results.skipped.items():
        _console.say(
            f"error: {name}: {_console.one_line(reason, Path(name))}", err=True, color="red"
        )
    if failed := sum(bool(row.error) for row in results.rows):
        _warn(f"{failed} of {len(results.rows)} rows have no result; the report says why")
    if not quiet:
        kind = ""
        for verdict in results.summary():
            if verdict.kind != kind:
                _console.say((kind := verdict.kind).capitalize())
            _console.say(
                f"  {verdict}", color={"ahead": "green", "behind": "red"}.get(verdict.outcome)
            )
        _console.say(f"Report: {page}")
    if results.skipped:
        raise SystemExit(1)


def _warn(message: str) -> None:
    _console.say(f"warning: {message}", err=True, color="yellow")


def _check_output(output: Path, inputs: tuple[str, ...], force: bool) -> None:
    """Find out before a long run whether its results can be written."""
    from ..compare import Results

    if any(output.exists() and output.samefile(name) for name in inputs):
        raise ValueError(f"{output} is an input folder: choose another for the results")
    for target in (output / name for name in Results.FILES):
        if not target.exists():
            continue
        if any(target.samefile(name) for name in inputs):
            raise ValueError(f"{target} is an input: choose another output folder")
        if not force:
            raise ValueError(f"{target} exists: pass --force to replace it")
    nearest = next(folder for folder in (output, *output.absolute().parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"{nearest} is not a folder that can be written to")
