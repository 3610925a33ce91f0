"""Write the golden files of version 2 that are missing. One that exists must never change."""

from pathlib import Path
from unittest import mock

import numpy as np

import vptoolkit as vp
from vptoolkit.codec import _refine, _tiles
from vptoolkit.codec._filter import Filter

GOLDEN = Path(__file__).parent / "golden"


def cases():
    """Yield a name, an array and options. Only predicted files have "predicted" in their name."""
    rng, photo = np.random.default_rng(2), vp.data.astronaut()[80:121, 190:230]
    t = np.ix_(*(np.arange(n) for n in (9, 14, 20)))
    field = 5 * np.sin(t[0] / 3 + t[1] / 4) * np.cos(t[2] / 5) + rng.normal(0, 0.05, (9, 14, 20))
    holed = (280 + field).astype(np.float32)
    holed[:, :4, :6], holed[3, 8, 9], holed[5, 5, 5:7], holed[7, 9] = np.nan, np.inf, -np.inf, -99
    wide = np.exp(field[0] * 2).astype(np.float32) * rng.choice([-1, 1], 20).astype(np.float32)
    strip = np.zeros((32, 260), np.uint8)
    strip[10:20, 120:140] = photo[:10, :20, 0]
    spiked = field[:4].copy()
    spiked[2, 5, 5:9] += 0.9
    unlike = np.ma.MaskedArray(
        np.dstack([field[0] * 1e-9, field[4]]), rng.random((14, 20, 2)) < 0.1
    )

    yield "refined", photo, {"psnr": 37, "channel_axis": -1}
    yield "apart-masked", unlike, {"psnr": 40, "channel_axis": -1}
    yield "corrected", np.kron(spiked, np.ones((1, 1, 2))), {"max_error": 0.4}
    yield "tiles", np.int8(99 * np.sin(np.arange(260) / 9 + np.arange(32)[:, None] / 7)), {}
    yield "predicted-holes", holed, {"max_error": 0.01, "nodata": -99}
    yield "predicted-wide", wide, {"max_error": 1e-4}
    yield "predicted-exact", field[0, :8], {"max_error": 0}
    yield "predicted-signal", vp.data.ecg(), {"max_error": 1, "nodata": -50}
    yield (
        "predicted-four-axes",
        np.int16(40 * field[:6, :6, :9]).reshape(2, 3, 6, 9),
        {"max_error": 2},
    )
    yield "predicted-tiles", strip, {"max_error": 0}


def main():
    archive = GOLDEN / "v2-decoded.npz"
    decoded = dict(np.load(archive)) if archive.exists() else {}
    for name, x, options in cases():
        if not (path := GOLDEN / f"v2-{name}.vpz").exists():
            with (  # so that small files have what large ones have
                mock.patch.object(_tiles, "MOST_SAMPLES", 5000),
                mock.patch.object(_refine, "_PRICE", 0),
                mock.patch.object(Filter, "order_for", lambda *_: 2),
            ):
                path.write_bytes(data := vp.compress(x, **options))
            assert (vp.codec.read_header(data).basis == "none") == ("predicted" in name), name
            decoded[path.stem] = np.ma.getdata(vp.decompress(data))
    np.savez_compressed(archive, **decoded)


if __name__ == "__main__":
    main()
