"""Measuring noise where texture, clipping, masks and holes could mislead."""

import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageDraw

import vptoolkit as vp
from vptoolkit.compare.metrics import add_noise, psnr


@pytest.mark.parametrize("shape", [(5000,), (100, 130), (30, 31, 32), (200, 200, 2), (9,) * 4])
def test_pure_noise(shape, rng):
    assert vp.estimate_sigma(rng.normal(1e6, 3, shape)) == pytest.approx(3, rel=0.06)


@pytest.mark.parametrize("sigma", [5, 25, 75])
def test_a_photograph(sigma):
    assert vp.estimate_sigma(add_noise(vp.data.camera(), sigma)) == pytest.approx(sigma, rel=0.03)


def test_texture_is_not_noise():
    assert vp.estimate_sigma(add_noise(skimage.data.gravel(), 20)) == pytest.approx(20, rel=0.06)


def test_text_and_patterns_are_not_noise():
    page = Image.new("L", (400, 300), 255)
    line = "The quick brown fox jumps over the lazy dog 0123456789 " * 2
    ImageDraw.Draw(page).text((2, 0), "\n".join([line] * 25), 0, font_size=11, spacing=1)
    assert vp.estimate_sigma(np.array(page)) < 1
    noisy = add_noise(np.array(page), 10)
    assert psnr(np.array(page), vp.denoise(noisy)) > psnr(np.array(page), noisy)
    assert vp.estimate_sigma(np.cos(np.add.outer(2 * np.arange(99), 2.5 * np.arange(99)))) < 0.25


def test_not_knowing_sigma_costs_little():
    clean = vp.data.camera()[100:400, 100:400]
    noisy = add_noise(clean, 25)
    assert psnr(clean, vp.denoise(noisy)) > psnr(clean, vp.denoise(noisy, 25)) - 0.05


def test_each_channel_has_its_own(rng):
    noisy = vp.data.astronaut() + rng.normal(0, [10, 20, 40], (512, 512, 3))
    np.testing.assert_allclose(vp.estimate_sigma(noisy, channel_axis=-1), [10, 20, 40], rtol=0.04)


def test_clipping():
    noisy = add_noise(vp.data.camera(), 25).clip(0, 255).round().astype(np.uint8)
    assert vp.estimate_sigma(noisy) == pytest.approx(25, rel=0.04)


@pytest.mark.parametrize(("shape", "side"), [((9000,), 900), ((900, 900), 70), ((90, 90, 90), 24)])
def test_a_large_zero_background(shape, side, rng):
    x = np.zeros(shape, np.float32)
    x[(slice(30, 30 + side),) * len(shape)] = rng.normal(100, 8, (side,) * len(shape))
    assert vp.estimate_sigma(x) == pytest.approx(8, rel=0.1)


def test_holes(rng):
    x = rng.normal(50, 2, (200, 200))
    x[rng.random(x.shape) < 0.1] = x[:80] = np.nan
    assert vp.estimate_sigma(x, nan_policy="omit") == pytest.approx(2, rel=0.05)
    with pytest.raises(ValueError, match=r"index \(0, 0\)"):
        vp.estimate_sigma(x)


@pytest.mark.parametrize("x", [np.full((20, 20), 0.1), np.zeros(50), [3], [1, 2]])
def test_constant_or_tiny_data_has_none(x):
    assert vp.estimate_sigma(x) == 0
