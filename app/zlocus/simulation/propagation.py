"""A linear system with delay lines, at chosen samples, without visiting every one."""

from typing import NamedTuple

import numpy as np

from zlocus.arrays import Integers, Reals
from zlocus.simulation.plant_state_space import squared_a_delta

# The most samples that are run in one block.
_BLOCK = 64
# A delay line shorter than this always becomes states.
_SHORT_LAG = 32
# All lines become states in a run of this many samples for each sample of delay, up to this total delay.
_SAMPLES_PER_DELAY_STATE = 1000
_LONGEST_LAG_AS_STATES = 600
_MOST_SAMPLES_IN_BLOCKS = 4_000_000


class Stretch(NamedTuple):
    """A run of `length` samples, 2^`octave` apart."""

    octave: int
    length: int


class DelayedSystem(NamedTuple):
    """A discrete linear system with delay lines and no input.

    Rows apply to [x, w], where w[i] is what `stored[i]` gave `lags[i]` samples ago, and x begins at `start`. `a_delta`
    gives the change of x over a sample.
    """

    a_delta: Reals
    stored: Reals
    readout: Reals
    lags: tuple[int, ...]
    start: Reals


def propagate(system: DelayedSystem, stretches: list[Stretch]) -> tuple[Reals, Reals]:
    """Return the sample numbers of the stretches, and the system's readout at each.

    With a very long lag and a very slow loop, the last are left out.
    """
    strides = np.array([2.0**octave for octave, _ in stretches]).repeat([length for _, length in stretches])
    samples, total = strides.cumsum() - strides, sum(system.lags)
    is_long_run = samples[-1] > _SAMPLES_PER_DELAY_STATE * total and total <= _LONGEST_LAG_AS_STATES
    with np.errstate(all="ignore"):
        for line in reversed(range(len(system.lags))):
            if is_long_run or system.lags[line] < _SHORT_LAG:
                system = _without_line(system, line)
        if not system.lags:
            return samples, _by_powers(system, stretches)
        samples = samples[samples < _MOST_SAMPLES_IN_BLOCKS]
        return samples, _by_blocks(system, samples.astype(np.int64))


def _without_line(system: DelayedSystem, line: int) -> DelayedSystem:
    """Return the system with one delay line turned into states or, if it has no length, solved for."""
    order, lag, lines = len(system.start), system.lags[line], len(system.lags)
    column, width = order + line, order + lag + lines - 1
    # The old variables in terms of the new.
    units = np.eye(width)
    old = np.concatenate([units[:order], units[order + lag :][:line], units[:1], units[order + lag + line :]])
    if lag:
        old[column] = units[order + lag - 1]
    else:
        old[column] = 0.0
        old[column] = system.stored[line].dot(old) / (1 - system.stored[line, column])
    a_delta, stored, start = system.a_delta.dot(old), system.stored.dot(old), system.start
    if lag:
        moving = np.concatenate([stored[line, None], units[order : order + lag - 1]]) - units[order : order + lag]
        a_delta, start = np.concatenate([a_delta, moving]), np.concatenate([start, np.zeros(lag)])
    others = np.concatenate([stored[:line], stored[line + 1 :]])
    return DelayedSystem(a_delta, others, system.readout.dot(old), system.lags[:line] + system.lags[line + 1 :], start)


def _by_powers(system: DelayedSystem, stretches: list[Stretch]) -> Reals:
    """Return the readout of a system without delay lines, by repeated squaring of its transition.

    Each power doubles the states that are known of a stretch.
    """
    powers: list[Reals] = [system.a_delta.T]
    states, first = np.empty((1 + sum(length for _, length in stretches), len(system.start))), 0
    states[0] = system.start
    for octave, length in stretches:
        known = 1
        while known <= length:
            while len(powers) <= octave:
                powers.append(squared_a_delta(powers[-1]))
            seeds = states[first : first + min(known, length + 1 - known)]
            np.add(seeds, seeds.dot(powers[octave]), states[first + known : first + known + len(seeds)])
            known, octave = 2 * known, octave + 1
        first += length
    return states[:-1].dot(system.readout.T)


def _by_blocks(system: DelayedSystem, samples: Integers) -> Reals:
    """Return the readout of a system with delay lines, by lifting it to a block of samples at a time.

    That can be done because what the lines give out is known a whole lag ahead.
    """
    order, lines, block = len(system.start), len(system.lags), min(*system.lags, _BLOCK)
    width = order + block * lines
    # lifted[j] maps [x(k), w(k), …, w(k + block − 1)] to [x(k + j), w(k + j)].
    lifted, state = np.zeros((block, order + lines, width)), np.eye(order, width)
    for age in range(block):
        lifted[age] = np.vstack([state, np.eye(lines, width, order + age * lines)])
        state = state + system.a_delta @ lifted[age]
    advance = np.vstack([state, (system.stored @ lifted).reshape(-1, width)])
    count = int(samples[-1]) // block + 1
    starts, delayed = np.zeros((count + 1, order)), np.zeros((count * block + max(system.lags), lines))
    starts[0] = system.start
    for index in range(count):
        first = index * block
        result = advance @ np.concatenate([starts[index], delayed[first : first + block].ravel()])
        starts[index + 1] = result[:order]
        for line, lag in enumerate(system.lags):
            delayed[first + lag : first + lag + block, line] = result[order + line :: lines]
    blocks, ages = np.divmod(samples, block)
    inputs = np.hstack([starts[:count], delayed[: count * block].reshape(count, -1)])
    rows = np.empty((len(samples), len(system.readout)))
    for age, readout in enumerate(system.readout @ lifted):
        rows[ages == age] = inputs[blocks[ages == age]] @ readout.T
    return rows
