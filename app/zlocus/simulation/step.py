"""The linear loop's response to a unit step of the reference or the load, between the samples too."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.process import Process
from zlocus.lti.delta_zpk import log_z_of, side_of_circle
from zlocus.program.linearize import linearized
from zlocus.program.steps import Program, assign
from zlocus.simulation.held_plant import HeldPlant, hold_plant
from zlocus.simulation.propagation import DelayedSystem, Stretch, propagate

# A mode is followed for this many time constants, and for more with each other pole in its cluster.
_TIME_CONSTANTS = 16
_TIME_CONSTANTS_PER_REPEAT = 2.5
# Among more poles than this, looking for clusters would slow a drag. `settled_step` makes up for it.
_MOST_POLES_CLUSTERED = 24
# A step has arrived within this share of its final value, which the narrowest settling band needs.
_ARRIVED = 5e-6
# If it has not, each mode is given this many times as long.
_MORE_PATIENCE = 3.0
# Samples are skipped only as far as leaves |log z| times the stride below this, for each living mode.
_RADIANS_PER_POINT = 0.04
# Across skipped samples, a rippling output cannot be interpolated, so far fewer are skipped.
_RADIANS_PER_POINT_WITH_RIPPLE = 0.004
_RIPPLE_THAT_MATTERS = 3e-4
_SHORTEST_STRETCH = 63
_LONGEST_STRETCH = 6000
_MOST_POINTS_BETWEEN_SAMPLES = 2_000_000
# A straight line between points may miss the output by this share of its final size.
_CHORD_ERROR = 1e-5
# The final size sets the scale of the ripple only if it is above this share of the peak.
_LEAST_FINAL_SHARE = 1e-4
# Each mode is also given two samples for each state, and this many more.
_SPARE_SAMPLES = 24
# Floors on the rates of decay and of growth, per sample, which keep the times finite.
_SLOWEST_DECAY, _SLOWEST_GROWTH = 1e-18, 1e-10
# A mode lasts if its damping is at most this.
_UNDAMPED = 1e-9
# A loop that is not stable is followed until it has grown by e to this power or, if that is sooner, until its slowest
# lasting mode has turned by this many radians. If no such mode turns, this many samples stand in for that.
_PLAIN_LOG_GROWTH, _LASTING_RADIANS, _SAMPLES_WITHOUT_TURNING = 4, 120, 200.0
# It is given this many samples more than its order, unless it would grow by more than e to this power.
_SPARE_UNSTABLE_SAMPLES, _LARGEST_LOG_GROWTH = 8, 200
_FEWEST_SAMPLES = 3
_TWO_ZEROS = np.zeros(2)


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


def step_response(
    plant: HeldPlant, controller: Program, poles: Complexes, of_load: bool = False, patience: float = 1.0
) -> StepResponse:
    """Return the loop's step response, until every mode has died out or, if unstable, until the growth is plain.

    `poles` are those modes, and `patience` multiplies the time that each is given. A load step is timed to reach the
    output when a new u does, and time is counted from the step.
    """
    system, state_space = closed_loop(plant, controller, of_load), plant.state_space
    sample_time = state_space.sample_time
    with np.errstate(all="ignore"):
        for radians in (_RADIANS_PER_POINT, _RADIANS_PER_POINT_WITH_RIPPLE):
            stretches = stretches_for(poles, sum(system.lags) + len(system.start), radians, patience)
            numbers, rows = propagate(system, stretches)
            held, control = rows[:, :-1], rows[:, -1]
            ripple = _ripple(plant, numbers, held)
            if not np.count_nonzero(ripple[stretches[0].length : -1] > _RIPPLE_THAT_MATTERS):
                break
        # When, on the plant's clock, time begins.
        origin = -float(state_space.load_delay) / sample_time if of_load else plant.ahead
        start = plant.ahead - origin
        at_samples = (numbers - math.floor(plant.ahead) + start) * sample_time
        begun = at_samples.searchsorted(0.0)
        samples = Signal(at_samples[begun:], held[begun:].dot(plant.sampled))
        is_continuous = len(plant.fractions) > 0
        output = _true_output(plant, numbers, held, ripple, origin) if is_continuous else samples
    return StepResponse(output, samples, Signal((numbers + start) * sample_time, control), is_continuous)


def settled_step(plant: HeldPlant, controller: Program, poles: Complexes, final: float | None) -> StepResponse:
    """Return the step of the reference, followed for longer if it has not yet reached its known `final` value.

    That happens where the modes are far larger than the final value, or repeated among many others.
    """
    step = step_response(plant, controller, poles)
    if final and final_miss(step, final) > _ARRIVED:
        longer = step_response(plant, controller, poles, patience=_MORE_PATIENCE)
        return longer if final_miss(longer, final) < final_miss(step, final) / 2 else step
    return step


def final_miss(step: StepResponse, final: float) -> float:
    """Return how far the last sample is from the final value, as a share of that value."""
    share = abs(float(step.samples.value[-1]) / final - 1)
    return math.inf if math.isnan(share) else share


def closed_loop(
    plant: HeldPlant, controller: Program, of_load: bool = False, signals: Sequence[str] = ("u",)
) -> DelayedSystem:
    """Return the linear closed loop, started with a unit step of the reference or of the load.

    Its readout is the plant's [x, d, u], and then these `signals` of the controller as they are computed.
    """
    law, held, own = linearized(controller), len(plant.a_delta), len(controller.states)
    # The variables are the plant's x and d, the controller's states, r, and then the lines: the plant's is the last.
    units = np.eye(held + own + 1 + len(controller.lines) + 1)
    reference, plant_rows = held + own, np.concatenate([units[:held], units[-1:]])
    inputs = np.concatenate(
        [units[held:reference], units[reference + 1 : -1], units[reference, None], plant.sensed.dot(plant_rows)]
    )
    outputs = np.array([law.control, *(law.signals[name] for name in signals)]).dot(inputs)
    return DelayedSystem(
        a_delta=np.concatenate([plant.a_delta.dot(plant_rows), law.a_delta.dot(inputs), np.zeros((1, len(units)))]),
        stored=np.concatenate([law.stored.dot(inputs), outputs[:1]]),
        readout=np.concatenate([plant_rows, outputs[1:]]),
        lags=(*(length for _, length in controller.lines), plant.lag),
        start=units[held - 1 if of_load else reference, : reference + 1],
    )


def stretches_for(
    poles: Complexes, order: int, radians: float = _RADIANS_PER_POINT, patience: float = 1.0
) -> list[Stretch]:
    """Return the stretches of samples at which to compute the response of a loop with these poles.

    The stride doubles whenever the modes too fast for the doubled stride have died out.
    """
    offsets, shortest = poles.tolist(), 2 * order + _SPARE_SAMPLES
    places = [log_z_of(offset) for offset in offsets if offset != -1]
    # The life of each mode in samples, the longest first, and its speed.
    lives = (
        patience * count / max(-p.real, _SLOWEST_DECAY)
        for p, count in zip(places, _time_constants(places), strict=True)
    )
    modes = sorted(((life + shortest, abs(p)) for life, p in zip(lives, places, strict=True)), reverse=True)
    horizon = modes[0][0] if modes else shortest
    if any(side_of_circle(offset) >= 0 for offset in offsets):
        growth_rate = max(_SLOWEST_GROWTH, *(place.real for place in places))
        lasting = [abs(place) for place in places if place and -place.real <= _UNDAMPED * abs(place)]
        until_turned = _LASTING_RADIANS / min(lasting) if lasting else _SAMPLES_WITHOUT_TURNING
        wanted = max(min(_PLAIN_LOG_GROWTH / growth_rate, until_turned), order + _SPARE_UNSTABLE_SAMPLES)
        horizon = min(wanted, max(_LARGEST_LOG_GROWTH / growth_rate, _FEWEST_SAMPLES))
    stretches: list[Stretch] = []
    reached, octave = 0.0, 0
    while reached < horizon:
        too_fast = radians / 2.0 ** (octave + 1)
        end = min(next((life for life, speed in modes if speed > too_fast), shortest), horizon)
        length = min(
            max(math.ceil((end - reached) / 2.0**octave), _SHORTEST_STRETCH if octave else 1), _LONGEST_STRETCH
        )
        stretches.append(Stretch(octave, length))
        reached += length * 2.0**octave
        octave += 1
    return stretches


def _time_constants(places: list[complex]) -> list[float]:
    """Return how many time constants each mode lasts. An n-fold pole, or a cluster, decays as kⁿ⁻¹ times its mode."""
    if len(places) > _MOST_POLES_CLUSTERED:
        return [_TIME_CONSTANTS] * len(places)
    return [
        _TIME_CONSTANTS
        + _TIME_CONSTANTS_PER_REPEAT * (sum(abs(other - place) <= abs(place.real) / 2 for other in places) - 1)
        for place in places
    ]


def _ripple(plant: HeldPlant, numbers: Reals, held: Reals) -> Reals:
    """Return how far the output strays from the chord across each period, relative to its final size."""
    if not len(plant.fractions):
        return np.zeros(len(numbers))
    sizes = abs(plant.probes.dot(held.T))
    ripple = np.maximum(sizes[0], sizes[1])
    if feedthrough := plant.readout[0, -1]:
        ripple[:-1] += abs(feedthrough * np.diff(held[:, -1]) / np.diff(numbers))
    peak, last = sizes[2:].max(), sizes[2, -1]
    return ripple / (last if last > _LEAST_FINAL_SHARE * peak else peak or 1.0)


def _true_output(plant: HeldPlant, numbers: Reals, held: Reals, ripple: Reals, origin: float) -> Signal:
    """Return the output, with points between the samples for as long as a straight line across would be wrong."""
    # A chord's error falls with the square of its length, so fewer points serve as the ripple dies out.
    from_the_end = np.maximum.accumulate(np.fmax(ripple[::-1], 0.0))
    enough_below = [*(_CHORD_ERROR * (len(fractions) - 1) ** 2 for fractions, _ in plant.tiers[1:]), _CHORD_ERROR]
    ends = (len(ripple) - from_the_end.searchsorted(enough_below, "right")).tolist()
    times, values, first, room = [], [], 0, _MOST_POINTS_BETWEEN_SAMPLES
    for (fractions, readout), end in zip(plant.tiers, ends, strict=True):
        last = min(max(end, first), first + room // len(fractions))
        if last > first:
            times.append((numbers[first:last, None] + fractions).ravel())
            values.append(held[first:last].dot(readout.T).ravel())
            first, room = last, room - len(times[-1])
    # Two more points in front make the output zero until it begins.
    time = np.concatenate([_TWO_ZEROS, *times, numbers[first:]])
    value = np.concatenate([_TWO_ZEROS, *values, held[first:].dot(plant.readout[0])])
    begun = int(time[2:].searchsorted(origin))
    time, value = (time[begun:] - origin) * plant.state_space.sample_time, value[begun:]
    time[0], time[1], value[:2] = 0.0, time[2], 0.0
    return Signal(time, value)


def step_test(process: Process) -> tuple[Reals, Reals]:
    """Return the times and values of a stable process's measurement after a unit step of u, with the loop open."""
    plant = hold_plant(Process(process.measured.minimal(), process.sample_time))
    output = step_response(
        plant, Program(output=(assign("u", (1, "r")),)), process.sampled.minimal().delta_zpk.poles
    ).output
    return output.time, output.value
