"""The loops that are timed, and the tables that report them."""

import math
import time
from typing import NamedTuple

import numpy as np

from support.loops import project_of


class Loop(NamedTuple):
    """The controller is gain·(z − zero)/(z − pole), and the plant above/below·exp(−delay·s)."""

    plant: str
    sample_time: float
    gain: float
    zero: float
    pole: float
    above: tuple = ()
    below: tuple = ()
    delay: float = 0.0

    def zero_at(self, frame):
        """Move the zero to and fro by a fifth of its distance from 1, never twice in the same place."""
        return round(self.zero - (1 - self.zero) * (0.1 * (1 - math.cos(frame / 9)) + 1e-5 * frame), 8)

    def project(self, frame=0):
        """Return the project, with its controller written as a drag writes it."""
        return project_of(self.plant, self.sample_time, f"{self.gain}(z-{self.zero_at(frame)})/(z{-self.pole:+})")


def _product(*factors):
    result = [1.0]
    for factor in factors:
        result = np.polymul(result, factor)
    return tuple(result.tolist())


LOOPS = {
    "Antenna": Loop("0.1/(s(s+0.1))", 1.0, 9, 0.905, -0.2, (0.1,), (1, 0.1, 0)),
    "Flexible": Loop(
        "(s²/16+0.01s+1)/(s(s+1)(s/5+1)(s²/25+0.01s+1)(s²/100+0.004s+1))",
        0.1,
        2,
        0.9,
        0.6,
        (1 / 16, 0.01, 1),
        _product([1, 0], [1, 1], [0.2, 1], [0.04, 0.01, 1], [0.01, 0.004, 1]),
    ),
    "Dead time": Loop("exp(-5s)/(10s+1)", 0.1, 1, 0.99, 1, (1,), (10, 1), 5.0),
}


def delayed(samples):
    return Loop("exp(-5s)/(10s+1)", 5 / samples, 1, 1 - 0.5 / samples, 1)


def of_order(order):
    """Return a loop of lags and well-damped resonances, spread over two decades."""
    speeds = np.geomspace(1, 60, order // 2).round(2)
    factors = (f"(s/{w}+1)(s/{1.1 * w:.3f}+1)" if i % 2 else f"((s/{w})^2+s/{w}+1)" for i, w in enumerate(speeds))
    return Loop(f"1/({''.join(factors)})", 0.05, 0.2, 0.98, 1)


def timed(work, count):
    times = []
    for turn in range(count):
        start = time.perf_counter()
        work(turn)
        times.append(time.perf_counter() - start)
    return times


def spread(times):
    """Return the median and the 95th percentile, in ms."""
    return ", ".join(
        f"{value:.3g}" if value < 100 else f"{value:.0f}" for value in np.percentile(times, [50, 95]) * 1e3
    )


def table(*headings):
    print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")


def line(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
