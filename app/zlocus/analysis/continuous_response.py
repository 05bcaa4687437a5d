"""The frequency response of a model in s, and the margins and bandwidth of a loop in s. Frequencies are in rad/s."""

import math
from functools import cached_property

import numpy as np

from zlocus.analysis.bracketing import refine
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.frequency_response import AxisEnd, SampledResponse, around_resonances, clipped_exp, grid_from
from zlocus.analysis.margins import Margins, find_margins
from zlocus.arrays import Complexes, Reals
from zlocus.lti.exact import log2
from zlocus.lti.model import Zpk

_POINTS_PER_DECADE, _FEWEST_POINTS = 40, 200
_DECADES_BEYOND = 4
# Dead time turns the phase steadily. The grid follows it closely through this many turns.
_TURNS_FOLLOWED, _POINTS_PER_TURN = 50, 6
# The crossover of an asymptote counts as no more than this many decades from 1 rad/s.
_FARTHEST_DECADE = 50


class ContinuousResponse:
    """The ModelResponse of a model in s: log L(jω)."""

    def __init__(self, model: Zpk) -> None:
        self._model, self._dead_time = model, float(model.dead_time)
        self._roots = np.array([complex(root) for root in model.zeros + model.poles], complex)
        self._signs = np.repeat([1.0, -1.0], [len(model.zeros), len(model.poles)])
        self._is_inverting = (model.gain < 0) != bool(np.count_nonzero(self._roots.real > 0) % 2)
        self.jumps = [root.imag for root in self._roots.tolist() if root.imag > 0 and not root.real]

    @property
    def root_count(self) -> int:
        return len(self._roots)

    @property
    def ends(self) -> list[AxisEnd]:
        size = abs(self._model.dc_gain())
        return [AxisEnd(0.0, math.log(size) if size else -math.inf, 0)]

    def log_value(self, frequency: Reals) -> Complexes:
        # With the factors of the right half-plane negated, no angle leaves ±90°, so none wraps.
        factors = np.subtract.outer(1j * frequency, self._roots) * np.where(self._roots.real > 0, -1, 1)
        with np.errstate(all="ignore"):
            magnitude = np.log(abs(factors)) @ self._signs + np.log(abs(float(self._model.gain)))
        start = -math.pi if self._is_inverting else 0.0
        return magnitude + 1j * (np.angle(factors) @ self._signs + start - frequency * self._dead_time)

    def log_slope(self, frequency: Reals) -> Complexes:
        with np.errstate(all="ignore"):
            return 1j * (1 / np.subtract.outer(1j * frequency, self._roots) @ self._signs - self._dead_time)

    def at(self, frequency: float) -> tuple[complex, complex]:
        return complex(self.log_value(np.array([frequency]))[0]), complex(self.log_slope(np.array([frequency]))[0])

    def with_resonances(self, frequency: Reals) -> Reals:
        """Return the frequencies, with more across each resonance and notch below the highest of them."""
        parts = [frequency, *around_resonances(self._roots.tolist())]
        return grid_from(parts, math.nextafter(frequency.max(), math.inf), self.jumps)

    @cached_property
    def grid(self) -> SampledResponse:
        """The response at points that reach past every corner, and past where either asymptote has magnitude 1."""
        model = self._model
        decades = [math.log10(corner) for corner in corners(model)]
        for coefficient, slope in (model.low_frequency(), (model.gain, model.relative_degree)):
            if slope and coefficient:
                crossover = log2(coefficient) * math.log10(2) / slope
                decades.append(min(max(crossover, -_FARTHEST_DECADE), _FARTHEST_DECADE))
        low, high = min(decades, default=0) - _DECADES_BEYOND, max(decades, default=0) + _DECADES_BEYOND
        frequency: Reals = np.logspace(low, high, max(int(_POINTS_PER_DECADE * (high - low)), _FEWEST_POINTS))
        if self._dead_time:
            turns = np.arange(1, _TURNS_FOLLOWED * _POINTS_PER_TURN) / _POINTS_PER_TURN
            frequency = np.append(frequency, math.tau * turns / self._dead_time)
        frequency = self.with_resonances(frequency)
        return SampledResponse(frequency, self.log_value(frequency))


def corners(model: Zpk) -> list[float]:
    """Return the frequencies at which the response of a model in s bends."""
    sizes = [abs(complex(root)) for root in model.zeros + model.poles]
    return [size for size in sizes if size] + ([1 / float(model.dead_time)] if model.dead_time else [])


def continuous_margins(loop: Zpk) -> Margins:
    return find_margins(*find_crossings(ContinuousResponse(loop))) if loop.gain else Margins()


def continuous_bandwidth(loop: Zpk) -> float | None:
    """Return where the closed loop's gain first falls to 1/√2 of its DC value, if it does."""
    dc_gain, response = loop.dc_gain(), ContinuousResponse(loop)
    if dc_gain in (0, -1):
        return None

    def excess(log_values: Complexes) -> Reals:
        """Return by how much 1/|T| = |1 + 1/L| exceeds √2 times its DC value."""
        return abs(1 + clipped_exp(-log_values)) - math.sqrt(2) * abs(1 + 1 / dc_gain)

    frequency, excesses = response.grid.frequency, excess(response.grid.log_values)
    left = np.flatnonzero((excesses[:-1] < 0) & (excesses[1:] >= 0))[:1]
    ends, values = (frequency[left], frequency[left + 1]), (excesses[left], excesses[left + 1])
    return next(iter(refine(lambda trial: excess(response.log_value(trial)), ends, values).tolist()), None)
