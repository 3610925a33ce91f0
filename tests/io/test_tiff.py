import numpy as np
import PIL.Image
import pytest
import tifffile
from support.files import noise

from vptoolkit import io

pytestmark = pytest.mark.filterwarnings("error::vptoolkit.io.FileWarning")


@pytest.fixture
def source(tmp_path):
    return tmp_path / "a.tif"


@pytest.fixture
def target(tmp_path):
    return tmp_path / "b.tif"


@pytest.mark.parametrize("slices", [3, 4])
@pytest.mark.parametrize("maker", ["pillow", "whole", "page by page"])
def test_a_grey_stack_is_a_volume(source, target, slices, maker):
    data = noise(slices, 5, 3)
    if maker == "pillow":
        first, *others = map(PIL.Image.fromarray, data)
        first.save(source, append_images=others)
    elif maker == "whole":
        tifffile.imwrite(source, data, photometric="minisblack")
    else:
        for page in data:
            tifffile.imwrite(source, page, append=True)
    image = io.read(source)
    assert (image.axes, image.channel_axis) == ("ZYX", None)
    io.write(target, image)
    written = PIL.Image.open(target)
    assert (written.mode, written.n_frames) == ("L", slices)
    np.testing.assert_array_equal(tifffile.imread(target), data)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "i8", "f2", "f4", "f8", "c8", ">u2", "?"])
@pytest.mark.parametrize("axes", ["YX", "ZYX", "YXC", "TZCYX"])
def test_any_dtype_and_axes_come_back(target, dtype, axes):
    data = noise(*(2, 3, 4, 5, 3)[-len(axes) :]).astype(dtype)
    io.write(target, io.Image(data, axes))
    image = io.read(target)
    assert sorted(image.axes) == sorted(axes)
    found = image.data.transpose([image.axes.index(letter) for letter in axes])
    np.testing.assert_array_equal(found, data * 255 if dtype == "?" else data)
    assert "color" not in image.metadata
    assert dtype == "?" or found.dtype.name == data.dtype.name


def test_planar_rgb_has_its_channels_first(source, target):
    data = noise(3, 5, 6)
    tifffile.imwrite(source, data, photometric="rgb", planarconfig="separate")
    image = io.read(source)
    assert (image.channel_axis, image.metadata["color"]) == (0, "rgb")
    io.write(target, image)
    np.testing.assert_array_equal(PIL.Image.open(target), np.moveaxis(data, 0, -1))


def test_imagej_hyperstack_keeps_its_axes_and_gets_its_new_spacing(source, target):
    fields = {"axes": "TZCYX", "spacing": 2.0, "unit": "micron", "finterval": 0.5, "Info": "note"}
    data = noise(2, 4, 3, 8, 6, dtype=np.uint16)
    tifffile.imwrite(source, data, imagej=True, resolution=(4, 4), metadata=fields)
    image = io.read(source)
    assert (image.axes, image.channel_axis, image.spatial_axes) == ("TZCYX", 2, (1, 3, 4))
    io.write(target, image.with_data(data[:, ::2, :, :, ::2]))
    with tifffile.TiffFile(target) as file:
        assert file.series[0].axes == "TZCYX"
        assert file.pages[0].resolution == (2, 4)
        found = file.imagej_metadata
    assert [found[key] for key in ("spacing", "unit", "finterval", "Info")] == [
        4,
        "um",
        0.5,
        "note",
    ]


def test_ome_sizes_and_channel_names_are_kept(source, target):
    fields = {"axes": "CZYX", "PhysicalSizeX": 0.1, "PhysicalSizeY": 0.1, "PhysicalSizeZ": 500}
    fields |= {"PhysicalSizeZUnit": "nm", "Channel": {"Name": ["DAPI", "GFP"]}}
    data = noise(2, 5, 6, 7)
    tifffile.imwrite(source, data, ome=True, metadata=fields)
    io.write(target, io.read(source))
    with tifffile.TiffFile(target) as file:
        pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
        np.testing.assert_array_equal(file.asarray().swapaxes(0, 1), data)
    assert [pixels[f"PhysicalSize{axis}"] for axis in "XYZ"] == pytest.approx([0.1, 0.1, 0.5])
    assert [channel["Name"] for channel in pixels["Channel"]] == ["DAPI", "GFP"]


