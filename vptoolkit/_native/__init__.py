"""The compiled extension, as ``core``. README.md in the source tree describes it."""

import importlib
import os
from typing import Any

try:
    core: Any = importlib.import_module("._core", __name__)
except ModuleNotFoundError as error:
    raise ImportError(
        "vptoolkit's compiled extension is missing, as it is in an unbuilt source checkout. "
        "Run Python from another folder, or install the checkout with 'pip install -e .'"
    ) from error


def _cap_instruction_set(name: str) -> None:
    known = core.Isa.__members__
    if name not in known:
        raise ValueError(f"VPTOOLKIT_MAX_ISA must be one of {', '.join(known)}, not {name!r}")
    core.set_active_isa(min(known[name], core.widest_isa(), key=lambda isa: isa.value))


_cap_instruction_set(os.environ.get("VPTOOLKIT_MAX_ISA") or "avx512")
