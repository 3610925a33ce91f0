"""Tiles, threads, progress and Ctrl-C, with the tiles made small."""

import numpy as np
import pytest

import vptoolkit as vp
from vptoolkit.codec import _filter, _predictive, _tiles
from vptoolkit.codec._container import unpack
from vptoolkit.codec._tiles import Tiling
from vptoolkit.codec._work import Work
from vptoolkit.metrics import psnr

PHOTO = vp.data.astronaut()[40:191, 130:343]


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(_tiles, "MOST_SAMPLES", 20_000)


@pytest.mark.parametrize(
    "shape", [(3, 3000, 4000), (1, 512, 512, 512), (1, 10**8), (200, 300, 300), (1, 5, 10**7)]
)
def test_tiles_are_of_a_size_that_is_quick(shape):
    tiling = Tiling.choose(shape)
    assert tiling.allowed and 0.5 < np.prod(shape) / tiling.count / _tiles.MOST_SAMPLES <= 1


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("options", [{"bpp": 1}, {"max_error": 2}, {"max_error": 30}], ids=str)
def test_threads_change_nothing_and_progress_rises_to_one(options):
    written, read = [], []
    data = vp.compress(PHOTO, channel_axis=-1, workers=3, progress=written.append, **options)
    assert len(unpack(data).codes) > 4
    assert data == vp.compress(PHOTO, channel_axis=-1, workers=1, **options)
    result = vp.decompress(data, workers=3, progress=read.append)
    np.testing.assert_array_equal(result, vp.decompress(data, workers=1))
    assert np.abs(result.astype(int) - PHOTO).max() <= options.get("max_error", 99)
    for shares in written, read:
        assert len(shares) > 4 and shares == sorted(shares) and shares[-1] == 1


def test_tiles_cost_little_and_leave_no_seams(request):
    whole = vp.compress(PHOTO, bpp=2, channel_axis=-1)
    request.getfixturevalue("small_tiles")
    tiled = vp.compress(PHOTO, bpp=2, channel_axis=-1)
    assert 0.99 <= len(tiled) / (2 * 151 * 213 // 8) <= 1
    assert psnr(PHOTO, vp.decompress(tiled)) > psnr(PHOTO, vp.decompress(whole)) - 0.4
    assert psnr(*(vp.decompress(data, shrink=9) for data in (whole, tiled))) > 48


def test_the_widest_filter_sees_no_tiles(rng):
    whole = rng.standard_normal((3, 70, 83), np.float32)
    tiled, weights = whole.copy(), rng.bytes(90)
    for x, counts in (whole, (1, 1)), (tiled, (2, 2)):
        _filter.dering(x, weights, 2, Tiling(x.shape, counts), Work(1), _filter.MOST_SPACING)
    np.testing.assert_allclose(tiled, whole, atol=1e-4)


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_leaves_the_other_tiles_undone(monkeypatch, workers):
    started, encode = [], _predictive.encode
    monkeypatch.setattr(_predictive, "encode", lambda *args: started.append(0) or encode(*args))

    def interrupt(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vp.compress(np.tile(PHOTO, (6, 6, 1)), max_error=1, workers=workers, progress=interrupt)
    assert len(started) < Tiling.choose((1, 906, 1278, 3)).count / 4
