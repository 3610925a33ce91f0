from pathlib import Path

import nibabel
import numpy as np
import PIL.Image
import pytest
import tifffile
from support.files import SRGB, scene

import vptoolkit as vp
from vptoolkit import io


def photograph():
    exif = PIL.Image.Exif()
    exif[0x010F] = "Maker"
    picture = PIL.Image.fromarray(scene(30, 40, 4, sigma=3).astype(np.uint8))
    picture.save("a.png", icc_profile=SRGB, dpi=(300, 300), exif=exif)
    return "a.png"


def animation():
    first, *others = map(PIL.Image.fromarray, scene(3, 12, 14).astype(np.uint8))
    first.save("a.png", append_images=others, duration=[20, 30, 40], loop=2)
    return "a.png"


def bilevel():
    PIL.Image.fromarray(scene(20, 30) > 125).save("a.png")
    return "a.png"


def scan():
    series = nibabel.Nifti1Image(scene(9, 10, 11, 2).astype(np.int16), np.diag([-1, 2, 3, 1]))
    series.header.set_slope_inter(0.5, -100)
    series.header.set_xyzt_units("mm", "sec")
    nibabel.save(series, "a.nii.gz")
    return "a.nii.gz"


def hyperstack():
    fields = {"axes": "ZCYX", "spacing": 2.0, "unit": "um"}
    data = (scene(5, 2, 12, 12) * 300).astype(np.uint16)
    tifffile.imwrite("a.tif", data, imagej=True, resolution=(4, 4), metadata=fields)
    return "a.tif"


def sound():
    io.write(
        "a.wav", io.Image(np.int32(scene(300, 2) * 999), "NC", {"sample_rate": 8000, "bits": 24})
    )
    return "a.wav"


def table():
    rows = [f"{index / 50:.2f};{value:.3f}\n" for index, value in enumerate(scene(500))]
    Path("a.csv").write_text("Run 1\n\nZeit (s);U\n" + "".join(rows).replace(".", ","))
    return "a.csv"


@pytest.mark.parametrize("make", [photograph, animation, bilevel, scan, hyperstack, sound, table])
@pytest.mark.parametrize(
    ("there", "back", "tolerance"),
    [("compress --psnr 50", "decompress", 0.03), ("decompose", "reconstruct", 1e-9)],
)
def test_the_format_the_type_and_the_metadata_survive(run, make, there, back, tolerance):
    name = make()
    run(f"{there} {name} -o middle/")
    assert run(f"{back} middle -o out").stderr == ""
    before, after = io.read(name), io.read(Path("out", name))
    assert (after.axes, after.data.dtype) == (before.axes, before.data.dtype)
    np.testing.assert_equal(after.metadata, before.metadata)
    error = np.abs(after.data.astype(float) - before.data).max()
    assert error <= tolerance * np.ptp(before.data)


def test_the_reported_rate_and_psnr_are_those_of_the_file(report):
    data = scene(90, 120, 3, sigma=8).astype(np.uint8)
    PIL.Image.fromarray(data).save("a.png")
    said = report("compress a.png -o a.vpz --bpp 1.5")
    content = Path("a.vpz").read_bytes()
    assert 1.4 < said["bpp"] == 8 * len(content) / (90 * 120) <= 1.5
    error = np.mean((vp.decompress(content) - data.astype(float)) ** 2)
    assert said["psnr"] == pytest.approx(10 * np.log10(255**2 / error))
    assert report("info a.vpz")["bpp"] == said["bpp"]


def test_a_file_that_grows_is_pointed_out(run):
    assert "larger than its source" in run(f"compress {bilevel()} -o a.vpz").stderr


def test_even_times_take_next_to_no_room(report):
    assert report(f"compress {table()} -o a.vpz --psnr 40")["bytes"] < 500


