"""VP beside plain Chebyshev interpolation, at kinks and jumps, for docs/interpolation.md.

The columns of ChebPy need ``pip install chebfun``, and are left out without it.
"""

import time
import warnings
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import j0, jn_zeros

import vptoolkit as vp
from vptoolkit._checks import Array

from . import common

try:
    from chebpy import chebfun
except ImportError:
    chebfun = None

Function = Callable[[Array], Array]

X = np.cos(np.linspace(np.pi, 0, 20001))
PLACE = 0.3
FAR = np.abs(X - PLACE) > 0.2
FUNCTIONS: dict[str, Function] = {
    "jump": lambda x: np.sin(3 * x) + (x > PLACE),
    "kink": lambda x: np.sin(3 * x) + np.abs(x - PLACE),
    "cusp": lambda x: np.sin(3 * x) + np.sqrt(np.abs(x - PLACE)),
    "smooth": lambda x: 1 / (1 + 400 * (x - PLACE) ** 2),
}


def fitters() -> dict[str, Callable[[Function, int], Function]]:
    fit = vp.Interpolant.from_function
    found = {"NumPy": lambda f, n: Chebyshev.interpolate(f, n - 1)}
    if chebfun:
        found["ChebPy"] = lambda f, n: chebfun(f, n=n)
    return found | {
        f"theta = {theta}": lambda f, n, theta=theta: fit(f, n, theta=theta) for theta in (0.5, 0.9)
    }


def errors(sizes: range = range(400, 420)) -> None:
    """Take medians over several sizes: each error depends on where the place falls among nodes."""
    rows = []
    for name, f in FUNCTIONS.items():
        exact = f(X)
        misses = [np.array([fit(f, n)(X) - exact for n in sizes]) for fit in fitters().values()]
        measures = {"largest error": lambda miss: np.abs(miss).max(1)}
        if name == "jump":  # the largest error is most of the jump, whatever the method
            measures = {"overshoot": lambda miss: (miss * np.sign(X - PLACE)).max(1)}
        if name != "smooth":
            measures["largest error beyond 0.2"] = lambda miss: np.abs(miss[:, FAR]).max(1)
        for label, measure in measures.items():
            rows.append([name, label, *(f"{np.median(measure(miss)):.1e}" for miss in misses)])
    common.print_table(["function", "measure", *fitters()], rows, "About 400 samples")


def draw(n: int = 400) -> None:
    figure, panels = common.panels(1, 3, height=3.2, sharey=True)
    for axes, (name, f) in zip(panels, FUNCTIONS.items(), strict=False):
        for label, fit in fitters().items():
            envelope = np.abs(fit(f, n)(X) - f(X))[1:].reshape(100, -1).max(1)
            axes.semilogy(X[100::200], envelope, linewidth=1.2, label=label)
        axes.set(xlabel="x", title=name)
    panels[0].set_ylabel(f"local largest error, {n} samples")
    handles = panels[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=4, frameon=False)
    common.save_figure(figure, "interpolation-errors.png")


def adaptive() -> None:
    builders = {"vptoolkit": vp.Interpolant.from_function}
    if chebfun:
        builders["ChebPy"] = chebfun

    def outcome(build: Callable[[Function], Function], f: Function) -> str:
        counts = []
        with warnings.catch_warnings(record=True, action="always") as caught:
            p = build(lambda x: counts.append(np.size(x)) or f(x))
        error = np.abs(p(X[FAR][::20]) - f(X[FAR][::20])).max()
        return f"{sum(counts)}, {error:.0e}{', warns' if caught else ''}"

    rows = [[name, *(outcome(b, f) for b in builders.values())] for name, f in FUNCTIONS.items()]
    if chebfun:
        pieces = outcome(lambda f: chebfun(f, [-1, PLACE, 1]), FUNCTIONS["kink"])
        rows.append([f"kink, with a breakpoint at {PLACE}", "", pieces])
    common.print_table(["function", *builders], rows, "Values of f used, and error beyond 0.2")


def seconds(call: Callable[[], object]) -> str:
    start = time.process_time()
    call()
    return f"{time.process_time() - start:.2g}"


def speed() -> None:
    rng = np.random.default_rng(0)
    rows = []
    for n, count in ((100_000,), 100_000), ((500, 500), 100_000), ((100, 100, 100), 10_000):
        p = vp.Interpolant(rng.standard_normal(n))
        points = rng.uniform(-1, 1, (len(n), count))
        name = "chebval" + ("", "2d", "3d")[len(n) - 1]
        peer = getattr(np.polynomial.chebyshev, name)
        # NumPy's time is proportional to the points, and its memory too: it gets a share of them.
        share = count // 20 if len(n) == 1 else count // 500
        ours = seconds(lambda p=p, points=points: p(*points))
        theirs = seconds(lambda p=p, some=points[:, :share], peer=peer: peer(*some, p.coef))
        job = f"n = {' x '.join(map(str, n))} at {count} points"
        rows.append([job, ours, f"{float(theirs) * count / share:.0f} (NumPy's `{name}`)"])
    fit, exact = vp.Interpolant.from_function, jn_zeros(0, 95)
    finders = [lambda: fit(j0, domain=(0, 300)).roots()]
    finders += [lambda: chebfun(j0, [0, 300]).roots()] if chebfun else []
    cells = [f"error {np.abs(find() - exact).max():.0e} in {seconds(find)}" for find in finders]
    rows.append(
        ["the 95 roots of J0 on [0, 300]", cells[0], f"{cells[1]} (ChebPy)" if chebfun else ""]
    )
    common.print_table(["job", "vptoolkit", "peer"], rows, "CPU seconds")


def main() -> None:
    common.parser(__doc__).parse_args()
    common.print_machine()
    errors()
    draw()
    adaptive()
    speed()


if __name__ == "__main__":
    main()
