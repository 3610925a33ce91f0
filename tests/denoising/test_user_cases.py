"""Noise as instruments make it, which has to be removed with no options."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import vptoolkit as vp

pytestmark = pytest.mark.filterwarnings("error")

PICTURE = vp.data.camera()[::2, ::2] / 255
HEAD = 200 * (vp.data.mri() / vp.data.mri().max())
SLICE = 200 * (HEAD[12] / HEAD[12].max())


def error(result, clean, where=...):
    return np.sqrt(np.mean((result - clean)[where] ** 2))


def rician(clean, sigma, rng):
    return np.hypot(rng.normal(clean, sigma), rng.normal(0, sigma, clean.shape))


def test_counts_with_an_offset_and_read_noise(rng):
    clean = 200 * vp.data.camera().astype(float) / 255 + 100
    noisy = rng.poisson(clean - 100) + rng.normal(100, 1.5, clean.shape)
    assert error(vp.denoise(noisy), clean) < 0.48 * error(noisy, clean)


def test_counts_that_a_detector_has_blurred(rng):
    rates = 500 * ndimage.gaussian_filter(PICTURE, 0.7) ** 3
    noise = ndimage.gaussian_filter(rng.poisson(rates) - rates, 0.7)
    model = vp.estimate_noise(rates + noise)
    assert model.correlated
    assert model.sigma == pytest.approx(noise[(rates > 200) & (rates < 260)].std(), rel=0.3)
    assert error(vp.denoise(rates + noise), rates) < 0.85 * noise.std()


def test_texture_in_the_bright_parts_is_not_taken_for_growth(rng):
    grain = ndimage.gaussian_filter(rng.standard_normal((200, 200)), 0.9)
    model = vp.estimate_noise(vp.data.camera()[60:260, 130:330] + 15 * grain / grain.std())
    assert model.sigma == pytest.approx(15, rel=0.1)


@pytest.mark.parametrize("noise", ["auto", "poisson"])
@pytest.mark.parametrize("gain", [1, 0.37])
def test_counts_of_a_mostly_dark_picture(noise, gain, rng):
    rates = 500 * ndimage.gaussian_filter(PICTURE, 1) ** 3
    counts = gain * rng.poisson(rates).astype(float)
    best = error(vp.denoise(counts, gain**0.5, noise="poisson"), gain * rates)
    assert error(vp.denoise(counts, noise=noise), gain * rates) < 1.02 * best < 4.5 * gain


@pytest.mark.parametrize("shape", [(40_000,), (200, 200), (32, 32, 40)])
@pytest.mark.parametrize("rate", [0.02, 0.3, 0.5, 3])
@pytest.mark.parametrize("noise", ["auto", "poisson"])
def test_sparse_counts_are_smoothed_and_keep_their_mean(shape, rate, noise, rng):
    counts = rng.poisson(rate, shape).astype(np.float32)
    result = vp.denoise(counts, noise=noise)
    assert result.mean() == pytest.approx(counts.mean(), rel=0.02)
    assert result.std() < 0.2 * counts.std()
    assert result.min() >= 0


@pytest.mark.parametrize("method", ["learned", "wiener", "bayes"])
@pytest.mark.parametrize("strength", [0.5, 1, 2])
def test_a_dim_picture_keeps_its_mean(method, strength, rng):
    noisy = 50 + 3 * rng.poisson(4 * PICTURE) + rng.normal(0, 1, PICTURE.shape)
    result = vp.denoise(noisy, method=method, strength=strength)
    assert result.mean() == pytest.approx(noisy.mean(), abs=3 * 0.1)


def test_an_integer_result_that_would_lose_the_mean_gets_a_warning(rng):
    counts = rng.poisson(0.3, (100, 100))
    with pytest.warns(UserWarning, match="floating-point"):
        vp.denoise(counts)
    assert vp.denoise(counts, dtype=float).mean() == pytest.approx(counts.mean(), rel=0.02)


@pytest.mark.parametrize("clean", [SLICE, HEAD], ids=["slice", "volume"])
def test_the_level_of_rician_noise(clean, rng):
    noisy = rician(clean, 15, rng)
    assert vp.estimate_sigma(noisy) == pytest.approx(15, rel=0.1)
    assert vp.estimate_noise(noisy, noise="rician").sigma == pytest.approx(15, rel=0.04)


@pytest.mark.parametrize("noise", ["auto", "gaussian", "rician"])
@pytest.mark.parametrize("clean", [SLICE, HEAD], ids=["slice", "volume"])
def test_quiet_air_does_not_hide_the_noise_in_the_head(clean, noise, rng):
    head = clean > 0
    noisy = np.where(head, rician(clean, 15, rng), np.abs(rng.standard_normal(clean.shape)))
    best = error(vp.denoise(noisy, 15, noise=noise), clean, head)
    assert error(vp.denoise(noisy, noise=noise), clean, head) < 1.05 * best


@pytest.mark.parametrize("sigma", [None, 10])
def test_the_bias_of_rician_noise_is_removed(sigma, rng):
    levels = np.array([0.0, 10, 20, 100])
    noisy = rician(levels.repeat(100)[:, None] * np.ones(200), 10, rng)
    means = vp.denoise(noisy, sigma, noise="rician").reshape(4, 100, -1)[:, 20:-20].mean((1, 2))
    assert noisy[:100].mean() > 12
    assert (np.abs(means - levels) < [2.5, 0.7, 0.4, 0.3]).all()


@pytest.mark.parametrize("quality", [25, 50])
def test_grain_in_a_strong_jpeg_with_flat_blocks(quality, rng):
    clean = 255 * ndimage.gaussian_filter(PICTURE, 1)
    grain = rng.normal(0, 10, clean.shape)
    grain[:60], clean[:60] = 0, 230
    Image.fromarray(np.uint8((clean + grain).clip(0, 255))).save(
        file := io.BytesIO(), "JPEG", quality=quality
    )
    noisy = np.array(Image.open(file))
    assert error(vp.denoise(noisy, dtype=float), clean) < 0.8 * error(noisy, clean)


@pytest.mark.parametrize("method", ["learned", "wiener", "bayes"])
@pytest.mark.parametrize("sigma", [None, 3])
@pytest.mark.parametrize(
    ("dtype", "value", "where"),
    [
        ("u4", 2**32 - 1, np.s_[30, 40]),
        ("u2", 65535, np.s_[10:60:9, 40]),
        ("f4", 1e20, np.s_[:50, :60]),
        ("f4", -3.4e38, np.s_[:, :60]),
        ("f8", -9999, np.s_[:50, :60]),
    ],
)
def test_extreme_values_stay_and_mislead_nothing(method, sigma, dtype, value, where, rng):
    clean = 100 + 100 * ndimage.gaussian_filter(PICTURE[:160, :160], 1)
    noisy = rng.normal(clean, 3).astype(dtype)
    spoilt, far = noisy.copy(), np.s_[:, 80:]
    spoilt[where] = value
    result, usual = (vp.denoise(x, sigma, method=method) for x in (spoilt, noisy))
    np.testing.assert_array_equal(result[where], spoilt[where])
    assert error(result, clean, far) < 1.1 * error(usual, clean, far)


def test_a_masked_background_below_the_offset_comes_back(rng):
    noisy = np.pad(rng.poisson(100 * PICTURE) + rng.normal(500, 2, PICTURE.shape), 100)
    assert np.abs(vp.denoise(noisy)[:30]).max() < 0.1


def test_noise_that_varies_from_place_to_place(rng):
    clean = 255 * PICTURE
    sigmas = np.linspace(5, 30, len(clean)) * np.ones_like(clean)
    noisy = rng.normal(clean, sigmas)
    model = vp.estimate_noise(noisy)
    assert "in some places" in str(model) and str(model).startswith("white noise")
    one_level = min(error(vp.denoise(noisy, sigma), clean) for sigma in (15, 20, 25, 30))
    assert error(vp.denoise(noisy), clean) < 0.97 * one_level


@pytest.mark.parametrize("shape", [(20_000,), (24, 60, 60)])
def test_photon_noise_in_signals_and_volumes(shape, rng):
    field = ndimage.gaussian_filter(rng.standard_normal(shape), 60 if len(shape) == 1 else 4)
    clean = 30 * np.exp(field / field.std())
    noisy = 2 * rng.poisson(clean / 2) + rng.normal(100, 2, shape)
    assert vp.estimate_noise(noisy).gain == pytest.approx(2, rel=0.15)
    one_level = vp.denoise(noisy, noise="gaussian")
    assert error(vp.denoise(noisy), clean + 100) < error(one_level, clean + 100)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.normal(100, 20, (40, 40)).repeat(4, 0).repeat(4, 1),
        lambda rng: rng.choice([0.0, 128, 255], (100, 100), p=[0.02, 0.96, 0.02]),
    ],
    ids=["enlarged", "specks"],
)
def test_noise_is_never_left_in_silence(make, rng):
    x = make(rng)
    with pytest.warns(UserWarning, match="could not be measured"):
        vp.denoise(x)


def test_grain_that_is_too_smooth_to_measure_is_not_passed_over_in_silence(rng):
    grain = ndimage.gaussian_filter(rng.standard_normal((256, 256)), 1.2)
    with pytest.warns(UserWarning, match="looks noisy"):
        vp.denoise(100 + 10 * grain / grain.std())
