"""Programs and pickles made for a release keep working. Additions pass; removals and changes fail.

The golden files were made by the release that they name, and are never regenerated. Where that
release passed ``**options`` on to `wavedecn`, its record spells those keywords out.
"""

import json
import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import interface

import vptoolkit as vp
from vptoolkit.cli import main

GOLDEN = Path(__file__).parent / "golden"
PICKLE = GOLDEN / "objects-0.1.0.pickle"
SAMPLES = np.sin(np.arange(60.0)).reshape(6, 10)

# "auto" finds the kind of noise, and so corrects the result where that is not Gaussian.
CORRECTIONS = {
    "vptoolkit:denoise: noise had the default 'gaussian', and has 'auto'",
    "vptoolkit.denoising:denoise: noise had the default 'gaussian', and has 'auto'",
    "denoise --noise: default was 'gaussian', and is 'auto'",
}


@pytest.fixture(params=sorted(GOLDEN.glob("interface-*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def broken(old, new):
    found = {f"{name} is gone" for name in old.keys() - new.keys()}
    for name in old.keys() & new.keys():
        found |= {f"{name}: {what}" for what in interface.breaks(old[name], new[name])}
    return sorted(found - CORRECTIONS)


def test_names_and_signatures(released):
    names = released["names"]
    assert broken(names, {path: interface.describe(path) for path in names}) == []


def test_star_imports(released):
    exported = interface.names().keys() | {"vptoolkit:__version__"}
    paths = {path for path in released["names"] if path.partition(":")[0] in interface.MODULES}
    assert paths <= exported


def test_flags(released):
    assert broken(released["flags"], interface.flags(main)) == []


@pytest.mark.parametrize(
    ("later", "found"),
    [
        (lambda x, level=1, *, mode="soft", extra=None: None, []),
        (lambda x, level=1, extra=None, *, mode="soft": None, []),
        (lambda x, level=1: None, ["mode is gone"]),
        (lambda x, *, level=1, mode="soft": None, ["level has moved"]),
        (lambda x, extra=None, level=1, *, mode="soft": None, ["level has moved"]),
        (lambda x, level=2, *, mode="soft": None, ["level had the default 1, and has 2"]),
        (lambda x, level=1, *, mode="soft", extra: None, ["extra is new, and has no default"]),
    ],
)
def test_the_guard_tells_additions_from_breaks(later, found):
    old = {"parameters": interface.parameters(lambda x, level=1, *, mode="soft": None)}
    assert interface.breaks(old, {"parameters": interface.parameters(later)}) == found


def test_the_guard_sees_lost_flags_and_choices():
    old = {"--a": {"default": "x", "allows": ["x", "y"]}, "--b": {}}
    assert broken(old, {"--a": {"default": "x", "allows": ["z", "y", "x"]}, "--b": {}}) == []
    assert broken(old, {"--a": {"default": "z", "allows": ["x", "z"]}}) == [
        "--a: 'y' is gone",
        "--a: default was 'x', and is 'z'",
        "--b is gone",
    ]


def test_pickled_objects_open():
    old = pickle.loads(PICKLE.read_bytes())
    assert old["coefficients"].m == ((1, 2),)
    np.testing.assert_allclose(vp.waverec(old["coefficients"]), SAMPLES, atol=1e-12)
    np.testing.assert_allclose(vp.iswtn(old["frame"]), SAMPLES, atol=1e-12)
    np.testing.assert_allclose(old["frame"].array, vp.swtn(SAMPLES, 1).array, atol=1e-12)
    assert old["interpolant"](1.0) == pytest.approx(np.e, abs=1e-5)
    assert old["image"].with_data(SAMPLES[::2]).metadata["spacing"] == {"X": 0.5, "Y": 4.0}
    assert (old["header"].shape, old["header"].basis) == ((6, 10), "orthonormal")
    assert old["results"].summary()[0] == old["verdict"]
    assert old["method"](1, 2) == 3
    errors = [vp.io.FileError, vp.io.FileWarning, vp.codec.DecodeError]
    assert list(map(type, old["errors"])) == errors
    for path, value in old["by reference"].items():
        assert value is pkgutil.resolve_name(path), path


def test_pickles_open_before_the_package_is_imported():
    code = "import pickle, sys; pickle.load(sys.stdin.buffer)"
    subprocess.run([sys.executable, "-c", code], input=PICKLE.read_bytes(), check=True)
