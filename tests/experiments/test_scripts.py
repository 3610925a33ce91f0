import subprocess
import sys

import numpy as np
from PIL import Image

from experiments import __main__ as runner, approximation, common, paper


def test_the_runner_finds_the_scripts_and_leaves_training_out():
    found = runner.scripts()
    assert {"paper", "approximation", "choosing", "comparing", "speed"} <= set(found)
    assert not [name for name in found if name.startswith("train") or name == "common"]


def test_a_missing_data_set_fails_with_advice(tmp_path):
    options = ["choosing", "--data", str(tmp_path), "--output", str(tmp_path)]
    command = [sys.executable, "-m", "experiments", *options]
    done = subprocess.run(command, cwd=common.ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and "datasets/README.md" in done.stderr
    assert not (tmp_path / "choosing.md").exists()


def test_a_set_loads_in_order_and_as_grey(tmp_path):
    (tmp_path / "set").mkdir()
    for name in "b.png", "a.png":
        Image.new("RGB", (5, 4), (255, 0, 0)).save(tmp_path / "set" / name)
    assert common.load_set(tmp_path, "set")["b"].shape == (4, 5, 3)
    ((name, grey),) = common.load_set(tmp_path, "set", grey=True, limit=1).items()
    assert name == "a" and (grey == round(0.299 * 255)).all()


def test_the_drawn_parts_add_up_to_the_drawn_interpolant():
    _, interpolant, *parts = (axes.lines[0].get_ydata() for axes in paper.decomposition().axes)
    np.testing.assert_allclose(sum(parts), interpolant, atol=1e-10)


def test_the_page_holds_the_rows_that_the_script_prints(monkeypatch, capsys):
    monkeypatch.setattr(common, "save_figure", lambda figure, name: None)
    approximation.gibbs()
    rows = capsys.readouterr().out.partition("---|\n")[2].strip()
    assert rows.count("\n") >= 3
    assert rows in (common.ROOT / "docs" / "figures.md").read_text(encoding="utf-8")