@pytest.mark.parametrize("mode", ["1", "P", "LA", "RGBA"])
def test_pictures_read_as_pillow_shows_them(source, target, mode):
    picture = PIL.Image.fromarray(noise(6, 9, 4))
    picture = picture.convert(mode) if "A" in mode else picture.convert("RGB").convert(mode)
    picture.save(source)
    image = io.read(source)
    np.testing.assert_array_equal(
        image.data, picture.convert({"1": "L", "P": "RGB"}.get(mode, mode))
    )
    io.write(target, image)
    assert PIL.Image.open(target).mode == {"P": "RGB"}.get(mode, mode)


def test_white_at_zero_looks_the_same(source, target):
    tifffile.imwrite(source, np.uint8([[0, 55]]), photometric="miniswhite")
    assert io.read(source).data.tolist() == [[255, 200]]
    tifffile.imwrite(source, np.float32([[0, 55]]), photometric="miniswhite")
    io.write(target, io.read(source))
    with tifffile.TiffFile(target) as file:
        assert (file.asarray().tolist(), file.pages[0].photometric) == ([[0, 55]], 0)


def test_premultiplied_alpha_is_undone_for_png(source, tmp_path):
    tifffile.imwrite(source, np.uint8([[[51, 0, 0, 51]]]), extrasamples=["assocalpha"])
    io.write(tmp_path / "a.png", io.read(source))
    assert PIL.Image.open(tmp_path / "a.png").getpixel((0, 0)) == (255, 0, 0, 51)


def test_tags_that_are_not_carried_are_named(source, target):
    tifffile.imwrite(source, noise(5, 5), extratags=[(50844, "d", 92, (1.0,) * 92, True)])
    with pytest.warns(io.FileWarning, match="RPCCoefficientTag"):
        io.write(target, io.read(source))


def test_pages_of_different_sizes_are_refused_but_a_thumbnail_is_not(source, target):
    for path, subfiletype in ((source, 0), (target, 1)):
        with tifffile.TiffWriter(path) as file:
            file.write(noise(8, 8), metadata=None)
            file.write(noise(5, 3), subfiletype=subfiletype, metadata=None)
    with pytest.raises(io.FileError, match="2 separate images"):
        io.read(source)
    assert io.read(target).data.shape == (8, 8)


def test_axes_can_be_renamed(source):
    tifffile.imwrite(source, noise(5, 6, 7))
    assert [frame.data.shape for frame in io.read(source, axes="TYX").frames()] == [(6, 7)] * 5
    with pytest.raises(io.FileError, match="3 different capital letters"):
        io.read(source, axes="YX")


def test_an_imagej_colour_table_is_kept_and_not_applied(source, target):
    data, table = noise(5, 6), noise(3, 256, dtype=np.uint16)
    tifffile.imwrite(source, data, imagej=True, colormap=table)
    io.write(target, io.read(source))
    with tifffile.TiffFile(target) as file:
        np.testing.assert_array_equal(file.asarray(), data)
        np.testing.assert_array_equal(file.pages[0].colormap, table)


@pytest.mark.parametrize("bands", [2, 3, 4, 6])
def test_interleaved_bands_are_neither_colour_nor_alpha(source, target, bands):
    data = noise(5, 7, bands)
    tifffile.imwrite(source, data, photometric="minisblack", planarconfig="contig")
    io.write(target, io.read(source))
    np.testing.assert_array_equal(tifffile.imread(target), data)
    assert not io.read(target).metadata.keys() & {"color", "alpha"}
