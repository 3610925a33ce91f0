"""PyWavelets' transforms through the codec's quantiser and coder."""

import pytest

import vptoolkit as vp
from vptoolkit.compare.peers._same_coder import through_vpz_coder
from vptoolkit.compare.peers._wavelets import PyWavelet
from vptoolkit.metrics import psnr


@pytest.mark.parametrize("wavelet", [PyWavelet("bior4.4"), PyWavelet("db2", "symmetric", 3)])
def test_it_meets_the_rate_at_a_like_quality(wavelet):
    x = vp.data.astronaut()[:151, 120:321]
    size, decoded = through_vpz_coder(x, wavelet, 1, -1)
    assert 0.99 <= 8 * size / (151 * 201) <= 1
    ours = psnr(x, vp.decompress(vp.compress(x, bpp=1, channel_axis=-1)))
    assert abs(psnr(x, decoded) - ours) < 2
