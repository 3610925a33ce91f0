"""The denoising methods behind one interface: each finds the noise in a scaled tile."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._checks import Array, as_int, one_of
from .._choices import BASES
from ..chebyshev._parameters import check_theta
from ..transform._plan import make_plan, max_level
from ..transform._thresholding import MODES
from ..transform._windows import THETA
from . import tiles
from .classical import RULES, Thresholding
from .learned import shrinkage, weights
from .wiener import wiener_noise

METHODS = ("auto", "learned", "wiener", *RULES)

Report: TypeAlias = Callable[[float], None]
Finder: TypeAlias = Callable[[Array, Report], Array]  # from a tile, channels first, to its noise

_LEVELS = {1: 5, 2: 3, 3: 3}
_LEARNED_TILES = {2: (896, 64), 3: (144, 8)}  # the longest side, and the halo
_THINNEST = 8  # "auto" gives the learned models no axis that is shorter than a cell


@dataclass(frozen=True)
class Method:
    """A method with all its settings, for arrays with `ndim` axes besides the channels."""

    name: str
    ndim: int
    basis: str
    mode: str
    theta: float
    level: int

    @property
    def halo(self) -> int:
        """How far from a cut the result is noticeably affected by it."""
        if self.name == "learned":
            return _LEARNED_TILES[self.ndim][1]
        reach = 3**self.level * (4 if self.ndim == 1 else 1)
        return tiles.MULTIPLE * max(1, round(reach / tiles.MULTIPLE))

    def tiles(self, shape: tuple[int, ...]) -> list[tiles.Tile]:
        """Return the pieces in which an array is processed."""
        if self.name == "learned":
            return tiles.cut(shape, *_LEARNED_TILES[self.ndim])
        return tiles.whole(shape)

    def thresholding(self, shape: tuple[int, ...]) -> Thresholding:
        """Return a classical rule with its decomposition."""
        level = min(self.level, max_level(shape))
        plan = make_plan(shape, level, basis=self.basis, theta=self.theta)
        return Thresholding(plan, self.name, self.mode)

    def finder(self, shape: tuple[int, ...], variances: Array, workers: int) -> Finder:
        """Prepare for tiles of `shape` whose channels have these noise spectra."""
        if self.name == "learned" and (self.ndim, len(variances)) in weights.MODELS:
            shrink = shrinkage.Shrinkage(shape, shrinkage.band_levels(variances), workers)
            return lambda tile, report: shrink(tile)

        def each_channel(tile: Array, report: Report) -> Array:
            for index, variance in enumerate(variances):
                part = share_of(report, index, len(tile))
                tile[index] = self._noise(tile[index], variance, workers, part)
            return tile

        return each_channel

    def _noise(self, x: Array, variances: Array, workers: int, report: Report) -> Array | float:
        level = min(self.level, max_level(x.shape))
        if not variances.max() > 1e-12 or level == 0:
            return 0.0
        if self.name == "learned":
            return self.finder(x.shape, variances[None], workers)(x[None], report)[0]
        if self.name == "wiener":
            return wiener_noise(x, variances, level, self.theta, workers, report)
        sigma = float(np.sqrt(variances.mean()))
        rule = self.thresholding(x.shape)
        return rule.noise(x, workers) if sigma == 1 else sigma * rule.noise(x / sigma, workers)


def share_of(report: Report, index: int, count: int) -> Report:
    """Return the progress function for one of `count` equal parts of a job."""
    return lambda done: report((index + done) / count)


def choose(
    name: str, shape: tuple[int, ...], basis: str, mode: str, theta: float | None, level: int | None
) -> Method:
    """Check the arguments of `denoise`, and settle what they leave open."""
    one_of(name, "method", METHODS)
    one_of(basis, "basis", BASES)
    one_of(mode, "mode", MODES)
    ndim = len(shape)
    if name not in RULES and (basis, mode) != ("orthonormal", "soft"):
        raise ValueError(f"basis and mode belong to the methods {RULES}, not to {name!r}")
    if name in ("auto", "learned") and (theta, level) != (None, None):
        raise ValueError(f"theta and level belong to {('wiener', *RULES)}, not to {name!r}")
    if name == "auto":
        name = "learned" if ndim in _LEARNED_TILES and min(shape) >= _THINNEST else "wiener"
    if name == "learned" and ndim not in _LEARNED_TILES:
        raise ValueError(
            f"method='learned' takes images and volumes, not {ndim}-D data: use 'auto' or 'wiener'"
        )
    if level is None:
        level = _LEVELS.get(ndim, 2)
    elif as_int(level, "level", 0) > max_level(shape):
        raise ValueError(
            f"level must be from 0 to {max_level(shape)}, the deepest level for the shape {shape}, "
            f"not {level}"
        )
    if theta is None:
        theta = 0.5 if name in RULES else THETA
    return Method(name, ndim, basis, mode, check_theta(theta), int(level))
