"""The fit of a discrete model of chosen order to a test.

The poles are searched for in the w-plane, as corners and dampings, which keeps them stable and well conditioned. A
shape holds their logarithms: a corner and a damping for each pair, and a last corner if the order is odd.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.errors import InputError
from zlocus.identification.estimates import Estimate, Fit, with_errors
from zlocus.identification.held_input import HeldInput
from zlocus.identification.logs.record import Record
from zlocus.identification.output_error import Problem
from zlocus.identification.root_estimates import root_estimates, short_model
from zlocus.identification.time_fit import fit_process, poor_fit_notes
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant, with_prefix
from zlocus.progress import UNWATCHED, Progress
from zlocus.size_limits import MAX_DELAY_SAMPLES, MAX_FIT_ORDER, MAX_LOG_ROWS

# Unless a sample time is given, a longer log is resampled to about this many samples or fewer.
_USUAL_MOST_SAMPLES = 20_000
# The bounds of the search.
_CORNERS, _DAMPINGS = (1e-8, 1e3), (1e-4, 1e4)
# The number of Steiglitz-McBride iterations.
_REFILTERINGS = 8
_DELAYS_POLISHED = 3
# A last sample that misses the end of the log by this share of a period still counts.
_ROUNDING = 1e-6
# The log counts as resampled if any of its steps differs from the sample time by this share.
_UNEVEN = 0.01
# Each pole that is added to the continuous fit's is this many times as fast as the last: one start for each factor.
_ADDED_POLE_FACTORS = (0.5, 4.0)
# Guards against division by zero, and against the logarithm of zero.
_ROOT_GAP, _LEAST_DAMPING = 1e-9, 1e-6
_TINY, _LEAST_SCALE = 1e-300, 1e-30


def fit_discrete(
    record: Record,
    order: int,
    sample_time: float | None = None,
    before: float | None = None,
    progress: Progress = UNWATCHED,
) -> Fit:
    """Return the best model in z with `order` poles, one zero fewer, and whole samples of delay.

    Without a `sample_time`, the log's own is used, or a multiple of it for a long log. `before` is as for
    `fit_process`.
    """
    if not 1 <= order <= MAX_FIT_ORDER:
        raise InputError(f"The order of a fit must be from 1 to the limit of {MAX_FIT_ORDER}.")
    period = sample_time or round_significant(record.spacing * math.ceil(len(record.t) / _USUAL_MOST_SAMPLES), 4)
    count = math.floor(record.span / period + _ROUNDING) + 1
    if not 4 * order + 4 <= count <= MAX_LOG_ROWS:
        raise InputError(
            f"At this sample time the test has {count} samples. Order {order} takes {4 * order + 4} to {MAX_LOG_ROWS}."
        )
    continuous_fit = fit_process(record, "sopdt" if order > 1 else "fopdt", before, progress.part(0.0, 0.4))
    grid = record.t[0] + period * np.arange(count + 1)
    held = HeldInput.of(record, continuous_fit.facts["input_before"])
    u, y = np.diff(held.integral(grid)) / period, np.interp(grid[:-1], record.t, record.y)
    guess = round(continuous_fit.parameters["L"] / period)
    near_guess = (min(max(guess + shift, 0), MAX_DELAY_SAMPLES, count // 2) for shift in range(-order - 1, 3))
    delays = sorted({0, *near_guess})
    trials = []
    for number, delay in enumerate(delays):
        progress.report(0.4 + 0.2 * number / len(delays))
        delayed_u = np.append(np.zeros(delay), u[: count - delay])
        problem = _problem(delayed_u, y, order, progress)
        starts = [
            np.clip(start, *problem.bounds) for start in _starts(delayed_u, y - y[0], order, continuous_fit, period)
        ]
        trials.append((min(map(problem.rms, starts)), delay, problem, starts))
    polished = []
    for number, (_, delay, problem, starts) in enumerate(sorted(trials, key=lambda t: t[:2])[:_DELAYS_POLISHED]):
        progress.report(0.6 + 0.4 * number / _DELAYS_POLISHED)
        shape = problem.best_from(starts)
        polished.append((problem.rms(shape), delay, problem, shape))
    _, delay, problem, shape = min(polished, key=lambda each: each[:2])
    fit = _described(problem, shape, delay, period)
    fit = replace(fit, facts={**fit.facts, "input_before": continuous_fit.facts["input_before"]})
    predicted = np.interp(record.t, grid[:-1], fit.predicted)
    notes = [note for note in continuous_fit.notes if note in record.notes or "first row" in note]
    if abs(np.diff(record.t) / period - 1).max() > _UNEVEN:
        notes.append(f"The log was resampled every {with_prefix(period, 's', 4)}.")
    return replace(fit, predicted=predicted, notes=(*notes, *poor_fit_notes(record, fit.rms)))


def _sections(shape: Reals) -> Iterator[Reals]:
    """Yield the factors of the denominator, each a monic polynomial in δ = z − 1, from w = δ/(δ + 2)."""
    numbers = np.exp(shape)
    for corner, damping in zip(numbers[:-1:2], numbers[1::2], strict=True):
        middle = 2 * damping * corner
        lead = 1 + middle + corner**2
        yield np.array([1.0, (2 * middle + 4 * corner**2) / lead, 4 * corner**2 / lead])
    if len(numbers) % 2:
        yield np.array([1.0, 2 * numbers[-1] / (1 + numbers[-1])])


def _problem(u: Reals, y: Reals, order: int, progress: Progress) -> Problem:
    from scipy.signal import lfilter

    def basis(shape: Reals) -> Reals:
        """Return the input through each run of sections, and the change of that: these span every numerator."""
        columns, signal = [], u
        for section in _sections(shape):
            # The section is multiplied out in z.
            if len(section) == 2:
                denominator = [1.0, section[1] - 1]
            else:
                denominator = [1.0, section[1] - 2, 1 - section[1] + section[2]]
                columns.append(lfilter([0.0, 1.0, -1.0], denominator, signal))
            signal = lfilter([*np.zeros(len(section) - 1), section[-1]], denominator, signal)
            columns.append(signal)
        return np.column_stack(columns)

    low, high = np.log(([_CORNERS, _DAMPINGS] * order)[:order]).T
    return Problem(basis, y, (low, high), progress)


def _numerator(shape: Reals, weights: Reals) -> Reals:
    """Return the numerator in δ, for a denominator that is the product of the sections."""
    total, passed, remaining = np.zeros(1), 1.0, list(weights)
    for section in _sections(shape):
        if len(section) == 3:
            own = [remaining.pop(0), remaining.pop(0) * section[-1]]
        else:
            own = [remaining.pop(0) * section[-1]]
        total, passed = np.polyadd(np.convolve(total, section), passed * np.array(own)), passed * section[-1]
    return total[1:]


def _shape_of(poles: Complexes) -> Reals:
    """Return the shape for these poles in z. Unstable ones are mirrored."""
    places = (poles - 1) / (poles + 1 + _ROOT_GAP)
    pairs, reals = places[places.imag > 0], np.sort(abs(places[places.imag == 0]) + _ROOT_GAP)
    numbers = [number for place in pairs for number in (abs(place), abs(place.real) / abs(place) + _LEAST_DAMPING)]
    for slow, fast in zip(reals[:-1:2], reals[1::2], strict=True):
        numbers += [math.sqrt(slow * fast), (slow + fast) / 2 / math.sqrt(slow * fast)]
    if len(reals) % 2:
        numbers.append(reals[-1])
    return np.log(numbers)


def _starts(u: Reals, y: Reals, order: int, continuous_fit: Fit, period: float) -> Iterator[Reals]:
    """Yield shapes to start from: the continuous fit's poles with more added, and Steiglitz-McBride iterations."""
    from scipy.signal import lfilter

    known = continuous_fit.parameters
    if "wn" in known:
        rates = known["wn"] * np.roots([1, 2 * known["zeta"], 1])
    else:
        rates = np.array([-1 / value for name, value in known.items() if name.startswith("tau")], complex)
    for factor in _ADDED_POLE_FACTORS:
        added = -abs(rates).max() * factor ** np.arange(1, order - len(rates) + 1)
        poles = np.exp(np.append(rates, added) * period)
        yield _shape_of(poles)
    for denominator in (np.ones(1), np.poly(poles).real):
        for _ in range(_REFILTERINGS):
            filtered_y, filtered_u, level = (lfilter([1.0], denominator, signal) for signal in (y, u, np.ones(len(y))))
            past = [signal[order - age : -age] for signal in (-filtered_y, filtered_u) for age in range(1, order + 1)]
            table = np.column_stack([*past, level[order:]])
            if not np.isfinite(table).all():
                break
            sizes = abs(table).max(axis=0) + _TINY
            coefficients = np.linalg.lstsq(table / sizes, filtered_y[order:])[0] / sizes
            poles = np.roots([1.0, *coefficients[:order]]).astype(complex)
            # The next prefilter has the unstable poles mirrored.
            denominator = np.poly(poles / np.maximum(abs(poles), 1.0) ** 2).real
        yield _shape_of(poles)


