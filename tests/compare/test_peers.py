import numpy as np
import pytest
import pywt
from skimage.restoration import denoise_wavelet

from vptoolkit import data, threshold, wavedecn, waverec
from vptoolkit.compare import metrics
from vptoolkit.compare._ours import VPWavelet
from vptoolkit.compare.peers import CODECS, DENOISERS, RESIZERS, Codec, Method
from vptoolkit.compare.peers._method import usable
from vptoolkit.compare.peers._wavelets import PyWavelet

SAMPLES = {
    "signal": (data.ecg(), None),
    "grey": (data.camera()[100:164, 200:280], None),
    "deep": (data.camera()[100:164, 200:280].astype(np.int16) * 20 - 1000, None),
    "colour": (data.astronaut()[80:144, 180:260], -1),
    "volume": (data.mri()[8:14, 24:72, 40:88], None),
}
each_sample = pytest.mark.parametrize(("x", "channel_axis"), SAMPLES.values(), ids=SAMPLES)


@each_sample
def test_denoisers_remove_noise_in_the_datas_units(x, channel_axis):
    sigma = metrics.peak_value(x) / 8
    noisy = metrics.add_noise(x, sigma)
    for name, peer in usable(DENOISERS, noisy, channel_axis).items():
        if not peer.slow:
            clean = peer(noisy, sigma, channel_axis)
            assert metrics.psnr(x, clean) > metrics.psnr(x, noisy) + 2, name


@each_sample
def test_resizers_keep_the_dtype_and_the_picture(x, channel_axis):
    shape = x.shape[:-1] if channel_axis else x.shape
    for name, peer in usable(RESIZERS, x, channel_axis).items():
        back = peer(peer(x, tuple(2 * n for n in shape), channel_axis), shape, channel_axis)
        assert back.dtype == x.dtype and metrics.psnr(x, back) > 33, name


@each_sample
def test_codecs_stay_within_the_budget(x, channel_axis):
    pixels = x.size // (3 if channel_axis else 1)
    for name, codec in usable(CODECS, x, channel_axis).items():
        impossible, point = codec.at_rates(x, [0.001, 4], channel_axis)
        assert impossible is None, name
        assert len(point.data) <= 4 * pixels / 8, name
        assert point.psnr >= metrics.psnr(x, point.decoded) > 24, name


def test_psnr_is_interpolated_to_the_exact_budget():
    # Each step doubles the file and gains 6 dB.
    x = np.linspace(0, 1, 800)
    codec = Codec(lambda x, k: bytes(2**k), lambda data, x: x + 1 / len(data), range(12))
    (point,) = codec.at_rates(x, [1])
    assert (point.setting, len(point.data)) == (6, 64)
    assert point.psnr == pytest.approx(40)


def test_a_peer_that_is_not_installed_is_left_out():
    methods = {"absent": Method(print, needs="no_such_module"), "present": Method(print)}
    assert list(usable(methods, np.ones(4))) == ["present"]


def test_bayes_shrink_on_pywavelets_is_scikit_images():
    noisy = metrics.add_noise(SAMPLES["grey"][0].astype(float), 20)
    expected = denoise_wavelet(noisy, 20, "db2", wavelet_levels=3)
    np.testing.assert_allclose(PyWavelet("db2", "symmetric", 3).denoise(noisy, 20), expected)


def test_like_for_like_shrinkage_is_the_public_threshold():
    noisy = metrics.add_noise(SAMPLES["grey"][0].astype(float), 20)
    c = wavedecn(noisy, basis="interpolating")
    expected = waverec(threshold(c, 20 * np.sqrt(2 * np.log(noisy.size)), "hard"))
    ours = VPWavelet("interpolating").denoise(noisy, 20, rule="visu", mode="hard")
    np.testing.assert_allclose(ours, expected)


def test_pywavelets_keeps_exactly_the_count(rng):
    kept = PyWavelet("db2", level=2).keep_largest(rng.random((32, 32)), 50)
    flat = pywt.ravel_coeffs(pywt.wavedecn(kept, "db2", "periodization", 2))[0]
    assert (abs(flat) > 1e-9).sum() == 50


def test_a_biorthogonal_wavelet_is_ranked_by_energy():
    peer, shape = PyWavelet("rbio3.1", level=3), (128,)
    atoms = []
    for level in 1, 3:
        c = peer.forward(np.zeros(shape))
        c[level]["d"][8] = 1
        atom = peer.inverse(c, shape)
        atoms.append(atom / np.linalg.norm(atom))
    for large, small in atoms, atoms[::-1]:
        np.testing.assert_allclose(peer.keep_largest(large + 0.95 * small, 1), large, atol=1e-9)


@pytest.mark.parametrize("basis", ["orthonormal", "interpolating", "modal"])
def test_our_bases_keep_exactly_the_count(basis, rng):
    ours = VPWavelet(basis, level=2)
    kept = ours.keep_largest(rng.random((27, 36)), 50)
    assert (abs(ours.forward(kept).array) > 1e-9).sum() == 50
