"""The ``info`` command."""

from typing import Any

import click

from . import _options


@click.command("info")
@_options.inputs
@_options.reading
@_options.limit
@_options.reporting
def command(**shared: Any) -> None:
    """Show a file's size, type, axes and metadata.

    The whole file is decoded, so with --quiet this checks that files are whole.

    \b
    Examples:
      vptoolkit info scan.nii.gz
      vptoolkit info photo.vpz --json
      vptoolkit info photos/ --quiet
    """
    from ._actions.info import describe_file
    from ._batch import run

    run(describe_file, _options.Settings(**shared))
