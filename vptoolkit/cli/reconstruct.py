"""The ``reconstruct`` command."""

from typing import Any

import click

from . import _options


@click.command("reconstruct")
@_options.files
@_options.writing
@_options.running
def command(**shared: Any) -> None:
    """Rebuild a file, with its type and metadata, from its wavelet coefficients.

    \b
    Examples:
      vptoolkit reconstruct photo.npz -o photo.png
      vptoolkit reconstruct edited.npz -o edited.tif --dtype float32
      vptoolkit reconstruct coefficients/ -o scans/
    """
    from ._actions.coefficients import reconstruct_file
    from ._batch import run, with_extension

    run(reconstruct_file, _options.Settings(**shared), with_extension(".npz"))
