"""The states of a linear loop after a unit reference step, at chosen samples, without visiting every one."""

from typing import NamedTuple

import numpy as np

from zlocus.arrays import Integers, Reals
from zlocus.lti.state_space import StateSpace
from zlocus.simulation.held_plant import doubled

_BLOCK = 64
_SHORT_LAG = 32
_SAMPLES_PER_DELAY_STATE = 1000
_LONGEST_LAG_AS_STATES = 600
_MOST_SAMPLES_IN_BLOCKS = 4_000_000


class Stretch(NamedTuple):
    """`length` samples, 2^`octave` apart."""

    octave: int
    length: int


def propagate(chain: StateSpace, lag: int, stretches: list[Stretch]) -> tuple[Reals, Reals]:
    """Sample numbers, and a row [states of `chain`, e] for each, where e(k) = 1 − (output of `chain`)(k − lag).

    With a very long lag and a very slow loop, the last samples are left out.
    """
    strides = np.concatenate([np.full(stretch.length, 2.0**stretch.octave) for stretch in stretches])
    samples = np.cumsum(strides) - strides
    with np.errstate(all="ignore"):
        is_long_run = samples[-1] > _SAMPLES_PER_DELAY_STATE * lag
        if lag < _SHORT_LAG or (is_long_run and lag <= _LONGEST_LAG_AS_STATES):
            return samples, _by_powers(chain, lag, stretches)
        samples = samples[samples < _MOST_SAMPLES_IN_BLOCKS]
        return samples, _by_blocks(chain, lag, samples.astype(np.int64))


def _by_powers(chain: StateSpace, lag: int, stretches: list[Stretch]) -> Reals:
    """Close the loop in one matrix, with the delay line and the reference as states, and square it again and again."""
    order, size = chain.order, chain.order + lag + 1
    output, error = np.zeros(size), np.zeros(size)
    output[:order], error[-1] = chain.c, 1.0
    if lag:
        error[-2] = -1.0
    else:
        error = (error - output) / (1 + chain.d)
    growth = np.zeros((size, size))
    growth[:order, :order] = chain.a
    growth[:order] += np.outer(chain.b, error)
    if lag:
        line = np.arange(order, order + lag)
        growth[order] = output + chain.d * error
        growth[line[1:], line[:-1]] = 1.0
        growth[line, line] -= 1.0
    powers: list[Reals] = [growth.T]
    state, parts = np.eye(1, size, size - 1), []
    for octave, length in stretches:
        rows = state
        while len(rows) <= length:
            while len(powers) <= octave:
                powers.append(doubled(powers[-1]))
            seeds = rows[: length + 1 - len(rows)]
            rows = np.vstack([rows, seeds + seeds @ powers[octave]])
            octave += 1
        state = rows[length:]
        parts.append(np.column_stack([rows[:length, :order], rows[:length] @ error]))
    return np.vstack(parts)


def _by_blocks(chain: StateSpace, lag: int, samples: Integers) -> Reals:
    """The error is known a whole lag ahead, so the open chain can be run a block of samples at a time."""
    order, block = chain.order, min(lag, _BLOCK)
    # lifted[j] maps [x(k), e(k), …, e(k + block − 1)] to x(k + j).
    lifted = np.zeros((block + 1, order, order + block))
    lifted[0, :, :order] = np.eye(order)
    for age in range(block):
        lifted[age + 1] = lifted[age] + chain.a @ lifted[age]
        lifted[age + 1, :, order + age] += chain.b
    to_outputs = chain.c @ lifted[:block] + chain.d * np.eye(block, order + block, order)
    advance = np.vstack([lifted[block], to_outputs])
    starts = np.zeros((int(samples[-1]) // block + 2, order))
    errors = np.ones(len(starts) * block + lag)
    for index in range(len(starts) - 1):
        first = index * block
        result = advance @ np.concatenate([starts[index], errors[first : first + block]])
        starts[index + 1] = result[:order]
        errors[first + lag : first + lag + block] -= result[order:]
    blocks, ages = np.divmod(samples, block)
    inputs = np.hstack([starts, errors[: len(starts) * block].reshape(-1, block)])
    states = np.empty((len(samples), order))
    for age in range(block):
        states[ages == age] = inputs[blocks[ages == age]] @ lifted[age].T
    return np.column_stack([states, errors[samples]])
