"""The VP transform behind the methods that `PyWavelet` has, for like-for-like comparisons."""

from dataclasses import dataclass

from .._checks import Array
from .._choices import Basis
from ..transform._coefficients import Coefficients
from ..transform._gains import band_gain
from ..transform._multilevel import wavedecn, waverec
from ..transform._plan import make_plan
from ..transform._thresholding import keep_largest
from ._rules import each_channel, shrink_band


@dataclass(frozen=True)
class VPWavelet:
    basis: Basis = "orthonormal"
    theta: float = 0.5
    level: int | None = None
    workers: int | None = None

    def forward(self, x: Array, channel_axis: int | None = None) -> Coefficients:
        return wavedecn(
            x,
            self.level,
            basis=self.basis,
            theta=self.theta,
            channel_axis=channel_axis,
            workers=self.workers,
        )

    def round_trip(self, x: Array, channel_axis: int | None = None) -> Array:
        return waverec(self.forward(x, channel_axis), workers=self.workers)

    def count(self, x: Array, channel_axis: int | None = None) -> int:
        return _count(self.forward(x, channel_axis))

    def keep_largest(self, x: Array, count: int, channel_axis: int | None = None) -> Array:
        c = self.forward(x, channel_axis)
        return waverec(keep_largest(c, min(1, count / _count(c))), workers=self.workers)

    def denoise(
        self,
        x: Array,
        sigma: float,
        channel_axis: int | None = None,
        *,
        rule: str = "bayes",
        mode: str = "soft",
    ) -> Array:
        def denoise_channel(channel: Array) -> Array:
            c = self.forward(channel)
            plan = make_plan(c.shape, c.level, basis=c.basis, m=c.m or None)
            for level, bands in enumerate(plan.details):
                for region in bands.values():
                    noise = sigma * band_gain(plan, level, region, "noise")
                    c.array[region] = shrink_band(c.array[region], noise, rule, mode, channel.size)
            return waverec(c, workers=self.workers)

        return each_channel(denoise_channel, x, channel_axis)


def _count(c: Coefficients) -> int:
    """Count the coefficients, without the gaps that `c.array` can have between bands."""
    return c.approx.size + sum(band.size for level in c.details for band in level.values())
