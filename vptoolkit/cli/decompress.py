"""The ``decompress`` command."""

from typing import Any

import click

from . import _options


@click.command("decompress")
@_options.files
@_options.writing
@_options.running
def command(**shared: Any) -> None:
    """Turn a .vpz file back into an ordinary one, with its metadata.

    In an output folder each file gets a lossless format that suits it, unless --format names one.

    \b
    Examples:
      vptoolkit decompress photo.vpz -o photo.png
      vptoolkit decompress scan.vpz -o scan.nii.gz
      vptoolkit decompress packed/ -o photos/ --format jpg
    """
    from ._actions.compression import decompress_file
    from ._batch import run, with_extension

    run(decompress_file, _options.Settings(**shared), with_extension(".vpz"))
