import numpy as np
import pytest
from support.files import noise

from vptoolkit import io

mrcfile = pytest.importorskip("mrcfile")
pytestmark = pytest.mark.filterwarnings("error::vptoolkit.io.FileWarning")
DATA = noise(4, 6, 8, dtype=np.int16)


@pytest.mark.parametrize("name", ["b.mrc", "b.map.gz"])
def test_the_voxel_size_and_the_origin_follow_a_resize(tmp_path, name):
    with mrcfile.new(tmp_path / "a.mrc", DATA) as file:
        file.voxel_size, file.header.origin = (1.5, 2, 3), (10, 0, 0)
    io.write(tmp_path / name, io.read(tmp_path / "a.mrc").with_data(DATA[:, :, ::2]))
    with mrcfile.open(tmp_path / name) as file:
        assert (file.voxel_size.item(), file.header.origin.item()) == ((3, 2, 3), (10.75, 0, 0))
        np.testing.assert_array_equal(file.data, DATA[:, :, ::2], strict=True)
    assert mrcfile.validate(tmp_path / name)


def test_a_map_in_another_order_stays_in_place(tmp_path):
    with mrcfile.new(tmp_path / "a.map", DATA) as file:
        file.voxel_size = 2
        file.header.mapc, file.header.maps, file.header.nxstart = 3, 1, 5
    io.write(tmp_path / "b.map", io.read(tmp_path / "a.map"))
    with mrcfile.open(tmp_path / "b.map") as file:
        np.testing.assert_array_equal(file.data, DATA.T)
        assert (file.header.mapc, file.header.nxstart, file.header.nzstart) == (1, 0, 5)


def test_a_stack_of_particles_is_no_volume(tmp_path):
    with mrcfile.new(tmp_path / "a.mrc", DATA) as file:
        file.set_image_stack()
    image = io.read(tmp_path / "a.mrc")
    assert image.axes == "TYX"
    io.write(tmp_path / "b.mrc", image)
    with mrcfile.open(tmp_path / "b.mrc") as file:
        assert file.is_image_stack()


def test_a_type_that_mrc_lacks_is_converted_with_a_warning(tmp_path):
    with pytest.warns(io.FileWarning, match="stored as float32"):
        io.write(tmp_path / "a.mrc", DATA.astype(float))
    np.testing.assert_array_equal(mrcfile.read(tmp_path / "a.mrc"), DATA)
