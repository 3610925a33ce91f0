"""Running the tasks over the samples."""

import datetime
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from .._checks import as_int, one_of
from ..chebyshev._parameters import check_factor
from . import timing
from ._results import Results
from ._rows import BEST, Row
from ._samples import Inputs, Sample, Skipped, find_sources, load
from ._tasks import TASKS
from ._trials import Bench, Outcome, RunSettings, Trial
from .peers import CODECS, DENOISERS, RESIZERS
from .peers._wavelets import WAVELETS

# Crops of more samples of one kind than this would only make the report heavy.
_MOST_SHOWN = 4


def run(
    inputs: Inputs = None,
    *,
    tasks: str | Sequence[str] | None = None,
    quick: bool = False,
    wavelets: str | Sequence[str] = WAVELETS,
    factors: int | Sequence[int] = 3,
    channel_axis: int | None = None,
    axes: str | None = None,
    max_pixels: int | None = None,
    seed: int = 0,
    progress: Callable[[float, str], None] | None = None,
) -> Results:
    """Compare vptoolkit with other libraries on signals, images and volumes.

    Parameters
    ----------
    inputs
        Paths of files or folders, an array, or a dict of arrays or `vptoolkit.io.Image` objects by
        name. They are taken as clean originals. The default is two signals, two photographs and a
        volume from `vptoolkit.data`.
    tasks
        Any of "transform", "approximation", "borders", "denoising", "resizing", "compression"
        and "bounds". By default all.
    quick
        Use smaller crops and fewer settings, and leave out BM3D and BM4D.
    wavelets
        Names of PyWavelets' discrete wavelets.
    factors
        Factors at which to measure the transform beside 3, which the verdicts are about.
    channel_axis
        The channel axis of arrays.
    axes
        What the axes of files are, where they don't say, as in `vptoolkit.io.read`.
    max_pixels
        A larger sample is measured on its centre: by default 1024**2 pixels, voxels or samples, and
        192**2 with `quick`. The transform task takes 4 times as many.
    seed
        The seed of the noise.
    progress
        Called with the fraction done and a description of the work in hand.

    Returns
    -------
    Results
        A method that fails leaves a row with its `error`, and a file that can't be used is
        listed in `Results.skipped`.

    Examples
    --------
    >>> import vptoolkit as vp
    >>> results = vp.compare.run({"ecg": vp.data.ecg()}, tasks="borders", wavelets="db4")
    >>> [row.method for row in results.rows]
    ['VP orthonormal', 'VP interpolating', 'VP modal', 'PyWavelets db4']
    """
    names = [one_of(name, "task", TASKS) for name in _listed(TASKS if tasks is None else tasks)]
    if max_pixels is None:
        max_pixels = 192**2 if quick else 1024**2
    settings = RunSettings(
        bool(quick),
        as_int(seed, "seed", 0),
        tuple(map(_wavelet, _listed(wavelets))),
        as_int(max_pixels, "max_pixels", 4096),
        tuple(dict.fromkeys([3, *map(check_factor, _listed(factors))])),
    )
    sources = find_sources(inputs, channel_axis)
    if not names or not sources:
        raise ValueError(f"{'inputs' if names else 'tasks'} is empty")

    results = Results(_environment(), {"tasks": names, **asdict(settings)})
    advance = progress or (lambda fraction, text: None)
    warm: set[str] = set()
    for index, source in enumerate(sources):
        sample = load(source, axes)
        if isinstance(sample, Skipped):
            results.skipped[sample.name] = sample.reason
            continue
        results.samples.append(_describe(sample, settings))
        shown = sum(entry["kind"] == sample.kind for entry in results.samples) <= _MOST_SHOWN
        for number, task in enumerate(names):
            done = (index + number / len(names)) / len(sources)
            advance(done, f"{sample.name}: {task}")
            bench = Bench(task, sample.cropped(_limit(task, settings)), settings, warm)
            with warnings.catch_warnings():
                # The libraries' advice to their callers, such as on depths, is not for our user.
                warnings.simplefilter("ignore", UserWarning)
                results.rows.extend(_rows(bench))
            if shown and bench.crops:
                results.crops.append(bench.crops)
    if not results.samples:
        reasons = "; ".join([f"{name}: {why}" for name, why in results.skipped.items()][:3])
        raise ValueError(f"no input could be used: {reasons}")
    advance(1.0, "done")
    return results


def _rows(bench: Bench) -> Iterator[Row]:
    """Yield the task's rows. A failure outside any one method ends this task alone."""
    try:
        yield from TASKS[bench.task].rows(bench)
    except Exception as error:
        failure = partial(Outcome, None, {"error": f"{type(error).__name__}: {error}"})
        yield bench.measure(Trial(BEST), "the rest of the task", "ours", failure)


def _limit(task: str, settings: RunSettings) -> int:
    return settings.max_pixels * (4 if task == "transform" else 1)


def _listed(given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(dict.fromkeys(given)) if several else [given]


def _wavelet(name: str) -> str:
    import pywt

    if name not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"PyWavelets has no discrete wavelet {name!r}: use a name such as haar, db4, sym8, "
            "coif3 or bior4.4, from pywt.wavelist(kind='discrete')"
        )
    return name


def _describe(sample: Sample, settings: RunSettings) -> dict[str, Any]:
    return {
        "name": sample.name,
        "kind": sample.kind,
        "shape": sample.data.shape,
        "dtype": sample.data.dtype.name,
        "measured shape": sample.cropped(settings.max_pixels).data.shape,
        "note": sample.note,
    }


def _environment() -> dict[str, Any]:
    methods = {**DENOISERS, **RESIZERS, **CODECS}
    return {
        "date": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "hardware": timing.hardware(),
        "versions": timing.versions(),
        "not installed": [name for name, method in methods.items() if not method.installed],
    }
