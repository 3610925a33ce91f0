"""What importing costs, and the direction of imports between the layers."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import vptoolkit as vp

PACKAGE = Path(__file__).parent.parent / "vptoolkit"
LAYERS = [
    {"_atomic", "_checks", "_choices", "_input", "_lazy", "_moved", "_shapes", "_workers"},
    {"_native", "_dct"},
    {"chebyshev"},
    {"transform", "thresholding"},
    {"denoising", "resizing", "codec"},
    {"io", "data", "_dask"},
    {"cli", "compare", "plot", "__main__"},
]


def loaded_by(code):
    script = f"import sys, vptoolkit as vp; {code}; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_import_loads_nothing_heavy():
    assert not loaded_by("pass") & {"numpy", "scipy", "skimage", "pywt", "matplotlib", "dask"}


def test_arrays_in_memory_need_no_optional_package():
    code = "x = vp.data.camera()[:60, :60]; vp.waverec(vp.threshold(vp.wavedecn(x), 1))"
    loaded = loaded_by(f"{code}; vp.rescale(vp.denoise(x), 2); vp.decompress(vp.compress(x))")
    assert not loaded & {"dask", "zarr", "distributed", "torch"}


def test_every_public_name_is_documented():
    reference = (PACKAGE.parent / "docs" / "api.md").read_text()
    for name in vp.__all__:
        assert getattr(vp, name).__doc__, name
        assert f"vp.{name}" in reference, name
    compare = vp.compare, vp.compare.metrics, vp.compare.timing, vp.compare.peers
    for module in vp.io, vp.plot, vp.data, vp.codec, vp.resizing, *compare:
        for name in module.__all__:
            assert re.search(rf"[`.]{name}\b", reference), name


def test_imports_point_down():
    rank = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                for name in set(names) - {"__version__"}:
                    # A public name from the package's root belongs to the front ends.
                    assert rank.get(name.split(".")[0], 6) <= rank[parts[0]], (path, name)
