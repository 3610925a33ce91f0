"""A DataArray comes back as one, with its coordinates at the new cells."""

import dask
import numpy as np
import pytest
from support.files import scene

import vptoolkit as vp

xr = pytest.importorskip("xarray")


@pytest.fixture
def field():
    lat, lon = np.arange(11.5, 0, -1), np.arange(16) * 2 + 1
    coords = {
        "time": np.array(["2020-01-01", "2020-01-02"], "M8[s]"),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": lon,
        "slope": (("lat", "lon"), lat[:, None] + 3.0 * lon),
        "mask": ("lat", list("aaaaaabbbbbb")),
        "height": 2.0,
    }
    values = scene(2, 12, 16, sigma=3)
    return xr.DataArray(values, coords, ("time", "lat", "lon"), "sst", {"units": "K"})


def test_denoising_changes_only_the_values(field):
    result = vp.denoise(field, 3, axes=("lat", "lon"), method="wiener")
    expected = vp.denoise(field.values, 3, axes=(1, 2), method="wiener")
    xr.testing.assert_identical(result, field.copy(data=expected))


def test_coordinates_move_with_the_cells(field):
    result = vp.resize(field, (8, 6), axes=("lon", "lat"))
    assert (result.dims, result.name, result.attrs) == (field.dims, "sst", {"units": "K"})
    np.testing.assert_array_equal(result, vp.resize(field.values, (6, 8), axes=(1, 2)))
    expected = field.drop_vars("mask").coarsen(lat=2, lon=2).mean()
    for name in ("time", "lat", "lon", "slope", "height"):
        xr.testing.assert_identical(result[name].variable, expected[name].variable)
    assert "".join(result["mask"].values) == "aaabbb"


def test_enlarging_continues_past_the_ends_and_in_time(field):
    result = vp.rescale(field, 2, channel_axis="lon")
    assert result.lat.values[[0, -1]].tolist() == [11.75, 0.25]
    hours = (result.time - field.time.values[0]) / np.timedelta64(1, "h")
    assert hours.values.tolist() == [-6, 6, 18, 30]


def test_a_new_spacing_is_exact(field):
    result = vp.rescale(field, spacing=2, new_spacing=3, axes="lon")
    np.testing.assert_allclose(result.lon, 16 + 3 * np.arange(-5, 6))


def test_longitude_goes_round():
    line = xr.DataArray(np.ones(4), {"lon": [357.0, 359, 1, 3]})
    assert (vp.resize(line, 1).lon.values % 360).tolist() == [0]


def test_a_model_calendar_moves_too():
    pytest.importorskip("cftime")
    days = xr.date_range("2000-02-29", periods=4, calendar="360_day", use_cftime=True)
    result = vp.resize(xr.DataArray(np.ones(4), {"time": days}), 2)
    assert str(result.time.values[1]) == "2000-03-01 12:00:00"


def test_dask_stays_lazy(field):
    def refuse(*_, **__):
        raise AssertionError("it was computed")

    with dask.config.set(scheduler=refuse):
        small = vp.rescale(field.chunk(time=1), 0.5, channel_axis="time")
        clean = vp.denoise(field.chunk(time=1), 3, channel_axis="time", method="wiener")
    xr.testing.assert_allclose(small, vp.rescale(field, 0.5, channel_axis="time"))
    xr.testing.assert_allclose(clean, vp.denoise(field, 3, channel_axis="time", method="wiener"))


def test_a_fill_value_that_was_not_decoded_marks_holes(field):
    raw = field.where(field.lat < 8, -9999).astype(np.int16).assign_attrs(_FillValue=-9999)
    small = vp.rescale(raw, 0.5, axes=("lat", "lon"))
    assert small.dtype == np.int16
    assert (small[:, :2] == -9999).all()
    assert small[:, 2:].min() > 40
    back = vp.decompress(vp.compress(raw, channel_axis="time"))
    np.testing.assert_array_equal(back == -9999, raw == -9999)
    with pytest.raises(ValueError, match="no-data value -9999"):
        vp.wavedecn(raw)
    with pytest.raises(ValueError, match="uint8 cannot hold the no-data value"):
        vp.rescale(raw, 0.5, dtype=np.uint8)


def test_names_are_checked(field):
    assert vp.wavedecn(field, axes="lon").axes == (2,)
    with pytest.raises(ValueError, match="axes names 'depth', but the dimensions are"):
        vp.denoise(field, axes=["depth"])
    with pytest.raises(TypeError, match="only xarray names"):
        vp.denoise(field.values, channel_axis="time")
