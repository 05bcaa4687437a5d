"""Designs to begin the search from, so that it does not depend on the user's being stable."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.steady_state import feedback_sign
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law, design_inputs
from zlocus.evaluation.plant import process_of
from zlocus.tuning.free_parameters import FreeParameters

_CROSSOVERS_PER_DECADE = 3
_MOST_CROSSOVERS = 12
# The highest crossover to try, as ω·h.
_HIGHEST_CROSSOVER = 1.5
# Textbook designs are made for these multiples of each crossover.
_CROSSOVER_SHIFTS = (1 / 3, 1, 4)
# The gain of a guess is set from its other values rounded to this many digits.
_GUESS_DIGITS = 6
# A gain that would have to change by more than e to this power is left as it is.
_LARGEST_LOG_MAGNITUDE = 200
# A number that has no usual value is tried at these multiples of the user's.
_FACTORS = (0.3, 0.1, 0.01, 0.001, 3.0, 10.0, 100.0, -1.0, -0.1)


def initial_guesses(free: FreeParameters) -> Iterator[list[float]]:
    """Yield starting values for the axes, beginning with the user's design.

    Next come that design and textbook ones at crossovers across the plant's range, then the user's design with one
    number scaled at a time, and last the controller's own stable guesses.
    """
    axes = free.axes
    own = [axis.start for axis in axes]
    yield own
    mirrored = [axis.start if axis.usual is None else abs(axis.start) for axis in axes]
    for angle in _crossovers(free):
        guesses = [mirrored] + [
            [axis.start if axis.usual is None else axis.usual * (angle * shift) ** axis.power for axis in axes]
            for shift in _CROSSOVER_SHIFTS
        ]
        for guess in guesses:
            with suppress(InputError):
                yield _crossing_at(free, guess, angle) if free.has_gain else guess
    for place, axis in enumerate(axes):
        if axis.usual is None and not axis.scale and (place or not free.has_gain):
            yield from ([*own[:place], own[place] * factor, *own[place + 1 :]] for factor in _FACTORS)
    yield from _stable_guesses(free)


def _crossovers(free: FreeParameters) -> list[float]:
    """Return the crossovers to try, as ω·h."""
    project = free.project
    plant, limits = process_of(project).sampled, dict(project.requirements)
    wanted = [project.sample_time / limits[name] for name in ("settling_time", "rise_time") if limits.get(name)]
    highest = min(_HIGHEST_CROSSOVER, 3 / (1 + plant.lag))
    lowest = min([*CircleResponse(plant.delta_zpk).corners, *wanted, highest / 6]) / 5
    count = min(math.ceil(_CROSSOVERS_PER_DECADE * math.log10(highest / lowest)), _MOST_CROSSOVERS)
    return np.geomspace(lowest, highest, count).tolist()


def _crossing_at(free: FreeParameters, guess: list[float], angle: float) -> list[float]:
    """Return the values with the first, the gain, set so that the loop crosses over at ω·h = `angle`."""
    guess = [axis.within(value) for axis, value in zip(free.axes, guess, strict=True)]
    project = free.project_at(guess, _GUESS_DIGITS)
    without_predictor = replace(project, controller=replace(project.controller, smith=False))
    loop = control_law(without_predictor).loop_gain(process_of(project))
    log_magnitude = float(loop.delta_zpk.log_at(np.expm1([1j * angle]))[0].real)
    if abs(log_magnitude) < _LARGEST_LOG_MAGNITUDE:
        return [guess[0] * feedback_sign(loop) * math.exp(-log_magnitude), *guess[1:]]
    return guess


def _stable_guesses(free: FreeParameters) -> Iterator[list[float]]:
    """Yield the controller's own guesses, as values of the axes."""
    for lists in free.project.controller.stable_guesses(design_inputs(free.project)):
        yield [
            lists[number.key][number.place] if number.key in lists and number.place is not None else axis.start
            for number in free.unlocked
            for axis in number.axes
        ]
