"""What a NoiseModel says, and using one again; and denoising frame by frame."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import ndimage

import vptoolkit as vp

GREY = ndimage.gaussian_filter(vp.data.camera().astype(float), 1)[::2, ::2]
COLOUR = vp.data.astronaut()[40:200, 140:300].astype(float)


def photons(rng, light=GREY):
    return 300 + 2.5 * rng.poisson(light / 2) + rng.normal(0, 4, light.shape)


def grainy(rng):
    grain = ndimage.gaussian_filter(rng.standard_normal(COLOUR.shape), (0.9, 0.9, 0.7))
    return COLOUR + 10 * grain / grain.std()


def test_gain_offset_and_read_noise(rng):
    model = vp.estimate_noise(photons(rng, np.maximum(GREY - 40, 0)))
    assert model.gain == pytest.approx(2.5, rel=0.08)
    assert model.offset == pytest.approx(300, abs=1.5)
    assert model.read_noise == pytest.approx(4, rel=0.1)
    assert str(model).startswith("photon noise, sigma")
    assert f"gain {model.gain:.3g}, offset {model.offset:.3g}, read noise" in str(model)


def test_white_noise_has_no_gain(rng):
    model = vp.estimate_noise(rng.normal(GREY, 20))
    assert (model.gain, model.correlated, model.read_noise) == (0, False, model.sigma)
    assert repr(model) == f"NoiseModel: white noise, sigma {model.sigma:.3g}"


def test_each_channel_gets_a_value_and_a_line(rng):
    x = np.dstack(
        [photons(rng), np.full_like(GREY, 5), rng.poisson(GREY / 99), rng.normal(GREY, 9)]
    )
    model = vp.estimate_noise(x, channel_axis=2, alpha=False)
    np.testing.assert_allclose(model.gain, [2.5, 0, 1, 0], rtol=0.08)
    kinds = ["0: photon noise", "1: no noise", "2: photon counts", "3: white noise"]
    assert [line.split(",")[0] for line in str(model).splitlines()] == [
        f"channel {k}" for k in kinds
    ]


@pytest.mark.parametrize("make", [photons, grainy])
@pytest.mark.parametrize(("scale", "offset"), [(257, 0), (1e-30, 0), (1e40, 0), (4, -1e9)])
def test_the_model_follows_scale_and_offset(make, scale, offset, rng):
    x = make(rng)
    axis = 2 if x.ndim == 3 else None
    plain, moved = (vp.estimate_noise(y, channel_axis=axis) for y in (x, scale * x + offset))
    assert plain.correlated == moved.correlated == (make is grainy)
    np.testing.assert_allclose(moved.sigma / scale, plain.sigma, rtol=1e-3)
    result = vp.denoise(scale * x + offset, channel_axis=axis)
    np.testing.assert_allclose(
        (result - offset) / scale, vp.denoise(x, channel_axis=axis), atol=0.03
    )


@pytest.mark.parametrize("make", [photons, grainy])
@pytest.mark.parametrize("method", ["learned", "wiener"])
def test_a_model_stands_in_for_the_measurement(make, method, rng):
    x = make(rng)
    options = {"channel_axis": 2 if x.ndim == 3 else None}
    model = pickle.loads(pickle.dumps(vp.estimate_noise(x, **options)))
    result = vp.denoise(x, method=method, noise=model, **options)
    np.testing.assert_array_equal(result, vp.denoise(x, method=method, **options))


def test_a_model_serves_what_is_too_small_to_measure_or_has_other_axes(rng):
    model = vp.estimate_noise(photons(rng))
    for shape in (9, 9), (200,), (12, 12, 12):
        noisy = photons(rng, np.full(shape, 100))
        assert vp.denoise(noisy, noise=model).std() < 0.35 * noisy.std()


def test_a_model_of_rgba_leaves_alpha_alone(rng):
    x = np.uint8(np.dstack([grainy(rng), rng.normal(128, 9, COLOUR.shape[:2])]).clip(0, 255))
    model = vp.estimate_noise(x, channel_axis=2)
    expected = vp.denoise(x, channel_axis=2)
    np.testing.assert_array_equal(vp.denoise(x, channel_axis=2, noise=model), expected)
    np.testing.assert_array_equal(expected[..., 3], x[..., 3])


def test_a_model_that_does_not_fit_is_refused(rng):
    model = vp.estimate_noise(grainy(rng), channel_axis=2)
    with pytest.raises(ValueError, match="3 channels, but x has 1"):
        vp.denoise(GREY, noise=model)
    with pytest.raises(ValueError, match="same axes"):
        vp.denoise(COLOUR, noise=model, channel_axis=2, axes=0)
    with pytest.raises(ValueError, match="not both"):
        vp.denoise(COLOUR, 3, noise=model, channel_axis=2)
    with pytest.raises(TypeError, match="estimate_noise"):
        vp.NoiseModel(1, 2)


@pytest.mark.parametrize("method", ["learned", "wiener", "bayes"])
def test_axes_leave_separate_images(method, rng):
    stains = np.dstack([rng.normal(GREY[:64, :72], sigma) for sigma in (5, 10, 14)])
    expected = np.dstack([vp.denoise(stains[..., c], method=method) for c in range(3)])
    shares = []
    result = vp.denoise(stains, method=method, axes=(0, 1), progress=shares.append)
    np.testing.assert_array_equal(result, expected)
    assert shares == sorted(shares) and shares[-1] == 1


def test_frames_in_colour(rng):
    film = rng.normal(COLOUR[:40, :48].transpose(2, 0, 1)[:, :, None], 10, (3, 40, 2, 48))
    result = vp.denoise(film, channel_axis=0, axes=(-1, 1))
    np.testing.assert_array_equal(result[:, :, 1], vp.denoise(film[:, :, 1], channel_axis=0))


def test_a_series_is_measured_together(rng):
    frames = photons(rng, np.linspace(0, 300, 200)[:, None, None] * np.ones((20, 20)))
    assert vp.estimate_noise(frames, axes=(1, 2)).gain == pytest.approx(2.5, rel=0.05)


def test_the_plot_draws_the_fit_through_the_patches(rng):
    axes = vp.plot.noise(vp.estimate_noise(photons(rng)), ax=Figure().subplots())
    values, deviations = axes.lines[0].get_data()
    np.testing.assert_allclose(deviations, np.sqrt(2.5 * (values - 300) + 16), rtol=0.15)
    means, dots = axes.collections[0].get_offsets().T
    assert np.ma.median(dots / np.interp(means, values, deviations)) == pytest.approx(1, abs=0.1)
    with pytest.raises(TypeError, match="NoiseModel"):
        vp.plot.noise(GREY)
