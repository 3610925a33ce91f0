import pickle
import shutil
import sys

import numpy as np
import pytest
import tifffile
from support.files import noise

from vptoolkit import io

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
zarr = pytest.importorskip("zarr")

DATA = noise(10, 18, 21, dtype=np.uint16)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr("vptoolkit.io._streaming._MAPPED_BYTES", 2000)
    with dask.config.set({"array.chunk-size": "16kB"}):
        yield


def page_by_page(path):
    for page in DATA:
        tifffile.imwrite(path, page, append=True)


SOURCES = {
    "a.npy": lambda path: np.save(path, DATA),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(DATA.astype(">u2"))),
    "imagej.tif": lambda path: tifffile.imwrite(
        path, DATA, imagej=True, truncate=True, byteorder=">", metadata={"axes": "ZYX"}
    ),
    "tiled.tif": lambda path: tifffile.imwrite(path, DATA, compression="zlib", tile=(16, 16)),
    "pages.tif": page_by_page,
    "a.zarr": lambda path: zarr.create_array(path, data=DATA, chunks=(5, 9, 11)),
}


@pytest.mark.parametrize("name", SOURCES)
def test_blocks_are_read_from_the_file_when_they_are_asked_for(tmp_path, name):
    path = tmp_path / name
    SOURCES[name](path)
    data = pickle.loads(pickle.dumps(io.read(path, lazy=True, max_samples=1).data))
    assert data.npartitions > 1
    np.testing.assert_array_equal(data, DATA)
    np.testing.assert_array_equal(data[3, 2:9, 5], DATA[3, 2:9, 5])
    shutil.move(path, tmp_path / "elsewhere")
    with pytest.raises((OSError, io.FileError)):
        data.compute()


@pytest.mark.parametrize("chunks", [(4, 7, 5), (3, 18, 21), (10, 5, 21), -1])
@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("a.npy", np.load),
        ("a.tif", tifffile.imread),
        ("a.ome.tif", tifffile.imread),
        ("a.zarr", lambda path: zarr.open_array(path)[...]),
    ],
)
def test_blocks_are_written_to_their_places(tmp_path, name, load, chunks):
    style = {"zarr": {"chunks": {"Z": 5, "Y": 8, "X": 8}}}
    io.write(tmp_path / name, io.Image(da.from_array(DATA, chunks), "ZYX", style))
    np.testing.assert_array_equal(load(tmp_path / name), DATA, strict=True)


@pytest.mark.parametrize("name", ["a.npy", "a.tif", "a.zarr"])
@pytest.mark.parametrize("problem", [ValueError, KeyboardInterrupt])
def test_a_run_that_stops_midway_leaves_nothing(tmp_path, name, problem):
    def failing(block, block_id=None):
        if block_id == (2, 0, 0):
            raise problem
        return block

    data = da.from_array(DATA, (2, 18, 21)).map_blocks(failing, meta=DATA[:0])
    with pytest.raises(problem):
        io.write(tmp_path / name, data)
    assert not list(tmp_path.iterdir())


def test_frames_stay_lazy():
    image = io.Image(da.from_array(DATA.reshape(2, 5, 18, 21), 9), "TYUX")
    result = image.map_frames(lambda frame: frame.data[::2] + 1)
    assert isinstance(result.data, da.Array)
    np.testing.assert_array_equal(result.data, DATA.reshape(2, 5, 18, 21)[:, ::2] + 1)


def test_auto_is_lazy_for_large_files_of_formats_that_stream(tmp_path, monkeypatch):
    monkeypatch.setattr("vptoolkit.io._access._LARGE", 100)
    for name, side in {"small.npy": 10, "large.npy": 11, "large.png": 11}.items():
        io.write(tmp_path / name, np.ones((side, side), np.uint8))
        data = io.read(tmp_path / name, lazy="auto").data
        assert isinstance(data, da.Array) == (name == "large.npy")
    with pytest.raises(ValueError, match="lazy, unless True or False, must be one of 'auto'"):
        io.read(tmp_path / "large.npy", lazy="Auto")


def test_without_dask_the_errors_name_the_extra_where_it_would_help(tmp_path, monkeypatch):
    for name in "a.npy", "a.png":
        io.write(tmp_path / name, np.ones((9, 9), np.uint8))
    monkeypatch.setitem(sys.modules, "dask", None)
    monkeypatch.setitem(sys.modules, "dask.array", None)
    with pytest.raises(io.FileError, match="a block at a time needs the dask extra"):
        io.read(tmp_path / "a.npy", lazy=True)
    with pytest.raises(io.FileError, match="to read it, or stream it with the dask extra"):
        io.read(tmp_path / "a.npy", lazy="auto", max_samples=80)
    with pytest.raises(io.FileError, match=r"to read it$"):
        io.read(tmp_path / "a.png", lazy="auto", max_samples=80)
