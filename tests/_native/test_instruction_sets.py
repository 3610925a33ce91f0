"""The choice of instruction set."""

import os
import subprocess
import sys

from vptoolkit._native import core


def started_with(cap):
    code = "from vptoolkit._native import core; print(core.active_isa().name)"
    environment = os.environ | {"VPTOOLKIT_MAX_ISA": cap}
    return subprocess.run(
        [sys.executable, "-P", "-c", code], env=environment, capture_output=True, text=True
    )


def test_the_environment_caps_it():
    assert started_with("baseline").stdout.strip() == "baseline"
    assert started_with("avx512").stdout.strip() == core.widest_isa().name


def test_an_unknown_name_is_refused():
    assert "VPTOOLKIT_MAX_ISA must be one of baseline, avx2" in started_with("sse").stderr
