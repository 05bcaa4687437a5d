"""The frequency response of a model in s or in z, on one axis in rad/s, and the margins of a loop in s."""

import math
from collections.abc import Callable

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.bracketing import refine
from zlocus.analysis.frequency_response import CircleResponse
from zlocus.analysis.margins import DB_PER_NEPER, Margin, Margins, phase_margin
from zlocus.arrays import Complexes, Reals
from zlocus.lti.exact import log2
from zlocus.lti.model import Zpk

_POINTS_PER_DECADE = 40
_DECADES_BEYOND = 4
_AROUND_RESONANCE = np.sinh(np.linspace(-4.0, 4.0, 24))


def log_response(model: Zpk, frequency: Reals, sample_time: float) -> Complexes:
    """The log of the magnitude, plus j times the phase. Past Nyquist, a model in z gives its alias."""
    if model.variable != "z":
        return _log_in_s(model, frequency)
    angles = frequency * sample_time
    folded = np.where(angles > math.pi, (angles + math.pi) % (2 * math.pi) - math.pi, angles)
    values = CircleResponse(model.delta_zpk.cancellation[0]).log_value(abs(folded))
    # Mirrored about a multiple of 180° among the phases, the alias stays in their range.
    phases = np.nan_to_num(values.imag)
    half_turns = round(float(phases.min() + phases.max()) / (2 * math.pi))
    return np.where(folded < 0, values.conj() + 2j * math.pi * half_turns, values)


def bode_of(frequency: Reals, log_values: Complexes, beside: Complexes | None = None) -> Bode:
    """With `beside`, the phase is moved by whole turns to start nearest to that response."""
    drawable = np.isfinite(log_values)
    phase = log_values.imag
    if beside is not None and drawable[0]:
        phase = phase - 2 * math.pi * round((phase[0] - beside[0].imag) / (2 * math.pi))
    magnitude = log_values.real[drawable] * DB_PER_NEPER
    return Bode(frequency[drawable], magnitude, np.degrees(phase[drawable]), float(frequency[0]))


def frequencies_for(model: Zpk, lowest: float, highest: float) -> Reals:
    """A logarithmic grid, closer around the resonances of a model in s."""
    parts = [np.geomspace(lowest, highest, max(int(_POINTS_PER_DECADE * math.log10(highest / lowest)), 200))]
    for root in map(complex, model.zeros + model.poles):
        if abs(root.real) < 0.3 * root.imag:
            parts.append(root.imag + max(abs(root.real), 1e-3 * root.imag) * _AROUND_RESONANCE)
    grid = np.unique(np.concatenate(parts))
    return grid[(grid >= lowest) & (grid <= highest)]


def corners(model: Zpk) -> list[float]:
    """The frequencies at which the response of a model in s bends."""
    sizes = [abs(complex(root)) for root in model.zeros + model.poles]
    return [size for size in sizes if size] + ([1 / float(model.dead_time)] if model.dead_time else [])


def continuous_margins(loop: Zpk) -> Margins:
    grid = _search_grid(loop)
    values = _log_in_s(loop, grid)
    crossovers = _sign_changes(lambda trial: _log_in_s(loop, trial).real, grid)
    turns = np.floor(values.imag / (2 * math.pi) + 0.5)
    lefts = np.flatnonzero(np.diff(turns))
    levels = (2 * turns[lefts] + np.sign(np.diff(turns)[lefts])) * math.pi
    misses = values.imag[lefts] - levels, values.imag[lefts + 1] - levels
    reversals = refine(lambda trial: _log_in_s(loop, trial).imag - levels, (grid[lefts], grid[lefts + 1]), misses)
    gains = [
        Margin(-value.real * DB_PER_NEPER, frequency, math.degrees(value.imag))
        for frequency, value, level in zip(reversals.tolist(), _log_in_s(loop, reversals).tolist(), levels, strict=True)
        # At an undamped root the phase jumps past the level.
        if abs(value.imag - level) < 1e-6
    ]
    if abs(loop.dc_gain()) == 1:
        crossovers = np.append(0.0, crossovers)
    if -math.inf < loop.dc_gain() < 0:
        gains.append(Margin(-math.log(-loop.dc_gain()) * DB_PER_NEPER, 0.0, -180.0))
    phases = np.degrees(_log_in_s(loop, crossovers).imag)
    return Margins(tuple(map(phase_margin, phases.tolist(), crossovers.tolist())), tuple(gains))


def continuous_bandwidth(loop: Zpk) -> float | None:
    """Where the closed loop's gain first falls to 1/√2 of its DC value, if it does."""
    dc_gain = loop.dc_gain()
    if dc_gain in (0, -1):
        return None

    def excess(frequency: Reals) -> Reals:
        values = _log_in_s(loop, frequency)
        inverse = np.exp(-values.real.clip(-150, 150) - 1j * values.imag)
        return abs(1 + inverse) - math.sqrt(2) * abs(1 + 1 / dc_gain)

    return next(iter(_sign_changes(excess, _search_grid(loop)).tolist()), None)


def _log_in_s(model: Zpk, frequency: Reals) -> Complexes:
    roots = np.array([complex(root) for root in model.zeros + model.poles], complex)
    signs = np.repeat([1.0, -1.0], [len(model.zeros), len(model.poles)])
    # With the factors of the right half-plane negated, no angle leaves ±90°, so none wraps.
    factors = np.subtract.outer(1j * frequency, roots) * np.where(roots.real > 0, -1, 1)
    with np.errstate(all="ignore"):
        magnitude = np.log(abs(factors)) @ signs + np.log(abs(float(model.gain)))
    is_inverting = (model.gain < 0) != bool(np.count_nonzero(roots.real > 0) % 2)
    return magnitude + 1j * (np.angle(factors) @ signs - math.pi * is_inverting - frequency * float(model.dead_time))


def _search_grid(loop: Zpk) -> Reals:
    """Past every corner, and past where either asymptote has magnitude 1."""
    decades = [math.log10(corner) for corner in corners(loop)]
    for coefficient, slope in (loop.low_frequency(), (loop.gain, loop.relative_degree)):
        if slope and coefficient:
            decades.append(min(max(log2(coefficient) * math.log10(2) / slope, -50), 50))
    low, high = min(decades, default=0) - _DECADES_BEYOND, max(decades, default=0) + _DECADES_BEYOND
    return frequencies_for(loop, 1.01 * 10**low, 10**high)


def _sign_changes(function: Callable[[Reals], Reals], grid: Reals) -> Reals:
    values = function(grid)
    lefts = np.flatnonzero(((values[:-1] < 0) != (values[1:] < 0)) & (abs(np.diff(values)) > 1e-12))
    return refine(function, (grid[lefts], grid[lefts + 1]), (values[lefts], values[lefts + 1]))