def test_files_that_the_library_wrote_are_read(run):
    data = scene(20, 20, 3).astype(np.uint8)
    Path("a.vpz").write_bytes(vp.compress(data, psnr=45, channel_axis=-1))
    vp.wavedecn(data, channel_axis=-1).save("a.npz")
    run("decompress a.vpz -o a.png")
    run("reconstruct a.npz -o b.png --dtype uint8")
    np.testing.assert_allclose(PIL.Image.open("a.png"), data, atol=10)
    np.testing.assert_array_equal(PIL.Image.open("b.png"), data)


def test_coefficients_edited_in_python_are_reconstructed(run):
    run(f"decompose {photograph()} -o a.npz --level 1 --basis modal --plot bands.png")
    assert PIL.Image.open("bands.png").width > 500
    c = vp.Coefficients.load("a.npz")
    assert (c.level, c.basis, c.channel_axis) == (1, "modal", 2)
    c.with_array(c.array * 100).save("b.npz")
    run("reconstruct b.npz -o b.png")
    result = PIL.Image.open("b.png")
    assert (np.min(result), result.info["icc_profile"]) == (255, SRGB)


@pytest.mark.parametrize("options", ["--factor 2", "--basis interpolating --factor 7"])
def test_other_factors_are_saved_described_and_reconstructed(run, report, options):
    run(f"decompose {photograph()} -o a.npz {options}")
    assert report("info a.npz")["factor"] == int(options[-1])
    run("reconstruct a.npz -o b.png")
    np.testing.assert_array_equal(PIL.Image.open("b.png"), PIL.Image.open("a.png"))


def test_files_of_the_first_version_still_open(run):
    golden = Path(__file__).parent / "golden"
    run(f"reconstruct '{golden / 'scan-v1.npz'}' -o a.nii")
    result = nibabel.load("a.nii")
    np.testing.assert_array_equal(result.dataobj, np.arange(24).reshape(2, 3, 4) / 2 - 3)
    assert (result.get_data_dtype(), result.dataobj.slope) == (np.int16, 0.5)
    assert result.affine.diagonal().tolist() == [-1, 2, 3, 1]
    entry = (golden / "table-v1.json").read_bytes()
    Path("a.vpz").write_bytes(vp.compress(np.full(3, 3.0), metadata={"io": entry}))
    run("decompress a.vpz -o a.csv")
    assert Path("a.csv").read_text() == "time;v\n0,0;3\n0,5;3\n1,0;3\n"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("compress a.png -o b.jpg", 1, "must end in .vpz"),
        ("compress a.png -o b.vpz --bpp 1 --psnr 30", 2, "can't be used together"),
        ("compress a.png -o b.vpz --bpp 0.001", 1, "bpp"),
        ("decompress a.png -o b.png", 1, "not a .vpz"),
        ("reconstruct a.png -o b.png", 1, "not a file of saved coefficients"),
        ("decompose a.png -o b.png", 1, "name it .npz"),
        ("decompose a.png -o b.npz --plot a.png -f", 1, "is an input"),
        ("decompose a.png -o b.npz --level 99", 1, "level"),
    ],
)
def test_mistakes_are_named_and_leave_nothing(run, line, status, cause):
    photograph()
    assert cause in run(line, status).stderr
    assert [path.name for path in Path().iterdir()] == ["a.png"]


def test_info_tells_what_the_file_holds(run, report):
    said = report(f"info {scan()}")
    assert (said["format"], said["axes"], said["shape"]) == ("NIfTI", "XYZT", [9, 10, 11, 2])
    assert said["affine"] == np.diag([-1, 2, 3, 1]).tolist()
    assert said["min"] == nibabel.load("a.nii.gz").get_fdata().min()
    text = run(f"info {photograph()} {table()}").stdout
    assert all(part in text for part in ("40x30", "RGB and alpha", "300 dpi", "ICC", "50 Hz"))
    np.save("gaps.npy", [np.nan, np.inf])
    assert [report("info gaps.npy")[key] for key in ("min", "missing")] == [None, 2]
