from pathlib import Path

import nibabel
import numpy as np
import PIL.Image
import pytest
import tifffile
from support.files import SRGB, noise, scene

import vptoolkit as vp


def error(values, clean):
    return np.sqrt(np.nanmean((np.asarray(values, float) - clean) ** 2))


def test_the_noise_is_printed_as_the_library_describes_it(run, report, rng):
    noisy = 4 * rng.poisson(scene(128, 128) ** 2 / 300) + rng.normal(100, 3, (128, 128))
    np.save("a.npy", noisy)
    model = vp.estimate_noise(noisy)
    assert run("denoise a.npy -o b.npy").stdout.endswith(f"\n  {model}\n")
    np.testing.assert_array_equal(np.load("b.npy"), vp.denoise(noisy))
    (channel,) = report("denoise a.npy -o c.npy")["noise"]
    assert channel["gain"] == model.gain == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("kind", ["gaussian", "poisson", "rician"])
def test_the_kind_of_noise_reaches_the_library(run, kind):
    noisy = np.abs(scene(40, 50, sigma=10))
    np.save("a.npy", noisy)
    run(f"denoise a.npy -o b.npy --noise {kind}")
    np.testing.assert_array_equal(np.load("b.npy"), vp.denoise(noisy, noise=kind))


def test_a_warning_names_the_flag(run, rng):
    np.save("a.npy", rng.poisson(0.3, (60, 60)))
    assert "floating-point --dtype" in run("denoise a.npy -o b.npy").stderr


def test_a_picture_gets_cleaner_and_keeps_its_alpha_and_profile(report):
    alpha = noise(64, 64)
    noisy = np.dstack([scene(64, 64, 3, sigma=12).round().astype(np.uint8), alpha])
    PIL.Image.fromarray(noisy).save("a.png", icc_profile=SRGB)
    assert report("denoise a.png -o b.png")["sigma"] == pytest.approx([12] * 3, rel=0.15)
    result = PIL.Image.open("b.png")
    assert error(np.asarray(result)[..., :3], scene(64, 64, 3)) < 6
    np.testing.assert_array_equal(result.getchannel("A"), alpha)
    assert result.info["icc_profile"] == SRGB


def test_the_options_reach_the_library(run):
    noisy = scene(40, 50, sigma=10)
    np.save("a.npy", noisy)
    line = run("denoise a.npy -o b.npy --sigma 7 --method bayes --strength 1.5").stdout
    assert "sigma 7, method bayes" in line
    np.testing.assert_allclose(np.load("b.npy"), vp.denoise(noisy, 7, method="bayes", strength=1.5))


def test_a_noisy_step_in_8_bits_does_not_wrap_round(run, rng):
    step = np.repeat([[0, 255]], 32, axis=1).repeat(48, axis=0)
    PIL.Image.fromarray(np.uint8(np.clip(rng.normal(step, 20), 0, 255))).save("a.png")
    run("denoise a.png -o b.png --sigma 20")
    assert np.abs(np.asarray(PIL.Image.open("b.png")) - step).max() < 100


def test_a_series_is_denoised_a_volume_at_a_time(run):
    noisy = scene(20, 20, 20, sigma=10).astype(np.float32)
    series = np.stack([noisy, np.full_like(noisy, 7)], axis=-1)
    nibabel.save(nibabel.Nifti1Image(series, np.diag([2, 2, 3, 1])), "a.nii")
    run("denoise a.nii -o b.nii")
    result = nibabel.load("b.nii")
    np.testing.assert_allclose(result.dataobj[..., 0], vp.denoise(noisy), atol=1e-3)
    np.testing.assert_allclose(result.dataobj[..., 1], 7, atol=1e-4)
    assert result.header.get_zooms()[:3] == (2, 2, 3)


def test_columns_are_denoised_each_in_its_units_and_time_and_gaps_stay(run):
    times = [f"{index / 100:.2f}" for index in range(400)]
    noisy = np.column_stack([scene(400, sigma=10), scene(400, sigma=10)[::-1] / 1000])
    noisy[100, 0] = np.nan
    rows = [f"{time},{a},{b}\n" for time, (a, b) in zip(times, noisy, strict=True)]
    Path("a.csv").write_text("time,a,b\n" + "".join(rows))
    assert "1 missing" in run("denoise a.csv -o b.csv").stderr
    assert [line.split(",")[0] for line in Path("b.csv").read_text().split()] == ["time", *times]
    _, a, b = np.loadtxt("b.csv", delimiter=",", skiprows=1).T
    assert np.flatnonzero(np.isnan(a)).tolist() == [100]
    assert max(error(a, scene(400)), error(b[::-1] * 1000, scene(400))) < 5


def test_three_stains_are_not_mixed_as_colours(report):
    stains = np.float32([[scene(48, 48, sigma=sigma) for sigma in (4, 8, 16)]] * 2)
    tifffile.imwrite("a.tif", stains, imagej=True, metadata={"axes": "TCYX"})
    assert report("denoise a.tif -o b.tif")["sigma"] == pytest.approx([4, 8, 16], rel=0.15)
    np.testing.assert_allclose(tifffile.imread("b.tif")[1, 2], vp.denoise(stains[1, 2]), atol=1e-3)