def _described(problem: Problem, shape: Reals, delay: int, period: float) -> Fit:
    """Return the Fit for a shape, with its estimates and their errors."""
    (weights, misfit), order = problem.solved(shape), len(shape)

    def parts(point: Reals) -> tuple[float, Complexes, Complexes, float]:
        """Return the gain, the zeros and poles in δ, and the DC gain."""
        numerator, sections = _numerator(point[:order], point[order:-1]), list(_sections(point[:order]))
        poles = np.concatenate([np.roots(section) for section in sections]).astype(complex)
        return (
            float(numerator[0]),
            np.roots(numerator).astype(complex),
            poles,
            float(numerator[-1] / math.prod(s[-1] for s in sections)),
        )

    def estimates(point: Reals) -> list[Estimate]:
        _, zeros, poles, dc_gain = parts(point)
        return [Estimate("DC gain", dc_gain), *root_estimates("Pole", 1 + poles), *root_estimates("Zero", 1 + zeros)]

    best = np.append(shape, weights)
    scales = np.concatenate([np.ones(order), abs(weights[:-1]) + _LEAST_SCALE, [problem.y.std()]])
    gain, zeros, poles, dc_gain = parts(best)
    model = short_model(gain, zeros, poles, "z") * Zpk.in_z(ONE, (), (), delay)
    lags = sorted(
        (-period / math.log1p(pole.real) for pole in poles if not pole.imag and -1 < pole.real < 0), reverse=True
    )
    found = (*with_errors(estimates, problem.residuals, best, scales), Estimate("Delay", delay, "samples", error=0.0))
    facts = {"gain": dc_gain, "time_constants": lags, "delay": delay * period, "offset": float(weights[-1])}
    facts["output_span"] = float(np.ptp(problem.y))
    return Fit(model_text(model), found, float(np.sqrt(np.mean(misfit**2))), problem.y - misfit, facts, (), period)
