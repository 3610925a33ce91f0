import copy
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support.reference import FAMILIES

import vptoolkit as vp

GOLDEN = Path(__file__).parent / "golden"
GOLDEN_SAMPLES = np.arange(140.0).reshape(10, 7, 2) ** 2 % 17


@pytest.fixture(params=FAMILIES, ids=str)
def c(request, rng):
    basis, factor = request.param
    x = rng.random((20 if factor < 5 else 300, 5, 3), np.float32)
    return vp.wavedecn(x, basis=basis, factor=factor, theta=[0.3, 0.6, 0.8], channel_axis=2)


def same(a, b):
    assert repr(a) == repr(b)
    assert (a.m, a.channel_axis, a.metadata) == (b.m, b.channel_axis, b.metadata)
    np.testing.assert_array_equal(a.array, b.array, strict=True)
    np.testing.assert_array_equal(vp.waverec(a), vp.waverec(b))


def test_flattened_changed_and_put_back(c):
    doubled = c.with_array(2 * c.array.ravel())
    np.testing.assert_allclose(vp.waverec(doubled), 2 * vp.waverec(c))
    with pytest.raises(ValueError, match="must have the shape"):
        c.with_array(c.array.T)


def test_assignments_reach_the_array(c):
    c.approx = 0
    c.details[0] = dict.fromkeys(c.details[0], 0)
    for bands in c.details[1:]:
        for key in bands:
            bands[key] = np.zeros_like(bands[key])
    assert not c.array.any()
    with pytest.raises(KeyError):
        c.details[0]["zz"] = 1


def test_copies_and_pickles_have_views_of_their_own(c):
    for other in c.copy(), copy.deepcopy(c), pickle.loads(pickle.dumps(c)):
        same(other, c)
        assert np.shares_memory(other.approx, other.array)
        assert not np.shares_memory(other.array, c.array)


def test_save_and_load(c, tmp_path):
    c.metadata["spacing"] = [0.5, 2]
    c.save(tmp_path / "bands.vpc")
    assert [path.name for path in tmp_path.iterdir()] == ["bands.vpc"]
    same(vp.Coefficients.load(tmp_path / "bands.vpc"), c)


def test_failed_save_leaves_the_old_file(c, tmp_path):
    c.save(tmp_path / "c.npz")
    with pytest.raises(TypeError, match="JSON"):
        c.save(tmp_path / "c.npz", metadata={"x": object()})
    same(vp.Coefficients.load(tmp_path / "c.npz"), c)


@pytest.mark.parametrize("basis", ["orthonormal", "interpolating", "modal"])
def test_version_1_files_open(basis):
    c = vp.Coefficients.load(GOLDEN / f"v1-{basis}.npz")
    assert (c.basis, c.channel_axis, c.metadata) == (basis, 2, {"unit": "µm"})
    np.testing.assert_allclose(vp.waverec(c), GOLDEN_SAMPLES, atol=1e-12)


@pytest.mark.parametrize(("basis", "factor"), [f for f in FAMILIES if f[1] != 3])
def test_version_2_files_open(basis, factor):
    c = vp.Coefficients.load(GOLDEN / f"v2-{basis}-{factor}.npz")
    assert (c.basis, c.factor) == (basis, factor)
    np.testing.assert_allclose(vp.waverec(c), GOLDEN_SAMPLES.ravel(), atol=1e-12)


def test_only_other_factors_take_the_new_version(c, tmp_path):
    c.save(tmp_path / "c.npz")
    with np.load(tmp_path / "c.npz") as file:
        header = json.loads(file["header"].tobytes())
    expected = (1, None) if c.factor == 3 else (2, c.factor)
    assert (header["version"], header.get("factor")) == expected


def test_version_1_pickle_opens():
    c = pickle.loads((GOLDEN / "v1.pickle").read_bytes())
    np.testing.assert_allclose(vp.waverec(c), GOLDEN_SAMPLES, atol=1e-12)


def test_damage_is_refused_or_harmless(tmp_path):
    whole = (GOLDEN / "v1-modal.npz").read_bytes()
    path = tmp_path / "c.npz"
    for at in range(0, len(whole), 7):
        path.write_bytes(whole[:at])
        with pytest.raises(ValueError, match="not a whole file"):
            vp.Coefficients.load(path)
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            c = vp.Coefficients.load(path)
        except ValueError:
            continue
        np.testing.assert_allclose(vp.waverec(c), GOLDEN_SAMPLES, atol=1e-12)


@pytest.mark.parametrize(
    ("change", "array", "message"),
    [
        ({"version": 3}, None, "version 3 is newer"),
        ({"version": 2}, None, "not a whole file.*factor"),
        ({"version": 2, "factor": 4}, None, "factor must be"),
        ({"shape": [10**9, 7, 2]}, None, "its array is"),
        ({"m": [[1, 1], [99, 1]]}, None, "m must be"),
        ({}, np.array([{}]), "not a whole file"),
    ],
)
def test_foreign_contents(change, array, message, tmp_path):
    with np.load(GOLDEN / "v1-modal.npz") as file:
        header = json.dumps(json.loads(file["header"].tobytes()) | change).encode()
        array = file["array"] if array is None else array
    np.savez(tmp_path / "c.npz", header=np.frombuffer(header, np.uint8), array=array)
    with pytest.raises(ValueError, match=message):
        vp.Coefficients.load(tmp_path / "c.npz")


def test_load_refuses_more_than_max_samples():
    path = GOLDEN / "v1-orthonormal.npz"
    size = GOLDEN_SAMPLES.size
    assert vp.Coefficients.load(path, max_samples=size).array.size == size
    with pytest.raises(ValueError, match=f"npz: it holds {size} samples, over the limit"):
        vp.Coefficients.load(path, max_samples=size - 1)


def test_a_huge_declared_array_is_refused_before_it_is_allocated(tmp_path):
    vp.wavedecn(np.ones((9, 9))).save(tmp_path / "a.npz")
    with (
        zipfile.ZipFile(tmp_path / "a.npz") as old,
        zipfile.ZipFile(tmp_path / "b.npz", "w") as new,
    ):
        new.writestr("header.npy", old.read("header.npy"))
        with new.open("array.npy", "w") as member:
            about = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
            np.lib.format.write_array_header_1_0(member, about)
    with pytest.raises(ValueError, match=r"declares the shape \(1000000, 1000000\)"):
        vp.Coefficients.load(tmp_path / "b.npz")
