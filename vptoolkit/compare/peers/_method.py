"""What a table of methods says about each: what it needs, and which data it takes."""

import importlib.util
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ..._checks import Array


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The data that a method takes, and the optional module that it needs."""

    dimensions: tuple[int, ...] = (1, 2, 3)
    """Numbers of axes, the channel axis apart."""
    channels: tuple[int, ...] | None = None
    """Numbers of channels, or None for any."""
    dtypes: tuple[str, ...] | None = None
    needs: str | None = None
    slow: bool = False
    """Takes seconds on a small image, and is left out of quick runs."""

    @property
    def installed(self) -> bool:
        return self.needs is None or importlib.util.find_spec(self.needs) is not None

    def takes(self, x: Array, channel_axis: int | None = None) -> bool:
        channels = 1 if channel_axis is None else x.shape[channel_axis]
        return (
            x.ndim - (channel_axis is not None) in self.dimensions
            and (self.channels is None or channels in self.channels)
            and (self.dtypes is None or x.dtype.name in self.dtypes)
        )


@dataclass(frozen=True)
class Method(Scope):
    """A denoiser ``(x, sigma, channel_axis)`` or a resizer ``(x, shape, channel_axis)``."""

    function: Callable[[Array, Any, int | None], Array]

    def __call__(self, x: Array, argument: Any, channel_axis: int | None = None) -> Array:
        return self.function(x, argument, channel_axis)


S = TypeVar("S", bound=Scope)


def usable(methods: Mapping[str, S], x: Array, channel_axis: int | None = None) -> dict[str, S]:
    """Return those of `methods` that are installed and take `x`."""
    return {
        name: method
        for name, method in methods.items()
        if method.installed and method.takes(x, channel_axis)
    }
