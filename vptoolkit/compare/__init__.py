"""Measuring vptoolkit against PyWavelets, scikit-image, Pillow and others, on your own data.

`run` makes the comparison and returns `Results`. The measures are in `metrics` and `timing`, and
the other libraries' methods in `peers`.
"""

from . import metrics, peers, timing
from ._results import Results
from ._rows import Row
from ._runner import run
from ._summary import Verdict

__all__ = ["Results", "Row", "Verdict", "metrics", "peers", "run", "timing"]
