"""A test signal on its way through an analog filter, a sampler, a digital filter and a hold."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.notation.quantities import with_prefix
from zlocus.sampling import filters
from zlocus.sampling.reconstruction import holds
from zlocus.simulation.step import Signal

FILTER_TITLES = {
    "none": "None",
    "exponential": "Exponential",
    "double": "Double exponential",
    "average": "Moving average",
    "spike": "Noise spike",
}
MOST_CYCLES_PER_SAMPLE = 10
LARGEST_MULTIPLE = 16
LEAST_ALPHA = 0.01

# A run shows this many cycles of the sampled sine, within these limits on its samples.
_CYCLES_SHOWN, _SAMPLES_SHOWN = 2.5, (24, 240)
# A continuous signal is drawn with at least this many steps for each sample, and this many for each cycle.
_POINTS_PER_SAMPLE, _POINTS_PER_CYCLE = 32, 20
# So many of the filter's own samples come before t = 0, for its start to die out.
_RUN_IN = 2000
# Noise is a sum of tones up to this multiple of the control rate, so that the RC filter's effect on it is exact.
_NOISE_BAND = 8
_NOISE_TONES = 48
# The width and the spacing of the spikes are in samples.
_SPIKE_HEIGHT, _SPIKE_WIDTH, _SPIKE_EVERY = 1.5, 0.25, 11
# Frequencies that differ by this share are the same.
_ROUNDING = 1e-9


class Estimator(NamedTuple):
    """A finite-difference estimate of the derivative: Σ weights[i]·x(k + ahead − i)/h."""

    title: str
    weights: tuple[float, ...]
    ahead: int

    @property
    def delay(self) -> float:
        """The number of samples by which the estimate lags."""
        return (len(self.weights) - 1) / 2 - self.ahead

    def noise_gain(self, sample_time: float) -> float:
        """Return the RMS output for white noise of RMS 1."""
        return math.hypot(*self.weights) / sample_time


ESTIMATORS = (
    Estimator("Backward", (1, -1), 0),
    Estimator("Forward", (1, -1), 1),
    Estimator("Four-point", (1 / 6, 1 / 2, -1 / 2, -1 / 6), 0),
)


@dataclass(frozen=True)
class Bench:
    """The settings of a test signal, and of the filters and the hold that it passes through.

    The signal is a unit sine of `frequency` in Hz, with noise of RMS `noise`. `time_constant` is the RC filter's, or 0
    for none. The digital filter runs `multiple` times in each `sample_time`.
    """

    sample_time: float
    frequency: float
    noise: float = 0.0
    has_spikes: bool = False
    time_constant: float = 0.0
    filter: str = "none"
    alpha: float = 0.5
    length: int = 4
    largest_change: float = 0.5
    multiple: int = 1
    hold: str = "zero"
    fraction: float = 0.5

    @property
    def alias(self) -> float:
        """The frequency in Hz that the samples show. It is negative where they show the sine inverted."""
        cycles = self.frequency * self.sample_time
        rest = cycles - round(cycles)
        return rest / self.sample_time if abs(rest) > _ROUNDING * cycles else 0.0

    @property
    def is_aliased(self) -> bool:
        return self.frequency * self.sample_time >= 0.5

    def linear_filter(self) -> Zpk | None:
        """Return the digital filter as a model, or None if there is none or it is not linear."""
        if self.filter == "average":
            return filters.moving_average(self.length)
        make = {"exponential": filters.exponential, "double": filters.double_exponential}.get(self.filter)
        return make(self.alpha) if make else None

    def filter_response(self, frequency: Reals) -> Complexes:
        """Return the response of the linear filters, analog and digital together, at these frequencies in Hz."""
        turn = 2j * math.pi * frequency
        model = self.linear_filter()
        digital = np.exp(model.delta_zpk.log_at(np.expm1(turn * self.sample_time / self.multiple))) if model else 1.0
        return digital / (1 + turn * self.time_constant)


@dataclass(frozen=True, eq=False)
class BenchRun:
    """The signals at each stage of a Bench.

    `readings` are what the digital filter takes in, and `samples` what the controller gets. Errors are RMS.
    """

    bench: Bench
    sine: Signal
    measured: Signal
    alias: Signal | None
    readings: Signal
    samples: Signal
    rebuilt: Signal
    slope: Signal
    estimates: tuple[Signal, ...]
    hold_errors: dict[str, float]
    estimate_errors: tuple[float, ...]


def run_bench(bench: Bench) -> BenchRun:
    """Return the signals of a bench, which are the same on every run.

    Time is counted in samples until the results are made.
    """
    h, cycles = bench.sample_time, bench.frequency * bench.sample_time
    if not 0 < cycles <= MOST_CYCLES_PER_SAMPLE * (1 + _ROUNDING):
        highest = with_prefix(MOST_CYCLES_PER_SAMPLE / h, "Hz")
        raise InputError(
            f"The frequency can be {MOST_CYCLES_PER_SAMPLE} times the rate at most, {highest}.", "frequency"
        )
    count = math.ceil(np.clip(_CYCLES_SHOWN / (abs(bench.alias) * h or math.inf), *_SAMPLES_SHOWN))
    fractions = np.linspace(0, 1, 1 + max(_POINTS_PER_SAMPLE, math.ceil(_POINTS_PER_CYCLE * cycles)))
    time, numbers = np.add.outer(np.arange(count), fractions).ravel(), np.arange(count + 1.0)

    ticks = np.arange(-_RUN_IN, (count + 1) * bench.multiple + 1) / bench.multiple
    readings = _measured(bench, ticks, bench.time_constant / h)
    # From sample −3, which the four-point estimate needs, to sample count + 1, which the forward one does.
    samples = _filtered(bench, readings)[_RUN_IN - 3 * bench.multiple :: bench.multiple]
    rebuilt = {key: hold.rebuild(samples[2:-2], fractions).ravel() for key, hold in holds(bench.fraction).items()}
    estimates = [np.convolve(samples, each.weights)[3 + each.ahead :][: count + 1] / h for each in ESTIMATORS]

    def slope(at: Reals) -> Reals:
        return 2 * math.pi * bench.frequency * np.cos(2 * math.pi * cycles * at)

    sine, shown = np.sin(2 * math.pi * cycles * time), (ticks >= 0) & (ticks <= count)
    is_corner = np.tile(fractions % 1 == 0, count)
    filter_gain = complex(bench.filter_response(np.array([bench.frequency]))[0])
    alias = (filter_gain * np.exp(2j * math.pi * bench.alias * h * time)).imag
    return BenchRun(
        bench,
        sine=Signal(time * h, sine),
        measured=Signal(time * h, _measured(bench, time, 0.0)),
        alias=Signal(time * h, alias) if bench.is_aliased else None,
        readings=Signal(ticks[shown] * h, readings[shown]),
        samples=Signal(numbers * h, samples[3:-1]),
        rebuilt=Signal(time[is_corner] * h, rebuilt[bench.hold][is_corner]),
        slope=Signal(time * h, slope(time)),
        estimates=tuple(Signal(numbers * h, estimate) for estimate in estimates),
        hold_errors={key: _rms(output - sine) for key, output in rebuilt.items()},
        estimate_errors=tuple(_rms(estimate - slope(numbers)) for estimate in estimates),
    )


def _measured(bench: Bench, time: Reals, lag: float) -> Reals:
    """Return the signal after an RC filter with a time constant of `lag` samples."""
    tones = [(bench.frequency * bench.sample_time, 1.0, 0.0)]
    if bench.noise:
        places, phases = np.random.default_rng(1).random((2, _NOISE_TONES))
        size = bench.noise * math.sqrt(2 / _NOISE_TONES)
        tones += [((i + places[i]) * _NOISE_BAND / _NOISE_TONES, size, phases[i]) for i in range(_NOISE_TONES)]
    total = np.zeros(len(time))
    for cycles, size, phase in tones:
        turn = 2 * math.pi * cycles
        total += size / math.hypot(1, turn * lag) * np.sin(turn * time + 2 * math.pi * phase - math.atan(turn * lag))
    return total + _SPIKE_HEIGHT * _spikes(time, lag) if bench.has_spikes else total


def _spikes(time: Reals, lag: float) -> Reals:
    """Return pulses of alternating sign, each across a sample, in the steady state of the RC filter."""

    def square_wave(start: float) -> Reals:
        half_periods, since = np.divmod(time - start, _SPIKE_EVERY)
        settling = 2 * np.exp(-since / lag) / (1 + math.exp(-_SPIKE_EVERY / lag)) if lag else 0.0
        return (1 - 2 * (half_periods % 2)) * (1 - settling)

    first = _SPIKE_EVERY // 2 - 0.6 * _SPIKE_WIDTH
    return (square_wave(first) - square_wave(first + _SPIKE_WIDTH)) / 2


def _filtered(bench: Bench, readings: Reals) -> Reals:
    if bench.filter == "spike":
        limit = bench.largest_change
        return np.array(list(accumulate(readings.tolist(), lambda y, x: min(max(x, y - limit), y + limit))))
    model = bench.linear_filter()
    if model is None:
        return readings
    output = np.convolve(readings, model.difference_coefficients()[0])[: len(readings)].tolist()
    for pole in model.poles:
        kept = float(pole.re)
        for k in range(1, len(output)):
            output[k] += kept * output[k - 1]
    return np.array(output)


def _rms(values: Reals) -> float:
    return math.sqrt(np.mean(values**2))
