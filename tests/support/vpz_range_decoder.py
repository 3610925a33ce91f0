"""The range decoder of docs/vpz-format.md, for the reference decoder."""

import math


def table(symbols, prior=None):
    full = (65536 - symbols) << 14
    if prior is None:
        return [(s + 1) * (full // symbols) for s in range(symbols - 1)] + [full]
    return [int(p) << 14 for p in prior] + [full]


class RangeDecoder:
    def __init__(self, data):
        self.rest = list(data + bytes(4))[::-1]
        self.code, self.range = sum(self.rest.pop() << s for s in (32, 24, 16, 8, 0)), 2**40

    def narrow(self, unit, begin, size):
        self.code, self.range = self.code - unit * begin, unit * size
        while self.range < 2**32:
            self.code, self.range = 256 * self.code + self.rest.pop(), 256 * self.range

    def bits(self, count):
        value = 0
        for part in [16] * (count // 16) + [count % 16]:
            unit = self.range >> part
            value = (value << part) + self.code // unit
            self.narrow(unit, self.code // unit, 1)
        return value

    def symbol(self, t, rate):
        ends, unit = [0] + [(v >> 14) + s + 1 for s, v in enumerate(t)], self.range >> 16
        s = next(s for s in range(len(t)) if self.code < unit * ends[s + 1])
        self.narrow(unit, ends[s], ends[s + 1] - ends[s])
        t[:] = [v + ((t[-1] * (i >= s) - v) >> rate) for i, v in enumerate(t)]
        return s


class Counted:
    def __init__(self, t, slowest, uses=0):
        self.t, self.slowest, self.uses = t, slowest, uses

    def read(self, coder):
        self.uses += 1
        return coder.symbol(self.t, min(int(math.log2(self.uses + 1)), self.slowest))
