"""The linear loop's response to a unit step of the reference or the load, between the samples too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.linear import linearized
from zlocus.design.program import Program
from zlocus.lti.factored import inside_circle, log_z
from zlocus.simulation.held_plant import HeldPlant
from zlocus.simulation.propagation import DelayedSystem, Stretch, propagate

_TIME_CONSTANTS = 16
_RADIANS_PER_POINT = 0.04
# Across skipped samples, a rippling output cannot be interpolated, so far fewer are skipped.
_RADIANS_PER_POINT_WITH_RIPPLE = 0.004
_RIPPLE_THAT_MATTERS = 3e-4
_SHORTEST_STRETCH = 63
_LONGEST_STRETCH = 6000
_MOST_POINTS_BETWEEN_SAMPLES = 2_000_000
_CHORD_ERROR = 1e-5


@dataclass(frozen=True, eq=False)
class Signal:
    time: Reals
    value: Reals


@dataclass(frozen=True, eq=False)
class StepResponse:
    """The true output, its samples and the control. Where the loop moves slowly, samples are skipped."""

    output: Signal
    samples: Signal
    control: Signal
    has_output_between_samples: bool


def step_response(plant: HeldPlant, controller: Program, poles: Complexes, of_load: bool = False) -> StepResponse:
    """Until every mode has died out or, in an unstable loop, until the growth is plain. `poles` are those modes.

    A load step is timed to reach the output when a new u does, and time is counted from the step.
    """
    system, network = closed_loop(plant, controller, of_load), plant.network
    sample_time = network.sample_time
    with np.errstate(all="ignore"):
        for radians in (_RADIANS_PER_POINT, _RADIANS_PER_POINT_WITH_RIPPLE):
            numbers, rows = propagate(system, stretches_for(poles, sum(system.lags) + len(system.start), radians))
            held, control = rows[:, :-1], rows[:, -1]
            ripple = _ripple(plant, numbers, held)
            if not (ripple[:-1][np.diff(numbers) > 1] > _RIPPLE_THAT_MATTERS).any():
                break
        # When, on the plant's clock, time begins.
        origin = -float(network.load_delay) / sample_time if of_load else plant.ahead
        start = plant.ahead - origin
        at_samples = (numbers - math.floor(plant.ahead) + start) * sample_time
        samples = Signal(at_samples[at_samples >= 0], (held @ plant.sampled)[at_samples >= 0])
        is_continuous = len(plant.fractions) > 0
        output = _true_output(plant, numbers, held, ripple, origin) if is_continuous else samples
    return StepResponse(output, samples, Signal((numbers + start) * sample_time, control), is_continuous)


def closed_loop(
    plant: HeldPlant, controller: Program, of_load: bool = False, signals: Sequence[str] = ("u",)
) -> DelayedSystem:
    """Its readout is the plant's [x, d, u], and then these signals of the controller as they are computed."""
    law, held, own = linearized(controller), len(plant.growth), len(controller.states)
    # The variables are the plant's x and d, the controller's states, r, and then the lines: the plant's is the last.
    units = np.eye(held + own + 1 + len(controller.lines) + 1)
    reference, plant_rows = held + own, np.vstack([units[:held], units[-1]])
    inputs = np.vstack([units[held:reference], units[reference + 1 : -1], units[reference], plant.sensed @ plant_rows])
    control = law.control @ inputs
    return DelayedSystem(
        growth=np.vstack([plant.growth @ plant_rows, law.growth @ inputs, 0 * control]),
        stored=np.vstack([law.stored @ inputs, control]),
        readout=np.vstack([plant_rows, *(law.signals[name] @ inputs for name in signals)]),
        lags=(*(length for _, length in controller.lines), plant.lag),
        start=units[held - 1 if of_load else reference, : reference + 1],
    )


def stretches_for(poles: Complexes, order: int, radians: float = _RADIANS_PER_POINT) -> list[Stretch]:
    """The stride doubles whenever the modes too fast for the doubled stride have died out."""
    places = log_z(poles[poles != -1])
    speeds, decays = abs(places), -places.real
    shortest = 2 * order + 24
    lives = _TIME_CONSTANTS / np.maximum(decays, 1e-18) + shortest
    horizon = lives.max(initial=shortest)
    if not inside_circle(poles).all():
        growth = max(-decays.min(), 1e-10)
        lasting = speeds[(decays <= 1e-9 * speeds) & (speeds > 0)]
        twenty_turns = 120 / lasting.min() if len(lasting) else 200.0
        horizon = min(max(min(4 / growth, twenty_turns), order + 8), max(200 / growth, 3))
    stretches: list[Stretch] = []
    reached, octave = 0.0, 0
    while reached < horizon:
        end = min(lives[speeds * 2.0 ** (octave + 1) > radians].max(initial=shortest), horizon)
        length = min(
            max(math.ceil((end - reached) / 2.0**octave), _SHORTEST_STRETCH if octave else 1), _LONGEST_STRETCH
        )
        stretches.append(Stretch(octave, length))
        reached += length * 2.0**octave
        octave += 1
    return stretches


def _ripple(plant: HeldPlant, numbers: Reals, held: Reals) -> Reals:
    """For each period, how far the output strays from the line between its samples, relative to its final size."""
    if not len(plant.fractions):
        return np.zeros(len(numbers))
    probes = np.searchsorted(plant.fractions, [0.0, 0.3, 0.55, 1.0])
    values, along = held @ plant.readout[probes].T, plant.fractions[probes]
    bend = abs(values - np.outer(values[:, 0], 1 - along) - np.outer(values[:, -1], along)).max(axis=1)
    jump = abs(plant.readout[0, -1] * np.diff(held[:, -1]) / np.diff(numbers))
    peak, last = abs(values).max(), abs(values[-1, 0])
    return (bend + np.append(jump, 0.0)) / (last if last > 1e-4 * peak else peak or 1.0)


def _true_output(plant: HeldPlant, numbers: Reals, held: Reals, ripple: Reals, origin: float) -> Signal:
    """Points between the samples for as long as a straight line from one to the next would be wrong."""
    # A chord's error falls with the square of its length, so fewer points serve as the ripple dies out.
    still_to_come = np.maximum.accumulate(ripple[::-1])[::-1]
    times, values, first, room = [], [], 0, _MOST_POINTS_BETWEEN_SAMPLES
    for rows, enough_below in zip(
        plant.tiers, (*(_CHORD_ERROR * (len(rows) - 1) ** 2 for rows in plant.tiers[1:]), _CHORD_ERROR), strict=True
    ):
        last = min(max(int(np.count_nonzero(still_to_come > enough_below)), first), first + room // len(rows))
        if last > first:
            times.append(np.add.outer(numbers[first:last], plant.fractions[rows]).ravel())
            values.append((held[first:last] @ plant.readout[rows].T).ravel())
            first, room = last, room - len(times[-1])
    time, value = np.concatenate([*times, numbers[first:]]), np.concatenate([*values, held[first:] @ plant.readout[0]])
    begun = int(np.searchsorted(time, origin))
    time, value = (time[begun:] - origin) * plant.network.sample_time, value[begun:]
    return Signal(np.append([0.0, time[0]], time), np.append([0.0, 0.0], value))
