"""A process behind a zero-order hold, with the output between samples too."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.process import Process
from zlocus.lti.exact import exact
from zlocus.sampling.timing import split_dead_time
from zlocus.simulation.plant_state_space import PlantStateSpace, a_delta_ladder, octaves_of, plant_state_space

# A period has 2ⁿ even substeps, with n between these limits and chosen by how fast the modes turn.
_SUBSTEP_OCTAVES = 5
_MOST_SUBSTEP_OCTAVES = 9
_SUBSTEPS_PER_RADIAN = 20
# From this |pole|·h on, a period starts with finer substeps, sized by the fastest time constant.
_FAST_POLE = 0.5
_SUBSTEPS_PER_TIME_CONSTANT, _FINEST_OCTAVES = 160, 60
# A fine substep doubles once this many of its length have passed.
_SUBSTEPS_BEFORE_DOUBLING = 32
# The numbers of substeps in the coarser tiers. A plant has none of them from this |pole|·h on.
_TIER_SUBSTEPS, _TOO_FAST_FOR_TIERS = (16, 8, 4, 2), 2
# The shares of a period at which the ripple is probed.
_PROBED_FRACTIONS = (0.3, 0.55)


@dataclass(frozen=True, eq=False)
class HeldPlant:
    """A process behind a zero-order hold, as the matrices that a step response needs.

    The loop's delay is a line of `lag` samples in front of the plant, whose clock is `ahead` samples fast.

    Rows apply to [x, d, u] at the start of one of the plant's periods. `sensed` gives what the controller reads at that
    sample, `sampled` the output at a sample instant, and row i of `readout` the output `fractions[i]` of a period on. A
    plant given in z has no output between samples, and no such rows. `tiers` are ever smaller choices of both. Two
    `probes` give the output's distance from the chord across a period, and the others the output itself.
    """

    state_space: PlantStateSpace
    a_delta: Reals
    lag: int
    ahead: float
    sensed: Reals
    sampled: Reals
    fractions: Reals
    readout: Reals
    tiers: tuple[tuple[Reals, Reals], ...]
    probes: Reals


@lru_cache(maxsize=16)
def hold_plant(process: Process, reads_states: bool = False) -> HeldPlant:
    """Return the process behind a zero-order hold. With `reads_states`, its states are sensed and not its output."""
    state_space, period = plant_state_space(process, reads_states), exact(process.sample_time)
    lag, lead = split_dead_time(state_space.input_delay + state_space.sensor_delay, period)
    own_lag, own_lead = split_dead_time(state_space.input_delay, period)
    ahead = lag - own_lag + float(own_lead)
    sensed = state_space.later(state_space.sensed, float(lead))
    sampled = state_space.later(state_space.output, float(own_lead))
    if state_space.is_discrete:
        nothing = np.zeros((0, len(sampled)))
        return HeldPlant(
            state_space, state_space.generator[:-1], lag, ahead, sensed, sampled, np.zeros(0), nothing, (), nothing
        )
    fastest, turning = (abs(part).max(initial=0.0) for part in (state_space.poles, state_space.poles.imag))
    octaves = min(max(_SUBSTEP_OCTAVES, octaves_of(_SUBSTEPS_PER_RADIAN * turning)), _MOST_SUBSTEP_OCTAVES)
    if fastest < _FAST_POLE:
        finest = octaves
    else:
        finest = max(octaves, min(octaves_of(_SUBSTEPS_PER_TIME_CONSTANT * fastest), _FINEST_OCTAVES))
    ladder = a_delta_ladder(state_space.generator, finest)
    fractions, readout = _readout(state_space.output, ladder, octaves, finest)
    # A mode that turns or decays much within a period needs every row, however small its ripple looks.
    coarser = [
        np.searchsorted(fractions, np.arange(count + 1) / count) for count in _TIER_SUBSTEPS if count > 2 * fastest
    ]
    coarse_tiers = ((fractions[rows], readout[rows]) for rows in coarser if fastest < _TOO_FAST_FOR_TIERS)
    tiers = (fractions, readout), *coarse_tiers
    inner = fractions.searchsorted(_PROBED_FRACTIONS)
    chord = readout[0] + np.outer(fractions[inner], readout[-1] - readout[0])
    probes = np.concatenate([readout[inner] - chord, readout[[0, *inner, -1]]])
    return HeldPlant(state_space, ladder[0][:-1], lag, ahead, sensed, sampled, fractions, readout, tiers, probes)


def _readout(output: Reals, ladder: list[Reals], octaves: int, finest: int) -> tuple[Reals, Reals]:
    """Return fractions of a period, and the rows that give the output at each.

    They go in steps of 2^−octaves through the period, and in finer ones at its start, where fast modes die out.
    """
    fractions, rows, rung = [0.0], [output], finest
    while fractions[-1] < 1:
        if rung > octaves and fractions[-1] >= _SUBSTEPS_BEFORE_DOUBLING * 2.0**-rung:
            rung -= 1
        fractions.append(fractions[-1] + 2.0**-rung)
        rows.append(rows[-1] + rows[-1] @ ladder[rung])
    return np.array(fractions), np.array(rows)
