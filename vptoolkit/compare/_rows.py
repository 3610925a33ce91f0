"""One measurement of one method on one sample."""

from dataclasses import dataclass, field

from .._checks import Array

LIKE = "like for like"
BEST = "best against best"
SWEEP = "theta sweep"


@dataclass(frozen=True)
class Row:
    """A line of ``results.csv``. What a task does not measure is None.

    Attributes
    ----------
    sample, kind
        The input's name, and "signals", "images" or "volumes".
    task, test
        The task, and the variant of it where there are several.
    group
        "like for like" (one rule on different transforms), "best against best" (complete
        methods) or "theta sweep".
    parameter, value
        What varies along a curve, such as "sigma", and its value in this row.
    method, role
        The method's name, and "default" (what vptoolkit does unasked), "ours" or "peer".
    variant
        The setting that was chosen for the method, such as its better boundary mode.
    psnr, ssim, border_psnr
        Quality against the sample, over all of it and near its borders.
    seconds, decode_seconds, memory
        The time of one call, and its peak memory as a multiple of the input's size.
    max_error
        The largest error, relative to the sample's full scale.
    coefficients, bytes
        The number of coefficients for each sample, and the size of the compressed file.
    error
        Why the method gave no result; empty when it did.
    """

    sample: str
    kind: str
    task: str
    test: str
    group: str
    parameter: str
    value: float | None
    method: str
    role: str
    variant: str = ""
    psnr: float | None = None
    ssim: float | None = None
    border_psnr: float | None = None
    seconds: float | None = None
    decode_seconds: float | None = None
    memory: float | None = None
    max_error: float | None = None
    coefficients: float | None = None
    bytes: int | None = None
    error: str = ""


@dataclass
class Crops:
    """The same small part of a sample and of each method's result, for the report."""

    sample: str
    kind: str
    task: str
    caption: str
    limits: tuple[float, float]
    """The values that are drawn as black and as white."""
    parts: dict[str, tuple[Array, float | None]] = field(default_factory=dict)
    """By name, the values and the PSNR that the task judges the result by."""
