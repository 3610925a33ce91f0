"""Compare recipes for the rounds of `codec/_refine.py`, on crops of the training photographs.

python -m experiments.train_codec.rounds --data DIR
"""

from unittest import mock

import numpy as np

import vptoolkit as vp
from vptoolkit.codec import _refine
from vptoolkit.metrics import psnr

from ..common import parser, print_table, set_files

BYTES = 12288  # 0.25 bit a pixel of a Kodak image, where the rounds' own bytes weigh most
RECIPES = [
    (),
    _refine.RECIPES[1],
    ((1, 12, 2), (3, 6, 1)),
    ((1, 8, 1), (3, 6, 1), (1, 24, 1)),
    ((1, 8, 2), (1, 24, 0), (3, 6, 2)),
    ((3, 6, 1), (1, 8, 2), (2, 16, 0)),
    (*_refine.RECIPES[1], (2, 8, 0), (1, 4, 0)),
]


def main() -> None:
    paths = set_files(parser(__doc__).parse_args().data, "photos")
    paths = [path for path in paths if path.name.startswith(("clic", "gb82"))]
    crops = [vp.io.read(paths[index]).data[:512, :768] for index in (3, 21, 30, 39)]
    rows = []
    for recipe in RECIPES:
        with mock.patch.object(_refine, "RECIPES", ((), recipe)):
            files = [vp.compress(x, bpp=24 * BYTES / x.size, channel_axis=-1) for x in crops]
        rows.append([recipe, f"{np.mean(list(map(psnr, crops, map(vp.decompress, files)))):.3f}"])
    print_table(["recipe", "PSNR in dB"], rows)


if __name__ == "__main__":
    main()
