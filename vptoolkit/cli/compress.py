"""The ``compress`` command."""

import functools
from typing import Any

import click

from . import _options


@click.command("compress")
@_options.files
@click.option(
    "--bpp",
    type=_options.POSITIVE,
    metavar="B",
    help="At most this many bits a pixel, voxel or sample, with all channels and the metadata.",
)
@click.option("--psnr", type=_options.POSITIVE, metavar="P", help="At least this PSNR, in dB.")
@_options.reading
@_options.running
def command(bpp: float | None, psnr: float | None, **shared: Any) -> None:
    """Compress to a .vpz file, which is lossy and keeps the metadata.

    With neither --bpp nor --psnr, the result looks like the original.

    \b
    Examples:
      vptoolkit compress photo.png -o photo.vpz --bpp 0.5
      vptoolkit compress scan.nii.gz -o scan.vpz --psnr 45
      vptoolkit compress photos/ -o packed/
    """
    _options.at_most_one(bpp=bpp, psnr=psnr)

    from ._actions.compression import compress_file
    from ._batch import run

    run(functools.partial(compress_file, bpp=bpp, psnr=psnr), _options.Settings(**shared))
