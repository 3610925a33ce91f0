"""Like-for-like margins on the bundled samples, and the time of a quick run."""

import subprocess
import sys
import tempfile
from pathlib import Path

import vptoolkit as vp
from vptoolkit.compare._rows import LIKE
from vptoolkit.compare._summary import grouped
from vptoolkit.compare.peers import DENOISERS
from vptoolkit.compare.timing import timed

from . import common


def summary() -> None:
    """Print the like-for-like margins. Speed and the complete methods have scripts of their own."""
    for slow in [name for name, method in DENOISERS.items() if method.slow]:
        del DENOISERS[slow]
    results = vp.compare.run(tasks=["approximation", "borders", "denoising", "compression"])
    verdicts = [verdict for verdict in results.summary() if verdict.group == LIKE]
    kinds = list(dict.fromkeys(verdict.kind for verdict in verdicts))
    rows = []
    for title, line in grouped(verdicts, lambda verdict: verdict.title).items():
        cells = {v.kind: f"{v.lead} ({v.peer.removeprefix('PyWavelets ')})" for v in line}
        rows.append([title, *(cells.get(kind, "") for kind in kinds)])
    common.print_table(["task", *kinds], rows)


def duration(files: list[Path]) -> float:
    """Return the seconds of a whole quick run, from starting Python to the written report."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "vptoolkit", "compare", "-o", folder, "--quick"]
        command += map(str, files)
        return timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))[1]


def main() -> None:
    args = common.parser(__doc__).parse_args()
    common.print_machine()
    summary()
    rows = ([name, duration(common.set_files(args.data, name)[:5])] for name in ("set12", "kodak"))
    common.print_table(["first five of", "seconds with --quick"], rows)


if __name__ == "__main__":
    main()
